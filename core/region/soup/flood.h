/// Floods a packet of beams from a cell's rooms, through every portal that they touch.
///
/// Lines are sorted by the axis that they run along most. Seen along each of the other two, a line
/// has an offset and a slope, and a strip is the lines whose offset and slope lie in two intervals.
/// A beam is a strip in each view. A packet has 16 strips in each, so two tests of 16 lanes say
/// which of its 256 beams touch a box.
#ifndef SL_REGION_SOUP_FLOOD_H
#define SL_REGION_SOUP_FLOOD_H

#include "region/soup/graph.h"

enum {
    SL_STRIPS = 16
};

/// Bit i of row j is the beam of the first view's strip i and the second's strip j.
typedef struct sl_beams {
    uint16_t rows[SL_STRIPS];
} sl_beams;

/// At `depth` along the main axis, each strip runs from `low + low_slope * depth` to the same for
/// `high`.
typedef struct sl_view {
    float low[SL_STRIPS];
    float low_slope[SL_STRIPS];
    float high[SL_STRIPS];
    float high_slope[SL_STRIPS];
} sl_view;

/// A node or an object, and the beams that touch it.
typedef struct sl_touch {
    sl_beams beams;
    uint32_t target;
} sl_touch;

typedef SL_ARRAY(sl_touch) sl_touches;

/// Beams that have gone back through a portal. A line that runs just beside a tile may need that to
/// get round a pad. It climbs, and so it stays in the portal's plane until it goes forward again.
typedef struct sl_detour {
    sl_beams beams;
    uint32_t node;
    uint32_t axes; ///< A bit for each on which it has gone back and not yet forward again.
    float band[6]; ///< That plane, grown as a portal is. It has no end on the other axes.
    uint32_t next; ///< The node's detour with other axes: its number plus 1, or 0.
    bool is_queued;
} sl_detour;

/// What the packet in hand has done at a node. All are zero between floods.
typedef struct sl_visit {
    sl_beams beams;
    uint32_t detour; ///< As `next` above.
    uint8_t is_queued;
    uint8_t is_listed;
    uint8_t may_turn; ///< It has beams that have not tried the portals that lead back.
} sl_visit;

/// Set the first four fields. A zeroed one is otherwise ready.
typedef struct sl_flood {
    const sl_marks *settled; ///< Objects that need not be looked for.
    uint32_t axis;           ///< The main one. The views are of the next and the one after.
    sl_view views[2];
    sl_beams beams;

    sl_graph graph;
    uint64_t work; ///< Counts the boxes tested.

    SL_ARRAY(sl_visit) visits;
    SL_ARRAY(sl_detour) detours;
    sl_u32s queue;
    sl_u32s detour_queue;
    sl_u32s listed;
    sl_u32s place_of_object; ///< An entry is believed only if the touch there points back.
} sl_flood;

/// Replaces `nodes` by those that the packet reaches, and `objects` by the unsettled ones that it
/// touches there. Returns false when out of memory, after which `visits` must be emptied.
typedef bool sl_flood_kernel(sl_flood *flood, sl_touches *nodes, sl_touches *objects);

sl_flood_kernel sl_flood_portable;
sl_flood_kernel sl_flood_avx2;
sl_flood_kernel sl_flood_avx512;

#endif
