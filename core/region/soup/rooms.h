/// Finds the rooms and portals of a scene, at import.
#ifndef SL_REGION_SOUP_ROOMS_H
#define SL_REGION_SOUP_ROOMS_H

#include "base/array.h"
#include "region/proxy/source.h"
#include "region/soup/records.h"

/// A zeroed one is empty.
typedef struct sl_rooms {
    SL_ARRAY(sl_tile_record) tiles;
    SL_ARRAY(sl_room_record) rooms;
    SL_ARRAY(sl_link_record) links;
    bool has_solids;
} sl_rooms;

/// Tiles are sized to suit viewcells `cell_size_m` wide.
sl_status sl_rooms_build(const sl_proxy_source *source, double cell_size_m, bool solid_outside,
                         sl_rooms *rooms, sl_error *error);
void sl_rooms_release(sl_rooms *rooms);

#endif
