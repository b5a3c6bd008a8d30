#include "import/citygml/surfaces.h"

#include "base/error.h"

#include <xxhash.h>

static sl_city_model *model_of(const sl_gml_surfaces *self) {
    return self->is_template ? &self->reader->city.templates : &self->reader->city.model;
}

/// The texture that a ring has, and the appearance that holds it.
typedef struct ring_texture {
    const sl_gml_appearance *owner;
    const sl_gml_placement *placement; ///< NULL for none.
    bool projected;
} ring_texture;

static ring_texture find_texture(const sl_gml_reader *reader, const sl_gml_trail *polygon,
                                 const sl_gml *ring, size_t place) {
    const sl_gml_appearance *owners[] = {&reader->appearance, &reader->survey.appearance};
    uint64_t keys[] = {ring->id, polygon->element->id ? polygon->element->id + place : 0};
    for (size_t i = 0; i < SL_LENGTH(owners); i++) {
        for (size_t j = 0; j < SL_LENGTH(keys); j++) {
            const sl_gml_placement *uvs = keys[j] ? sl_gml_find_uvs(owners[i], keys[j]) : NULL;
            if (uvs) {
                return (ring_texture){owners[i], uvs, false};
            }
        }
    }
    return (ring_texture){polygon->projection_owner, polygon->projection, true};
}

static bool number_texture(sl_gml_surfaces *self, ring_texture texture, uint32_t *number) {
    sl_city_model *model = model_of(self);
    const char *text = (const char *)texture.owner->text.items;
    const char *image = text + texture.placement->image;
    uint64_t key = (uint64_t)(uintptr_t)image << 1 | self->is_template;
    const uint64_t *known =
        sl_map_find_or_add(&self->reader->known_textures, key, model->textures.count);
    if (!known) {
        return false;
    }
    *number = (uint32_t)*known;
    if (*number == model->textures.count &&
        !sl_city_add_texture(model, image, text + texture.placement->wrap_mode)) {
        return false;
    }
    model->textures.items[*number].in_pixels = texture.placement->in_pixels;
    return true;
}

static sl_vec2 project_texture(const double m[SL_GML_PROJECTION_SIZE], sl_vec3 point) {
    double stq[3];
    for (int row = 0; row < 3; row++, m += 4) {
        stq[row] = m[0] * point.x + m[1] * point.y + m[2] * point.z + m[3];
    }
    return (sl_vec2){stq[0] / stq[2], stq[1] / stq[2]};
}

/// Adds the mapping of the ring whose corners are the model's vertices from `first` on.
static bool add_mapping(sl_gml_surfaces *self, ring_texture texture, size_t first) {
    sl_city_model *model = model_of(self);
    sl_city_mapping mapping = {SL_CITY_NONE, {.first = (uint32_t)model->uv_numbers.count}};
    const sl_gml_placement *placement = texture.placement;
    size_t count = model->vertices.count - first;
    if (placement && placement->in_pixels && placement->count == 0) {
        sl_report_tally(&self->reader->city.job->report,
                        "rings left plain, as world files and GeoTIFF are not read");
        placement = NULL;
    }
    if (placement && !number_texture(self, texture, &mapping.texture)) {
        return false;
    }
    bool sound = placement && placement->count > 0 &&
                 placement->count >= (texture.projected ? SL_GML_PROJECTION_SIZE : 2 * count);
    for (size_t i = 0; sound && i < count; i++) {
        const double *numbers = texture.owner->numbers.items + placement->first;
        sl_vec2 uv = texture.projected ? project_texture(numbers, model->vertices.items[first + i])
                                       : (sl_vec2){numbers[2 * i], numbers[2 * i + 1]};
        if (!SL_PUSH(&model->uv_numbers, (uint32_t)model->uvs.count) || !SL_PUSH(&model->uvs, uv)) {
            return false;
        }
    }
    mapping.uv_numbers.end = (uint32_t)model->uv_numbers.count;
    return SL_PUSH(&model->mappings, mapping);
}

/// A polygon, as it is being read.
typedef struct draft {
    const sl_gml_trail *trail;
    size_t ring_count;
    const char *srs_name;
} draft;

static sl_status add_ring(sl_gml_surfaces *self, draft *polygon, const sl_gml *boundary,
                          sl_error *error) {
    sl_city_model *model = model_of(self);
    sl_vec3s *points = &model->vertices;
    size_t first = points->count;
    sl_gml_trail trail = sl_gml_enter(self->reader, polygon->trail, boundary);
    SL_TRY(sl_gml_collect_points(self->reader, &trail, points, &polygon->srs_name, error));
    if (points->count > first + 1 &&
        sl_vec3_length(sl_vec3_sub(points->items[first], points->items[points->count - 1])) == 0) {
        points->count--;
    }
    const sl_gml *ring = sl_gml_first(boundary) ? sl_gml_first(boundary) : boundary;
    bool ok = add_mapping(
        self, find_texture(self->reader, polygon->trail, ring, polygon->ring_count++), first);
    for (size_t i = first; ok && i < points->count; i++) {
        ok = SL_PUSH(&model->corners, (uint32_t)i);
    }
    if (points->count + model->ring_ends.count > INT32_MAX) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "it has over 2 billion corners; split it");
    }
    return ok && SL_PUSH(&model->ring_ends, (uint32_t)model->corners.count) ? SL_OK
                                                                            : SL_FAIL_MEMORY(error);
}

