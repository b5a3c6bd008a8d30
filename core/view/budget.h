/// What a view keeps for frames on a budget.
#ifndef SL_VIEW_BUDGET_H
#define SL_VIEW_BUDGET_H

#include "base/ladder.h"
#include "base/map.h"

#include <sightline/budget.h>

typedef struct sl_bid {
    uint32_t pixels;
    uint32_t triangles;
} sl_bid;

/// A zeroed one is ready.
typedef struct sl_ranker {
    SL_ARRAY(sl_bid) bids; ///< One for each of the frame's objects.
    sl_map bid_of_id;
    sl_model *cube; ///< Stands for objects that have only bounds.
    sl_ladder ladder;
    sl_u32s left_over;
    sl_u64s objects;
    sl_u32s pixels;
    sl_ranking ranking;
} sl_ranker;

void sl_ranker_release(sl_ranker *ranker);

#endif
