#include "region/umbra.h"

sl_umbra sl_umbra_of(sl_occluder occluder, sl_box cell) {
    sl_vec2 from = {occluder.from[0], occluder.from[1]};
    sl_vec2 to = {occluder.to[0], occluder.to[1]};
    sl_half_plane behind = sl_half_plane_left_of(to, from);
    sl_convex eyes;
    sl_convex_set_box(&eyes, cell);
    sl_vec2 right_eye = eyes.corners[0];
    sl_vec2 left_eye = eyes.corners[0];
    double nearest = INFINITY;
    double farthest = 0;
    for (int i = 0; i < eyes.count; i++) {
        sl_vec2 eye = eyes.corners[i];
        nearest = sl_min(nearest, sl_half_plane_excess(behind, eye));
        farthest = sl_max(farthest, sl_half_plane_excess(behind, eye));
        if (sl_vec2_cross(sl_vec2_sub(from, right_eye), sl_vec2_sub(from, eye)) > 0) {
            right_eye = eye;
        }
        if (sl_vec2_cross(sl_vec2_sub(to, left_eye), sl_vec2_sub(to, eye)) < 0) {
            left_eye = eye;
        }
    }
    if (!(nearest > 0)) {
        return (sl_umbra){.roof_base = -INFINITY};
    }
    // The farthest eye sees best over a wall that is above it, and the nearest over one below.
    double rise = occluder.top - cell.max.z;
    double slope = rise / (rise > 0 ? farthest : nearest);
    return (sl_umbra){
        {behind, sl_half_plane_left_of(right_eye, from), sl_half_plane_left_of(to, left_eye)},
        sl_vec2_scale(behind.normal, -slope),
        occluder.top + slope * behind.limit};
}

/// The greatest value of direction . point over a box.
static double reach_of(sl_box box, sl_vec2 direction) {
    return direction.x * (direction.x > 0 ? box.max.x : box.min.x) +
           direction.y * (direction.y > 0 ? box.max.y : box.min.y);
}

bool sl_umbra_holds(const sl_umbra *umbra, sl_box box) {
    for (int i = 0; i < 3; i++) {
        if (!(reach_of(box, umbra->sides[i].normal) < umbra->sides[i].limit)) {
            return false;
        }
    }
    return box.max.z < umbra->roof_base - reach_of(box, sl_vec2_scale(umbra->roof_tilt, -1));
}
