/// Where the tunnels run.
#ifndef SL_GENERATE_TUNNELS_NETWORK_H
#define SL_GENERATE_TUNNELS_NETWORK_H

#include "base/array.h"
#include "geometry/vector.h"

typedef struct sl_tunnel {
    uint32_t ends[2]; ///< Junctions.
    double bow_m;     ///< How far the middle swings to the left.
    double twist_m;   ///< How far the first half swings to the left, and the second to the right.
    double radius_m;
    uint64_t rank; ///< Random. It decides which tunnels are dug, and then which are opened.
    bool is_open;
} sl_tunnel;

/// A zeroed one is empty.
typedef struct sl_network {
    SL_ARRAY(sl_vec3) junctions; ///< The middles of their floors.
    SL_ARRAY(sl_tunnel) tunnels;
    sl_u32s joined; ///< Scratch: the junctions that the tunnels so far connect.
    uint32_t side;  ///< Junctions in a row.
    uint32_t storeys;
    double size_m;
} sl_network;

/// Fills the cube from 0 to `size_m`. With every tunnel open, any junction leads to any other.
/// Returns false when out of memory.
bool sl_network_draw(sl_network *network, double size_m, double open_percent, uint64_t seed);
void sl_network_release(sl_network *network);

/// The middle of the floor, at a `share` of the way from 0 to 1.
sl_vec3 sl_tunnel_floor_at(const sl_network *network, const sl_tunnel *tunnel, double share);

#endif
