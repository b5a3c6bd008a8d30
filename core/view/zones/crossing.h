/// The geometry of looking through one portal.
#ifndef SL_VIEW_ZONES_CROSSING_H
#define SL_VIEW_ZONES_CROSSING_H

#include "view/sight.h"
#include "view/zones/portals.h"

typedef struct sl_crossing {
    /// The sight beyond, but for its pass, its objects and its place among the others.
    sl_sight sight;
    sl_lens drawing_lens; ///< For its objects. Only the clip plane may differ from its own lens.
    /// Places the portal's model where it marks out that sight's pixels in the one before.
    sl_affine stencil;
} sl_crossing;

/// Returns false if no pixel of `from` can look through the side.
bool sl_find_crossing(const sl_sight *from, const sl_portals *portals, uint32_t side,
                      sl_crossing *crossing);

/// How far from the eye a portal can be, in its zone, and yet be cut by the near plane.
double sl_near_reach_m(const sl_sight *sight);

#endif
