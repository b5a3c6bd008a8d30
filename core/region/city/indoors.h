#ifndef SL_REGION_CITY_INDOORS_H
#define SL_REGION_CITY_INDOORS_H

#include "region/covers.h"
#include "region/horizon.h"

#include <sightline/scene.h>

/// Beams put no eye under the ground or inside a closed mesh, but in a tunnel or a furnished room
/// there may be one. For each such hollow that the cell meets, this marks everything within its
/// reach, and clears the horizon that far. `is_indoors` says whether there were any.
sl_status sl_look_from_hollows(const sl_scene *scene, sl_marks *visible, sl_covers *covers,
                               sl_horizon *horizon, bool *is_indoors, sl_error *error);

#endif
