/// The dense set of virtual occluders for a city cell: walls that fit under its horizon.
#ifndef SL_REGION_OCCLUDER_CANDIDATES_H
#define SL_REGION_OCCLUDER_CANDIDATES_H

#include "base/array.h"
#include "region/horizon.h"

/// It reaches from `top` down without end. The cell is to the left of the way from `from` to `to`.
typedef struct sl_wall {
    float from[2];
    float to[2];
    float top;
} sl_wall;

typedef struct sl_candidate {
    sl_wall wall;
    uint16_t first_wedge; ///< The wedges that it spans, as seen from the cell's middle.
    uint16_t wedge_count;
    uint16_t ring;        ///< It stands outside this ring.
    uint32_t most_hidden; ///< For the greedy choice: no less than what it would newly hide.
} sl_candidate;

typedef SL_ARRAY(sl_candidate) sl_candidates;

/// Returns false when out of memory.
bool sl_find_candidates(const sl_horizon *horizon, sl_candidates *candidates);

#endif
