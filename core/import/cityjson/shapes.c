#include "import/cityjson/shapes.h"

#include "base/error.h"

#include <string.h>

/// A geometry with its surfaces, wherever they are kept.
typedef struct shape {
    const sl_city_model *model;
    const sl_city_geometry *geometry;
    const sl_city_instance *instance; ///< NULL unless `geometry` is a template.
} shape;

static shape shape_at(const sl_city *city, uint32_t index) {
    const sl_city_geometry *geometry = &city->model->geometries.items[index];
    if (geometry->instance == SL_CITY_NONE) {
        return (shape){city->model, geometry, NULL};
    }
    const sl_city_instance *instance = &city->model->instances.items[geometry->instance];
    return (shape){city->templates, &city->templates->geometries.items[instance->template_index],
                   instance};
}

static uint32_t surface_count(shape of) {
    return of.geometry->surfaces.end - of.geometry->surfaces.first;
}

static uint32_t ring_start(const sl_city_model *model, uint32_t ring) {
    return ring ? model->ring_ends.items[ring - 1] : 0;
}

/// `of` has surfaces.
static sl_city_range corners_of(shape of) {
    const sl_city_surface *surfaces = of.model->surfaces.items;
    return (sl_city_range){ring_start(of.model, surfaces[of.geometry->surfaces.first].rings.first),
                           ring_start(of.model, surfaces[of.geometry->surfaces.end - 1].rings.end)};
}

static sl_status check_number(uint32_t number, size_t count, const char *what, sl_error *error) {
    if (number >= count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "it uses %s %u, but there are only %zu", what,
                       number, count);
    }
    return SL_OK;
}

static sl_status check_geometry(const sl_city *city, uint32_t index, sl_error *error) {
    const sl_city_model *model = city->model;
    if (model->geometries.items[index].instance != SL_CITY_NONE) {
        const sl_city_instance *instance =
            &model->instances.items[model->geometries.items[index].instance];
        SL_TRY(check_number(instance->anchor, model->vertices.count, "vertex", error));
        SL_TRY(check_number(instance->template_index, city->templates->geometries.count, "template",
                            error));
    }
    shape checked = shape_at(city, index);
    sl_city_range corners = surface_count(checked) ? corners_of(checked) : (sl_city_range){0, 0};
    for (uint32_t i = corners.first; i < corners.end; i++) {
        SL_TRY(check_number(checked.model->corners.items[i], checked.model->vertices.count,
                            checked.instance ? "template vertex" : "vertex", error));
    }
    return SL_OK;
}

double sl_city_lod_distance(const sl_city *city, double lod) {
    if (isinf(city->wanted_lod)) {
        return 0;
    }
    double above = lod - city->wanted_lod;
    return above >= 0 && above < city->wanted_lod_span ? 0 : fabs(above);
}

bool sl_city_prefers_lod(const sl_city *city, double a, double b) {
    double lead = sl_city_lod_distance(city, b) - sl_city_lod_distance(city, a);
    return !isnan(a) && (isnan(b) || lead > 0 || (lead == 0 && a > b));
}

sl_status sl_city_choose_lod(const sl_city *city, const sl_city_object *object, double *lod,
                             sl_error *error) {
    *lod = NAN;
    for (uint32_t i = object->geometries.first; i < object->geometries.end; i++) {
        SL_TRY(check_geometry(city, i, error));
        shape candidate = shape_at(city, i);
        if (surface_count(candidate) && sl_city_prefers_lod(city, candidate.geometry->lod, *lod)) {
            *lod = candidate.geometry->lod;
        }
    }
    return SL_OK;
}

static sl_vec3 corner_position(const sl_city *city, shape of, uint32_t corner) {
    sl_vec3 point = of.model->vertices.items[of.model->corners.items[corner]];
    if (!of.instance) {
        return point;
    }
    const double *m = of.instance->matrix;
    sl_vec3 offset = {m[0] * point.x + m[1] * point.y + m[2] * point.z + m[3],
                      m[4] * point.x + m[5] * point.y + m[6] * point.z + m[7],
                      m[8] * point.x + m[9] * point.y + m[10] * point.z + m[11]};
    return sl_vec3_add(city->model->vertices.items[of.instance->anchor],
                       sl_vec3_scale(offset, sl_projection_unit_m(city->job->projection)));
}

static bool is_mirrored(shape of) {
    if (!of.instance) {
        return false;
    }
    const double *m = of.instance->matrix;
    sl_vec3 cross = sl_vec3_cross((sl_vec3){m[0], m[1], m[2]}, (sl_vec3){m[4], m[5], m[6]});
    return sl_vec3_dot(cross, (sl_vec3){m[8], m[9], m[10]}) < 0;
}

static sl_box bounds_of(const sl_city *city, shape of) {
    sl_box bounds = sl_box_empty();
    sl_city_range corners = corners_of(of);
    for (uint32_t i = corners.first; i < corners.end; i++) {
        bounds = sl_box_add_point(bounds, corner_position(city, of, i));
    }
    return bounds;
}

