/// The sightlines between two ends.
#ifndef SL_REGION_PROBE_SHAFT_H
#define SL_REGION_PROBE_SHAFT_H

#include "geometry/vector.h"

/// The points within `radius_m`, on the map, of a box. So it can also be an upright cylinder.
typedef struct sl_shaft_end {
    sl_box core;
    double radius_m;
} sl_shaft_end;

static inline sl_box sl_end_bounds(const sl_shaft_end *end) {
    const sl_vec3 radius = {end->radius_m, end->radius_m, 0};
    return (sl_box){sl_vec3_sub(end->core.min, radius), sl_vec3_add(end->core.max, radius)};
}

/// Part of a line or of a shaft. It is empty once `from` has passed `to`.
typedef struct sl_stretch {
    double from;
    double to;
} sl_stretch;

/// Keeps the places t where rate * t <= room. It has no branch, and 0 / 0 changes nothing.
static inline void sl_stretch_limit(sl_stretch *stretch, double rate, double room) {
    rate += 0.0; // Minus zero becomes zero.
    const double end = room / rate;
    const double open = copysign(INFINITY, -rate);
    stretch->to = sl_min(sl_max(open, end), stretch->to);
    stretch->from = sl_max(sl_min(open, end), stretch->from);
}

/// Whether any line from one box to another touches a third.
static inline bool sl_shaft_meets(sl_box from, sl_box to, sl_box box) {
    sl_stretch shares = {0, 1};
    for (int axis = 0; axis < 3; axis++) {
        const double low = sl_along(from.min, axis);
        const double high = sl_along(from.max, axis);
        sl_stretch_limit(&shares, sl_along(to.min, axis) - low, sl_along(box.max, axis) - low);
        sl_stretch_limit(&shares, high - sl_along(to.max, axis), high - sl_along(box.min, axis));
    }
    return shares.from <= shares.to;
}

#endif
