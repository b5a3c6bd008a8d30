#include "verify/aim.h"

#include "verify/rays.h"

/// Eyes keep this far from surfaces, and targets this far inside their triangle, beyond rounding.
static const double CLEARANCE_M = 0.02;
/// A target lies between this share of the way from its triangle's rim to the middle, and all of
/// it.
static const double LOG2_LEAST_INWARD = -8;

enum {
    TRIANGLES_TRIED = 3
};

/// Half the draws land on a corner.
static sl_vec3 draw_rim_point(const sl_vec3 *corners, sl_random *random) {
    uint32_t edge = sl_random_below(random, 3);
    return sl_vec3_lerp(corners[edge], corners[(edge + 1) % 3],
                        sl_clamp(sl_random_between(random, -0.5, 1.5), 0, 1));
}

static sl_vec3 draw_high_point(const sl_tracer *tracer, uint32_t object, sl_random *random) {
    uint32_t count = sl_scene_object_triangle_count(sl_tracer_scene(tracer), object);
    sl_vec3 highest = {0, 0, -INFINITY};
    for (int i = 0; i < TRIANGLES_TRIED; i++) {
        sl_vec3 at[3];
        sl_tracer_triangle(tracer, object, sl_random_below(random, count), at);
        sl_vec3 point = draw_rim_point(at, random);
        sl_vec3 middle = sl_triangle_middle(at);
        point = sl_vec3_add(point, sl_vec3_scale(sl_unit(sl_vec3_sub(middle, point)), CLEARANCE_M));
        highest = point.z > highest.z ? point : highest;
    }
    return highest;
}

static double room_along(double at, double step, double low, double high) {
    return step == 0 ? INFINITY : ((step > 0 ? high : low) - at) / step;
}

/// An eye that passes through no surface stays in the open.
static sl_vec3 slide(const sl_tracer *tracer, sl_box cell, sl_vec3 eye, sl_vec3 direction) {
    double room = sl_min(sl_min(room_along(eye.x, direction.x, cell.min.x, cell.max.x),
                                room_along(eye.y, direction.y, cell.min.y, cell.max.y)),
                         room_along(eye.z, direction.z, cell.min.z, cell.max.z));
    room = sl_min(room, sl_trace(tracer, (sl_ray){eye, direction}, 0).distance_m);
    return sl_vec3_add(eye, sl_vec3_scale(direction, sl_max(room - CLEARANCE_M, 0)));
}

sl_ray sl_aim_at_object(const sl_tracer *tracer, sl_box cell, sl_vec3 eye, uint32_t object,
                        sl_random *random) {
    sl_vec3 target = draw_high_point(tracer, object, random);
    eye = slide(tracer, cell, eye, (sl_vec3){0, 0, 1});
    sl_vec3 toward = {target.x - eye.x, target.y - eye.y, 0};
    eye = slide(tracer, cell, eye, sl_unit(sl_vec3_scale(toward, target.z > eye.z ? -1 : 1)));
    return (sl_ray){eye, sl_unit(sl_vec3_sub(target, eye))};
}

sl_ray sl_aim_anywhere_on(const sl_tracer *tracer, sl_vec3 eye, uint32_t object,
                          sl_random *random) {
    uint32_t count = sl_scene_object_triangle_count(sl_tracer_scene(tracer), object);
    sl_vec3 at[3];
    sl_tracer_triangle(tracer, object, sl_random_below(random, count), at);
    sl_vec3 rim = draw_rim_point(at, random);
    double inward = exp2(sl_random_between(random, LOG2_LEAST_INWARD, 0));
    sl_vec3 target = sl_vec3_lerp(rim, sl_triangle_middle(at), inward);
    return (sl_ray){eye, sl_unit(sl_vec3_sub(target, eye))};
}
