/// Affine maps of space, in double precision: a float resolves only half a metre at the Earth's
/// surface.
#ifndef SL_GEOMETRY_AFFINE_H
#define SL_GEOMETRY_AFFINE_H

#include "geometry/vector.h"

static inline sl_vec3 sl_vec3_from(const double *xyz) {
    return (sl_vec3){xyz[0], xyz[1], xyz[2]};
}

static inline sl_affine sl_affine_shift(sl_vec3 offset) {
    return (sl_affine){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, offset};
}

static inline sl_affine sl_affine_identity(void) {
    return sl_affine_shift((sl_vec3){0, 0, 0});
}

/// The quarter turn that makes a Y-up model Z-up.
static inline sl_affine sl_affine_y_up(void) {
    return (sl_affine){{1, 0, 0}, {0, 0, 1}, {0, -1, 0}, {0, 0, 0}};
}

/// From a 4 by 4 matrix, stored column by column.
static inline sl_affine sl_affine_from_matrix(const double *m) {
    return (sl_affine){sl_vec3_from(m), sl_vec3_from(m + 4), sl_vec3_from(m + 8),
                       sl_vec3_from(m + 12)};
}

/// The map that scales along the axes, and then applies `map`.
static inline sl_affine sl_affine_scaled(sl_affine map, sl_vec3 scale) {
    return (sl_affine){sl_vec3_scale(map.x, scale.x), sl_vec3_scale(map.y, scale.y),
                       sl_vec3_scale(map.z, scale.z), map.origin};
}

/// Scales, turns by a quaternion (x, y, z, w) of any length, and shifts.
static inline sl_affine sl_affine_from_parts(const double *shift, const double *turn,
                                             const double *scale) {
    double x = turn[0];
    double y = turn[1];
    double z = turn[2];
    double w = turn[3];
    double norm = x * x + y * y + z * z + w * w;
    double s = norm > 0 ? 2 / norm : 0;
    sl_affine turned = {{1 - s * (y * y + z * z), s * (x * y + z * w), s * (x * z - y * w)},
                        {s * (x * y - z * w), 1 - s * (x * x + z * z), s * (y * z + x * w)},
                        {s * (x * z + y * w), s * (y * z - x * w), 1 - s * (x * x + y * y)},
                        sl_vec3_from(shift)};
    return sl_affine_scaled(turned, sl_vec3_from(scale));
}

static inline sl_vec3 sl_affine_direction(const sl_affine *map, sl_vec3 v) {
    return sl_vec3_add(sl_vec3_add(sl_vec3_scale(map->x, v.x), sl_vec3_scale(map->y, v.y)),
                       sl_vec3_scale(map->z, v.z));
}

static inline sl_vec3 sl_affine_point(const sl_affine *map, sl_vec3 point) {
    return sl_vec3_add(sl_affine_direction(map, point), map->origin);
}

/// Applies `inner` first.
static inline sl_affine sl_affine_compose(sl_affine outer, sl_affine inner) {
    return (sl_affine){sl_affine_direction(&outer, inner.x), sl_affine_direction(&outer, inner.y),
                       sl_affine_direction(&outer, inner.z), sl_affine_point(&outer, inner.origin)};
}

static inline bool sl_affine_mirrors(const sl_affine *map) {
    return sl_vec3_dot(sl_vec3_cross(map->x, map->y), map->z) < 0;
}

/// Not finite if `map` flattens space.
static inline sl_affine sl_affine_inverse(const sl_affine *map) {
    sl_vec3 x = sl_vec3_cross(map->y, map->z);
    sl_vec3 y = sl_vec3_cross(map->z, map->x);
    sl_vec3 z = sl_vec3_cross(map->x, map->y);
    double scale = 1 / sl_vec3_dot(map->x, x);
    sl_affine inverse =
        sl_affine_scaled((sl_affine){{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}, {0, 0, 0}},
                         (sl_vec3){scale, scale, scale});
    inverse.origin = sl_vec3_scale(sl_affine_direction(&inverse, map->origin), -1);
    return inverse;
}

/// The smallest box round the image of `box`.
static inline sl_box sl_affine_box(const sl_affine *map, sl_box box) {
    sl_box image = sl_box_empty();
    for (int i = 0; i < 8; i++) {
        sl_vec3 corner = {i & 1 ? box.max.x : box.min.x, i & 2 ? box.max.y : box.min.y,
                          i & 4 ? box.max.z : box.min.z};
        image = sl_box_add_point(image, sl_affine_point(map, corner));
    }
    return image;
}

#endif
