/// Convex regions on the map. Where a result does not fit, it is made smaller, never larger.
#ifndef SL_GEOMETRY_CONVEX_H
#define SL_GEOMETRY_CONVEX_H

#include "geometry/vector.h"

enum {
    SL_CONVEX_MOST_CORNERS = 32
};

/// Corners run counter-clockwise. An empty region has none.
typedef struct sl_convex {
    sl_vec2 corners[SL_CONVEX_MOST_CORNERS];
    int count;
} sl_convex;

/// The points where normal . point <= limit. The normal has unit length.
typedef struct sl_half_plane {
    sl_vec2 normal;
    double limit;
} sl_half_plane;

typedef struct sl_segment {
    sl_vec2 from;
    sl_vec2 to;
} sl_segment;

/// What lies to the left of the way from `from` to `to`, which must differ.
sl_half_plane sl_half_plane_left_of(sl_vec2 from, sl_vec2 to);

/// How far outside the point is: negative inside.
static inline double sl_half_plane_excess(sl_half_plane plane, sl_vec2 point) {
    return sl_vec2_dot(plane.normal, point) - plane.limit;
}

void sl_convex_set_box(sl_convex *region, sl_box box);

/// The side that starts at the given corner.
sl_half_plane sl_convex_side(const sl_convex *region, int corner);

void sl_convex_clip(sl_convex *region, sl_half_plane plane);
void sl_convex_intersect(sl_convex *region, const sl_convex *other);

/// Cuts off corners that stick out by less than `slack_m`, and then the least important ones until
/// at most `most_corners` are left.
void sl_convex_simplify(sl_convex *region, int most_corners, double slack_m);

double sl_convex_area(const sl_convex *region);
/// Its heights are zero.
sl_box sl_convex_bounds(const sl_convex *region);

/// Keeps the part of `segment` that is inside `plane` by more than `depth_m`. False if none is.
static inline bool sl_segment_clip(sl_segment *segment, sl_half_plane plane, double depth_m) {
    double from_excess = sl_half_plane_excess(plane, segment->from) + depth_m;
    double to_excess = sl_half_plane_excess(plane, segment->to) + depth_m;
    if (from_excess >= 0 && to_excess >= 0) {
        return false;
    }
    if (from_excess > 0 || to_excess > 0) {
        sl_vec2 cut =
            sl_vec2_lerp(segment->from, segment->to, from_excess / (from_excess - to_excess));
        *(from_excess > 0 ? &segment->from : &segment->to) = cut;
    }
    return true;
}

/// Reorders `points` so that their convex hull comes first, counter-clockwise, and returns its
/// size. `points` must have room for three times `count`.
size_t sl_convex_hull(sl_vec2 *points, size_t count);

#endif
