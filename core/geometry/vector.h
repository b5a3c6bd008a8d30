/// Points, directions and boxes in double precision.
#ifndef SL_GEOMETRY_VECTOR_H
#define SL_GEOMETRY_VECTOR_H

#include "base/array.h"

#include <sightline/base.h>

#include <math.h>

typedef SL_ARRAY(sl_box) sl_boxes;

// Unlike fmin and fmax, these compile to one instruction.
static inline double sl_min(double a, double b) {
    return a < b ? a : b;
}

static inline double sl_max(double a, double b) {
    return a > b ? a : b;
}

static inline double sl_clamp(double value, double low, double high) {
    return sl_min(sl_max(value, low), high);
}

/// The nearest float that is not above `value`.
static inline float sl_float_down(double value) {
    float rounded = (float)value;
    return rounded > value ? nextafterf(rounded, -INFINITY) : rounded;
}

/// The nearest float that is not below `value`.
static inline float sl_float_up(double value) {
    return -sl_float_down(-value);
}

static inline sl_vec2 sl_vec2_add(sl_vec2 a, sl_vec2 b) {
    return (sl_vec2){a.x + b.x, a.y + b.y};
}

static inline sl_vec2 sl_vec2_sub(sl_vec2 a, sl_vec2 b) {
    return (sl_vec2){a.x - b.x, a.y - b.y};
}

static inline sl_vec2 sl_vec2_scale(sl_vec2 a, double factor) {
    return (sl_vec2){a.x * factor, a.y * factor};
}

static inline sl_vec2 sl_vec2_lerp(sl_vec2 a, sl_vec2 b, double share) {
    return (sl_vec2){a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share};
}

static inline double sl_vec2_dot(sl_vec2 a, sl_vec2 b) {
    return a.x * b.x + a.y * b.y;
}

/// Positive when `b` points to the left of `a`.
static inline double sl_vec2_cross(sl_vec2 a, sl_vec2 b) {
    return a.x * b.y - a.y * b.x;
}

static inline double sl_vec2_length(sl_vec2 a) {
    return sqrt(sl_vec2_dot(a, a));
}

static inline sl_vec2 sl_vec3_xy(sl_vec3 a) {
    return (sl_vec2){a.x, a.y};
}

/// Axes 0, 1 and 2 are X, Y and Z.
static inline double sl_along(sl_vec3 point, int axis) {
    return axis == 0 ? point.x : axis == 1 ? point.y : point.z;
}

static inline sl_vec3 sl_moved_along(sl_vec3 point, int axis, double value) {
    return (sl_vec3){axis == 0 ? value : point.x, axis == 1 ? value : point.y,
                     axis == 2 ? value : point.z};
}

