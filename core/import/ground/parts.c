#include "import/ground/parts.h"

#include "base/error.h"
#include "base/groups.h"
#include "geometry/polygon.h"

#include <string.h>

/// Heights this close are level.
static const double LEVEL_M = 0.02;
static const double LEAST_WALL_M = 2;
/// A wing's floor may lie this far above the building's lowest point, plus this slope on the way.
static const double WING_STEP_M = 2;
static const double WING_SLOPE = 0.15;

static sl_part part_at(sl_vec3 corner) {
    return (sl_part){{corner, corner}, corner, corner, 0};
}

static void add_corner(sl_part *part, sl_vec3 corner) {
    part->bounds = sl_box_add_point(part->bounds, corner);
    part->lowest = corner.z < part->lowest.z ? corner : part->lowest;
    part->highest = corner.z > part->highest.z ? corner : part->highest;
}

static void join_corners(sl_parts *parts, size_t triangle) {
    const uint32_t *corners = &parts->mesh.indices.items[3 * triangle];
    sl_groups_join(&parts->groups, corners[0], corners[1]);
    sl_groups_join(&parts->groups, corners[0], corners[2]);
}

static uint32_t *number_of_group(sl_parts *parts, size_t triangle) {
    uint32_t root = sl_groups_find(&parts->groups, parts->mesh.indices.items[3 * triangle]);
    return &parts->of_root.items[root];
}

/// Puts a triangle in a part, which is new if `number` is the next unused.
static bool assign(sl_parts *parts, size_t triangle, uint32_t number) {
    if (number == parts->list.count &&
        !SL_PUSH(&parts->list, part_at(sl_mesh_corner(&parts->mesh, triangle, 0)))) {
        return false;
    }
    parts->of_triangle.items[triangle] = number;
    parts->list.items[number].triangle_count++;
    for (size_t i = 0; i < 3; i++) {
        add_corner(&parts->list.items[number], sl_mesh_corner(&parts->mesh, triangle, i));
    }
    return true;
}

static bool split_by_touch(sl_parts *parts) {
    for (size_t t = 0; t < parts->of_triangle.count; t++) {
        join_corners(parts, t);
    }
    bool ok = true;
    for (size_t t = 0; ok && t < parts->of_triangle.count; t++) {
        uint32_t *number = number_of_group(parts, t);
        *number = *number == UINT32_MAX ? (uint32_t)parts->list.count : *number;
        ok = assign(parts, t, *number);
    }
    return ok;
}

static bool measure_reach(sl_parts *parts) {
    const sl_mesh *mesh = &parts->mesh;
    if (!SL_RESIZE(&parts->reach, mesh->vertices.count)) {
        return false;
    }
    memset(parts->reach.items, 0, parts->reach.count * sizeof *parts->reach.items);
    for (size_t at = 0; at < mesh->indices.count; at++) {
        sl_reach *reach = &parts->reach.items[mesh->indices.items[at]];
        for (size_t i = 0; i < 3; i++) {
            double rise =
                sl_mesh_corner(mesh, at / 3, i).z - sl_mesh_corner(mesh, at / 3, at % 3).z;
            *reach = (sl_reach){sl_max(reach->down_m, -rise), sl_max(reach->up_m, rise)};
        }
    }
    return true;
}

/// Walls rise from a floor, and none go down from it as they do from the ceiling of an archway.
static bool is_upper_floor(const sl_parts *parts, size_t triangle, sl_vec3 lowest) {
    bool has_wall = false;
    for (size_t i = 0; i < 3; i++) {
        sl_reach reach = parts->reach.items[parts->mesh.indices.items[3 * triangle + i]];
        if (reach.down_m > LEVEL_M) {
            return false;
        }
        has_wall = has_wall || reach.up_m >= LEAST_WALL_M;
    }
    return has_wall && sl_mesh_corner(&parts->mesh, triangle, 0).z > lowest.z + LEVEL_M;
}

/// Whether a floor is low enough to be on the ground, with nothing of the building under it.
static bool is_wing(const sl_mesh *mesh, size_t triangle, sl_vec3 lowest) {
    sl_polygon face;
    sl_polygon_set_triangle(&face, mesh->vertices.items, &mesh->indices.items[3 * triangle]);
    sl_vec3 middle = sl_triangle_middle(face.corners);
    sl_vec3 way = sl_vec3_sub(middle, lowest);
    bool is_clear = way.z <= WING_STEP_M + WING_SLOPE * sl_vec2_length(sl_vec3_xy(way));
    for (size_t at = 0; is_clear && at < mesh->indices.count; at += 3) {
        double z = 0;
        sl_polygon_set_triangle(&face, mesh->vertices.items, &mesh->indices.items[at]);
        is_clear =
            !sl_triangle_height_at(face.corners, sl_vec3_xy(middle), &z) || z >= middle.z - LEVEL_M;
    }
    return is_clear;
}

static bool split_off_wings(sl_parts *parts) {
    const sl_mesh *mesh = &parts->mesh;
    sl_part whole = part_at(mesh->vertices.items[0]);
    for (size_t i = 1; i < mesh->vertices.count; i++) {
        add_corner(&whole, mesh->vertices.items[i]);
    }
    bool ok = measure_reach(parts) && SL_PUSH(&parts->list, whole);
    for (size_t t = 0; ok && t < parts->of_triangle.count; t++) {
        if (is_upper_floor(parts, t, whole.lowest)) {
            join_corners(parts, t);
        }
    }
    for (size_t t = 0; ok && t < parts->of_triangle.count; t++) {
        uint32_t *number =
            is_upper_floor(parts, t, whole.lowest) ? number_of_group(parts, t) : NULL;
        if (number && *number == UINT32_MAX) {
            *number = is_wing(mesh, t, whole.lowest) ? (uint32_t)parts->list.count : 0;
        }
        ok = assign(parts, t, number ? *number : 0);
    }
    for (size_t i = 1; ok && i < parts->list.count; i++) {
        parts->list.items[i].highest = whole.highest;
        parts->list.items[i].bounds.max.z = whole.highest.z;
    }
    return ok;
}

sl_status sl_parts_load(sl_parts *parts, const sl_builder *builder, uint32_t object,
                        sl_error *error) {
    parts->list.count = 0;
    SL_TRY(sl_builder_object_mesh(builder, object, &parts->mesh, error));
    size_t vertex_count = parts->mesh.vertices.count;
    if (!sl_groups_reset(&parts->groups, vertex_count) ||
        !SL_RESIZE(&parts->of_root, vertex_count) ||
        !SL_RESIZE(&parts->of_triangle, parts->mesh.materials.count)) {
        return SL_FAIL_MEMORY(error);
    }
    memset(parts->of_root.items, 0xff, vertex_count * sizeof(uint32_t));
    bool is_building = sl_builder_object(builder, object).kind == SL_KIND_BUILDING;
    return (is_building ? split_off_wings : split_by_touch)(parts) ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_parts_release(sl_parts *parts) {
    sl_mesh_release(&parts->mesh);
    SL_RELEASE(&parts->list);
    SL_RELEASE(&parts->of_triangle);
    SL_RELEASE(&parts->groups);
    SL_RELEASE(&parts->of_root);
    SL_RELEASE(&parts->reach);
}
