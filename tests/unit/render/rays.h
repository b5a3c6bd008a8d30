#ifndef SL_TESTS_RENDER_RAYS_H
#define SL_TESTS_RENDER_RAYS_H

#include "geometry/vector.h"

/// Möller and Trumbore's test. Negative for a miss.
static inline double test_ray_distance(sl_vec3 a, sl_vec3 b, sl_vec3 c, sl_vec3 eye, sl_vec3 ray) {
    sl_vec3 across = sl_vec3_cross(ray, sl_vec3_sub(c, a));
    sl_vec3 up = sl_vec3_cross(sl_vec3_sub(eye, a), sl_vec3_sub(b, a));
    double scale = 1 / sl_vec3_dot(sl_vec3_sub(b, a), across);
    double u = sl_vec3_dot(sl_vec3_sub(eye, a), across) * scale;
    double v = sl_vec3_dot(ray, up) * scale;
    return u >= 0 && v >= 0 && u + v <= 1 ? sl_vec3_dot(sl_vec3_sub(c, a), up) * scale : -1;
}

#endif
