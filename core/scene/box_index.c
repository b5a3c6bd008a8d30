#include "scene/box_index.h"

#include "geometry/vector.h"

typedef struct box_source {
    const sl_box_index *index;
    sl_box (*box_of)(const void *context, uint32_t number);
    const void *context;
} box_source;

static sl_box leaf_box(const void *context, uint32_t leaf) {
    const box_source *source = context;
    return source->box_of(source->context, source->index->items.items[leaf].source);
}

bool sl_box_index_build(sl_box_index *index, size_t count,
                        sl_box (*box_of)(const void *context, uint32_t number),
                        const void *context) {
    if (!SL_RESIZE(&index->items, count)) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        sl_vec3 center = sl_box_center(box_of(context, i));
        index->items.items[i] = (sl_tree_item){{(float)center.x, (float)center.y}, 0, i};
    }
    if (!sl_hierarchy_arrange(index->items.items, count, &index->nodes)) {
        return false;
    }
    sl_hierarchy_fit(&index->nodes, leaf_box, &(box_source){index, box_of, context});
    return true;
}

static bool find_in(const sl_box_index *index, const sl_node *node, sl_box area, sl_u32s *found) {
    bool ok = true;
    for (uint32_t i = 0; ok && i < node->child_count; i++) {
        if (sl_box_meets_xy(sl_node_child_box(node, i), area)) {
            ok = node->node[i] ? find_in(index, &index->nodes.items[node->node[i]], area, found)
                               : SL_PUSH(found, index->items.items[node->first[i]].source);
        }
    }
    return ok;
}

bool sl_box_index_find(const sl_box_index *index, sl_box area, sl_u32s *found) {
    found->count = 0;
    return index->nodes.count == 0 || find_in(index, index->nodes.items, area, found);
}

void sl_box_index_release(sl_box_index *index) {
    SL_RELEASE(&index->nodes);
    SL_RELEASE(&index->items);
}
