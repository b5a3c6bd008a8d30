/// Finds, among many boxes, those that meet an area of the map.
#ifndef SL_SCENE_BOX_INDEX_H
#define SL_SCENE_BOX_INDEX_H

#include "scene/hierarchy.h"

/// A zeroed one is empty.
typedef struct sl_box_index {
    sl_nodes nodes;
    SL_ARRAY(sl_tree_item) items;
} sl_box_index;

/// Indexes the boxes numbered below `count`. Returns false when out of memory.
bool sl_box_index_build(sl_box_index *index, size_t count,
                        sl_box (*box_of)(const void *context, uint32_t number),
                        const void *context);

/// Replaces `found` by the numbers of the boxes that meet `area`, and perhaps some that only
/// rounding parts from it. Returns false when out of memory.
bool sl_box_index_find(const sl_box_index *index, sl_box area, sl_u32s *found);

void sl_box_index_release(sl_box_index *index);

#endif
