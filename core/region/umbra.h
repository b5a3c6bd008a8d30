/// The space that virtual occluders hide from a whole cell.
#ifndef SL_REGION_UMBRA_H
#define SL_REGION_UMBRA_H

#include "geometry/vector.h"

#include <sightline/region.h>

enum {
    SL_MOST_OCCLUDERS = 32,
    SL_OCCLUDER_CORNERS = 4
};

/// The points where normal . point < limit. The normal has any length.
typedef struct sl_umbra_face {
    sl_vec3 normal;
    double limit;
} sl_umbra_face;

/// Convex: behind the occluder, and inside the four planes that touch both an edge and the cell.
typedef struct sl_umbra {
    sl_umbra_face behind;
    sl_umbra_face sides[SL_OCCLUDER_CORNERS];
} sl_umbra;

/// It is empty unless the whole cell is in front of the occluder.
sl_umbra sl_umbra_of(const sl_occluder *occluder, sl_box cell);

bool sl_umbra_holds(const sl_umbra *umbra, sl_box box);

/// Whether every sightline from `cell` to `box` crosses one or another of at most
/// `SL_MOST_OCCLUDERS`. The work is bounded, and what it does not prove counts as false.
bool sl_occluders_hide(const sl_occluder *occluders, size_t count, sl_box cell, sl_box box);

#endif