/// Whether two geometries are one thing modelled twice, as a solid and as its surfaces for example,
/// and not two pieces of a thing. They then fill the same box, give or take eaves.
static bool are_twins(const sl_city *city, shape a, shape b) {
    static const double MOST_DIFFERENCE = 0.1;
    if (a.geometry->solid == b.geometry->solid && surface_count(a) != surface_count(b)) {
        return false;
    }
    sl_box of_a = bounds_of(city, a);
    sl_box of_b = bounds_of(city, b);
    double slack_m = a.geometry->solid == b.geometry->solid
                         ? 0
                         : MOST_DIFFERENCE * sl_vec3_length(sl_box_size(of_a));
    return sl_vec3_length(sl_vec3_sub(of_a.min, of_b.min)) <= slack_m &&
           sl_vec3_length(sl_vec3_sub(of_a.max, of_b.max)) <= slack_m;
}

/// More surfaces, and then more colour.
static uint64_t richness(shape of) {
    bool has_materials = of.geometry->themes.end > of.geometry->themes.first;
    return (uint64_t)surface_count(of) << 2 | (uint64_t)has_materials << 1 |
           of.geometry->has_semantics;
}

/// Whether a twin at the same level of detail is richer, or as rich and earlier.
static bool is_outdone(const sl_city *city, const sl_city_object *object, uint32_t index) {
    enum {
        MOST_TWINS = 8 ///< An object with more geometries than this is made of pieces.
    };
    shape own = shape_at(city, index);
    if (own.instance || object->geometries.end - object->geometries.first > MOST_TWINS) {
        return false;
    }
    for (uint32_t i = object->geometries.first; i < object->geometries.end; i++) {
        shape other = shape_at(city, i);
        bool better =
            richness(other) > richness(own) || (richness(other) == richness(own) && i < index);
        if (better && !other.instance && other.geometry->lod == own.geometry->lod &&
            are_twins(city, own, other)) {
            return true;
        }
    }
    return false;
}

/// The default theme's material for each surface, or else the first theme's. NULL if there is none.
static const uint32_t *choose_materials(const sl_city *city, shape of) {
    const sl_city_model *owner = of.model->default_theme ? of.model : city->templates;
    const char *wanted = sl_city_text(owner, owner->default_theme);
    const uint32_t *materials = NULL;
    for (uint32_t i = of.geometry->themes.first; i < of.geometry->themes.end; i++) {
        const sl_city_theme *theme = &of.model->themes.items[i];
        if (!materials || strcmp(sl_city_text(of.model, theme->name), wanted) == 0) {
            materials = of.model->materials.items + theme->first_material;
        }
    }
    return materials;
}

static bool load_polygon(sl_city *city, shape of, const sl_city_surface *surface) {
    sl_rings_clear(&city->polygon);
    bool mirrored = is_mirrored(of);
    for (uint32_t ring = surface->rings.first; ring < surface->rings.end; ring++) {
        uint32_t first = ring_start(of.model, ring);
        uint32_t count = of.model->ring_ends.items[ring] - first;
        for (uint32_t i = 0; i < count; i++) {
            uint32_t corner = first + (mirrored ? count - 1 - i : i);
            if (!SL_PUSH(&city->polygon.points, corner_position(city, of, corner))) {
                return false;
            }
        }
        if (!sl_rings_close(&city->polygon)) {
            return false;
        }
    }
    return true;
}

static uint32_t paint_polygon(const sl_city *city, shape of, const sl_city_surface *surface,
                              sl_city_paint paint) {
    static const double STEEPEST_ROOF_COSINE = 0.25;
    if (surface->color) {
        return surface->color;
    }
    sl_vec3 normal = sl_rings_normal(&city->polygon);
    bool top = fabs(normal.z) > STEEPEST_ROOF_COSINE * sl_vec3_length(normal);
    return top && !of.geometry->has_semantics ? paint.top : paint.side;
}

static sl_status triangulate_shape(sl_city *city, shape of, sl_city_paint paint, sl_error *error) {
    const uint32_t *materials = choose_materials(city, of);
    // A feature's line should list its own materials, but some leave that to the header.
    const sl_u32s *palette =
        of.model->palette.count ? &of.model->palette : &city->templates->palette;
    for (uint32_t i = 0; i < surface_count(of); i++) {
        const sl_city_surface *surface = &of.model->surfaces.items[of.geometry->surfaces.first + i];
        if (!load_polygon(city, of, surface)) {
            return SL_FAIL_MEMORY(error);
        }
        uint32_t color = materials && materials[i] < palette->count
                             ? palette->items[materials[i]]
                             : paint_polygon(city, of, surface, paint);
        uint32_t material = 0;
        SL_TRY(sl_builder_add_material(city->job->builder, color, &material, error));
        SL_TRY(sl_triangulate_surface(city->job->triangulator, &city->polygon, material, error));
    }
    return SL_OK;
}

sl_status sl_city_triangulate(sl_city *city, const sl_city_object *object, double lod,
                              sl_city_paint paint, bool *has_volume, sl_error *error) {
    for (uint32_t i = object->geometries.first; i < object->geometries.end; i++) {
        shape candidate = shape_at(city, i);
        if (candidate.geometry->lod != lod || surface_count(candidate) == 0) {
            continue;
        }
        *has_volume = *has_volume || candidate.geometry->solid || candidate.instance;
        if (!is_outdone(city, object, i)) {
            SL_TRY(triangulate_shape(city, candidate, paint, error));
        }
    }
    return SL_OK;
}
