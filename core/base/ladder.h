/// Ranks numbered things by falling worth, in linear time.
#ifndef SL_BASE_LADDER_H
#define SL_BASE_LADDER_H

#include "base/array.h"

/// A zeroed one is empty.
typedef struct sl_ladder {
    sl_u64s rungs;
    sl_u64s spare;
} sl_ladder;

/// Makes room for things numbered below `count`, each of which must then be given its worth.
/// Returns false when out of memory.
bool sl_ladder_reset(sl_ladder *ladder, size_t count);
/// `worth` must not be negative.
void sl_ladder_set(sl_ladder *ladder, uint32_t number, float worth);
/// Things of equal worth stay in the order of their numbers.
void sl_ladder_sort(sl_ladder *ladder);

/// The number of the thing that has `rank` before it.
static inline uint32_t sl_ladder_at(const sl_ladder *ladder, size_t rank) {
    return (uint32_t)ladder->rungs.items[rank];
}

void sl_ladder_release(sl_ladder *ladder);

#endif
