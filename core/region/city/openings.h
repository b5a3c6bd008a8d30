#ifndef SL_REGION_CITY_OPENINGS_H
#define SL_REGION_CITY_OPENINGS_H

#include "region/covers.h"
#include "region/horizon.h"

#include <sightline/scene.h>

/// Beams take all that is below the ground as solid, but a sightline can get there past the
/// ground's edge. For each edge that the cell may see from outside, this marks everything that such
/// a sightline could reach, and clears the horizon that way.
sl_status sl_look_through_openings(const sl_scene *scene, sl_marks *visible, sl_covers *covers,
                                   sl_horizon *horizon, sl_error *error);

#endif
