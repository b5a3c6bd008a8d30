/// The dense set of virtual occluders: walls that fit under a cell's horizon.
#ifndef SL_REGION_OCCLUDER_CANDIDATES_H
#define SL_REGION_OCCLUDER_CANDIDATES_H

#include "base/array.h"
#include "region/horizon.h"

#include <sightline/region.h>

typedef struct sl_candidate {
    sl_occluder wall;
    uint16_t first_wedge; ///< The wedges that it spans, as seen from the cell's middle.
    uint16_t wedge_count;
    uint16_t ring;        ///< It stands outside this ring.
    uint32_t most_hidden; ///< For the greedy choice: no less than what it would newly hide.
} sl_candidate;

typedef SL_ARRAY(sl_candidate) sl_candidates;

/// Returns false when out of memory.
bool sl_find_candidates(const sl_horizon *horizon, sl_candidates *candidates);

#endif
