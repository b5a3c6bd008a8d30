// Breaks a cycle into sprites. Objects that occlude each other are merged, and so are groups that
// then do, until no two are left that would need depths to be composited (Snyder and Lengyel,
// section 8).
#include "layers/sorter.h"

#include "base/groups.h"

/// Keys sort as overlaps do.
static uint64_t key_of(uint32_t front, uint32_t back) {
    return (uint64_t)back << 32 | front;
}

static sl_overlap overlap_of(uint64_t key) {
    return (sl_overlap){(uint32_t)key, (uint32_t)(key >> 32)};
}

/// Lists the arcs between the layer's members, by their places among them.
static bool list_arcs(sl_sorter *sorter, const sl_found_layer *layer) {
    const uint32_t *members = sorter->members.items + layer->members.first;
    for (uint32_t i = 0; i < layer->members.count; i++) {
        sorter->places.items[members[i]] = i;
    }
    sorter->keys.count = 0;
    for (uint32_t i = 0; i < layer->members.count; i++) {
        const sl_run run = sorter->objects.items[members[i]].occluders;
        for (uint32_t j = run.first; j < run.first + run.count; j++) {
            const uint32_t front = sorter->occluders.items[j];
            if (sorter->visits.items[front].layer == layer->number &&
                !SL_PUSH(&sorter->keys, key_of(sorter->places.items[front], i))) {
                return false;
            }
        }
    }
    return true;
}

/// Makes the arcs run between groups, each once and in order.
static void gather_arcs(sl_u64s *keys, sl_u32s *parents) {
    size_t kept = 0;
    for (size_t i = 0; i < keys->count; i++) {
        const sl_overlap arc = overlap_of(keys->items[i]);
        const uint32_t front = sl_groups_find(parents, arc.front);
        const uint32_t back = sl_groups_find(parents, arc.back);
        keys->items[kept] = key_of(front, back);
        kept += front != back;
    }
    keys->count = kept;
    SL_SORT(keys, sl_compare_u64);
    kept = 0;
    for (size_t i = 0; i < keys->count; i++) {
        if (kept == 0 || keys->items[i] != keys->items[kept - 1]) {
            keys->items[kept++] = keys->items[i];
        }
    }
    keys->count = kept;
}

static void merge_mutual(sl_u64s *keys, sl_u32s *parents) {
    for (bool has_merged = true; has_merged;) {
        has_merged = false;
        gather_arcs(keys, parents);
        for (size_t i = 0; i < keys->count; i++) {
            const sl_overlap arc = overlap_of(keys->items[i]);
            const uint64_t reverse = key_of(arc.back, arc.front);
            if (arc.front < arc.back &&
                bsearch(&reverse, keys->items, keys->count, sizeof reverse, sl_compare_u64)) {
                sl_groups_join(parents, arc.front, arc.back);
                has_merged = true;
            }
        }
    }
}

static int compare_named(const void *a, const void *b) {
    const sl_named_object *first = a;
    const sl_named_object *second = b;
    return first->first_id != second->first_id ? sl_compare_u64(&first->first_id, &second->first_id)
                                               : sl_compare_u64(&first->id, &second->id);
}

/// Puts the members in order of their groups' least ids and then their own, which stays the same
/// from sort to sort.
static void name_members(sl_sorter *sorter, const sl_found_layer *layer) {
    sl_named_object *named = sorter->named.items;
    for (uint32_t i = 0; i < layer->members.count; i++) {
        const uint32_t number = sorter->members.items[layer->members.first + i];
        const uint64_t id = sorter->objects.items[number].id;
        named[i] = (sl_named_object){id, id, number};
    }
    for (uint32_t i = 0; i < layer->members.count; i++) {
        sl_named_object *root = &named[sl_groups_find(&sorter->parents, i)];
        root->first_id = named[i].id < root->first_id ? named[i].id : root->first_id;
    }
    for (uint32_t i = 0; i < layer->members.count; i++) {
        named[i].first_id = named[sl_groups_find(&sorter->parents, i)].first_id;
    }
    SL_SORT(&sorter->named, compare_named);
}

static void add_object(sl_sorter *sorter, uint32_t number, bool starts_sprite) {
    if (starts_sprite) {
        sorter->sprite_starts.items[sorter->sprite_starts.count++] = (uint32_t)sorter->ids.count;
    }
    sorter->sequence.items[sorter->ids.count] = number;
    sorter->ids.items[sorter->ids.count++] = sorter->objects.items[number].id;
}

bool sl_sorter_add_sprites(sl_sorter *sorter, const sl_found_layer *layer) {
    if (layer->members.count == 1) {
        add_object(sorter, sorter->members.items[layer->members.first], true);
        return true;
    }
    if (!SL_RESIZE(&sorter->places, sorter->objects.count) || !list_arcs(sorter, layer) ||
        !sl_groups_reset(&sorter->parents, layer->members.count) ||
        !SL_RESIZE(&sorter->named, layer->members.count)) {
        return false;
    }
    merge_mutual(&sorter->keys, &sorter->parents);
    name_members(sorter, layer);
    uint32_t *sprite_at = sorter->parents.items; // The groups have served.
    for (uint32_t i = 0; i < layer->members.count; i++) {
        const sl_named_object *named = &sorter->named.items[i];
        add_object(sorter, named->number, named->id == named->first_id);
        sprite_at[sorter->places.items[named->number]] = (uint32_t)sorter->sprite_starts.count - 1;
    }
    for (size_t i = 0; i < sorter->keys.count; i++) {
        const sl_overlap arc = overlap_of(sorter->keys.items[i]);
        sorter->keys.items[i] = key_of(sprite_at[arc.front], sprite_at[arc.back]);
    }
    SL_SORT(&sorter->keys, sl_compare_u64);
    for (size_t i = 0; i < sorter->keys.count; i++) {
        if (!SL_PUSH(&sorter->overlaps, overlap_of(sorter->keys.items[i]))) {
            return false;
        }
    }
    return true;
}
