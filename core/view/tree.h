/// The dynamic hierarchy: a wide tree of boxes that is put in order only where views look.
#ifndef SL_VIEW_TREE_H
#define SL_VIEW_TREE_H

#include <sightline/base.h>

enum {
    SL_TREE_WIDTH = 16
};

/// Children's boxes, axis by axis, so that one instruction works on them all. They are relative to
/// the tree's origin and rounded outward. Lanes from `count` on hold any finite numbers.
typedef struct sl_tree_node {
    float min[3][SL_TREE_WIDTH];
    float max[3][SL_TREE_WIDTH];
    uint32_t children[SL_TREE_WIDTH]; ///< An item where `item_lanes` has the bit, or else a node.
    uint16_t item_lanes;
    uint16_t count;
} sl_tree_node;

typedef struct sl_tree sl_tree;

#define SL_NO_NODE UINT32_MAX

/// `SL_NO_NODE` if the tree is empty.
uint32_t sl_tree_root(const sl_tree *tree);
sl_vec3 sl_tree_origin(const sl_tree *tree);

/// Does the work that was put off at a node, and returns it: NULL when out of memory. The pointer
/// lasts until the next call. Numbers of children that were read earlier stay good.
const sl_tree_node *sl_tree_open(sl_tree *tree, uint32_t node);

#endif
