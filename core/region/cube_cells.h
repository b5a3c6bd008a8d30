/// Viewcells for scenes with floors above floors, where no ground says where eyes will be.
#ifndef SL_REGION_CUBE_CELLS_H
#define SL_REGION_CUBE_CELLS_H

#include <sightline/region.h>

#include <math.h>

/// No position past this has a cell.
#define SL_FARTHEST_EYE_M 5e7

/// The step of `width` from `start` that holds `value`, exactly as its bounds will be computed.
static inline int64_t sl_step_of(double value, double start, double width) {
    double step = floor((value - start) / width);
    return (int64_t)step - (start + step * width > value) + (start + (step + 1) * width <= value);
}

/// Cubes of `size_m` fill `bounds` and meet at the height `floor_m`. Outside, they grow.
sl_cell sl_cube_cell_at(sl_box bounds, double size_m, double floor_m, sl_vec3 eye);

#endif
