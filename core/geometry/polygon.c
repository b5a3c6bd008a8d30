#include "geometry/polygon.h"

#include <string.h>

void sl_polygon_clip(sl_polygon *polygon, sl_vec3 normal, double limit) {
    double excesses[SL_POLYGON_MOST_CORNERS];
    int inside = 0;
    for (int i = 0; i < polygon->count; i++) {
        excesses[i] = sl_vec3_dot(normal, polygon->corners[i]) - limit;
        inside += excesses[i] <= 0;
    }
    // Most planes miss.
    if (inside == 0 || inside == polygon->count) {
        polygon->count = inside;
        return;
    }
    sl_vec3 kept[2 * SL_POLYGON_MOST_CORNERS];
    int count = 0;
    for (int i = 0; i < polygon->count; i++) {
        int next = i + 1 < polygon->count ? i + 1 : 0;
        sl_vec3 from = polygon->corners[i];
        sl_vec3 to = polygon->corners[next];
        double from_excess = excesses[i];
        double to_excess = excesses[next];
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
