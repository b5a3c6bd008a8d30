// Incremental visibility sorting, after Snyder and Lengyel, "Visibility Sorting and Compositing for
// Image-Based Rendering", 1997.
//
// Objects are taken in the last order, and each is tested only against those that have no layer
// yet. While that order holds, none occludes it, and the arcs that agree with the order, which are
// nearly all, are never looked at. Where the paper puts an occluded object back in the list and
// later looks for cycles there, this goes on to its occluders depth first, as in Tarjan's search
// for strongly connected components. So no pair is tested twice, however wrong the last order is.
#include "layers/sorter.h"

#include <math.h>

enum {
    /// Conditioning stops after this many moves for each layer, and goes on in the next sort.
    MOST_MOVES_A_LAYER = 64
};

/// A layer passes only one that is farther by this share of its own depth, so that the order of
/// near equals is steady.
static const float LEAST_LEAD = 0.1F;

/// What was learnt of a pair in the last sort. Pairs come in much the same order, so the search
/// goes on from `cursor`.
static sl_pair_memory recall(const sl_sorter *sorter, sl_run run, uint64_t front_id,
                             uint32_t *cursor) {
    for (uint32_t tried = 0; tried < run.count; tried++) {
        const sl_tested_pair *pair = &sorter->last_pairs.items[run.first + *cursor];
        *cursor = *cursor + 1 < run.count ? *cursor + 1 : 0;
        if (pair->front_id == front_id) {
            return pair->memory;
        }
    }
    return (sl_pair_memory){{0, 0, 0}, SL_WHOLE, SL_WHOLE};
}

/// All that is before `least_rank` in the last order has a layer already.
static bool find_occluders(sl_sorter *sorter, uint32_t number, size_t least_rank) {
    const sl_extent_limits limits = sl_limits_of(&sorter->extents.items[number], (float)least_rank);
    sl_kd_tree_find(&sorter->tree, &limits, &sorter->candidates);
    const size_t count = sorter->candidates.count;
    if (sorter->pairs.count + count > UINT32_MAX ||
        !SL_RESERVE(&sorter->pairs, sorter->pairs.count + count) ||
        !SL_RESERVE(&sorter->occluders, sorter->occluders.count + count)) {
        return false;
    }
    sl_sorted_object *back = &sorter->objects.items[number];
    const sl_run last = back->pairs;
    back->pairs = (sl_run){(uint32_t)sorter->pairs.count, 0};
    back->occluders = (sl_run){(uint32_t)sorter->occluders.count, 0};
    uint32_t cursor = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t other = sorter->candidates.items[i];
        if (other == number || sorter->visits.items[other].layer != SL_NO_OBJECT) {
            continue;
        }
        const sl_sorted_object *front = &sorter->objects.items[other];
        sl_tested_pair *pair = &sorter->pairs.items[sorter->pairs.count++];
        *pair = (sl_tested_pair){front->id, recall(sorter, last, front->id, &cursor)};
        back->pairs.count++;
        if (sl_pair_occludes(&front->posed, &back->posed, &pair->memory, &sorter->counters)) {
            sorter->occluders.items[sorter->occluders.count++] = other;
            back->occluders.count++;
        }
    }
    return true;
}

static bool enter(sl_sorter *sorter, uint32_t number, size_t least_rank) {
    const uint32_t time = (uint32_t)(sorter->members.count + sorter->stack.count + 1);
    sorter->visits.items[number] = (sl_visit){time, time, 0, SL_NO_OBJECT};
    sorter->path.items[sorter->path.count++] = number;
    sorter->stack.items[sorter->stack.count++] = number;
    return find_occluders(sorter, number, least_rank);
}

/// Makes a layer of `root` and all that is above it on the stack.
static void close_layer(sl_sorter *sorter, uint32_t root) {
    sl_found_layer layer = {
        {(uint32_t)sorter->members.count, 0}, 0, (uint32_t)sorter->layers.count};
    for (uint32_t number = SL_NO_OBJECT; number != root; layer.members.count++) {
        number = sorter->stack.items[--sorter->stack.count];
        sorter->visits.items[number].layer = layer.number;
        sorter->members.items[sorter->members.count++] = number;
        layer.distance_m = fmaxf(layer.distance_m, sorter->objects.items[number].distance_m);
    }
    sorter->layers.items[sorter->layers.count++] = layer;
}

