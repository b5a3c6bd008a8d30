/// Small parts that rays are made from.
#ifndef SL_SERVER_RAYS_H
#define SL_SERVER_RAYS_H

#include "base/random.h"
#include "geometry/vector.h"
#include "verify/tracer.h"

/// Straight up, if `direction` has no length.
static inline sl_vec3 sl_unit(sl_vec3 direction) {
    double length = sl_vec3_length(direction);
    return length > 0 ? sl_vec3_scale(direction, 1 / length) : (sl_vec3){0, 0, 1};
}

/// `heading` is in radians, and `rise` is the sine of the elevation.
static inline sl_vec3 sl_direction_of(double heading, double rise) {
    double run = sqrt(1 - rise * rise);
    return (sl_vec3){run * cosf((float)heading), run * sinf((float)heading), rise};
}

static inline sl_vec3 sl_point_along(sl_ray ray, double distance_m) {
    return sl_vec3_add(ray.from, sl_vec3_scale(ray.direction, distance_m));
}

/// Rays start at floats, so an eye is rounded before it is tested.
static inline sl_vec3 sl_round_to_floats(sl_vec3 point) {
    return (sl_vec3){(float)point.x, (float)point.y, (float)point.z};
}

static inline sl_vec3 sl_draw_point(sl_box bounds, sl_random *random) {
    double x = sl_random_between(random, bounds.min.x, bounds.max.x);
    double y = sl_random_between(random, bounds.min.y, bounds.max.y);
    double z = sl_random_between(random, bounds.min.z, bounds.max.z);
    return sl_round_to_floats((sl_vec3){x, y, z});
}

/// Points out of the front, and is twice as long as the triangle's area.
static inline sl_vec3 sl_area_normal(const sl_vec3 *corners) {
    return sl_vec3_cross(sl_vec3_sub(corners[1], corners[0]), sl_vec3_sub(corners[2], corners[0]));
}

static inline sl_vec3 sl_draw_point_on(const sl_vec3 *corners, sl_random *random) {
    sl_vec3 far = sl_vec3_lerp(corners[1], corners[2], sl_random_between(random, 0, 1));
    return sl_vec3_lerp(corners[0], far, sqrt(sl_random_between(random, 0, 1)));
}

#endif
