/// Projects a model's faces, several at a time.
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

/// Depths here are in these units. A face's turn is its area in pixels times three depths, and in
/// metres that would overflow a float for a planet seen through a telescope.
static const float UNITS_PER_M = 0x1p-16F;

typedef double doubles __attribute__((vector_size(8 * FACES_AT_ONCE), aligned(8), may_alias));

typedef struct points {
    doubles x;
    doubles y;
    doubles z;
} points;

#define NARROW(values) __builtin_convertvector(values, floats)
#define CROSS(a, b)                                                                                \
    ((points){(a).y * (b).z - (a).z * (b).y, (a).z * (b).x - (a).x * (b).z,                        \
              (a).x * (b).y - (a).y * (b).x})

/// Where faces lie in the picture: x, y and depth.
typedef struct extents {
    floats low[3];
    floats high[3];
    wholes has_corner_on_pixel;
} extents;

static inline void place_corners(const sl_affine *map, const sl_face_group *group, int first,
                                 points *at, extents *out) {
    *out = (extents){{all_of(INFINITY), all_of(INFINITY), all_of(INFINITY)},
                     {all_of(-INFINITY), all_of(-INFINITY), all_of(-INFINITY)},
                     {0}};
#pragma GCC unroll 4
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        const doubles x = *(const doubles *)&group->corners[i][0][first];
        const doubles y = *(const doubles *)&group->corners[i][1][first];
        const doubles z = *(const doubles *)&group->corners[i][2][first];
        at[i] = (points){(x * map->x.x + y * map->y.x) + (z * map->z.x + map->origin.x),
                         (x * map->x.y + y * map->y.y) + (z * map->z.y + map->origin.y),
                         (x * map->x.z + y * map->y.z) + (z * map->z.z + map->origin.z)};
        const floats depth = NARROW(at[i].z);
        const floats nearness = 1 / depth;
        const floats place[3] = {NARROW(at[i].x) * nearness, NARROW(at[i].y) * nearness, depth};
        out->has_corner_on_pixel |= is_on_pixel(place[0]) & is_on_pixel(place[1]);
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            out->low[axis] = lesser(place[axis], out->low[axis]);
            out->high[axis] = greater(place[axis], out->high[axis]);
        }
    }
}

static inline void store_edges(const points *at, floats turn, int first, sl_face_images *images) {
    const floats side = sign_of(turn);
#pragma GCC unroll 4
    for (int i = 0; i < SL_FACE_CORNERS; i++) {
        const points line = CROSS(at[i], at[(i + 1) % SL_FACE_CORNERS]);
        const edges made =
            edges_of_lines(NARROW(line.x) * side, NARROW(line.y) * side, NARROW(line.z) * side);
        *(floats *)&images->slopes[i][first] = made.slope;
        *(floats *)&images->tops[i][first] = made.top;
        *(floats *)&images->bottoms[i][first] = made.bottom;
        *(floats *)&images->inward[i][first] = made.inward;
    }
}

/// Returns the faces' traits.
static inline wholes project_some(const sl_lens *lens, const sl_affine *to_image,
                                  const sl_face_group *group, int first, sl_face_images *images) {
    points at[SL_FACE_CORNERS];
    extents span;
    place_corners(to_image, group, first, at, &span);
    const points diagonals[2] = {{at[2].x - at[0].x, at[2].y - at[0].y, at[2].z - at[0].z},
                                 {at[3].x - at[1].x, at[3].y - at[1].y, at[3].z - at[1].z}};
    const points normal = CROSS(diagonals[0], diagonals[1]);
    const floats turn = NARROW(normal.x * at[0].x + normal.y * at[0].y + normal.z * at[0].z);
    store_edges(at, turn, first, images);
    const floats scale = UNITS_PER_M / turn;
    *(floats *)&images->plane[0][first] = NARROW(normal.x) * scale;
    *(floats *)&images->plane[1][first] = NARROW(normal.y) * scale;
    *(floats *)&images->plane[2][first] = NARROW(normal.z) * scale;
    *(floats *)&images->nearness[first] = UNITS_PER_M * (1 + SL_DEPTH_MARGIN) / span.low[2];
    const wholes sides[4] = {
        first_pixel(span.low[0], lens->width), first_pixel(span.low[1], lens->height),
        last_pixel(span.high[0], lens->width), last_pixel(span.high[1], lens->height)};
    for (int i = 0; i < 4; i++) {
        *(wholes *)&images->sides[i][first] = sides[i];
    }

    const float near = (float)lens->near_m * UNITS_PER_M;
    const float far = (float)lens->far_m * UNITS_PER_M;
    const wholes is_cut = span.low[2] < near * (1 + SL_DEPTH_MARGIN);
    const wholes is_in_view = (span.high[2] >= near * (1 - SL_DEPTH_MARGIN)) &
                              (span.low[2] <= far * (1 + SL_DEPTH_MARGIN)) & (turn != 0) &
                              (is_cut | ((sides[0] <= sides[2]) & (sides[1] <= sides[3])));
    // The turn is twice the area in pixels, times three depths. A cut face has no such area, and is
    // judged by how far its own horizon is from its farthest corner.
    const floats girth = pick(is_cut, size_of(NARROW(normal.x)) + size_of(NARROW(normal.y)),
                              span.high[2] * span.low[2] *
                                  (span.high[0] - span.low[0] + span.high[1] - span.low[1]));
    const wholes is_wide = size_of(turn) > THINNEST_PX * girth * span.high[2];
    const wholes turns = ((turn > 0) & SL_FACE_TURNS_RIGHT) | ((turn < 0) & SL_FACE_TURNS_LEFT);
    return (is_in_view & SL_FACE_IS_IN_VIEW) | (is_cut & SL_FACE_IS_CUT) | (is_wide & turns) |
           (span.has_corner_on_pixel & SL_FACE_HAS_CORNER_ON_PIXEL);
}

static bool project_faces(const sl_lens *lens, const sl_affine *to_image, const sl_model *model,
                          sl_face_images *images) {
    const sl_lens own_lens = *lens;
    sl_affine map = sl_affine_scaled(*to_image, (sl_vec3){UNITS_PER_M, UNITS_PER_M, UNITS_PER_M});
    map.origin = sl_vec3_scale(map.origin, UNITS_PER_M);
    wholes all_traits = {0};
    for (uint32_t g = 0; g < sl_model_group_count(model); g++) {
        for (int first = 0; first < SL_GROUP_FACES; first += FACES_AT_ONCE) {
            const wholes traits =
                project_some(&own_lens, &map, &model->groups[g], first, &images[g]);
            *(wholes *)&images[g].traits[first] = traits;
            all_traits |= traits;
        }
    }
    int32_t any = 0;
    for (int i = 0; i < FACES_AT_ONCE; i++) {
        any |= all_traits[i];
    }
    return any & SL_FACE_IS_CUT;
}

#endif
