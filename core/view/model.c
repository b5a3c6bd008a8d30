#include "base/error.h"
#include "geometry/polygon.h"
#include "geometry/triangles.h"
#include "view/model_faces.h"

#include <string.h>

enum {
    /// Finding that a model is convex takes the square of this.
    MOST_CONVEX_FACES = 32
};

/// A plumb line through an edge would meet two triangles, as one from the middle of a room does.
/// This odd share of a model's size takes it aside.
static const sl_vec2 PLUMB_OFFSET = {1e-9, 0.618e-9};

static void store_face(sl_model *model, uint32_t number, const sl_vec3 *vertices,
                       const sl_face *face) {
    sl_face_group *group = &model->groups[number / SL_GROUP_FACES];
    uint32_t lane = number % SL_GROUP_FACES;
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        sl_vec3 corner = vertices[face->corners[i]];
        group->corners[i][0][lane] = corner.x;
        group->corners[i][1][lane] = corner.y;
        group->corners[i][2][lane] = corner.z;
        group->links[lane][i] = face->links[i];
        model->has_borders |= face->links[i] & SL_LINK_IS_BORDER;
    }
}

static bool is_solid(const sl_vec3 *vertices, const sl_faces *faces, sl_box bounds) {
    double volume = 0;
    for (size_t f = 0; f < faces->count; f++) {
        const sl_face *face = &faces->items[f];
        sl_vec3 at[SL_FACE_CORNERS];
        for (int i = 0; i < SL_FACE_CORNERS; i++) {
            at[i] = sl_vec3_sub(vertices[face->corners[i]], bounds.min);
        }
        for (int i = 0; i < SL_FACE_CORNERS; i++) {
            bool is_on_floor = at[i].z == 0 && at[(i + 1) % SL_FACE_CORNERS].z == 0;
            if (face->links[i] & SL_LINK_IS_BORDER ? !is_on_floor
                                                   : face->links[i] & SL_LINK_IS_TURNED) {
                return false;
            }
        }
        volume +=
            sl_vec3_dot(at[0], sl_vec3_cross(sl_vec3_sub(at[2], at[0]), sl_vec3_sub(at[3], at[1])));
    }
    return volume > 0;
}

static bool is_convex(const sl_model *model) {
    // Rounding, which is far less than the margin in depth at any distance that matters.
    const double slack_m = 1e-12 * sl_box_longest_side(model->bounds);
    for (uint32_t f = 0; f < model->face_count; f++) {
        const sl_vec3 corners[3] = {sl_model_corner(model, f, 0), sl_model_corner(model, f, 1),
                                    sl_model_corner(model, f, 2)};
        const sl_vec3 normal = sl_vec3_unit(sl_triangle_normal(corners));
        for (uint32_t other = 0; other < model->face_count * SL_FACE_CORNERS; other++) {
            sl_vec3 corner =
                sl_model_corner(model, other / SL_FACE_CORNERS, (int)(other % SL_FACE_CORNERS));
            if (!(sl_vec3_dot(normal, sl_vec3_sub(corner, corners[0])) <= slack_m)) {
                return false;
            }
        }
    }
    return true;
}

sl_status sl_model_create(const sl_vec3 *vertices, size_t vertex_count, const uint32_t *indices,
                          size_t triangle_count, sl_model **model, sl_error *error) {
    SL_TRY(sl_triangles_check(vertices, vertex_count, indices, triangle_count, error));
    sl_faces faces = {0};
    sl_model *made = NULL;
    size_t size = 0;
    if (sl_find_faces(vertices, vertex_count, indices, triangle_count, &faces)) {
        size_t groups = (faces.count + SL_GROUP_FACES - 1) / SL_GROUP_FACES;
        size = sizeof *made + groups * sizeof made->groups[0];
        made = aligned_alloc(_Alignof(sl_model), size);
    }
    if (!made) {
        SL_RELEASE(&faces);
        return SL_FAIL_MEMORY(error);
    }
    memset(made, 0, size);
    atomic_init(&made->shares, 1);
    made->triangle_count = (uint32_t)triangle_count;
    made->face_count = (uint32_t)faces.count;
    made->bounds = sl_box_empty();
    for (size_t i = 0; i < 3 * triangle_count; i++) {
        made->bounds = sl_box_add_point(made->bounds, vertices[indices[i]]);
    }
    for (uint32_t f = 0; f < faces.count; f++) {
        store_face(made, f, vertices, &faces.items[f]);
    }
    for (uint32_t f = made->face_count; f % SL_GROUP_FACES != 0; f++) {
        const uint32_t any = faces.items[0].corners[0];
        store_face(made, f, vertices, &(sl_face){.corners = {any, any, any, any}});
    }
    made->is_solid = is_solid(vertices, &faces, made->bounds);
    made->is_convex = made->is_solid && faces.count <= MOST_CONVEX_FACES && is_convex(made);
    SL_RELEASE(&faces);
    *model = made;
    return SL_OK;
}

sl_status sl_model_create_box(sl_box box, sl_model **model, sl_error *error) {
    static const uint32_t INDICES[36] = {0, 2, 3, 0, 3, 1, 4, 5, 7, 4, 7, 6, 0, 1, 5, 0, 5, 4,
                                         2, 6, 7, 2, 7, 3, 0, 4, 6, 0, 6, 2, 1, 3, 7, 1, 7, 5};
    if (!(box.min.x <= box.max.x && box.min.y <= box.max.y && box.min.z <= box.max.z)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a box's min must not be above its max");
    }
    sl_vec3 corners[8];
    for (int i = 0; i < 8; i++) {
        corners[i] = (sl_vec3){i & 1 ? box.max.x : box.min.x, i & 2 ? box.max.y : box.min.y,
                               i & 4 ? box.max.z : box.min.z};
    }
    return sl_model_create(corners, 8, INDICES, 12, model, error);
}

sl_model *sl_model_retain(sl_model *model) {
    if (model) {
        atomic_fetch_add(&model->shares, 1);
    }
    return model;
}

void sl_model_release(sl_model *model) {
    if (model && atomic_fetch_sub(&model->shares, 1) == 1) {
        free(model);
    }
}

bool sl_model_shows_only_fronts(const sl_model *model, sl_vec3 eye) {
    if (!sl_vec3_is_finite(eye)) {
        return false;
    }
    if (eye.z <= model->bounds.min.z) {
        return !model->has_borders;
    }
    if (!sl_box_holds(model->bounds, (sl_box){eye, eye})) {
        return true;
    }
    const sl_vec2 plumb = sl_vec2_add(
        sl_vec3_xy(eye), sl_vec2_scale(PLUMB_OFFSET, sl_box_longest_side(model->bounds)));
    bool is_inside = false;
    for (uint32_t face = 0; face < model->face_count; face++) {
        for (int half = 1; half <= 2; half++) {
            const sl_vec3 corners[3] = {sl_model_corner(model, face, 0),
                                        sl_model_corner(model, face, half),
                                        sl_model_corner(model, face, half + 1)};
            double height = 0;
            is_inside ^= sl_triangle_height_at(corners, plumb, &height) && height > eye.z;
        }
    }
    return !is_inside;
}
