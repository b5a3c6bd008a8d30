/// The space that a virtual occluder hides from a whole cell.
#ifndef SL_REGION_UMBRA_H
#define SL_REGION_UMBRA_H

#include "geometry/convex.h"

#include <sightline/region.h>

/// Convex: behind the wall, between the two lines that touch both it and the cell, and under a
/// roof.
typedef struct sl_umbra {
    sl_half_plane sides[3];
    sl_vec2 roof_tilt; ///< The roof is z = `roof_base` + `roof_tilt` . position.
    double roof_base;
} sl_umbra;

/// The cell must be to the left of the way from `from` to `to`. If not, the umbra is empty.
sl_umbra sl_umbra_of(sl_occluder occluder, sl_box cell);

bool sl_umbra_holds(const sl_umbra *umbra, sl_box box);

#endif
