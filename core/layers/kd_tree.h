/// A kd-tree of extents. Objects are split by where they are, so a moving eye leaves its shape
/// good, and each node holds all the extents of what is under it.
#ifndef SL_LAYERS_KD_TREE_H
#define SL_LAYERS_KD_TREE_H

#include "layers/extents.h"
#include "layers/halve.h"

/// A zeroed one is empty.
typedef struct sl_kd_tree {
    SL_ARRAY(sl_kd_item) items;    ///< Leaf by leaf.
    SL_ARRAY(sl_extents) contents; ///< Of each of `items`.
    SL_ARRAY(sl_extents) nodes;    ///< The root is 1, and the halves of i are 2 i and 2 i + 1.
    sl_u32s queue;
    int depth;
    double built_size_m; ///< The sum of its leaves' sides when it was last built.
} sl_kd_tree;

/// Fits the tree to the objects' extents. It is built afresh if they are other objects than the
/// last time, or have moved enough to loosen it. Returns false when out of memory.
bool sl_kd_tree_update(sl_kd_tree *tree, const sl_extents *extents, size_t count, bool are_others);

/// Replaces `found`, which must have room for all objects, by those that meet the limits.
void sl_kd_tree_find(sl_kd_tree *tree, const sl_extent_limits *limits, sl_u32s *found);

void sl_kd_tree_release(sl_kd_tree *tree);

#endif
