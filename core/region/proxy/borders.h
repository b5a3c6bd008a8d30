/// Finds where the ground ends: the edges that an odd number of its faces have, but for cracks.
#ifndef SL_REGION_PROXY_BORDERS_H
#define SL_REGION_PROXY_BORDERS_H

#include "region/proxy/terrain.h"

/// Sets `borders` and `widest_crack_m` from `objects`. Returns false when out of memory.
bool sl_find_borders(sl_terrain *terrain);

#endif
