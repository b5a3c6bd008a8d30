#ifndef SL_REGION_PROXY_HILLS_H
#define SL_REGION_PROXY_HILLS_H

#include "region/proxy/prisms.h"
#include "region/proxy/terrain.h"

/// Adds prisms under the ground, terrace by terrace. Returns false when out of memory.
bool sl_fill_hills(sl_terrain *terrain, sl_prisms *prisms);

#endif
