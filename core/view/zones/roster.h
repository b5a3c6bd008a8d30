/// Gives out handles, and small numbers to keep what they name under.
#ifndef SL_VIEW_ZONES_ROSTER_H
#define SL_VIEW_ZONES_ROSTER_H

#include "base/array.h"
#include "base/map.h"

#include <sightline/world.h>

/// Where each kind of handle starts, so that none is taken for another kind's, or for an object's.
#define SL_PORTAL_HANDLES (UINT64_C(2) << 62)
#define SL_INFLUENCE_HANDLES (UINT64_C(3) << 62)

/// A zeroed one is empty, but for `last_handle`.
typedef struct sl_roster {
    sl_handle last_handle;
    sl_map number_of_handle;
    sl_u32s spare_numbers;
} sl_roster;

/// All numbers so far are below this.
static inline size_t sl_roster_span(const sl_roster *roster) {
    return roster->number_of_handle.count + roster->spare_numbers.count;
}

/// Gives a number of at most the span. Its handle is `last_handle`. False when out of memory.
static inline bool sl_roster_add(sl_roster *roster, uint32_t *number) {
    sl_u32s *spare = &roster->spare_numbers;
    size_t span = sl_roster_span(roster);
    *number = spare->count > 0 ? spare->items[spare->count - 1] : (uint32_t)span;
    if (!SL_RESERVE(spare, span + 1) ||
        !sl_map_put(&roster->number_of_handle, roster->last_handle + 1, *number)) {
        return false;
    }
    spare->count -= spare->count > 0;
    roster->last_handle++;
    return true;
}

static inline bool sl_roster_find(const sl_roster *roster, sl_handle handle, uint32_t *number) {
    const uint64_t *found = sl_map_find(&roster->number_of_handle, handle);
    *number = found ? (uint32_t)*found : 0;
    return found != NULL;
}

/// `number` must be the handle's.
static inline void sl_roster_remove(sl_roster *roster, sl_handle handle, uint32_t number) {
    sl_map_remove(&roster->number_of_handle, handle);
    roster->spare_numbers.items[roster->spare_numbers.count++] = number;
}

static inline void sl_roster_release(sl_roster *roster) {
    sl_map_release(&roster->number_of_handle);
    SL_RELEASE(&roster->spare_numbers);
}

#endif
