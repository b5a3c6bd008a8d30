/// The directed question that every solver answers: what may be seen from a box, looking one way?
#ifndef SL_REGION_QUERY_H
#define SL_REGION_QUERY_H

#include "base/error.h"
#include "region/covers.h"

#include <stdatomic.h>

enum {
    SL_OCTANTS = 8,
    SL_ALL_OCTANTS = (1 << SL_OCTANTS) - 1
};

/// How soon the city solver gives up, and calls visible what it has not proven hidden.
typedef enum sl_haste {
    SL_HASTE_NONE,
    SL_HASTE_BRISK,  ///< It still settles a street, and most directions among the roofs.
    SL_HASTE_GLANCE, ///< Only the nearest occluders count.
} sl_haste;

/// Bounds and octants are closed: eyes on a face count, and so do sightlines along one.
typedef struct sl_query {
    sl_box bounds;
    /// A bit for each octant to look in. Octant o holds the directions that are at most 0 on axis a
    /// if o has bit a, and at least 0 if not.
    uint32_t octants;
    /// The caller knows that nothing else is visible, so only these are looked for. The answer may
    /// still hold others. NULL means every object.
    const sl_marks *candidates;
    /// If not NULL, the city solver may take one of these in place of marking its members.
    sl_covers *covers;
    sl_haste haste;
    const atomic_bool *interrupt; ///< Another thread may set it to end the search. May be NULL.
} sl_query;

static inline bool sl_is_interrupted(const sl_query *query) {
    return query->interrupt && atomic_load_explicit(query->interrupt, memory_order_relaxed);
}

#define SL_FAIL_INTERRUPTED(error) SL_FAIL((error), SL_ERROR_CANCELLED, "the solve was interrupted")

#endif
