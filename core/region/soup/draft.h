/// Rooms and portals as they are being found.
#ifndef SL_REGION_SOUP_DRAFT_H
#define SL_REGION_SOUP_DRAFT_H

#include "region/soup/partition.h"
#include "region/soup/rooms.h"

typedef struct sl_draft_tile {
    int axis; ///< Or `SL_TILE_LEAF`.
    double split;
    uint32_t upper; ///< The lower child follows its parent.

    // Of a leaf.
    uint32_t top; ///< Its part in the partition.
    uint32_t first_room;
    uint32_t room_count;
    uint32_t occluder_count;
    size_t first_occluder;
} sl_draft_tile;

typedef struct sl_draft_link {
    sl_link_record record;
    uint32_t room;
} sl_draft_link;

typedef SL_ARRAY(sl_draft_link) sl_draft_links;

/// What is gathering for one room and one target.
typedef struct sl_open_link {
    sl_box box;
    uint32_t room;
    uint32_t target;
} sl_open_link;

/// The areas of opaque faces that turn their fronts and their backs to a room.
typedef struct sl_facing {
    double front_m2;
    double back_m2;
} sl_facing;

/// How one object faces one room.
typedef struct sl_object_facing {
    uint32_t room;
    uint32_t object;
    float balance_m2; ///< Fronts less backs.
} sl_object_facing;

typedef struct sl_rooms_draft {
    SL_ARRAY(sl_soup_triangle) triangles;
    double tile_size_m;
    double detour_m; ///< How far from a sightline there is always a way that keeps clear of pads.

    SL_ARRAY(sl_draft_tile) tiles;
    sl_u32s occluders; ///< Triangles, leaf by leaf.
    sl_partition partition;
    sl_draft_links portals; ///< Each is listed once, for one of its two rooms.
    sl_draft_links objects;
    SL_ARRAY(sl_facing) facings; ///< For each room, as are the flags.
    sl_u32s flags;
    SL_ARRAY(sl_object_facing) object_facings;

    // Scratch.
    sl_pads pads;
    sl_u32s lists; ///< The triangles of the tile in hand, after those of the tiles above it.
    SL_ARRAY(sl_open_link) open_links;
    bool ok; ///< False once memory has run out.
} sl_rooms_draft;

/// Cuts all space into tiles, and finds their rooms. The triangles lie in `bounds`.
void sl_make_tiles(sl_rooms_draft *draft, sl_box bounds);

/// Links the rooms of the newest leaf to the objects of the triangles in `lists` from `first` on.
void sl_link_objects(sl_rooms_draft *draft, sl_box tile, size_t first);

/// Measures the facings of the newest leaf's rooms, from the pads in hand.
void sl_measure_facings(sl_rooms_draft *draft, sl_box tile);

/// Sets the flags of the rooms that are inside solids, and says whether there are any. The scene
/// lies in `bounds`.
bool sl_find_solids(sl_rooms_draft *draft, sl_box bounds, bool solid_outside);

/// Finds the portals between two neighbours, which meet in `face`, across `axis`.
void sl_link_tiles(sl_rooms_draft *draft, uint32_t lower, uint32_t upper, sl_box face, int axis);

/// Returns false when out of memory.
bool sl_store_rooms(const sl_rooms_draft *draft, sl_rooms *rooms);

/// Rounds a box outward, after growing it by the detour.
void sl_store_box(const sl_rooms_draft *draft, sl_box box, float stored[6]);

#endif
