// Matches a sort's objects with the last one's, and finds the order to start from.
#include "layers/sorter.h"

#include "base/error.h"

#include <inttypes.h>
#include <string.h>

enum {
    MOST_OBJECTS = 1 << 24, ///< A float holds each rank exactly.
    /// The last order is dropped if more than one object in this many is farther from the eye than
    /// the one that comes a quarter of the order later.
    STALE_ONE_IN = 8
};

static bool has_same_ids(const sl_sorter *sorter, const sl_placed_shape *objects, size_t count) {
    size_t same = 0;
    while (count == sorter->objects.count && same < count &&
           sorter->objects.items[same].id == objects[same].id) {
        same++;
    }
    return count == sorter->objects.count && same == count;
}

/// Gives the objects their new numbers, and leaves in `sequence` those that have stayed.
static sl_status renumber(sl_sorter *sorter, const sl_placed_shape *objects, size_t count,
                          sl_error *error) {
    if (!SL_RESIZE(&sorter->last_objects, sorter->objects.count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < sorter->objects.count; i++) {
        sorter->last_objects.items[i] = sorter->objects.items[i];
    }
    if (!SL_RESIZE(&sorter->objects, count)) {
        return SL_FAIL_MEMORY(error);
    }
    sl_map_clear(&sorter->number_of_id);
    for (size_t i = 0; i < count; i++) {
        const uint64_t *number = sl_map_find_or_add(&sorter->number_of_id, objects[i].id, i);
        if (!number) {
            return SL_FAIL_MEMORY(error);
        }
        if (*number != i) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT, "object %" PRIu64 " is given twice",
                           objects[i].id);
        }
        sorter->objects.items[i] = (sl_sorted_object){.id = objects[i].id};
    }
    size_t kept = 0;
    for (size_t i = 0; i < sorter->sequence.count; i++) {
        const sl_sorted_object *last = &sorter->last_objects.items[sorter->sequence.items[i]];
        const uint64_t *number = sl_map_find(&sorter->number_of_id, last->id);
        if (number) {
            sorter->objects.items[*number].pairs = last->pairs;
            sorter->sequence.items[kept++] = (uint32_t)*number;
        }
    }
    sorter->sequence.count = kept;
    return SL_OK;
}

static sl_status pose_all(sl_sorter *sorter, sl_vec3 eye, const sl_placed_shape *objects,
                          sl_error *error) {
    for (size_t i = 0; i < sorter->objects.count; i++) {
        sl_sorted_object *object = &sorter->objects.items[i];
        sl_extents *extents = &sorter->extents.items[i];
        if (!objects[i].shape) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT, "object %" PRIu64 " has no shape", object->id);
        }
        if (!sl_pose(&objects[i], eye, sorter->contact_m, &object->posed, extents)) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT,
                           "object %" PRIu64
                           ": its placement is not finite, or takes it over 1e11 m from the eye",
                           object->id);
        }
        const float twice_m = sl_extent_low(extents, SL_EXTENT_DISTANCE) +
                              sl_extent_high(extents, SL_EXTENT_DISTANCE);
        object->distance_m = twice_m > 0 ? twice_m / 2 : 0;
    }
    return SL_OK;
}

static float distance_at(const sl_sorter *sorter, size_t place) {
    return sorter->objects.items[sorter->sequence.items[place]].distance_m;
}

/// After a jump, distance is a better start than the last order.
static bool is_stale(const sl_sorter *sorter) {
    const size_t count = sorter->sequence.count;
    size_t reversed = 0;
    for (size_t i = count / 4; i < count; i++) {
        reversed += distance_at(sorter, i - count / 4) > distance_at(sorter, i);
    }
    return reversed * STALE_ONE_IN > count;
}

/// Merges the objects that `sequence` lacks into it, by their distance.
static bool add_newcomers(sl_sorter *sorter) {
    const size_t count = sorter->objects.count;
    size_t old = sorter->sequence.count;
    if (!SL_RESIZE(&sorter->places, count) || !SL_RESIZE(&sorter->sequence, count) ||
        !SL_RESERVE(&sorter->keys, count)) {
        return false;
    }
    uint32_t *sequence = sorter->sequence.items;
    memset(sorter->places.items, 0, count * sizeof(uint32_t));
    for (size_t i = 0; i < old; i++) {
        sorter->places.items[sequence[i]] = 1;
    }
    sorter->keys.count = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t bits = 0; // They rise with a float that is not negative.
        memcpy(&bits, &sorter->objects.items[i].distance_m, sizeof bits);
        if (!sorter->places.items[i]) {
            sorter->keys.items[sorter->keys.count++] = (uint64_t)bits << 32 | i;
        }
    }
    SL_SORT(&sorter->keys, sl_compare_u64);
    for (size_t fresh = sorter->keys.count; fresh > 0;) {
        const uint32_t newcomer = (uint32_t)sorter->keys.items[fresh - 1];
        const bool is_last =
            old == 0 || distance_at(sorter, old - 1) <= sorter->objects.items[newcomer].distance_m;
        sequence[old + fresh - 1] = is_last ? newcomer : sequence[old - 1];
        fresh -= is_last;
        old -= !is_last;
    }
    return true;
}

sl_status sl_sorter_take_objects(sl_sorter *sorter, sl_vec3 eye, const sl_placed_shape *objects,
                                 size_t count, sl_error *error) {
    if (count > MOST_OBJECTS) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "a sort takes at most %d objects", MOST_OBJECTS);
    }
    const bool are_others = !has_same_ids(sorter, objects, count);
    if (are_others) {
        SL_TRY(renumber(sorter, objects, count, error));
    }
    if (!SL_RESIZE(&sorter->extents, count)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(pose_all(sorter, eye, objects, error));
    const sl_vec3 last_eye = sorter->order.eye;
    if ((eye.x != last_eye.x || eye.y != last_eye.y || eye.z != last_eye.z) && is_stale(sorter)) {
        sorter->sequence.count = 0;
    }
    if (sorter->sequence.count < count && !add_newcomers(sorter)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t rank = 0; rank < count; rank++) {
        sl_extent_set(&sorter->extents.items[sorter->sequence.items[rank]], SL_EXTENT_RANK,
                      (float)rank, (float)rank);
    }
    return sl_kd_tree_update(&sorter->tree, sorter->extents.items, count, are_others)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}
