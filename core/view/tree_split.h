/// Sorts boxes into the groups that become the children of one node.
#ifndef SL_VIEW_TREE_SPLIT_H
#define SL_VIEW_TREE_SPLIT_H

#include "view/tree.h"

/// A box about a tree's origin.
typedef struct sl_extent {
    float min[3];
    float max[3];
} sl_extent;

typedef struct sl_tree_piece {
    sl_extent extent;
    uint32_t entry;
} sl_tree_piece;

typedef struct sl_tree_group {
    sl_tree_piece *pieces;
    uint32_t count;
    sl_extent extent;
} sl_tree_group;

static inline sl_extent sl_extent_union(sl_extent a, sl_extent b) {
    for (int axis = 0; axis < 3; axis++) {
        a.min[axis] = a.min[axis] < b.min[axis] ? a.min[axis] : b.min[axis];
        a.max[axis] = a.max[axis] > b.max[axis] ? a.max[axis] : b.max[axis];
    }
    return a;
}

/// Half the surface, which goes with the chance that a view meets the box.
static inline float sl_extent_area(sl_extent extent) {
    float x = extent.max[0] - extent.min[0];
    float y = extent.max[1] - extent.min[1];
    float z = extent.max[2] - extent.min[2];
    return x * y + y * z + z * x;
}

/// Reorders one or more pieces into groups, and returns how many. No group gets over half of them,
/// rounded up.
uint32_t sl_tree_split(sl_tree_piece *pieces, uint32_t count, sl_tree_group groups[SL_TREE_WIDTH]);

#endif
