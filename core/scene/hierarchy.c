#include "scene/hierarchy.h"

#include "geometry/vector.h"

/// Ties are broken by source number, so that the order is the same with any sort.
static bool comes_before(const sl_tree_item *a, const sl_tree_item *b, int axis) {
    return a->place[axis] != b->place[axis] ? a->place[axis] < b->place[axis]
                                            : a->source < b->source;
}

static void swap(sl_tree_item *a, sl_tree_item *b) {
    sl_tree_item moved = *a;
    *a = *b;
    *b = moved;
}

/// Quickselect: moves the `wanted` lowest items along `axis` to the front.
static void select_lowest(sl_tree_item *items, size_t count, size_t wanted, int axis) {
    while (count > 1 && wanted > 0 && wanted < count) {
        swap(&items[items[count / 2].source % count], &items[count - 1]);
        size_t low = 0;
        for (size_t i = 0; i + 1 < count; i++) {
            if (comes_before(&items[i], &items[count - 1], axis)) {
                swap(&items[i], &items[low++]);
            }
        }
        swap(&items[low], &items[count - 1]);
        if (wanted <= low) {
            count = low;
        } else {
            items += low + 1;
            count -= low + 1;
            wanted -= low + 1;
        }
    }
}

static int longer_axis(const sl_tree_item *items, size_t count) {
    sl_box spread = sl_box_empty();
    for (size_t i = 0; i < count; i++) {
        spread = sl_box_add_point(spread, (sl_vec3){items[i].place[0], items[i].place[1], 0});
    }
    return sl_box_size(spread).y > sl_box_size(spread).x;
}

/// Halves a range until each part holds at most `share` items, and makes the parts children.
static void divide(sl_tree_item *items, size_t first, size_t count, size_t share, sl_node *node) {
    if (count <= share) {
        node->first[node->child_count++] = (uint32_t)first;
        node->first[node->child_count] = (uint32_t)(first + count);
        return;
    }
    size_t low = (count + share - 1) / share / 2 * share;
    select_lowest(items + first, count, low, longer_axis(items + first, count));
    divide(items, first, low, share, node);
    divide(items, first + low, count - low, share, node);
}

/// Gives each child of `parent` that has several items a node of its own.
static bool build_children(sl_tree_item *items, size_t parent, sl_nodes *nodes) {
    for (uint32_t i = 0; i < nodes->items[parent].child_count; i++) {
        size_t first = nodes->items[parent].first[i];
        size_t count = nodes->items[parent].first[i + 1] - first;
        if (count == 1) {
            continue;
        }
        size_t share = 1;
        while (share * SL_NODE_WIDTH < count) {
            share *= SL_NODE_WIDTH;
        }
        sl_node child = {0};
        divide(items, first, count, share, &child);
        nodes->items[parent].node[i] = (uint32_t)nodes->count;
        if (!SL_PUSH(nodes, child) || !build_children(items, nodes->count - 1, nodes)) {
            return false;
        }
    }
    return true;
}

bool sl_hierarchy_arrange(sl_tree_item *items, size_t count, sl_nodes *nodes) {
    sl_node root = {0};
    size_t placed = 0;
    for (uint32_t family = 0; family < SL_NODE_WIDTH; family++) {
        for (size_t i = placed; i < count; i++) {
            if (items[i].family == family) {
                swap(&items[i], &items[placed++]);
            }
        }
        if (placed > root.first[root.child_count]) {
            root.first[++root.child_count] = (uint32_t)placed;
        }
    }
    nodes->count = 0;
    return SL_PUSH(nodes, root) && build_children(items, 0, nodes);
}

static sl_box whole_box(const sl_node *node) {
    sl_box box = sl_box_empty();
    for (uint32_t i = 0; i < node->child_count; i++) {
        box = sl_box_union(box, sl_node_child_box(node, i));
    }
    return box;
}

void sl_hierarchy_fit(sl_nodes *nodes, sl_box (*box_of)(const void *context, uint32_t leaf),
                      const void *context) {
    for (size_t n = nodes->count; n-- > 0;) {
        sl_node *node = &nodes->items[n];
        for (uint32_t i = 0; i < node->child_count; i++) {
            sl_box box = node->node[i] ? whole_box(&nodes->items[node->node[i]])
                                       : box_of(context, node->first[i]);
            node->min[0][i] = sl_float_down(box.min.x);
            node->min[1][i] = sl_float_down(box.min.y);
            node->max[0][i] = sl_float_up(box.max.x);
            node->max[1][i] = sl_float_up(box.max.y);
            node->top[i] = sl_float_up(box.max.z);
        }
    }
}
