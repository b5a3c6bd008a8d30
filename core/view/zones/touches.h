/// Finds which regions of influence touch what a frame shows.
#ifndef SL_VIEW_ZONES_TOUCHES_H
#define SL_VIEW_ZONES_TOUCHES_H

#include "view/sight.h"

typedef struct sl_touch {
    uint32_t report; ///< Its region's place in `reports`.
    uint32_t slot;
} sl_touch;

/// A visible object's box, kept beside those of the others for speed.
typedef struct sl_target {
    sl_box bounds;
    uint32_t slot;
} sl_target;

/// What a view keeps for it. A zeroed one is empty.
typedef struct sl_touches {
    SL_ARRAY(sl_frame_influence) reports;
    sl_u64s ids; ///< What the reports point into.
    SL_ARRAY(sl_touch) found;
    sl_map report_of_region;
    sl_map known; ///< What is in `found`, in a frame of several passes.
    SL_ARRAY(sl_target) targets;
} sl_touches;

/// Fills in the view's reports. The world must have regions. Returns false when out of memory.
bool sl_touches_find(sl_view *view, sl_world *world);

void sl_touches_release(sl_touches *touches);

#endif
