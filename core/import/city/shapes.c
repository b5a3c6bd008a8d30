#include "import/city/shapes.h"

#include "base/error.h"

/// A geometry with its surfaces, wherever they are kept.
typedef struct shape {
    const sl_city_model *model;
    const sl_city_geometry *geometry;
    const sl_city_instance *instance; ///< NULL unless `geometry` is a template.
} shape;

static shape shape_at(const sl_city *city, uint32_t index) {
    const sl_city_geometry *geometry = &city->model.geometries.items[index];
    if (geometry->instance == SL_CITY_NONE) {
        return (shape){&city->model, geometry, NULL};
    }
    const sl_city_instance *instance = &city->model.instances.items[geometry->instance];
    return (shape){&city->templates, &city->templates.geometries.items[instance->template_index],
                   instance};
}

static uint32_t surface_count(shape of) {
    return of.geometry->surfaces.end - of.geometry->surfaces.first;
}

/// `of` has surfaces.
static sl_city_range corners_of(shape of) {
    const sl_city_surface *surfaces = of.model->surfaces.items;
    return (sl_city_range){
        sl_city_ring_start(of.model, surfaces[of.geometry->surfaces.first].rings.first),
        sl_city_ring_start(of.model, surfaces[of.geometry->surfaces.end - 1].rings.end)};
}

static sl_status check_number(uint32_t number, size_t count, const char *what, sl_error *error) {
    if (number >= count) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "it uses %s %u, but there are only %zu", what,
                       number, count);
    }
    return SL_OK;
}

static sl_status check_geometry(sl_city *city, uint32_t index, sl_error *error) {
    const sl_city_model *model = &city->model;
    if (model->geometries.items[index].instance != SL_CITY_NONE) {
        const sl_city_instance *instance =
            &model->instances.items[model->geometries.items[index].instance];
        SL_TRY(check_number(instance->anchor, model->vertices.count, "vertex", error));
        SL_TRY(check_number(instance->template_index, city->templates.geometries.count, "template",
                            error));
    }
    shape checked = shape_at(city, index);
    sl_city_range corners = surface_count(checked) ? corners_of(checked) : (sl_city_range){0, 0};
    if (checked.instance) {
        SL_TRY(sl_city_count_copies(city, corners.end - corners.first + surface_count(checked),
                                    error));
    }
    for (uint32_t i = corners.first; i < corners.end; i++) {
        SL_TRY(check_number(checked.model->corners.items[i], checked.model->vertices.count,
                            checked.instance ? "template vertex" : "vertex", error));
    }
    return SL_OK;
}

sl_status sl_city_choose_lod(sl_city *city, const sl_city_object *object, double *lod,
                             uint32_t *levels, sl_error *error) {
    *lod = NAN;
    for (uint32_t i = object->geometries.first; i < object->geometries.end; i++) {
        SL_TRY(check_geometry(city, i, error));
        shape candidate = shape_at(city, i);
        if (surface_count(candidate) > 0) {
            double offered = candidate.geometry->lod;
            *levels |= sl_city_level_bit(offered);
            *lod = sl_city_prefers_lod(city, offered, *lod) ? offered : *lod;
        }
    }
    return SL_OK;
}

static sl_vec3 corner_position(const sl_city *city, shape of, uint32_t corner) {
    sl_vec3 point = of.model->vertices.items[of.model->corners.items[corner]];
    if (!of.instance) {
        return point;
    }
    sl_vec3 offset = sl_affine_point(&of.instance->matrix, point);
    return sl_vec3_add(city->model.vertices.items[of.instance->anchor],
                       sl_vec3_scale(offset, sl_projection_unit_m(city->job->projection)));
}

static sl_box bounds_of(const sl_city *city, shape of) {
    sl_box bounds = sl_box_empty();
    sl_city_range corners = corners_of(of);
    for (uint32_t i = corners.first; i < corners.end; i++) {
        bounds = sl_box_add_point(bounds, corner_position(city, of, i));
    }
    return bounds;
}

sl_box sl_city_object_bounds(const sl_city *city, const sl_city_object *object, double lod) {
    sl_box bounds = sl_box_empty();
    for (uint32_t i = object->geometries.first; i < object->geometries.end; i++) {
        shape candidate = shape_at(city, i);
        if (candidate.geometry->lod == lod && surface_count(candidate) > 0) {
            bounds = sl_box_union(bounds, bounds_of(city, candidate));
        }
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
    bool has_themes = of.geometry->themes.end > of.geometry->themes.first;
    return (uint64_t)surface_count(of) << 2 | (uint64_t)has_themes << 1 |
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

static bool load_polygon(sl_city *city, shape of, const sl_city_surface *surface) {
    sl_rings_clear(&city->polygon);
    for (uint32_t ring = surface->rings.first; ring < surface->rings.end; ring++) {
        for (uint32_t i = sl_city_ring_start(of.model, ring); i < of.model->ring_ends.items[ring];
             i++) {
            if (!SL_PUSH(&city->polygon.points, corner_position(city, of, i))) {
                return false;
            }
        }
        if (!sl_rings_close(&city->polygon)) {
            return false;
        }
    }
    return true;
}

static void reverse_rings(sl_rings *polygon) {
    for (size_t ring = 0; ring < polygon->ends.count; ring++) {
        uint32_t low = ring ? polygon->ends.items[ring - 1] : 0;
        for (uint32_t end = polygon->ends.items[ring]; low + 1 < end; low++, end--) {
            sl_vec3 point = polygon->points.items[low];
            polygon->points.items[low] = polygon->points.items[end - 1];
            polygon->points.items[end - 1] = point;
            if (polygon->uvs.count > 0) {
                sl_vec2 uv = polygon->uvs.items[low];
                polygon->uvs.items[low] = polygon->uvs.items[end - 1];
                polygon->uvs.items[end - 1] = uv;
            }
        }
    }
}

static sl_status triangulate_shape(sl_city *city, shape of, sl_city_paint paint, sl_error *error) {
    sl_city_looks looks = sl_city_choose_looks(city, of.model, of.geometry, paint);
    for (uint32_t i = 0; i < surface_count(of); i++) {
        const sl_city_surface *surface = &of.model->surfaces.items[of.geometry->surfaces.first + i];
        if (surface->role == SL_CITY_CLOSURE) {
            sl_report_tally(&city->job->report,
                            "closure surfaces left out, as they are not physical");
            continue;
        }
        if (!load_polygon(city, of, surface)) {
            return SL_FAIL_MEMORY(error);
        }
        uint32_t material = 0;
        SL_TRY(sl_city_dress_polygon(city, &looks, i, &material, error));
        if ((of.instance && sl_affine_mirrors(&of.instance->matrix)) != surface->reversed) {
            reverse_rings(&city->polygon);
        }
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
