/// Geometry is taken to the box's coordinates, and not the box to the scene's, where its edges
/// would bend and a large one would not fit.
#include "import/crop.h"

#include "base/error.h"

static const double WIDEST_WHOLE_M = 200;

/// Covers the bending of a box's edges between its corners, up to about 1,000 km.
static const double BENDING_SHARE = 0.05;

void sl_crop_release(sl_crop *crop) {
    SL_RELEASE(&crop->corners);
    SL_RELEASE(&crop->indices);
    SL_RELEASE(&crop->materials);
}

static bool is_in_degrees(const sl_crop *crop) {
    const double *box = crop->box;
    return sl_projection_scene_crs(crop->projection) && sl_max(fabs(box[0]), fabs(box[2])) <= 180 &&
           sl_max(fabs(box[1]), fabs(box[3])) <= 90;
}

static sl_box area_of(const sl_crop *crop) {
    return (sl_box){{crop->box[0], crop->box[1], 0}, {crop->box[2], crop->box[3], 0}};
}

/// Not finite if it cannot be said.
static sl_vec3 to_box(const sl_crop *crop, sl_vec3 point) {
    point.z = 0;
    return is_in_degrees(crop)
               ? sl_projection_to_degrees(crop->projection, point)
               : sl_vec3_scale(point, 1 / sl_projection_grid_unit_m(crop->projection));
}

bool sl_crop_may_keep(const sl_crop *crop, sl_box bounds) {
    sl_box seen = sl_box_empty();
    for (int i = 0; crop->box && i < 4; i++) {
        sl_vec3 corner = to_box(crop, (sl_vec3){i & 1 ? bounds.max.x : bounds.min.x,
                                                i & 2 ? bounds.max.y : bounds.min.y, 0});
        if (!sl_vec3_is_finite(corner)) {
            return true;
        }
        seen = sl_box_add_point(seen, corner);
    }
    return !crop->box ||
           sl_box_meets_xy(sl_box_grow(seen, BENDING_SHARE * sl_vec3_length(sl_box_size(seen))),
                           area_of(crop));
}

/// By separating axes: the box's two, and the triangle's three.
static bool touches(const sl_crop *crop, const uint32_t indices[3]) {
    sl_box area = area_of(crop);
    sl_box bounds = sl_box_empty();
    sl_vec2 at[3];
    for (int i = 0; i < 3; i++) {
        bounds = sl_box_add_point(bounds, crop->corners.items[indices[i]]);
        at[i] = sl_vec3_xy(sl_vec3_sub(crop->corners.items[indices[i]], sl_box_center(area)));
    }
    sl_vec3 half = sl_vec3_scale(sl_box_size(area), 0.5);
    for (int i = 0; i < 3; i++) {
        sl_vec2 edge = sl_vec2_sub(at[(i + 1) % 3], at[i]);
        double own = sl_vec2_cross(edge, at[i]);
        double opposite = sl_vec2_cross(edge, at[(i + 2) % 3]);
        double reach = fabs(edge.y) * half.x + fabs(edge.x) * half.y;
        if (sl_min(own, opposite) > reach || sl_max(own, opposite) < -reach) {
            return false;
        }
    }
    return sl_box_meets_xy(bounds, area);
}

/// Takes `crop->corners` to the box's coordinates, and lists the triangles that touch the box in
/// `crop->indices`. `is_wide` says whether the mesh is too wide to be one thing.
static sl_status select_triangles(sl_crop *crop, const uint32_t *indices, const uint32_t *materials,
                                  size_t triangle_count, bool *is_wide, sl_error *error) {
    if (!is_in_degrees(crop) && sl_projection_grid_unit_m(crop->projection) == 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "--bbox must be longitudes and latitudes here: west, south, east, north");
    }
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < crop->corners.count; i++) {
        bounds = sl_box_add_point(bounds, crop->corners.items[i]);
    }
    crop->indices.count = crop->materials.count = 0;
    if (!sl_crop_may_keep(crop, bounds)) {
        return SL_OK;
    }
    sl_box seen = sl_box_empty();
    for (size_t i = 0; i < crop->corners.count; i++) {
        crop->corners.items[i] = to_box(crop, crop->corners.items[i]);
        seen = sl_box_add_point(seen, crop->corners.items[i]);
    }
    sl_vec3 size = sl_box_size(bounds);
    sl_vec3 spare = sl_vec3_sub(sl_box_size(area_of(crop)), sl_box_size(seen));
    *is_wide = sl_max(size.x, size.y) > WIDEST_WHOLE_M || sl_min(spare.x, spare.y) < 0;
    for (size_t t = 0; t < triangle_count; t++) {
        const uint32_t *own = indices + 3 * t;
        // A triangle with a corner that does not exist is passed on, for the builder to refuse.
        bool sound = own[0] < crop->corners.count && own[1] < crop->corners.count &&
                     own[2] < crop->corners.count;
        if ((!sound || touches(crop, own)) &&
            !(SL_PUSH(&crop->indices, own[0]) && SL_PUSH(&crop->indices, own[1]) &&
              SL_PUSH(&crop->indices, own[2]) &&
              SL_PUSH(&crop->materials, materials ? materials[t] : 0))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

sl_status sl_crop_mesh(sl_crop *crop, sl_kind kind, sl_source_mesh *mesh, sl_error *error) {
    if (!crop->box || mesh->triangle_count == 0) {
        return SL_OK;
    }
    if (!SL_RESIZE(&crop->corners, mesh->vertex_count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        crop->corners.items[i] = mesh->vertices[i];
    }
    bool is_wide = false;
    SL_TRY(select_triangles(crop, mesh->indices, mesh->materials, mesh->triangle_count, &is_wide,
                            error));
    if (crop->materials.count == 0 || kind == SL_KIND_GROUND ||
        (is_wide && kind != SL_KIND_BUILDING)) {
        mesh->indices = crop->indices.items;
        mesh->materials = crop->materials.items;
        mesh->triangle_count = crop->materials.count;
    }
    return SL_OK;
}

sl_status sl_crop_extrusion(sl_crop *crop, sl_source_extrusion *extrusion, sl_error *error) {
    if (!crop->box || extrusion->triangle_count == 0) {
        return SL_OK;
    }
    if (!SL_RESIZE(&crop->corners, extrusion->vertex_count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < extrusion->vertex_count; i++) {
        crop->corners.items[i] = (sl_vec3){extrusion->vertices[i].x, extrusion->vertices[i].y, 0};
    }
    bool is_wide = false;
    SL_TRY(select_triangles(crop, extrusion->indices, NULL, extrusion->triangle_count, &is_wide,
                            error));
    extrusion->triangle_count = crop->materials.count > 0 ? extrusion->triangle_count : 0;
    return SL_OK;
}