static inline sl_vec3 sl_vec3_add(sl_vec3 a, sl_vec3 b) {
    return (sl_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline sl_vec3 sl_vec3_sub(sl_vec3 a, sl_vec3 b) {
    return (sl_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline sl_vec3 sl_vec3_scale(sl_vec3 a, double factor) {
    return (sl_vec3){a.x * factor, a.y * factor, a.z * factor};
}

static inline sl_vec3 sl_vec3_lerp(sl_vec3 a, sl_vec3 b, double share) {
    return sl_vec3_add(a, sl_vec3_scale(sl_vec3_sub(b, a), share));
}

static inline double sl_vec3_dot(sl_vec3 a, sl_vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline sl_vec3 sl_vec3_cross(sl_vec3 a, sl_vec3 b) {
    return (sl_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double sl_vec3_length(sl_vec3 a) {
    return sqrt(sl_vec3_dot(a, a));
}

/// Not finite if `a` has no length.
static inline sl_vec3 sl_vec3_unit(sl_vec3 a) {
    return sl_vec3_scale(a, 1 / sl_vec3_length(a));
}

static inline bool sl_vec3_equals(sl_vec3 a, sl_vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static inline bool sl_vec3_is_finite(sl_vec3 a) {
    return isfinite(a.x) && isfinite(a.y) && isfinite(a.z);
}

static inline sl_vec3 sl_triangle_middle(const sl_vec3 *corners) {
    return sl_vec3_lerp(sl_vec3_lerp(corners[0], corners[1], 0.5), corners[2], 1.0 / 3);
}

/// Points to the side from which the corners run counter-clockwise. Its length is twice the area.
static inline sl_vec3 sl_triangle_normal(const sl_vec3 *corners) {
    return sl_vec3_cross(sl_vec3_sub(corners[1], corners[0]), sl_vec3_sub(corners[2], corners[0]));
}

static inline sl_box sl_box_empty(void) {
    return (sl_box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

/// From the least x, y and z and then the greatest, as files hold them.
static inline sl_box sl_box_of_floats(const float box[6]) {
    return (sl_box){{box[0], box[1], box[2]}, {box[3], box[4], box[5]}};
}

static inline sl_box sl_box_union(sl_box a, sl_box b) {
    return (sl_box){{sl_min(a.min.x, b.min.x), sl_min(a.min.y, b.min.y), sl_min(a.min.z, b.min.z)},
                    {sl_max(a.max.x, b.max.x), sl_max(a.max.y, b.max.y), sl_max(a.max.z, b.max.z)}};
}

static inline sl_box sl_box_common(sl_box a, sl_box b) {
    return (sl_box){{sl_max(a.min.x, b.min.x), sl_max(a.min.y, b.min.y), sl_max(a.min.z, b.min.z)},
                    {sl_min(a.max.x, b.max.x), sl_min(a.max.y, b.max.y), sl_min(a.max.z, b.max.z)}};
}

static inline sl_box sl_box_add_point(sl_box box, sl_vec3 point) {
    return sl_box_union(box, (sl_box){point, point});
}

static inline sl_box sl_triangle_bounds(const sl_vec3 *corners) {
    return sl_box_add_point(sl_box_add_point((sl_box){corners[0], corners[0]}, corners[1]),
                            corners[2]);
}

static inline sl_box sl_box_grow(sl_box box, double margin) {
    sl_vec3 step = {margin, margin, margin};
    return (sl_box){sl_vec3_sub(box.min, step), sl_vec3_add(box.max, step)};
}

static inline sl_vec3 sl_box_center(sl_box box) {
    return sl_vec3_lerp(box.min, box.max, 0.5);
}

static inline sl_vec3 sl_box_size(sl_box box) {
    return sl_vec3_sub(box.max, box.min);
}

static inline double sl_box_longest_side(sl_box box) {
    sl_vec3 size = sl_box_size(box);
    return sl_max(size.x, sl_max(size.y, size.z));
}

static inline bool sl_box_holds(sl_box outer, sl_box inner) {
    return outer.min.x <= inner.min.x && outer.min.y <= inner.min.y && outer.min.z <= inner.min.z &&
           outer.max.x >= inner.max.x && outer.max.y >= inner.max.y && outer.max.z >= inner.max.z;
}

/// Zero for a point in the box.
static inline double sl_box_distance_squared(sl_box box, sl_vec3 point) {
    sl_vec3 gap = {point.x - sl_clamp(point.x, box.min.x, box.max.x),
                   point.y - sl_clamp(point.y, box.min.y, box.max.y),
                   point.z - sl_clamp(point.z, box.min.z, box.max.z)};
    return sl_vec3_dot(gap, gap);
}

/// Whether the boxes touch or overlap when seen from above.
static inline bool sl_box_meets_xy(sl_box a, sl_box b) {
    return a.min.x <= b.max.x && b.min.x <= a.max.x && a.min.y <= b.max.y && b.min.y <= a.max.y;
}

/// Whether the boxes touch or overlap.
static inline bool sl_boxes_touch(sl_box a, sl_box b) {
    return sl_box_meets_xy(a, b) && a.min.z <= b.max.z && b.min.z <= a.max.z;
}

#endif
