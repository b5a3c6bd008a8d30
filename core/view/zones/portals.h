/// A world's portals, and the zones that they join.
#ifndef SL_VIEW_ZONES_PORTALS_H
#define SL_VIEW_ZONES_PORTALS_H

#include "view/lens.h"
#include "view/zones/aperture.h"
#include "view/zones/guests.h"
#include "view/zones/roster.h"

#include <sightline/portal.h>

/// What is this near to a portal's plane counts as lying in it.
#define SL_PORTAL_SLACK_M 1e-3

/// Where a portal stands, and what it does to sightlines that come from its front.
typedef struct sl_portal_pose {
    sl_affine placement;
    sl_affine exit;
    sl_affine to_next; ///< From the coordinates of the zone in front to those of the next.
    sl_affine from_next;
    sl_half_space beyond; ///< In the next zone, where sightlines go on. The normal is a unit one.
    sl_box bounds;        ///< Grown by the slack.
} sl_portal_pose;

typedef struct sl_portal {
    sl_portal_pose pose;
    sl_aperture aperture;
    uint64_t id;
    sl_portal_kind kind;
    uint32_t zones[2];   ///< In front, and next.
    uint32_t entries[2]; ///< In those zones' trees. Only a door is in the second.
    uint32_t most_repeats;
    sl_handle pane; ///< The object that an opaque one hides things with, or zero.
    bool is_open;
} sl_portal;

typedef struct sl_zone {
    sl_tree *sides;  ///< A side is twice a portal's number, and one more for the back of a door.
    sl_tree *guests; ///< Slots of the objects of other zones that reach into this one.
    uint64_t last_search;
} sl_zone;

struct sl_portals {
    sl_roster roster;
    SL_ARRAY(sl_portal) list;
    SL_ARRAY(sl_zone) zones;
    sl_map number_of_zone;
    uint64_t door_changes; ///< Rises whenever `sl_portals_reach` may come to answer differently.
    uint64_t searches;
    sl_u32s found;
    sl_guests guests;
};

static inline const sl_portal *sl_side_portal(const sl_portals *portals, uint32_t side) {
    return &portals->list.items[side / 2];
}

static inline bool sl_side_is_back(uint32_t side) {
    return side % 2;
}

static inline uint32_t sl_side_next_zone(const sl_portals *portals, uint32_t side) {
    return sl_side_portal(portals, side)->zones[!sl_side_is_back(side)];
}

/// NULL if no portal has ever named the zone.
static inline sl_zone *sl_portals_zone(const sl_portals *portals, uint32_t zone) {
    const uint64_t *number = sl_map_find(&portals->number_of_zone, zone);
    return number ? &portals->zones.items[*number] : NULL;
}

/// Sets `zones` to `start`, and then all that can be reached from it through doors that `box`
/// touches. Returns false when out of memory.
bool sl_portals_reach(sl_portals *portals, uint32_t start, sl_box box, bool passes_closed,
                      sl_u32s *zones);

/// Leaves the panes in the world. Takes NULL.
void sl_portals_destroy(sl_portals *portals);

#endif
