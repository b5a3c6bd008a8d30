#include "region/horizon.h"

/// For a street cell, rings run from across the road to 5 km. They widen slowly with the cell.
static const double FIRST_RING_M = 24;
static const double RING_GROWTH = 1.8;
static const double STREET_CELL_RADIUS_M = 11;

void sl_horizon_begin(sl_horizon *horizon, sl_box cell) {
    horizon->cell = cell;
    double step = FIRST_RING_M * sqrt(sl_max(sl_cell_radius(cell) / STREET_CELL_RADIUS_M, 1));
    for (int ring = 0; ring < SL_HORIZON_RINGS; ring++) {
        horizon->radii[ring] = 2 * sl_cell_radius(cell) + step;
        step *= RING_GROWTH;
        for (int wedge = 0; wedge < SL_WEDGES; wedge++) {
            horizon->slopes[wedge][ring] = -INFINITY;
        }
    }
}

double sl_wedge_position(sl_vec2 direction) {
    bool along_x = fabs(direction.x) > fabs(direction.y);
    double ahead = along_x ? direction.x : direction.y;
    double drift = ahead == 0 ? 0 : (along_x ? direction.y : -direction.x) / ahead;
    int side = (along_x ? 0 : 1) + (ahead < 0 ? 2 : 0);
    return (side + (drift + 1) / 2) * SL_WEDGES_A_SIDE;
}

sl_vec2 sl_wedge_direction(double position) {
    double side = floor(position / SL_WEDGES_A_SIDE);
    double drift = (position / SL_WEDGES_A_SIDE - side) * 2 - 1;
    const sl_vec2 turned[] = {{1, drift}, {-drift, 1}, {-1, -drift}, {drift, -1}};
    return turned[(int64_t)side & 3];
}
