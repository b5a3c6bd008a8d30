/// Implicit tiling: a quadtree or an octree whose tiles are found by their coordinates, and whose
/// subtree files say, a bit each, which tiles and contents exist.
#ifndef SL_IMPORT_TILES_IMPLICIT_H
#define SL_IMPORT_TILES_IMPLICIT_H

#include "import/gltf/document.h"

typedef struct sl_tiling {
    uint32_t axis_count; ///< 2 for a quadtree, 3 for an octree.
    uint32_t subtree_levels;
    uint32_t level_count;
    const char *subtree_uri; ///< A template.
} sl_tiling;

typedef struct sl_tile_address {
    uint32_t level;
    uint64_t cell[3];
    uint64_t in_subtree; ///< The Morton index among the tiles of its level in its subtree.
} sl_tile_address;

typedef struct sl_availability {
    sl_span bits;
    bool constant; ///< Where there are no bits.
} sl_availability;

/// A zeroed one has no tiles.
typedef struct sl_subtree {
    sl_gltf file;
    sl_availability tiles;
    sl_availability child_subtrees;
    SL_ARRAY(sl_availability) contents;
} sl_subtree;

sl_status sl_read_tiling(const sl_json *json, sl_tiling *tiling, sl_error *error);

/// Bit `n` of `child` says which half of axis `n` it has.
sl_tile_address sl_child_address(const sl_tiling *tiling, sl_tile_address parent, unsigned child);

/// Puts the address in a template's {level}, {x}, {y} and {z}. `uri` gets text with a final NUL.
bool sl_fill_template(const char *template, sl_tile_address address, sl_bytes *uri);

/// Takes a binary or a JSON subtree. `bytes` must outlast it. Release it either way.
sl_status sl_subtree_parse(sl_subtree *subtree, const sl_tiling *tiling, const sl_source *source,
                           sl_span bytes, sl_budget *budget, sl_error *error);
void sl_subtree_release(sl_subtree *subtree);

bool sl_subtree_has_child(const sl_subtree *subtree, const sl_tiling *tiling,
                          sl_tile_address parent, unsigned child);
bool sl_subtree_has_content(const sl_subtree *subtree, const sl_tiling *tiling,
                            sl_tile_address address, size_t content);

#endif
