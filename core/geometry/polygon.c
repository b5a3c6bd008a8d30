#include "geometry/polygon.h"

#include <string.h>

void sl_polygon_set_triangle(sl_polygon *polygon, const sl_vec3 *vertices,
                             const uint32_t *indices) {
    polygon->count = 3;
    for (int i = 0; i < 3; i++) {
        polygon->corners[i] = vertices[indices[i]];
    }
}

void sl_polygon_clip(sl_polygon *polygon, sl_vec3 normal, double limit) {
    sl_vec3 kept[2 * SL_POLYGON_MOST_CORNERS];
    int count = 0;
    for (int i = 0; i < polygon->count; i++) {
        sl_vec3 from = polygon->corners[i];
        sl_vec3 to = polygon->corners[i + 1 < polygon->count ? i + 1 : 0];
        double from_excess = sl_vec3_dot(normal, from) - limit;
        double to_excess = sl_vec3_dot(normal, to) - limit;
        if (from_excess <= 0) {
            kept[count++] = from;
        }
        if ((from_excess < 0 && to_excess > 0) || (from_excess > 0 && to_excess < 0)) {
            kept[count++] = sl_vec3_lerp(from, to, from_excess / (from_excess - to_excess));
        }
    }
    if (count <= SL_POLYGON_MOST_CORNERS) {
        polygon->count = count;
        memcpy(polygon->corners, kept, (size_t)count * sizeof *kept);
    }
}

void sl_polygon_clip_xy(sl_polygon *polygon, sl_box box) {
    sl_polygon_clip(polygon, (sl_vec3){1, 0, 0}, box.max.x);
    sl_polygon_clip(polygon, (sl_vec3){-1, 0, 0}, -box.min.x);
    sl_polygon_clip(polygon, (sl_vec3){0, 1, 0}, box.max.y);
    sl_polygon_clip(polygon, (sl_vec3){0, -1, 0}, -box.min.y);
}

sl_box sl_polygon_bounds(const sl_polygon *polygon) {
    sl_box bounds = sl_box_empty();
    for (int i = 0; i < polygon->count; i++) {
        bounds = sl_box_add_point(bounds, polygon->corners[i]);
    }
    return bounds;
}

double sl_polygon_area_xy(const sl_polygon *polygon) {
    const sl_vec3 *corners = polygon->corners;
    double twice = 0;
    for (int i = 2; i < polygon->count; i++) {
        twice += sl_vec2_cross(sl_vec3_xy(sl_vec3_sub(corners[i - 1], corners[0])),
                               sl_vec3_xy(sl_vec3_sub(corners[i], corners[0])));
    }
    return twice / 2;
}

bool sl_triangle_height_at(const sl_vec3 *corners, sl_vec2 point, double *height) {
    double weights[3];
    for (int i = 0; i < 3; i++) {
        weights[i] = sl_vec2_cross(sl_vec2_sub(sl_vec3_xy(corners[(i + 1) % 3]), point),
                                   sl_vec2_sub(sl_vec3_xy(corners[(i + 2) % 3]), point));
    }
    double total = weights[0] + weights[1] + weights[2];
    if (total == 0 || weights[0] * total < 0 || weights[1] * total < 0 || weights[2] * total < 0) {
        return false;
    }
    // Written as differences, so that a level triangle gives its height exactly.
    *height = corners[0].z + (weights[1] * (corners[1].z - corners[0].z) +
                              weights[2] * (corners[2].z - corners[0].z)) /
                                 total;
    return true;
}
