/// Keeps each object's prisms in a spool, as those of a large city do not fit in memory.
#ifndef SL_REGION_PROXY_PRISM_STORE_H
#define SL_REGION_PROXY_PRISM_STORE_H

#include "base/spool.h"
#include "region/proxy/prisms.h"

typedef struct sl_prism_store {
    sl_spool spool;
    sl_u64s offsets; ///< For each object.
    sl_u32s sizes;
} sl_prism_store;

/// `store` must be zeroed. Returns false when out of memory.
bool sl_prism_store_open(sl_prism_store *store, size_t object_count);
void sl_prism_store_release(sl_prism_store *store);

/// Stores all the prisms of some objects, each object's together. `packed` is scratch memory.
sl_status sl_prism_store_put(sl_prism_store *store, const sl_prisms *prisms, sl_bytes *packed,
                             sl_error *error);

/// Adds the prisms of `objects` to `columns` and `walls`, in that order of objects. Threads may do
/// this together.
sl_status sl_prism_store_get(const sl_prism_store *store, const sl_u32s *objects,
                             sl_prisms *columns, sl_prisms *walls, sl_bytes *packed,
                             sl_error *error);

#endif
