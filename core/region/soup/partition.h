/// Cuts a tile into convex pieces along the planes of its triangles: a BSP tree. Pieces between
/// which there is a way past the pads make one room.
///
/// Any tree is sound, as a piece is only ever taken to be connected. A good one keeps rooms apart.
#ifndef SL_REGION_SOUP_PARTITION_H
#define SL_REGION_SOUP_PARTITION_H

#include "region/soup/pads.h"

/// A cut's number, or this bit and the number of a room.
#define SL_PART_IS_ROOM 0x80000000U

typedef struct sl_cut {
    sl_plane plane;
    uint32_t parts[2]; ///< Behind and in front.
} sl_cut;

typedef SL_ARRAY(sl_cut) sl_cuts;

typedef struct sl_fragment {
    sl_facet facet;
    uint32_t pad;
} sl_fragment;

/// The trees of all tiles, and scratch memory. A zeroed one is empty.
typedef struct sl_partition {
    sl_cuts cuts;
    sl_boxes rooms; ///< Their bounds.

    SL_ARRAY(sl_fragment) fragments;
    sl_boxes pieces;
    sl_u32s groups;
    sl_u32s room_of_group;
} sl_partition;

/// Adds a tile's cuts and rooms, and gives its top part. Returns false when out of memory.
bool sl_partition_tile(sl_partition *partition, sl_box tile, const sl_pads *pads, uint32_t *top);

void sl_partition_release(sl_partition *partition);

typedef void sl_shared_facet_visitor(void *context, uint32_t room, uint32_t other_room,
                                     const sl_facet *facet);

/// Visits the pieces of `facet`, which lies between two parts, with the room on either side.
void sl_partition_share(const sl_partition *partition, uint32_t part, uint32_t other_part,
                        const sl_facet *facet, sl_shared_facet_visitor *visit, void *context);

typedef void sl_near_facet_visitor(void *context, uint32_t room, const sl_facet *facet);

/// Visits each room under `part` with the pieces of `facet` that may be within `reach_m` of it.
void sl_partition_approach(const sl_partition *partition, uint32_t part, const sl_facet *facet,
                           double reach_m, sl_near_facet_visitor *visit, void *context);

#endif
