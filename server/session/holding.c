#include "session/holding.h"

#include "scene/scene.h"

enum {
    /// Bounds the work of one call, and the size of one Forget.
    MOST_EXAMINED = 2048,
    /// Frees this part of the budget beyond what is wanted, so that evictions come in batches.
    SLACK_DIVISOR = 16,
};

/// The client's copy of a removed object is as large as ever.
static size_t geometry_size(const sl_holding *holding, uint32_t object) {
    return sl_scene_record(holding->scene, object)->geometry_size;
}

bool sl_holding_drop_object(sl_holding *holding, uint32_t object) {
    if (!sl_id_set_has(&holding->objects, object)) {
        return false;
    }
    sl_id_set_remove(&holding->objects, object);
    holding->bytes -= geometry_size(holding, object);
    holding->passed_over = 0;
    return true;
}

bool sl_holding_add_object(sl_holding *holding, uint32_t object) {
    if (sl_id_set_has(&holding->objects, object)) {
        return true;
    }
    holding->bytes += geometry_size(holding, object);
    holding->passed_over = 0;
    return sl_id_set_add(&holding->objects, object);
}

bool sl_holding_add_material(sl_holding *holding, uint32_t material) {
    return sl_id_set_has(&holding->materials, material) ||
           sl_id_set_add(&holding->materials, material);
}

/// A set that is over the budget uses only those of its objects that fit.
static bool uses(const sl_holding *holding, const sl_cell_claim *claim, uint32_t object) {
    const sl_ranked_set *set = sl_claimed_set(claim);
    size_t at = sl_search_u32(set->ids, set->count, object);
    return at < set->count && set->ids[at] == object &&
           sl_holding_allows(holding, set->bytes_through[at]);
}

static bool is_in_use(const sl_holding *holding, const sl_agenda *agenda, uint32_t object) {
    for (size_t i = 0; i < agenda->cells.count; i++) {
        const sl_planned_cell *planned = &agenda->cells.items[i];
        if (planned->progress.number != 0 && uses(holding, &planned->claim, object)) {
            return true;
        }
    }
    return agenda->drawn.cell && uses(holding, &agenda->drawn, object);
}

bool sl_holding_evict(sl_holding *holding, const sl_agenda *agenda, uint64_t wanted_bytes,
                      sl_id_list *evicted) {
    uint64_t room_bytes = wanted_bytes + holding->budget_bytes / SLACK_DIVISOR;
    for (int left = MOST_EXAMINED;
         left > 0 && !sl_holding_allows(holding, holding->bytes + room_bytes); left--) {
        uint32_t object = sl_id_set_next(&holding->objects, holding->hand);
        if (object == SL_NO_ID) {
            holding->hand = 0; // An id list ascends, so going round takes another call.
            break;
        }
        holding->hand = object + 1;
        if (is_in_use(holding, agenda, object)) {
            holding->passed_over++;
            continue;
        }
        if (!sl_id_list_add(evicted, object)) {
            return false;
        }
        sl_holding_drop_object(holding, object);
    }
    return true;
}

void sl_holding_release(sl_holding *holding) {
    sl_id_set_release(&holding->objects);
    sl_id_set_release(&holding->materials);
}
