/// The inside of a sorter, and the steps of a sort. An object's number is its place in the list
/// that the caller gave. The steps return false when out of memory.
#ifndef SL_LAYERS_SORTER_H
#define SL_LAYERS_SORTER_H

#include "base/map.h"
#include "layers/kd_tree.h"
#include "layers/pair.h"

#define SL_NO_OBJECT UINT32_MAX

typedef struct sl_run {
    uint32_t first;
    uint32_t count;
} sl_run;

typedef struct sl_tested_pair {
    uint64_t front_id;
    sl_pair_memory memory;
} sl_tested_pair;

typedef SL_ARRAY(sl_tested_pair) sl_tested_pairs;

typedef struct sl_sorted_object {
    uint64_t id;
    sl_posed posed;
    float distance_m; ///< To its middle, roughly.
    sl_run pairs;     ///< Those tested with it behind: of `last_pairs` until it is visited.
    sl_run occluders; ///< Those that were in no layer yet when it was visited.
} sl_sorted_object;

/// An object's state in the search for cycles.
typedef struct sl_visit {
    uint32_t time;     ///< From 1. Zero until it is visited.
    uint32_t earliest; ///< The least time on the stack that its occluders lead back to.
    uint32_t next;     ///< Among its occluders.
    uint32_t layer;    ///< `SL_NO_OBJECT` until it has one.
} sl_visit;

typedef struct sl_found_layer {
    sl_run members;
    float distance_m;
    uint32_t number; ///< As visits have it.
} sl_found_layer;

typedef struct sl_named_object {
    uint64_t first_id; ///< The least in its sprite.
    uint64_t id;
    uint32_t number;
} sl_named_object;

struct sl_sorter {
    double contact_m;
    sl_sorter_counters counters;

    // These last from one sort to the next.
    SL_ARRAY(sl_sorted_object) objects;
    sl_map number_of_id;
    sl_u32s sequence; ///< Numbers, front to back.
    sl_tested_pairs pairs;
    sl_kd_tree tree;

    SL_ARRAY(sl_extents) extents;
    SL_ARRAY(sl_visit) visits;
    sl_tested_pairs last_pairs;
    sl_u32s occluders;
    sl_u32s members;
    SL_ARRAY(sl_found_layer) layers;
    SL_ARRAY(sl_extents) layer_extents;

    // Scratch.
    SL_ARRAY(sl_sorted_object) last_objects;
    sl_u32s candidates;
    sl_u32s path;
    sl_u32s stack;
    sl_u32s places;
    sl_u32s parents;
    sl_u64s keys;
    SL_ARRAY(sl_named_object) named;

    sl_u64s ids;
    sl_u32s sprite_starts;
    sl_u32s layer_starts;
    SL_ARRAY(sl_overlap) overlaps;
    sl_order order;
};

/// Fills in `objects`, `extents` and `tree`, and starts `sequence` from the last order.
sl_status sl_sorter_take_objects(sl_sorter *sorter, sl_vec3 eye, const sl_placed_shape *objects,
                                 size_t count, sl_error *error);

/// Fills in `layers`, front to back, with their `members` and each one's `occluders`.
bool sl_sorter_find_layers(sl_sorter *sorter);

/// Moves near layers ahead of far ones that do not occlude them.
bool sl_sorter_condition(sl_sorter *sorter);

/// Appends a layer to `sequence`, `ids`, `sprite_starts` and `overlaps`.
bool sl_sorter_add_sprites(sl_sorter *sorter, const sl_found_layer *layer);

#endif
