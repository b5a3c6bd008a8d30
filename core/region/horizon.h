/// The hidden space that a solver proves, in the form that virtual occluders are built from.
#ifndef SL_REGION_HORIZON_H
#define SL_REGION_HORIZON_H

#include "geometry/vector.h"

enum {
    SL_WEDGES_A_SIDE = 32,
    SL_WEDGES = 4 * SL_WEDGES_A_SIDE,
    SL_HORIZON_RINGS = 10,
};

/// Directions are cut into wedges, counter-clockwise from (1, -1), evenly spaced round a square.
///
/// Take any eye in the cell, and a point whose direction from that eye is in wedge w and whose
/// distance from it on the map is at least `radii[r]`. The point is hidden if it is lower than
/// the cell's top plus `slopes[w][r]` times that distance.
typedef struct sl_horizon {
    sl_box cell;
    double radii[SL_HORIZON_RINGS];
    float slopes[SL_WEDGES][SL_HORIZON_RINGS]; ///< Rise for each metre on the map.
} sl_horizon;

/// Half the cell's diagonal on the map.
static inline double sl_cell_radius(sl_box cell) {
    return sl_vec2_length(sl_vec3_xy(sl_box_size(cell))) / 2;
}

/// Sets the radii to suit the cell, with nothing hidden.
void sl_horizon_begin(sl_horizon *horizon, sl_box cell);

/// Where a direction falls among the wedges: from 0 up to `SL_WEDGES`.
double sl_wedge_position(sl_vec2 direction);

/// The direction at a position, which may be any number. Its larger coordinate is 1 or -1.
sl_vec2 sl_wedge_direction(double position);

#endif
