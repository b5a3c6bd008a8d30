/// Follows a frame's sightlines through portals.
#ifndef SL_VIEW_ZONES_TRAVERSAL_H
#define SL_VIEW_ZONES_TRAVERSAL_H

#include "view/sight.h"

/// A pass that is kept for the next frame to look along the same path.
typedef struct sl_kept_pass {
    sl_pass *pass;
    uint64_t path;
    uint64_t last_frame;
} sl_kept_pass;

/// What a view keeps for it. A zeroed one is empty.
typedef struct sl_traversal {
    SL_ARRAY(sl_kept_pass) passes;
    uint64_t frame;
    uint32_t pass_count; ///< Those of this frame that count toward the limit.
    sl_map overflows;    ///< This frame's, by source and zone.
    sl_search sides;
    sl_search objects;
} sl_traversal;

/// Finishes the sight that a pass has just been run for, the last in the view's `slots`: drops the
/// panes, and adds the zone's guests. The world must have portals, as for the next.
sl_status sl_traversal_amend(sl_view *view, sl_world *world, const sl_sight *sight,
                             sl_error *error);

/// Appends to the camera's own sights all those that lie beyond them.
sl_status sl_traversal_run(sl_view *view, sl_world *world, sl_error *error);

void sl_traversal_release(sl_traversal *traversal);

#endif
