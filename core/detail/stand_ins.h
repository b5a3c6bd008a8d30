/// Makes a scene's stand-ins, at import. docs/detail.md gives the design.
#ifndef SL_DETAIL_STAND_INS_H
#define SL_DETAIL_STAND_INS_H

#include "scene/draft.h"
#include "scene/ground_grid.h"
#include "scene/hierarchy.h"

typedef struct sl_stand_in_source {
    const sl_builder *builder;
    const uint32_t *order; ///< For each object, its number in the builder.
    const sl_node *nodes;
    const sl_ground_grid *ground;
    double lowest_z;
    bool is_soup; ///< Its objects are pieces of surfaces, not things.
    uint32_t threads;
} sl_stand_in_source;

static inline const sl_draft_entry *sl_member_at(const sl_stand_in_source *source,
                                                 uint32_t object) {
    return &source->builder->entries.items[source->order[object]];
}

typedef SL_ARRAY(sl_stand_in_record) sl_stand_in_records;

/// The scene file's two sections. A zeroed one is empty.
typedef struct sl_stand_ins {
    sl_stand_in_records records;
    sl_bytes geometry;
} sl_stand_ins;

/// The result is the same for any number of threads.
sl_status sl_stand_ins_build(const sl_stand_in_source *source, sl_stand_ins *stand_ins,
                             sl_error *error);
void sl_stand_ins_release(sl_stand_ins *stand_ins);

#endif
