#include "import/citygml/geometries.h"

#include "base/error.h"
#include "import/citygml/positions.h"
#include "import/citygml/surfaces.h"

#include <xxhash.h>

enum {
    LEVEL_COUNT = 5
};

/// The ways to give a shape, in the order that they are read: what a polygon is and how it looks is
/// best known to its thematic surface.
typedef enum form {
    AS_THEMATIC_SURFACES,
    AS_SURFACES,
    AS_SOLID,
    AS_INSTANCE,
} form;

/// The search of one object for the properties of one form and level.
typedef struct search {
    sl_gml_reader *reader;
    uint32_t scope;
    int level;
    form form;
    uint32_t newest_repeated;
} search;

bool sl_gml_is_thematic_surface(const sl_gml *element) {
    static const char *const OTHERS[] = {"TrafficArea", "AuxiliaryTrafficArea", "Marking", NULL};
    return sl_city_ends_with(element->name, "Surface") || sl_gml_is_any(element, OTHERS) ||
           sl_gml_is(sl_gml_parent(element), "opening");
}

static bool end_geometry(sl_city_model *model, sl_city_geometry geometry) {
    geometry.surfaces.end = (uint32_t)model->surfaces.count;
    geometry.themes.first = (uint32_t)model->themes.count;
    geometry.themes.end = geometry.themes.first + 2;
    geometry.instance = SL_CITY_NONE;
    uint32_t first = geometry.surfaces.first;
    uint32_t first_ring =
        first < geometry.surfaces.end ? model->surfaces.items[first].rings.first : 0;
    return SL_PUSH(&model->themes, (sl_city_theme){.first = first}) &&
           SL_PUSH(&model->themes, (sl_city_theme){.of_textures = true, .first = first_ring}) &&
           SL_PUSH(&model->geometries, geometry);
}

/// Reads the template in a property of an `ImplicitGeometry`, unless the feature already has it.
static sl_status add_template(const search *self, const sl_gml_trail *property, bool swaps_axes,
                              uint32_t *number, sl_error *error) {
    sl_city_model *templates = &self->reader->city.templates;
    const sl_gml *written = sl_gml_first(property->element);
    uint64_t traits[] = {written ? (uintptr_t)written : property->element->link,
                         (uint64_t)self->level, property->role, swaps_axes};
    const uint64_t *known =
        sl_map_find_or_add(&self->reader->known_templates, XXH3_64bits(traits, sizeof traits),
                           templates->geometries.count);
    if (!known) {
        return SL_FAIL_MEMORY(error);
    }
    *number = (uint32_t)*known;
    if (*number < templates->geometries.count) {
        return SL_OK;
    }
    sl_city_geometry geometry = {.lod = self->level,
                                 .surfaces.first = (uint32_t)templates->surfaces.count};
    sl_gml_surfaces surfaces = {self->reader, .is_template = true, .swaps_axes = swaps_axes};
    SL_TRY(sl_gml_add_surfaces(&surfaces, property, error));
    return end_geometry(templates, geometry) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status read_matrix(const sl_gml *implicit, bool swaps_axes, sl_affine *matrix,
                             sl_error *error) {
    const sl_gml *given = sl_gml_child(implicit, "transformationMatrix");
    double m[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};
    if (given && !sl_gml_numbers(given, m, SL_LENGTH(m))) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "the transformationMatrix on line %u is not 16 numbers", given->line);
    }
    double east_first[16];
    const size_t axes[] = {swaps_axes, !swaps_axes, 2, 3};
    for (size_t i = 0; i < SL_LENGTH(m); i++) {
        east_first[i] = m[4 * axes[i / 4] + axes[i % 4]];
    }
    *matrix = sl_city_matrix(east_first);
    return SL_OK;
}

static sl_status add_anchor(sl_gml_reader *reader, const sl_gml_trail *implicit, sl_error *error) {
    sl_vec3s *points = &reader->city.model.vertices;
    size_t first = points->count;
    const char *srs_name = NULL;
    const sl_gml *property = sl_gml_child(implicit->element, "referencePoint");
    if (property) {
        sl_gml_trail trail = sl_gml_enter(reader, implicit, property);
        SL_TRY(sl_gml_collect_points(reader, &trail, points, &srs_name, error));
    }
    if (points->count == first) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "the ImplicitGeometry on line %u has no referencePoint",
                       implicit->element->line);
    }
    return sl_gml_project(reader, srs_name, &points->items[first], 1, error);
}

