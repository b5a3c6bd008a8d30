/// Checks an order, which may have come from a server.
#include "base/error.h"
#include "base/map.h"
#include "layers/expression.h"

#include <inttypes.h>

#define FAIL_ORDER(error, ...) SL_FAIL((error), SL_ERROR_FORMAT, "bad order: " __VA_ARGS__)

/// `count` runs, none of them empty, must cover the numbers up to `total`.
static sl_status check_runs(const uint32_t *starts, size_t count, size_t total, const char *run,
                            const char *members, sl_error *error) {
    if (count == 0 && total == 0) {
        return SL_OK;
    }
    if (!starts || count > total || starts[0] != 0 || starts[count] != total) {
        return FAIL_ORDER(error, "its %ss do not cover its %zu %s", run, total, members);
    }
    for (size_t i = 0; i < count; i++) {
        if (starts[i] >= starts[i + 1]) {
            return FAIL_ORDER(error, "%s %zu has no %s", run, i, members);
        }
    }
    return SL_OK;
}

static sl_status check_ids(const sl_order *order, sl_map *seen, sl_error *error) {
    for (size_t i = 0; i < order->object_count; i++) {
        const uint64_t *place = sl_map_find_or_add(seen, order->objects[i], i);
        if (!place) {
            return SL_FAIL_MEMORY(error);
        }
        if (*place != i) {
            return FAIL_ORDER(error, "object %" PRIu64 " is there twice", order->objects[i]);
        }
    }
    return SL_OK;
}

static int compare_overlaps(const void *a, const void *b) {
    const sl_overlap *first = a;
    const sl_overlap *second = b;
    int by_back = sl_compare_u32(&first->back, &second->back);
    return by_back != 0 ? by_back : sl_compare_u32(&first->front, &second->front);
}

static sl_status check_overlaps(const sl_order *order, sl_error *error) {
    size_t layer = 0;
    for (size_t i = 0; i < order->overlap_count; i++) {
        const sl_overlap *pair = &order->overlaps[i];
        if (pair->back >= order->sprite_count || pair->front == pair->back) {
            return FAIL_ORDER(error, "overlap %zu does not name two sprites", i);
        }
        if (i > 0 && compare_overlaps(pair - 1, pair) >= 0) {
            return FAIL_ORDER(error, "overlap %zu is out of sequence", i);
        }
        while (order->layer_starts[layer + 1] <= pair->back) {
            layer++;
        }
        if (pair->front < order->layer_starts[layer] ||
            pair->front >= order->layer_starts[layer + 1]) {
            return FAIL_ORDER(error, "overlap %zu is not within a layer", i);
        }
        sl_overlap reversed = {pair->back, pair->front};
        if (bsearch(&reversed, order->overlaps, i, sizeof reversed, compare_overlaps)) {
            return FAIL_ORDER(error, "sprites %u and %u cover each other", pair->front, pair->back);
        }
    }
    return SL_OK;
}

sl_status sl_check_order(const sl_order *order, sl_error *error) {
    if ((order->object_count > 0 && !order->objects) ||
        (order->overlap_count > 0 && !order->overlaps)) {
        return FAIL_ORDER(error, "an array is missing");
    }
    SL_TRY(check_runs(order->sprite_starts, order->sprite_count, order->object_count, "sprite",
                      "objects", error));
    SL_TRY(check_runs(order->layer_starts, order->layer_count, order->sprite_count, "layer",
                      "sprites", error));
    SL_TRY(check_overlaps(order, error));
    sl_map seen = {0};
    sl_status status = check_ids(order, &seen, error);
    sl_map_release(&seen);
    return status;
}
