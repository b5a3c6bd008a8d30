/// A world's regions of influence.
#ifndef SL_VIEW_ZONES_INFLUENCES_H
#define SL_VIEW_ZONES_INFLUENCES_H

#include "view/world.h"
#include "view/zones/roster.h"

#include <sightline/influence.h>

typedef struct sl_influence {
    sl_box bounds;    ///< In the world.
    sl_affine to_own; ///< From the world to the coordinates of `box` and `radius_m`.
    sl_box box;
    double radius_m;
    uint64_t id;
    uint32_t zone;
    uint32_t entry;
    /// The zones that it spills into, ascending. Empty until a frame asks, and after a move.
    sl_u32s reached;
    uint64_t reached_at; ///< The count of door changes when those were found.
} sl_influence;

/// One tree serves all zones, so that a region needs no entry in those that it spills into.
struct sl_influences {
    sl_roster roster;
    SL_ARRAY(sl_influence) list;
    sl_tree *tree;
};

/// Whether a region may touch a box of the world. It is exact unless the region is turned.
bool sl_influence_touches(const sl_influence *influence, sl_box box);

/// Finds whether a region has effect in a zone. Returns false when out of memory.
bool sl_influence_reaches(sl_world *world, sl_influence *influence, uint32_t zone, bool *reaches);

/// Takes NULL.
void sl_influences_destroy(sl_influences *influences);

#endif
