/// Finds the prisms of each group of objects by itself, before any is joined to its neighbours.
#ifndef SL_REGION_PROXY_SOLIDS_H
#define SL_REGION_PROXY_SOLIDS_H

#include "region/proxy/hollows.h"
#include "region/proxy/prism_store.h"

/// Objects to a task. Their prisms take a megabyte or two, and few lie at the edge of the batch.
enum {
    SL_PROXY_BATCH_OBJECTS = 1024
};

/// Fills `store` and `hollows`, and widens each object's box in `prism_bounds` to hold its prisms.
sl_status sl_find_prisms(const sl_terrain *terrain, sl_prism_store *store, sl_box *prism_bounds,
                         sl_hollows *hollows, sl_error *error);

#endif
