#include "layers/sorter.h"

#include "base/options.h"
#include "geometry/vector.h"

/// Any less would be lost in rounding a few kilometres from the eye.
static const double LEAST_CONTACT_M = 1e-4;

sl_status sl_sorter_create(const sl_sorter_options *options, sl_sorter **sorter, sl_error *error) {
    sl_sorter_options own = SL_SORTER_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    const double contact_m = own.contact_m == 0 ? SL_DEFAULT_CONTACT_M : own.contact_m;
    if (!(contact_m >= LEAST_CONTACT_M) || !isfinite(contact_m)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "a contact of %g m is not a length of %g m or more", contact_m,
                       LEAST_CONTACT_M);
    }
    sl_sorter *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->contact_m = contact_m;
    *sorter = made;
    return SL_OK;
}

void sl_sorter_destroy(sl_sorter *sorter) {
    if (!sorter) {
        return;
    }
    void *const arrays[] = {
        sorter->objects.items,       sorter->sequence.items,      sorter->pairs.items,
        sorter->extents.items,       sorter->visits.items,        sorter->last_pairs.items,
        sorter->occluders.items,     sorter->members.items,       sorter->layers.items,
        sorter->layer_extents.items, sorter->last_objects.items,  sorter->candidates.items,
        sorter->path.items,          sorter->stack.items,         sorter->places.items,
        sorter->parents.items,       sorter->keys.items,          sorter->named.items,
        sorter->ids.items,           sorter->sprite_starts.items, sorter->layer_starts.items,
        sorter->overlaps.items};
    for (size_t i = 0; i < SL_LENGTH(arrays); i++) {
        free(arrays[i]);
    }
    sl_map_release(&sorter->number_of_id);
    sl_kd_tree_release(&sorter->tree);
    free(sorter);
}

static bool write_order(sl_sorter *sorter, sl_vec3 eye) {
    const size_t count = sorter->objects.count;
    const size_t layer_count = sorter->layers.count;
    if (!SL_RESERVE(&sorter->ids, count) || !SL_RESERVE(&sorter->sprite_starts, count + 1) ||
        !SL_RESIZE(&sorter->layer_starts, layer_count + 1)) {
        return false;
    }
    sorter->ids.count = sorter->sprite_starts.count = sorter->overlaps.count = 0;
    for (size_t i = 0; i < layer_count; i++) {
        sorter->layer_starts.items[i] = (uint32_t)sorter->sprite_starts.count;
        if (!sl_sorter_add_sprites(sorter, &sorter->layers.items[i])) {
            return false;
        }
    }
    sorter->layer_starts.items[layer_count] = (uint32_t)sorter->sprite_starts.count;
    sorter->sprite_starts.items[sorter->sprite_starts.count] = (uint32_t)count;
    sorter->order = (sl_order){eye,
                               sorter->ids.items,
                               count,
                               sorter->sprite_starts.items,
                               sorter->sprite_starts.count,
                               sorter->layer_starts.items,
                               layer_count,
                               sorter->overlaps.items,
                               sorter->overlaps.count};
    return true;
}

sl_status sl_sorter_sort(sl_sorter *sorter, sl_vec3 eye, const sl_placed_shape *objects,
                         size_t count, const sl_order **order, sl_error *error) {
    if (!sl_vec3_is_finite(eye)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the eye is not finite");
    }
    sorter->counters = (sl_sorter_counters){0};
    sl_status status = sl_sorter_take_objects(sorter, eye, objects, count, error);
    if (status == SL_OK && !(sl_sorter_find_layers(sorter) && sl_sorter_condition(sorter) &&
                             write_order(sorter, eye))) {
        status = SL_FAIL_MEMORY(error);
    }
    if (status != SL_OK) { // The next sort starts afresh.
        sorter->objects.count = sorter->sequence.count = sorter->tree.nodes.count = 0;
        return status;
    }
    *order = &sorter->order;
    return SL_OK;
}

const sl_sorter_counters *sl_sorter_get_counters(const sl_sorter *sorter) {
    return &sorter->counters;
}
