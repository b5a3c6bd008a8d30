/// Small convex polygons in space, and cutting them with planes.
#ifndef SL_GEOMETRY_POLYGON_H
#define SL_GEOMETRY_POLYGON_H

#include "geometry/vector.h"

/// A triangle cut by the six sides of a box has nine corners at most; the rest is for rounding.
enum {
    SL_POLYGON_MOST_CORNERS = 16
};

typedef struct sl_polygon {
    sl_vec3 corners[SL_POLYGON_MOST_CORNERS];
    int count;
} sl_polygon;

static inline void sl_polygon_set_triangle(sl_polygon *polygon, const sl_vec3 *vertices,
                                           const uint32_t *indices) {
    polygon->count = 3;
    for (int i = 0; i < 3; i++) {
        polygon->corners[i] = vertices[indices[i]];
    }
}

static inline void sl_polygon_set_corners(sl_polygon *polygon, const sl_vec3 *three_corners) {
    sl_polygon_set_triangle(polygon, three_corners, (const uint32_t[]){0, 1, 2});
}

/// Keeps the part where dot(normal, point) <= limit.
void sl_polygon_clip(sl_polygon *polygon, sl_vec3 normal, double limit);

/// Keeps the part that lies over `box`.
void sl_polygon_clip_xy(sl_polygon *polygon, sl_box box);

sl_box sl_polygon_bounds(const sl_polygon *polygon);

/// The area as seen from above: positive when counter-clockwise.
double sl_polygon_area_xy(const sl_polygon *polygon);

/// Finds the height of a triangle over `point`. False if the triangle is upright or lies elsewhere.
static inline bool sl_triangle_height_at(const sl_vec3 *corners, sl_vec2 point, double *height) {
    sl_vec2 a = sl_vec2_sub(sl_vec3_xy(corners[0]), point);
    sl_vec2 b = sl_vec2_sub(sl_vec3_xy(corners[1]), point);
    sl_vec2 c = sl_vec2_sub(sl_vec3_xy(corners[2]), point);
    const double weights[] = {sl_vec2_cross(b, c), sl_vec2_cross(c, a), sl_vec2_cross(a, b)};
    double total = weights[0] + weights[1] + weights[2];
    if (total == 0 ||
        sl_min(sl_min(weights[0] * total, weights[1] * total), weights[2] * total) < 0) {
        return false;
    }
    // Written as differences, so that a level triangle gives its height exactly.
    *height = corners[0].z + (weights[1] * (corners[1].z - corners[0].z) +
                              weights[2] * (corners[2].z - corners[0].z)) /
                                 total;
    return true;
}

#endif
