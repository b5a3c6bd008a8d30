/// Floods a packet of beams from a cell's rooms, through every portal that they touch.
///
/// Lines are sorted by the axis that they run along most. Seen along each of the other two, a line
/// has an offset and a slope, and a strip is the lines whose offset and slope lie in two intervals.
/// A beam is a strip in each view. A packet has 16 strips in each, so two tests of 16 lanes say
/// which of its 256 beams touch a box.
#ifndef SL_REGION_SOUP_FLOOD_H
#define SL_REGION_SOUP_FLOOD_H

#include "base/array.h"
#include "region/marks.h"
#include "region/soup/records.h"

enum {
    SL_STRIPS = 16
};

/// Bit i of row j is the beam of the first view's strip i and the second's strip j.
typedef struct sl_beams {
    uint16_t rows[SL_STRIPS];
} sl_beams;

/// One edge of each strip: at `depth` along the main axis it is at `offset + slope * depth`.
typedef struct sl_strip_edges {
    float offset[SL_STRIPS];
    float slope[SL_STRIPS];
    int depth_index; ///< In a stored box: the face at which this edge reaches farthest out.
} sl_strip_edges;

typedef struct sl_view {
    int axis;
    sl_strip_edges low;
    sl_strip_edges high;
} sl_view;

/// A room or an object, and the beams that touch it.
typedef struct sl_touch {
    sl_beams beams;
    uint32_t target;
    bool is_queued;
} sl_touch;

typedef SL_ARRAY(sl_touch) sl_touches;

typedef struct sl_flood {
    // The scene. `rooms` has one record more than `room_count`.
    const sl_room_record *rooms;
    const sl_link_record *links;
    uint32_t room_count;
    uint32_t link_count;
    uint32_t object_count;

    SL_ARRAY(sl_link_record) starts; ///< The cell's rooms, each with its part of the cell.
    const sl_marks *settled;         ///< Objects that need not be looked for.

    // The packet.
    sl_view views[2];
    sl_beams beams;
    int near_index; ///< In a stored box: the faces that the lines meet first and last.
    int far_index;
    float sign;  ///< Of the lines' direction along the main axis.
    float start; ///< Where they start and end on it, times `sign`.
    float end;

    // Scratch. A place is believed only if the touch there points back, so none is ever cleared.
    sl_u32s place_of_room;
    sl_u32s place_of_object;
    sl_u32s queue;
    uint64_t work; ///< Counts the boxes tested.
} sl_flood;

/// Replaces `rooms` by those that the packet reaches, and `objects` by the unsettled ones that it
/// touches there. Returns false when out of memory. Links that point nowhere are ignored.
typedef bool sl_flood_kernel(sl_flood *flood, sl_touches *rooms, sl_touches *objects);

sl_flood_kernel sl_flood_portable;
sl_flood_kernel sl_flood_avx2;
sl_flood_kernel sl_flood_avx512;

#endif
