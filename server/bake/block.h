/// The sets of a few neighbouring cells, compressed together. docs/formats.md gives the layout.
#ifndef SL_SERVER_BAKE_BLOCK_H
#define SL_SERVER_BAKE_BLOCK_H

#include "base/array.h"

#include <sightline/region.h>

enum {
    /// Half as many take a twentieth more room. A cell is loaded by decompressing them all.
    SL_BLOCK_CELLS = 32
};

/// A block as it is stored. A zeroed one is empty.
typedef struct sl_block {
    uint64_t ids[SL_BLOCK_CELLS];
    size_t count;
    sl_bytes bytes;
} sl_block;

/// Sets `block->bytes` from the set of each of its cells.
sl_status sl_block_pack(sl_block *block, const sl_scene *scene, sl_pvs *const *sets,
                        sl_error *error);

/// Sets `block->ids` from its bytes, which may be damaged.
sl_status sl_block_read_ids(sl_block *block, sl_error *error);

/// Reads one cell's set from a block's bytes, which may be damaged. On failure `out` is unchanged.
sl_status sl_block_unpack(const sl_bytes *bytes, const sl_scene *scene, sl_cell cell, sl_pvs *out,
                          sl_error *error);

#endif
