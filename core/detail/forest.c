// The hierarchy's nodes have sixteen children, made by halving four times. Stand-ins stop at every
// second halving, so that each level is twice as wide as the last and may stray twice as far.
#include "detail/forest.h"

#include "scene/record_bounds.h"

/// A stand-in is then some 130 pixels wide at most, and a view from the air has several hundred.
static const double WIDTHS_PER_ERROR = 80;
/// Under this, an ordinary house takes so many blocks that it might as well go as itself.
static const double LEAST_BLOCK_ERROR_M = 2;
static const double LEAST_SURFACE_ERROR_M = 0.05;

enum {
    /// What is smaller than this is not worth sending in parts.
    LEAF_BYTES = 2048,
    HALVINGS_A_LEVEL = 2,
};

/// Children `first` up to `end` of one node.
typedef struct run {
    const sl_node *node;
    uint32_t first;
    uint32_t end;
} run;

static sl_stand_in_record measure(const sl_stand_in_source *source, run of) {
    sl_stand_in_record record = {.first = of.node->first[of.first], .end = of.node->first[of.end]};
    record.object = (sl_object_record){.feature = SL_NO_FEATURE,
                                       .kind = sl_member_at(source, record.first)->object.kind};
    sl_box bounds = sl_box_empty();
    for (uint32_t i = record.first; i < record.end; i++) {
        const sl_draft_entry *member = sl_member_at(source, i);
        bounds = sl_box_union(bounds, member->object.bounds);
        record.object.geometry_offset += member->geometry_size;
        record.object.kind =
            member->object.kind == SL_KIND_BUILDING ? SL_KIND_BUILDING : record.object.kind;
    }
    sl_record_set_bounds(&record.object, bounds);
    double least_m = sl_is_surface(source, &record) ? LEAST_SURFACE_ERROR_M : LEAST_BLOCK_ERROR_M;
    double width_m = sl_max(sl_box_size(bounds).x, sl_box_size(bounds).y);
    record.error_m = (float)sl_max(width_m / WIDTHS_PER_ERROR, least_m);
    return record;
}

static bool is_leaf(const sl_stand_in_source *source, const sl_stand_in_record *record) {
    return record->end - record->first == 1 || record->object.geometry_offset <= LEAF_BYTES ||
           (!sl_is_surface(source, record) && record->error_m < 1.25 * LEAST_BLOCK_ERROR_M);
}

static bool plant(const sl_stand_in_source *source, run of, sl_stand_in_records *records);

static bool plant_parts(const sl_stand_in_source *source, run of, int halvings,
                        sl_stand_in_records *records) {
    if (of.end - of.first == 1 && halvings > 0 && of.node->node[of.first] != 0) {
        const sl_node *inner = &source->nodes[of.node->node[of.first]];
        of = (run){inner, 0, inner->child_count};
    }
    if (halvings == 0 || of.end - of.first == 1) {
        return plant(source, of, records);
    }
    uint32_t middle = of.first + (of.end - of.first) / 2;
    return plant_parts(source, (run){of.node, of.first, middle}, halvings - 1, records) &&
           plant_parts(source, (run){of.node, middle, of.end}, halvings - 1, records);
}

static bool plant(const sl_stand_in_source *source, run of, sl_stand_in_records *records) {
    const size_t index = records->count;
    const sl_stand_in_record record = measure(source, of);
    if (!SL_PUSH(records, record) ||
        (!is_leaf(source, &record) && !plant_parts(source, of, HALVINGS_A_LEVEL, records))) {
        return false;
    }
    records->items[index].next = (uint32_t)records->count;
    return true;
}

bool sl_plant_forest(const sl_stand_in_source *source, sl_stand_in_records *records) {
    bool ok = true;
    for (uint32_t family = 0; ok && family < source->nodes->child_count; family++) {
        ok = plant(source, (run){source->nodes, family, family + 1}, records);
    }
    return ok;
}
