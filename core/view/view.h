/// The inside of a view: the passes of its last frame.
#ifndef SL_VIEW_VIEW_H
#define SL_VIEW_VIEW_H

#include "base/map.h"
#include "view/budget.h"
#include "view/zones/touches.h"
#include "view/zones/traversal.h"

struct sl_view {
    sl_view_options options;
    sl_camera camera;
    bool draws_all; ///< Like the option, for one frame: whoever sets it clears it.
    /// One for each lens, so that each learns by itself. All but the first are made on demand.
    sl_pass *lens_passes[SL_CUBE_FACES];
    /// The first `lens_count` are the camera's own.
    SL_ARRAY(sl_sight) sights;
    size_t lens_count;
    sl_u32s slots;
    sl_u64s ids;
    sl_u64s pass_ids; ///< Beside `slots`, in a frame of several passes.
    sl_map listed;    ///< The ids that are in `ids`, in a frame of several passes.
    sl_view_counters counters;
    sl_traversal traversal;
    sl_touches touches;
    sl_frame frame;
    sl_ranker ranker;
};

/// Finds the objects of a sight whose canvas has been begun, and appends a copy of it to the frame.
sl_status sl_view_add_sight(sl_view *view, sl_world *world, sl_sight *sight, sl_error *error);

#endif
