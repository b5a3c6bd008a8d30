/// Builds a sixteen-way tree of boxes as seen from above, each with its greatest height.
#ifndef SL_SCENE_HIERARCHY_H
#define SL_SCENE_HIERARCHY_H

#include "base/array.h"
#include "scene/format.h"

#include <math.h>

typedef SL_ARRAY(sl_node) sl_nodes;

typedef struct sl_tree_item {
    float place[2];
    uint32_t family; ///< Below `SL_NODE_WIDTH`. Each family gets a subtree of its own.
    uint32_t source; ///< The caller's number for it.
} sl_tree_item;

/// Shapes the tree, and puts `items` in the order of its leaves.
/// Returns false when out of memory.
bool sl_hierarchy_arrange(sl_tree_item *items, size_t count, sl_nodes *nodes);

/// Fills in every box, rounding outward. `box_of` is given a leaf's place in the order.
void sl_hierarchy_fit(sl_nodes *nodes, sl_box (*box_of)(const void *context, uint32_t leaf),
                      const void *context);

/// A child's box, which has no bottom.
static inline sl_box sl_node_child_box(const sl_node *node, uint32_t child) {
    return (sl_box){{node->min[0][child], node->min[1][child], -INFINITY},
                    {node->max[0][child], node->max[1][child], node->top[child]}};
}

#endif
