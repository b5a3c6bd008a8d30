/// Projects a model's faces, eight at a time, in a loop that the compiler turns into vectors.
///
/// Nothing is clipped. The line of an edge is the cross product of its ends as (x w, y w, w), which
/// holds behind the eye too, and which two faces that share the edge find to the same bit. That
/// product cancels badly, so it is taken in double precision.
#ifndef SL_VIEW_FACES_KERNEL_H
#define SL_VIEW_FACES_KERNEL_H

#include "geometry/affine.h"
#include "view/kernels/edges.h"

/// A face narrower than this does not count as lying beyond its neighbours' edges.
static const float THINNEST_PX = 4 * SL_MARGIN_PX;

static inline void project_group(const sl_lens *lens, const sl_affine *to_image,
                                 const sl_face_group *restrict group,
                                 sl_face_images *restrict images) {
    const sl_affine map = *to_image;
    const int width = lens->width;
    const int height = lens->height;
    const float near = (float)lens->near_m * (1 - SL_DEPTH_MARGIN);
    const float far = (float)lens->far_m * (1 + SL_DEPTH_MARGIN);
    for (int f = 0; f < SL_GROUP_FACES; f++) {
        sl_vec3 at[SL_FACE_CORNERS];
        float low[3] = {INFINITY, INFINITY, INFINITY};
        float high[3] = {-INFINITY, -INFINITY, -INFINITY};
#pragma GCC unroll 4
        for (int i = 0; i < SL_FACE_CORNERS; i++) {
            const double(*axes)[SL_GROUP_FACES] = group->corners[i];
            at[i] = sl_affine_point(&map, (sl_vec3){axes[0][f], axes[1][f], axes[2][f]});
            float nearness = 1 / (float)at[i].z;
            const float place[3] = {(float)at[i].x * nearness, (float)at[i].y * nearness,
                                    (float)at[i].z};
#pragma GCC unroll 3
            for (int axis = 0; axis < 3; axis++) {
                low[axis] = lesser(place[axis], low[axis]);
                high[axis] = greater(place[axis], high[axis]);
            }
        }
        sl_vec3 normal = sl_vec3_cross(sl_vec3_sub(at[2], at[0]), sl_vec3_sub(at[3], at[1]));
        double turn = sl_vec3_dot(normal, at[0]);
        double side = copysign(1, turn);
#pragma GCC unroll 4
        for (int i = 0; i < SL_FACE_CORNERS; i++) {
            edge_of_line(sl_vec3_scale(sl_vec3_cross(at[i], at[(i + 1) % SL_FACE_CORNERS]), side),
                         &images->slopes[i][f], &images->offsets[i][f], &images->inward[i][f]);
        }
        float scale = 1 / (float)turn;
        float across = (float)normal.x * scale;
        float down = (float)normal.y * scale;
        images->plane[0][f] = across;
        images->plane[1][f] = down;
        images->plane[2][f] = (float)normal.z * scale;
        images->nearness[f] = (1 + SL_DEPTH_MARGIN) / low[2];
        int32_t sides[4];
        pixels_between(low[0], high[0], width, &sides[0], &sides[2]);
        pixels_between(low[1], high[1], height, &sides[1], &sides[3]);
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) {
            images->sides[i][f] = sides[i];
        }

        int is_cut = low[2] < near * (1 + 2 * SL_DEPTH_MARGIN);
        int is_in_view = (high[2] >= near) & (low[2] <= far) & ((float)turn != 0) &
                         (is_cut | ((sides[0] <= sides[2]) & (sides[1] <= sides[3])));
        // Twice the area is at least turn / depth^3. A cut face is judged by its slope in depth.
        float girth = is_cut ? fabsf((float)normal.x) + fabsf((float)normal.y)
                             : high[2] * low[2] * (high[0] - low[0] + high[1] - low[1]);
        int is_wide = fabsf((float)turn) > THINNEST_PX * girth * high[2];
        images->traits[f] = is_in_view * SL_FACE_IS_IN_VIEW + is_cut * SL_FACE_IS_CUT +
                            is_wide * ((float)turn > 0 ? SL_FACE_TURNS_RIGHT : SL_FACE_TURNS_LEFT);
    }
}

static void project_faces(const sl_lens *lens, const sl_affine *to_image, const sl_model *model,
                          sl_face_images *images) {
    for (uint32_t g = 0; g < sl_model_group_count(model); g++) {
        project_group(lens, to_image, &model->groups[g], &images[g]);
    }
}

#endif
