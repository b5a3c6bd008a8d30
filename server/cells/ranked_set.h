/// A cell's set, with the order to send it in. A worker builds it, so that the event loop never
/// sorts a whole set; after that it does not change.
#ifndef SL_SERVER_RANKED_SET_H
#define SL_SERVER_RANKED_SET_H

#include "base/array.h"
#include "cells/lookout.h"

#include <sightline/region.h>

enum {
    /// What goes with an object's geometry: its id, feature, kind and size.
    SL_OBJECT_HEADER_BYTES = 10
};

typedef struct sl_ranked_texture {
    uint32_t texture;
    uint32_t bytes_through; ///< That of the first object to use it.
} sl_ranked_texture;

typedef struct sl_ranked_set {
    const uint32_t *ids; ///< Ascending. They belong to the `sl_pvs`.
    size_t count;
    /// For each of `ids`: this times its projected size from an eye in the cell is the share of the
    /// picture that it promises for each byte sent.
    float *yields;
    uint32_t *order; ///< Indices into `ids`, the one that promises most to the whole cell first.
    /// For each of `ids`, the geometry bytes of that object and all before it in `order`: a budget
    /// at least this large has room for it. Stops at `UINT32_MAX`.
    uint32_t *bytes_through;
    uint64_t geometry_bytes;
    SL_ARRAY(sl_ranked_texture) textures; ///< Each once, as `order` first meets them.
} sl_ranked_set;

/// `ids` must last as long as `set`. `lookout` is for `scene`, or NULL to rank by size alone.
/// On failure `set` is empty.
sl_status sl_ranked_set_build(sl_ranked_set *set, const sl_scene *scene, sl_lookout *lookout,
                              sl_box cell, const uint32_t *ids, size_t count, sl_error *error);
void sl_ranked_set_release(sl_ranked_set *set);

/// The memory that it takes, with its ids.
size_t sl_ranked_set_bytes(const sl_ranked_set *set);

#endif
