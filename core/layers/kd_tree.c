#include "layers/kd_tree.h"

enum {
    MOST_IN_A_LEAF = 8
};

/// How much its leaves may grow before a tree is built again.
static const double MOST_GROWTH = 1.15;

static size_t leaf_count(const sl_kd_tree *tree) {
    return (size_t)1 << tree->depth;
}

static size_t first_of_leaf(const sl_kd_tree *tree, size_t leaf) {
    return leaf * tree->items.count >> tree->depth;
}

static void split(sl_kd_tree *tree, size_t first_leaf, size_t leaves) {
    if (leaves > 1) {
        const size_t first = first_of_leaf(tree, first_leaf);
        sl_halve(tree->items.items + first, first_of_leaf(tree, first_leaf + leaves) - first,
                 first_of_leaf(tree, first_leaf + leaves / 2) - first);
        split(tree, first_leaf, leaves / 2);
        split(tree, first_leaf + leaves / 2, leaves / 2);
    }
}

/// A point at the eye, if they are the extents of nothing.
static sl_box box_of(const sl_extents *extents) {
    const float *low = extents->ends + SL_EXTENT_SPACE;
    const float *high = low + SL_EXTENTS;
    return low[0] <= -high[0] ? (sl_box){{low[0], low[1], low[2]}, {-high[0], -high[1], -high[2]}}
                              : (sl_box){{0, 0, 0}, {0, 0, 0}};
}

/// Returns the sum of the leaves' sides.
static double refit(sl_kd_tree *tree, const sl_extents *extents) {
    sl_extents *nodes = tree->nodes.items;
    const sl_extents empty = sl_extents_empty();
    double size_m = 0;
    for (size_t leaf = 0; leaf < leaf_count(tree); leaf++) {
        sl_extents sum = empty;
        for (size_t i = first_of_leaf(tree, leaf); i < first_of_leaf(tree, leaf + 1); i++) {
            tree->contents.items[i] = extents[tree->items.items[i].number];
            sl_extents_add(&sum, &tree->contents.items[i]);
        }
        nodes[leaf_count(tree) + leaf] = sum;
        const sl_box box = box_of(&sum);
        size_m += box.max.x - box.min.x + box.max.y - box.min.y + box.max.z - box.min.z;
    }
    for (size_t node = leaf_count(tree) - 1; node >= 1; node--) {
        sl_extents sum = nodes[2 * node];
        sl_extents_add(&sum, &nodes[2 * node + 1]);
        nodes[node] = sum;
    }
    return size_m;
}

bool sl_kd_tree_update(sl_kd_tree *tree, const sl_extents *extents, size_t count, bool are_others) {
    if (!are_others && tree->nodes.count > 0 &&
        refit(tree, extents) <= MOST_GROWTH * tree->built_size_m) {
        return true;
    }
    tree->nodes.count = 0;
    tree->depth = 0;
    while (leaf_count(tree) * MOST_IN_A_LEAF < count) {
        tree->depth++;
    }
    if (!SL_RESIZE(&tree->items, count) || !SL_RESIZE(&tree->contents, count) ||
        !SL_RESERVE(&tree->queue, 2 * leaf_count(tree)) ||
        !SL_RESIZE(&tree->nodes, 2 * leaf_count(tree))) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        tree->items.items[i] = sl_kd_item_of(box_of(&extents[i]), (sl_vec3){0, 0, 0}, i);
    }
    split(tree, 0, leaf_count(tree));
    tree->built_size_m = refit(tree, extents);
    return true;
}

/// Breadth first, so that no test waits for the last one, and none is a branch.
void sl_kd_tree_find(sl_kd_tree *tree, const sl_extent_limits *limits, sl_u32s *found) {
    const sl_extent_limits own = *limits;
    const size_t leaves = leaf_count(tree);
    uint32_t *queue = tree->queue.items;
    queue[0] = 1;
    size_t next = 0;
    size_t queued = 1;
    for (; next < queued && queue[next] < leaves; next++) {
        const uint32_t lower = 2 * queue[next];
        for (uint32_t half = lower; half < lower + 2; half++) {
            queue[queued] = half;
            queued += sl_extents_meet(&tree->nodes.items[half], &own);
        }
    }
    size_t count = 0;
    for (; next < queued; next++) {
        const size_t end = first_of_leaf(tree, queue[next] - leaves + 1);
        for (size_t i = first_of_leaf(tree, queue[next] - leaves); i < end; i++) {
            found->items[count] = tree->items.items[i].number;
            count += sl_extents_meet(&tree->contents.items[i], &own);
        }
    }
    found->count = count;
}

void sl_kd_tree_release(sl_kd_tree *tree) {
    SL_RELEASE(&tree->items);
    SL_RELEASE(&tree->contents);
    SL_RELEASE(&tree->nodes);
    SL_RELEASE(&tree->queue);
}
