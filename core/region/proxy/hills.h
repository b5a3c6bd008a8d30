#ifndef SL_REGION_PROXY_HILLS_H
#define SL_REGION_PROXY_HILLS_H

#include "base/parallel.h"
#include "region/proxy/prisms.h"
#include "region/proxy/terrain.h"

/// Adds prisms under the ground among `objects`, terrace by terrace. Returns false when out of
/// memory.
bool sl_fill_hills(sl_terrain *terrain, sl_slice objects, sl_prisms *prisms);

#endif
