#ifndef SL_REGION_BAKE_PACKING_H
#define SL_REGION_BAKE_PACKING_H

#include "region/pvs.h"

/// Appends a set's stored form. Returns false when out of memory.
static inline bool sl_append_pvs(sl_bytes *bytes, const sl_pvs *pvs) {
    size_t size = sl_pvs_encode(pvs, NULL, 0);
    if (!SL_RESERVE(bytes, bytes->count + size)) {
        return false;
    }
    bytes->count += sl_pvs_encode(pvs, bytes->items + bytes->count, size);
    return true;
}

#endif
