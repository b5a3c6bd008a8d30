/// The lie of the land, and how far the city has spread over it. The centre is at the origin.
#ifndef SL_GENERATE_LAND_H
#define SL_GENERATE_LAND_H

#include "geometry/vector.h"

typedef struct sl_land {
    uint64_t seed;
    double radius_m; ///< Of the city, roughly.
} sl_land;

double sl_land_height(const sl_land *land, sl_vec2 place);

/// 0 at the centre, and about 1 along the city's ragged edge.
double sl_land_remoteness(const sl_land *land, sl_vec2 place);

/// 1 in the heart of a business district, falling to 0 at its rim. A large city has several.
double sl_land_business(const sl_land *land, sl_vec2 place);

#endif
