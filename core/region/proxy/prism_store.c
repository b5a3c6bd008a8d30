// A prism is stored as its `sl_prism`, followed by its corners.
#include "region/proxy/prism_store.h"

#include "base/error.h"

#include <string.h>

bool sl_prism_store_open(sl_prism_store *store, size_t object_count) {
    if (!SL_RESIZE(&store->offsets, object_count) || !SL_RESIZE(&store->sizes, object_count)) {
        return false;
    }
    for (size_t i = 0; i < object_count; i++) {
        store->offsets.items[i] = 0;
        store->sizes.items[i] = 0;
    }
    return true;
}

void sl_prism_store_release(sl_prism_store *store) {
    sl_spool_release(&store->spool);
    SL_RELEASE(&store->offsets);
    SL_RELEASE(&store->sizes);
}

sl_status sl_prism_store_put(sl_prism_store *store, const sl_prisms *prisms, sl_bytes *packed,
                             sl_error *error) {
    packed->count = 0;
    for (size_t i = 0; i < prisms->list.count; i++) {
        const sl_prism *prism = &prisms->list.items[i];
        size_t start = packed->count;
        if (!sl_bytes_append(packed, prism, sizeof *prism) ||
            !sl_bytes_append(packed, &prisms->corners.items[prism->first_corner],
                             prism->corner_count * sizeof(sl_vec2))) {
            return SL_FAIL_MEMORY(error);
        }
        if (store->sizes.items[prism->object] == 0) {
            store->offsets.items[prism->object] = store->spool.size + start;
        }
        store->sizes.items[prism->object] += (uint32_t)(packed->count - start);
    }
    return sl_spool_append(&store->spool, packed->items, packed->count, error);
}

static bool unpack(const sl_bytes *packed, sl_prisms *columns, sl_prisms *walls) {
    bool ok = true;
    for (size_t at = 0; ok && at < packed->count;) {
        sl_prism prism;
        sl_vec2 corners[SL_CONVEX_MOST_CORNERS];
        memcpy(&prism, packed->items + at, sizeof prism);
        memcpy(corners, packed->items + at + sizeof prism, prism.corner_count * sizeof *corners);
        at += sizeof prism + prism.corner_count * sizeof *corners;
        ok = sl_prisms_add_corners(prism.shape == SL_SHAPE_WALL ? walls : columns, prism, corners,
                                   prism.corner_count);
    }
    return ok;
}

sl_status sl_prism_store_get(const sl_prism_store *store, const sl_u32s *objects,
                             sl_prisms *columns, sl_prisms *walls, sl_bytes *packed,
                             sl_error *error) {
    for (size_t i = 0; i < objects->count;) {
        uint64_t offset = store->offsets.items[objects->items[i]];
        size_t size = 0;
        // Objects that follow one another in the spool take one read.
        for (; i < objects->count && store->offsets.items[objects->items[i]] == offset + size;
             i++) {
            size += store->sizes.items[objects->items[i]];
        }
        SL_TRY(sl_spool_read(&store->spool, offset, size, packed, error));
        if (!unpack(packed, columns, walls)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}
