/// What one client holds, and what it must give up to stay within its budget.
#ifndef SL_SERVER_HOLDING_H
#define SL_SERVER_HOLDING_H

#include "id_list.h"
#include "session/agenda.h"
#include "session/id_set.h"

typedef struct sl_holding {
    const sl_scene *scene;
    sl_id_set objects;
    sl_id_set materials;
    bool takes_textures;
    uint64_t bytes;        ///< Of the objects' geometry.
    uint32_t budget_bytes; ///< Zero for no limit.
    uint32_t hand;         ///< Eviction goes round the ids like a clock's hand.
    size_t passed_over;    ///< Objects that the hand has found in use since anything changed.
} sl_holding;

/// Does nothing if it is held already. Returns false when out of memory.
bool sl_holding_add_object(sl_holding *holding, uint32_t object);
bool sl_holding_add_material(sl_holding *holding, uint32_t material);

/// Returns whether it was held.
bool sl_holding_drop_object(sl_holding *holding, uint32_t object);

static inline bool sl_holding_allows(const sl_holding *holding, uint64_t bytes) {
    return holding->budget_bytes == 0 || bytes <= holding->budget_bytes;
}

/// Moves the hand a bounded way, evicting objects that are neither drawn nor in a cell known to
/// the client, until there is room for `wanted_bytes` more. Adds them to `evicted`. Returns false
/// when out of memory.
bool sl_holding_evict(sl_holding *holding, const sl_agenda *agenda, uint64_t wanted_bytes,
                      sl_id_list *evicted);

/// Whether the hand has been all the way round in vain, so that a cell must go first.
static inline bool sl_holding_is_all_in_use(const sl_holding *holding) {
    return holding->passed_over >= holding->objects.count;
}

void sl_holding_release(sl_holding *holding);

#endif
