/// The dynamic hierarchy: a wide tree of boxes that is put in order only where views look.
#ifndef SL_VIEW_TREE_H
#define SL_VIEW_TREE_H

#include "base/array.h"

#include <sightline/base.h>

enum {
    SL_TREE_WIDTH = 16
};

/// No coordinate may be farther from zero, so that a float can hold the area of any box.
#define SL_TREE_REACH_M 1e12

/// Children's boxes, axis by axis, so that one instruction works on them all. They are relative to
/// the tree's origin and rounded outward. Lanes from `count` on hold any finite numbers. The box of
/// an item that moves also holds the way ahead of it.
typedef struct sl_tree_node {
    float min[3][SL_TREE_WIDTH];
    float max[3][SL_TREE_WIDTH];
    uint32_t children[SL_TREE_WIDTH]; ///< An item where `item_lanes` has the bit, or else a node.
    uint16_t item_lanes;
    uint16_t count;
} sl_tree_node;

typedef struct sl_tree sl_tree;

#define SL_NO_NODE UINT32_MAX

/// Returns NULL when out of memory.
sl_tree *sl_tree_create(void);
void sl_tree_destroy(sl_tree *tree);

/// Removes every item.
void sl_tree_clear(sl_tree *tree);

/// Makes room for `count` more items. Returns false when out of memory.
bool sl_tree_reserve(sl_tree *tree, size_t count);

/// Room must have been made. `item` is any number. Returns the entry by which the tree knows it.
uint32_t sl_tree_add(sl_tree *tree, uint32_t item, const sl_box *box);
/// `from` is the box that the entry was last given. The step tells where it will go next. Returns
/// whether the item left its box in the tree, and was given a new one.
bool sl_tree_move(sl_tree *tree, uint32_t entry, const sl_box *from, const sl_box *to);
/// Takes back the way ahead of an item: `box` is the one that it was last given. Unlike other
/// changes, this may be made during a walk.
void sl_tree_expire(sl_tree *tree, uint32_t entry, const sl_box *box);
void sl_tree_remove(sl_tree *tree, uint32_t entry);

/// Call between changes and a walk. It may shift the origin to where the items now are.
void sl_tree_settle(sl_tree *tree);

/// `SL_NO_NODE` if the tree is empty.
uint32_t sl_tree_root(const sl_tree *tree);
sl_vec3 sl_tree_origin(const sl_tree *tree);

/// Does the work that was put off at a node, and returns it: NULL when out of memory. The pointer
/// lasts until the next call. Numbers of children that were read earlier stay good.
const sl_tree_node *sl_tree_open(sl_tree *tree, uint32_t node);

/// A lane of a node of `tree`, in the world.
sl_box sl_lane_box(const sl_tree *tree, const sl_tree_node *node, uint32_t lane);

/// Starts to fetch a node that may soon be opened.
void sl_tree_prefetch(const sl_tree *tree, uint32_t node);

/// Appends the items whose boxes touch `box`, and those that have moved and may be about to.
/// Settles the tree. Returns false when out of memory.
bool sl_tree_find(sl_tree *tree, sl_box box, sl_u32s *items);

#endif
