/// The inside of a view: the passes of its last frame.
#ifndef SL_VIEW_VIEW_H
#define SL_VIEW_VIEW_H

#include "base/map.h"
#include "view/budget.h"
#include "view/pass.h"

/// One pass of the last frame, and what it found.
typedef struct sl_sight {
    sl_pass *pass; ///< Its canvas stays as the pass left it until the next frame.
    sl_lens lens;
    size_t first_slot; ///< Its objects are `slot_count` of the view's `slots`, from here.
    size_t slot_count;
} sl_sight;

struct sl_view {
    sl_view_options options;
    sl_camera camera;
    /// One for each lens, so that each learns by itself. All but the first are made on demand.
    sl_pass *lens_passes[SL_CUBE_FACES];
    /// The first `lens_count` are the camera's own.
    SL_ARRAY(sl_sight) sights;
    size_t lens_count;
    sl_u32s slots;
    sl_u64s ids;
    sl_map listed; ///< The ids that are in `ids`, in a frame of several passes.
    sl_view_counters counters;
    sl_frame frame;
    sl_ranker ranker;
};

#endif