/// The boundaries have other names in GML 2, which some tools still write.
static sl_status add_rings(sl_gml_surfaces *self, draft *polygon, sl_error *error) {
    static const char *const OUTER[] = {"exterior", "outerBoundaryIs", NULL};
    static const char *const INNER[] = {"interior", "innerBoundaryIs", NULL};
    const sl_gml *element = polygon->trail->element;
    SL_GML_EACH(boundary, element) {
        if (sl_gml_is_any(boundary, OUTER)) {
            SL_TRY(add_ring(self, polygon, boundary, error));
        }
    }
    SL_GML_EACH(boundary, element) {
        if (sl_gml_is_any(boundary, INNER)) {
            SL_TRY(add_ring(self, polygon, boundary, error));
        }
    }
    return SL_OK;
}

static bool set_material(sl_city_model *model, size_t surface, const sl_gml_trail *trail) {
    if (!trail->has_color || model->materials.items[surface] != SL_CITY_NONE) {
        return true;
    }
    model->materials.items[surface] = (uint32_t)model->palette.count;
    return SL_PUSH(&model->palette, trail->color);
}

/// Finds the first surface with the vertices from `first` on, in any order. That is the surface to
/// come, unless it repeats one.
static const uint64_t *find_same_shape(sl_gml_surfaces *self, size_t first) {
    const sl_city_model *model = model_of(self);
    uint64_t hash = 0;
    for (size_t i = first; i < model->vertices.count; i++) {
        hash += XXH3_64bits_withSeed(&model->vertices.items[i], sizeof(sl_vec3), self->scope);
    }
    return sl_map_find_or_add(&self->reader->surface_of_shape, hash, model->surfaces.count);
}

static sl_status place_points(sl_gml_surfaces *self, const draft *polygon, size_t first,
                              sl_error *error) {
    sl_vec3s *points = &model_of(self)->vertices;
    for (size_t i = first; self->swaps_axes && i < points->count; i++) {
        points->items[i] = (sl_vec3){points->items[i].y, points->items[i].x, points->items[i].z};
    }
    return self->is_template || first == points->count
               ? SL_OK
               : sl_gml_project(self->reader, polygon->srs_name, points->items + first,
                                points->count - first, error);
}

static sl_status add_polygon(sl_gml_surfaces *self, const sl_gml_trail *trail, sl_error *error) {
    sl_city_model *model = model_of(self);
    const sl_city_model before = *model; // For its counts.
    draft polygon = {.trail = trail};
    SL_TRY(add_rings(self, &polygon, error));
    uint64_t number = model->surfaces.count;
    const uint64_t *same =
        self->is_template ? &number : find_same_shape(self, before.vertices.count);
    if (!same) {
        return SL_FAIL_MEMORY(error);
    }
    if (*same < self->first_surface) {
        number = *same;
        self->newest_repeated = (uint32_t)sl_max(self->newest_repeated, (double)number + 1);
        model->vertices.count = before.vertices.count;
        model->corners.count = before.corners.count;
        model->ring_ends.count = model->mappings.count = before.ring_ends.count;
        model->uvs.count = model->uv_numbers.count = before.uvs.count;
    } else {
        sl_city_surface surface = {
            {(uint32_t)before.ring_ends.count, (uint32_t)model->ring_ends.count},
            trail->role,
            trail->reversed};
        SL_TRY(place_points(self, &polygon, before.vertices.count, error));
        if (!SL_PUSH(&model->surfaces, surface) || !SL_PUSH(&model->materials, SL_CITY_NONE)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return set_material(model, number, trail) ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_gml_add_surfaces(sl_gml_surfaces *self, const sl_gml_trail *trail, sl_error *error) {
    static const char *const POLYGONS[] = {"Polygon", "PolygonPatch", "Triangle", "Rectangle",
                                           NULL};
    static const char *const CURVED[] = {"Cone", "Cylinder", "Sphere", NULL};
    const sl_gml *element = trail->element;
    if (sl_gml_is_any(element, POLYGONS)) {
        return add_polygon(self, trail, error);
    }
    if (sl_gml_is_any(element, CURVED)) {
        sl_report_tally(&self->reader->city.job->report, "curved patches skipped");
    }
    sl_gml_trail inner;
    SL_TRY(sl_gml_follow(self->reader, trail, &inner, error));
    if (inner.element) {
        SL_TRY(sl_gml_add_surfaces(self, &inner, error));
    }
    SL_GML_EACH(child, element) {
        inner = sl_gml_enter(self->reader, trail, child);
        SL_TRY(sl_gml_add_surfaces(self, &inner, error));
    }
    return SL_OK;
}
