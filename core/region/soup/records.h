/// What the soup solver reads from a scene file. docs/visibility.md explains tiles, rooms and
/// portals. Every box has been grown by the detour that a sightline may need to keep clear of
/// closed cracks.
#ifndef SL_REGION_SOUP_RECORDS_H
#define SL_REGION_SOUP_RECORDS_H

#include <stdint.h>

enum {
    SL_TILE_LEAF = 3,
    /// Cutting stops here, whatever the triangles.
    SL_DEEPEST_TILE = 128
};

/// A k-d tree over all space. The first node is the root, and a node's lower child follows it.
typedef struct sl_tile_record {
    uint32_t axis;  ///< Or `SL_TILE_LEAF`.
    uint32_t first; ///< The upper child, or a leaf's first room.
    union {
        struct {
            float lower_end; ///< No room of the lower child reaches above this,
            float upper_end; ///< and none of the upper child below this.
        };
        uint32_t room_count;
    };
} sl_tile_record;

enum {
    SL_ROOM_IN_SEALED_SOLID = 1,
    SL_ROOM_IN_LEAKY_SOLID = 2 ///< Sightlines can get in, through an open seam.
};

/// A room's links are its portals and then its objects. They end where the next room's start, and
/// one more record follows the last room to say so.
typedef struct sl_room_record {
    float box[6]; ///< The lowest corner, then the highest.
    uint32_t first_portal;
    uint32_t first_object;
    uint32_t flags;
} sl_room_record;

typedef struct sl_link_record {
    float box[6];    ///< Round the opening, or round what the room holds of the object.
    uint32_t target; ///< The room beyond, or the object.
    uint32_t face;   ///< Of the tile, for a portal: twice the axis, plus 1 for the upper one.
} sl_link_record;

_Static_assert(sizeof(sl_tile_record) == 16 && sizeof(sl_room_record) == 36 &&
                   sizeof(sl_link_record) == 32,
               "a record's size is part of the format");

#endif
