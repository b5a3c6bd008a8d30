/// Finds occluders in what encloses no solid: upright sheets that reach down to the ground. They
/// serve a house whose roof is a mesh of its own, a fence, or the walls of a room.
#ifndef SL_REGION_PROXY_WALLS_H
#define SL_REGION_PROXY_WALLS_H

#include "region/proxy/prisms.h"
#include "region/proxy/surface.h"
#include "region/proxy/terrain.h"

/// Where a sheet has vertices, along its length, and how high it is whole from there to the next.
typedef struct sl_station {
    double along_m;
    sl_vec2 place;
    double top;
    double gap_m;
} sl_station;

/// Scratch memory. A zeroed one is ready.
typedef struct sl_wall_finder {
    sl_u32s groups;
    sl_u32s face_at_edge;
    sl_u64s sorted;
    SL_ARRAY(sl_station) stations;
} sl_wall_finder;

/// Adds walls for the faces that are not `taken`. Both calls return false when out of memory.
bool sl_find_walls(sl_wall_finder *finder, const sl_face_set *surface, const uint8_t *taken,
                   sl_terrain *terrain, sl_prisms *walls);

/// Adds a corner wherever two walls end at one place, so that no beam slips between them.
bool sl_join_walls(sl_prisms *walls);

void sl_wall_finder_release(sl_wall_finder *finder);

#endif
