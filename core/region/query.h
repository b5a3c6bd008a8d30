/// The directed question that every solver answers: what may be seen from a box, looking one way?
#ifndef SL_REGION_QUERY_H
#define SL_REGION_QUERY_H

#include "region/marks.h"

#include <sightline/base.h>

enum {
    SL_OCTANTS = 8,
    SL_ALL_OCTANTS = (1 << SL_OCTANTS) - 1
};

/// Bounds and octants are closed: eyes on a face count, and so do sightlines along one.
typedef struct sl_query {
    sl_box bounds;
    /// A bit for each octant to look in. Octant o holds the directions that are at most 0 on axis a
    /// if o has bit a, and at least 0 if not.
    uint32_t octants;
    /// The caller knows that nothing else is visible, so only these are looked for. The answer may
    /// still hold others. NULL means every object.
    const sl_marks *candidates;
} sl_query;

#endif
