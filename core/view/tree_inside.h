/// What tree.c, which takes note of changes, shares with tree_open.c, which acts on them.
///
/// An item is either in a lane of a node, or waits in a node's list to be sorted into its lanes.
/// Either way, the boxes of that node and of all above it hold the item. A node that no view opens
/// is never more than its list.
#ifndef SL_VIEW_TREE_INSIDE_H
#define SL_VIEW_TREE_INSIDE_H

#include "geometry/vector.h"
#include "view/tree_split.h"

#include <float.h>

#define SL_NO_ENTRY UINT32_MAX
#define SL_IN_LANE (UINT32_MAX - 1)

enum {
    SL_TREE_ROOT = 0
};

typedef struct sl_tree_entry {
    sl_box volume; ///< The item may move about in here without the tree's knowing.
    uint32_t item;
    uint32_t home;     ///< A node.
    uint32_t next;     ///< In the list of those that wait, or of those that are spare.
    uint32_t previous; ///< `SL_IN_LANE` if it does not wait.
} sl_tree_entry;

typedef struct sl_tree_branch {
    sl_tree_node node;
    uint32_t parent; ///< Of a spare one: the next spare one.
    uint32_t first_waiting;
    uint32_t waiting_count;
    uint32_t population;             ///< The items in and under it, waiting or not.
    uint32_t changes;                ///< Items that came or went since its shape was last reviewed.
    uint32_t split_population;       ///< What `population` was when it was split.
    float split_overlap;             ///< Likewise, its lanes' area over its own.
    bool loose;                      ///< `extent` may be larger than it need be.
    sl_extent extent;                ///< As in its parent's lane. The root's is not used.
    uint32_t entries[SL_TREE_WIDTH]; ///< Of the lanes that hold items.
} sl_tree_branch;

struct sl_tree {
    SL_ARRAY(sl_tree_entry) entries;
    SL_ARRAY(sl_tree_branch) branches;
    SL_ARRAY(sl_tree_piece) pieces; ///< Scratch.
    sl_vec3 origin;
    uint32_t spare_entry;
    uint32_t spare_branch;
};

/// Rounds outward, by a step or two.
static inline sl_extent sl_tree_extent(const sl_tree *tree, const sl_box *box) {
    sl_vec3 low = sl_vec3_sub(box->min, tree->origin);
    sl_vec3 high = sl_vec3_sub(box->max, tree->origin);
    sl_extent extent = {{(float)low.x, (float)low.y, (float)low.z},
                        {(float)high.x, (float)high.y, (float)high.z}};
    for (int axis = 0; axis < 3; axis++) {
        extent.min[axis] -= fabsf(extent.min[axis]) * FLT_EPSILON + FLT_MIN;
        extent.max[axis] += fabsf(extent.max[axis]) * FLT_EPSILON + FLT_MIN;
    }
    return extent;
}

static inline bool sl_lane_has_item(const sl_tree_node *node, uint32_t lane) {
    return (node->item_lanes >> lane & 1) != 0;
}

static inline sl_extent sl_lane_extent(const sl_tree_node *node, uint32_t lane) {
    return (sl_extent){{node->min[0][lane], node->min[1][lane], node->min[2][lane]},
                       {node->max[0][lane], node->max[1][lane], node->max[2][lane]}};
}

static inline void sl_lane_set_extent(sl_tree_node *node, uint32_t lane, sl_extent extent) {
    for (int axis = 0; axis < 3; axis++) {
        node->min[axis][lane] = extent.min[axis];
        node->max[axis][lane] = extent.max[axis];
    }
}

/// The lane in which `parent` holds the node `child`.
static inline uint32_t sl_lane_of_child(const sl_tree_node *parent, uint32_t child) {
    uint32_t lane = 0;
    while (parent->children[lane] != child || sl_lane_has_item(parent, lane)) {
        lane++;
    }
    return lane;
}

/// Puts an entry on a node's list. Populations are left to the caller.
static inline void sl_tree_enlist(sl_tree *tree, uint32_t node, uint32_t entry) {
    sl_tree_branch *branch = &tree->branches.items[node];
    sl_tree_entry *entries = tree->entries.items;
    entries[entry].home = node;
    entries[entry].previous = SL_NO_ENTRY;
    entries[entry].next = branch->first_waiting;
    if (branch->first_waiting != SL_NO_ENTRY) {
        entries[branch->first_waiting].previous = entry;
    }
    branch->first_waiting = entry;
    branch->waiting_count++;
}

static inline void sl_tree_spare_branch(sl_tree *tree, uint32_t node) {
    tree->branches.items[node].parent = tree->spare_branch;
    tree->spare_branch = node;
}

#endif
