#include "presence/walls.h"

#include "base/error.h"
#include "geometry/vector.h"
#include "region/walk.h"

enum {
    /// 24 MiB. Past this, the triangles are dropped and decoded afresh.
    MOST_CORNERS = 1 << 20
};

/// Far above rounding errors, so that no move slips between two triangles that share an edge.
static const double SKIN_M = 0.001;

typedef struct search {
    const sl_scene *scene;
    sl_vec3 from;
    sl_vec3 to;
    sl_u32s *found;
} search;

static bool move_meets_box(sl_vec3 from, sl_vec3 to, sl_box box) {
    box = sl_box_grow(box, SKIN_M);
    double first = 0;
    double last = 1;
    for (int axis = 0; axis < 3; axis++) {
        double low = sl_along(box.min, axis) - sl_along(from, axis);
        double high = sl_along(box.max, axis) - sl_along(from, axis);
        double step = sl_along(to, axis) - sl_along(from, axis);
        if (low > sl_max(step, 0) || high < sl_min(step, 0)) {
            return false;
        }
        if (step != 0) {
            first = sl_max(first, sl_min(low / step, high / step));
            last = sl_min(last, sl_max(low / step, high / step));
        }
    }
    return first <= last;
}

static sl_walk_step visit(void *context, const sl_branch *branch) {
    const search *s = context;
    if (!move_meets_box(s->from, s->to, branch->box)) {
        return SL_WALK_SKIP;
    }
    if (branch->end - branch->first > 1) {
        return SL_WALK_ENTER;
    }
    bool meets = move_meets_box(s->from, s->to, sl_scene_object_bounds(s->scene, branch->first));
    return meets && !SL_PUSH(s->found, branch->first) ? SL_WALK_OUT_OF_MEMORY : SL_WALK_SKIP;
}

/// Whether `point`, seen along the unit `normal`, is within the skin of the triangle.
static bool is_over(const sl_vec3 *corners, sl_vec3 normal, sl_vec3 point) {
    for (int i = 0; i < 3; i++) {
        sl_vec3 inward = sl_vec3_cross(normal, sl_vec3_sub(corners[(i + 1) % 3], corners[i]));
        if (sl_vec3_dot(inward, sl_vec3_sub(point, corners[i])) <
            -SKIN_M * sl_vec3_length(inward)) {
            return false;
        }
    }
    return true;
}

static bool triangle_blocks(const sl_vec3 *corners, sl_vec3 from, sl_vec3 to) {
    if (!move_meets_box(from, to, sl_triangle_bounds(corners))) {
        return false;
    }
    sl_vec3 normal = sl_vec3_unit(sl_triangle_normal(corners));
    if (!sl_vec3_is_finite(normal)) {
        return false;
    }
    double from_m = sl_vec3_dot(normal, sl_vec3_sub(from, corners[0]));
    double to_m = sl_vec3_dot(normal, sl_vec3_sub(to, corners[0]));
    bool crosses = from_m * to_m < 0 &&
                   is_over(corners, normal, sl_vec3_lerp(from, to, from_m / (from_m - to_m)));
    return crosses || (fabs(to_m) < SKIN_M && is_over(corners, normal, to));
}

static sl_status decode(sl_walls *walls, const sl_scene *scene, uint32_t object, uint64_t *run,
                        sl_error *error) {
    if (walls->corners.count > MOST_CORNERS) {
        sl_walls_forget(walls);
    }
    walls->mesh = walls->mesh ? walls->mesh : sl_mesh_create();
    if (!walls->mesh) {
        return SL_FAIL_MEMORY(error);
    }
    size_t size = 0;
    const uint8_t *geometry = sl_scene_object_geometry(scene, object, &size);
    SL_TRY(size > 0 ? sl_mesh_decode(walls->mesh, geometry, size, error) : SL_OK);
    size_t first = walls->corners.count;
    size_t count = size > 0 ? 3 * sl_mesh_triangle_count(walls->mesh) : 0;
    *run = (uint64_t)first << 32 | count;
    if (!SL_RESIZE(&walls->corners, first + count) || !sl_map_put(&walls->runs, object, *run)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        walls->corners.items[first + i] =
            sl_mesh_vertices(walls->mesh)[sl_mesh_indices(walls->mesh)[i]];
    }
    return SL_OK;
}

sl_status sl_walls_test(sl_walls *walls, const sl_scene *scene, sl_vec3 from, sl_vec3 to,
                        bool *is_blocked, sl_error *error) {
    walls->near.count = 0;
    SL_TRY(sl_walk_scene(scene, visit, &(search){scene, from, to, &walls->near}, error));
    *is_blocked = false;
    for (size_t i = 0; i < walls->near.count && !*is_blocked; i++) {
        const uint64_t *known = sl_map_find(&walls->runs, walls->near.items[i]);
        uint64_t run = known ? *known : 0;
        SL_TRY(known ? SL_OK : decode(walls, scene, walls->near.items[i], &run, error));
        size_t end = (run >> 32) + (uint32_t)run;
        for (size_t at = run >> 32; at < end && !*is_blocked; at += 3) {
            *is_blocked = triangle_blocks(&walls->corners.items[at], from, to);
        }
    }
    return SL_OK;
}

void sl_walls_forget(sl_walls *walls) {
    walls->corners.count = 0;
    sl_map_clear(&walls->runs);
}

void sl_walls_release(sl_walls *walls) {
    sl_mesh_destroy(walls->mesh);
    SL_RELEASE(&walls->near);
    SL_RELEASE(&walls->corners);
    sl_map_release(&walls->runs);
}