/// Gives layers to all that hides the object at `rank`, and then to it.
static bool settle(sl_sorter *sorter, size_t rank) {
    bool ok = enter(sorter, sorter->sequence.items[rank], rank);
    while (ok && sorter->path.count > 0) {
        const uint32_t number = sorter->path.items[sorter->path.count - 1];
        const sl_run occluders = sorter->objects.items[number].occluders;
        sl_visit *visit = &sorter->visits.items[number];
        if (visit->next == occluders.count) {
            sorter->path.count--;
            if (visit->earliest == visit->time) {
                close_layer(sorter, number);
            }
            continue;
        }
        const uint32_t front = sorter->occluders.items[occluders.first + visit->next];
        const sl_visit *other = &sorter->visits.items[front];
        if (other->time == 0) {
            ok = enter(sorter, front, rank);
            continue;
        }
        if (other->layer == SL_NO_OBJECT && other->earliest < visit->earliest) {
            visit->earliest = other->earliest;
        }
        visit->next++;
    }
    return ok;
}

bool sl_sorter_find_layers(sl_sorter *sorter) {
    const size_t count = sorter->objects.count;
    if (!SL_RESIZE(&sorter->visits, count) || !SL_RESERVE(&sorter->candidates, count) ||
        !SL_RESERVE(&sorter->path, count) || !SL_RESERVE(&sorter->stack, count) ||
        !SL_RESERVE(&sorter->members, count) || !SL_RESERVE(&sorter->layers, count)) {
        return false;
    }
    const sl_tested_pairs spare = sorter->last_pairs;
    sorter->last_pairs = sorter->pairs;
    sorter->pairs = spare;
    sorter->pairs.count = sorter->occluders.count = sorter->members.count = 0;
    sorter->path.count = sorter->stack.count = sorter->layers.count = 0;
    for (size_t i = 0; i < count; i++) {
        sorter->visits.items[i] = (sl_visit){.layer = SL_NO_OBJECT};
    }
    for (size_t rank = 0; rank < count; rank++) {
        if (sorter->visits.items[sorter->sequence.items[rank]].time == 0 && !settle(sorter, rank)) {
            return false;
        }
    }
    sorter->counters.pairs_occluding = sorter->occluders.count;
    return true;
}

/// The paper's conditioning sort. Without it, a near object that hides nothing lingers at the back,
/// where every object before it must be tested against it.
bool sl_sorter_condition(sl_sorter *sorter) {
    if (!SL_RESIZE(&sorter->layer_extents, sorter->layers.count)) {
        return false;
    }
    sl_found_layer *layers = sorter->layers.items;
    size_t moves_left = MOST_MOVES_A_LAYER * sorter->layers.count;
    for (size_t i = 0; i < sorter->layers.count && moves_left > 0; i++) {
        const sl_found_layer layer = layers[i];
        const uint32_t *members = sorter->members.items + layer.members.first;
        sl_extents extents = sorter->extents.items[members[0]];
        for (uint32_t j = 1; j < layer.members.count; j++) {
            sl_extents_add(&extents, &sorter->extents.items[members[j]]);
        }
        sorter->layer_extents.items[layer.number] = extents;
        const sl_extent_limits limits = sl_limits_of(&extents, 0);
        const float depth_m = sl_extent_high(&extents, SL_EXTENT_DISTANCE) -
                              sl_extent_low(&extents, SL_EXTENT_DISTANCE);
        const float lead_m = depth_m > 0 ? LEAST_LEAD * depth_m : 0;
        size_t place = i;
        while (place > 0 && layers[place - 1].distance_m > layer.distance_m + lead_m &&
               !sl_extents_meet(&sorter->layer_extents.items[layers[place - 1].number], &limits)) {
            layers[place] = layers[place - 1];
            place--;
        }
        layers[place] = layer;
        moves_left -= i - place < moves_left ? i - place : moves_left;
    }
    return true;
}