static sl_status add_instance(const search *self, const sl_gml_trail *property, sl_error *error) {
    sl_gml_reader *reader = self->reader;
    sl_city_model *model = &reader->city.model;
    sl_gml_trail implicit;
    SL_TRY(sl_gml_follow(reader, property, &implicit, error));
    if (sl_gml_first(property->element)) {
        implicit = sl_gml_enter(reader, property, sl_gml_first(property->element));
    }
    const sl_gml *relative = sl_gml_child(implicit.element, "relativeGMLGeometry");
    relative = relative ? relative : sl_gml_child(implicit.element, "relativeGeometry");
    if (!relative) {
        if (implicit.element) {
            sl_report_tally(&reader->city.job->report,
                            "implicit geometries skipped for having their shape in another file");
        }
        return SL_OK;
    }
    sl_city_instance instance = {.anchor = (uint32_t)model->vertices.count};
    SL_TRY(add_anchor(reader, &implicit, error));
    bool swaps_axes = sl_projection_offsets_are_swapped(reader->city.job->projection);
    sl_gml_trail shape = sl_gml_enter(reader, &implicit, relative);
    SL_TRY(read_matrix(implicit.element, swaps_axes, &instance.matrix, error));
    SL_TRY(add_template(self, &shape, swaps_axes, &instance.template_index, error));
    sl_city_geometry added = {.instance = (uint32_t)model->instances.count};
    return SL_PUSH(&model->instances, instance) && SL_PUSH(&model->geometries, added)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

static form form_of(const sl_gml *property, bool thematic) {
    const sl_gml *shape = sl_gml_first(property);
    if (sl_city_ends_with(property->name, "ImplicitRepresentation")) {
        return AS_INSTANCE;
    }
    bool solid = sl_city_ends_with((shape ? shape : property)->name, "Solid");
    return thematic ? AS_THEMATIC_SURFACES : solid ? AS_SOLID : AS_SURFACES;
}

/// Terrain has one shape, so the level that it states decides nothing.
static int level_of(const sl_gml *property, const sl_gml_reader *reader) {
    if (!sl_gml_is(property, "tin")) {
        return property->name[3] - '0';
    }
    return (int)sl_clamp(reader->city.wanted_lod, 0, LEVEL_COUNT - 1);
}

static sl_status add_property(search *self, const sl_gml_trail *property, sl_error *error) {
    const sl_gml *owner = property->outer->element;
    if (self->form == AS_INSTANCE) {
        return add_instance(self, property, error);
    }
    if (self->form == AS_SOLID &&
        (sl_city_ends_with(owner->name, "TrafficSpace") || sl_gml_is(owner, "ClearanceSpace"))) {
        sl_report_tally(&self->reader->city.job->report, "volumes of air over roads left out");
        return SL_OK;
    }
    sl_gml_surfaces surfaces = {
        self->reader, .scope = (uint64_t)self->scope * LEVEL_COUNT + (uint64_t)self->level,
        .first_surface = (uint32_t)self->reader->city.model.surfaces.count,
        .newest_repeated = self->newest_repeated};
    SL_TRY(sl_gml_add_surfaces(&surfaces, property, error));
    self->newest_repeated = surfaces.newest_repeated;
    return SL_OK;
}

/// Searches the properties of an object or of one of its thematic surfaces.
static sl_status add_properties(search *self, const sl_gml_trail *owner, bool thematic,
                                sl_error *error) {
    SL_GML_EACH(property, owner->element) {
        if (!property->has_geometry) {
            continue;
        }
        if (property->in_geometry) {
            if (level_of(property, self->reader) == self->level &&
                form_of(property, thematic) == self->form) {
                sl_gml_trail trail = sl_gml_enter(self->reader, owner, property);
                SL_TRY(add_property(self, &trail, error));
            }
            continue;
        }
        SL_GML_EACH(surface, property) {
            if ((self->form == AS_THEMATIC_SURFACES || self->form == AS_INSTANCE) &&
                sl_gml_is_thematic_surface(surface)) {
                sl_gml_trail trail = sl_gml_enter(self->reader, owner, surface);
                trail.role = sl_city_role_of(surface->name);
                SL_TRY(add_properties(self, &trail, true, error));
            }
        }
    }
    return SL_OK;
}

/// Forms that share no polygon are separate geometries, which may yet prove to be twins. Forms that
/// share some complete each other, and are one.
static sl_status add_level(search *self, const sl_gml_trail *object, sl_error *error) {
    sl_city_model *model = &self->reader->city.model;
    size_t first_geometry = model->geometries.count;
    sl_city_geometry whole = {.lod = self->level,
                              .surfaces.first = (uint32_t)model->surfaces.count};
    for (self->form = AS_THEMATIC_SURFACES; self->form <= AS_SOLID; self->form++) {
        sl_city_geometry own = {.lod = self->level,
                                .solid = self->form == AS_SOLID,
                                .has_semantics = self->form == AS_THEMATIC_SURFACES,
                                .surfaces.first = (uint32_t)model->surfaces.count};
        self->newest_repeated = 0;
        SL_TRY(add_properties(self, object, false, error));
        bool shares = self->newest_repeated > whole.surfaces.first;
        if (!shares && model->surfaces.count == own.surfaces.first) {
            continue;
        }
        whole.solid |= own.solid;
        whole.has_semantics |= own.has_semantics;
        model->geometries.count = shares ? first_geometry : model->geometries.count;
        if (!end_geometry(model, shares ? whole : own)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return add_properties(self, object, false, error);
}

sl_status sl_gml_add_geometries(sl_gml_reader *reader, const sl_gml_trail *object, uint32_t scope,
                                sl_error *error) {
    for (int level = 0; level < LEVEL_COUNT; level++) {
        search self = {reader, scope, .level = level};
        SL_TRY(add_level(&self, object, error));
    }
    return SL_OK;
}
