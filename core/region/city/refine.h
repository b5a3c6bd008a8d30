/// Settles every object in one wedge of directions, splitting beams only where there is doubt.
#ifndef SL_REGION_CITY_REFINE_H
#define SL_REGION_CITY_REFINE_H

#include "region/city/sweep.h"

/// Each level quarters a beam at least, so this is past any width that could be asked for.
enum {
    SL_REFINE_LEVELS = 16
};

typedef struct sl_refiner {
    const sl_kernels *kernels;
    sl_sweep sweep;
    sl_pass passes[SL_REFINE_LEVELS];
    sl_pass probe;
    sl_lane_values lowest_horizons[SL_HORIZON_RINGS];
} sl_refiner;

/// Starts a pass of the given lanes at the root. Returns false when out of memory.
bool sl_queue_scene(sl_sweep *sweep, uint32_t lanes);

/// Marks what may be seen along the lines that drift from `low_drift` to `high_drift`, and gives
/// for each ring the slope below which all of them are blocked: infinity if no eye is in the open.
/// A failure is left in `refiner->sweep.status`.
void sl_refine_wedge(sl_refiner *refiner, float low_drift, float high_drift, float *horizons);

void sl_refiner_release(sl_refiner *refiner);

#endif
