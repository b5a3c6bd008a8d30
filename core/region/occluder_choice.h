/// Chooses a city cell's few virtual occluders from the dense set.
#ifndef SL_REGION_OCCLUDER_CHOICE_H
#define SL_REGION_OCCLUDER_CHOICE_H

#include "region/occluder_candidates.h"
#include "region/umbra.h"

/// One object that stands for `weight` of them.
typedef struct sl_sample {
    sl_vec3 top;
    uint32_t weight;
    uint16_t wedge;
    uint16_t rings_passed;
} sl_sample;

/// Scratch memory. A zeroed one is ready.
typedef struct sl_occluder_chooser {
    sl_candidates candidates;
    SL_ARRAY(sl_sample) found;
    SL_ARRAY(sl_sample) samples; ///< Those not yet hidden, in order of wedge.
    uint32_t wedge_starts[SL_WEDGES + 1];
    /// For each ring, the weight outside it in the wedges before this one.
    uint32_t weight_before[SL_WEDGES + 1][SL_HORIZON_RINGS];
} sl_occluder_chooser;

/// Fills `occluders`, the most effective first. It has room for `SL_MOST_OCCLUDERS`.
sl_status sl_choose_occluders(sl_occluder_chooser *chooser, const sl_scene *scene,
                              const sl_horizon *horizon, sl_occluder *occluders, size_t *count,
                              sl_error *error);

void sl_occluder_chooser_release(sl_occluder_chooser *chooser);

#endif
