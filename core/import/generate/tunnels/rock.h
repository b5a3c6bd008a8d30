/// A cube of rock, kept as distances to its surface at the points of a grid. Hollows that are dug
/// in it merge by themselves, so junctions need no special shapes.
#ifndef SL_GENERATE_TUNNELS_ROCK_H
#define SL_GENERATE_TUNNELS_ROCK_H

#include "import/generate/tunnels/network.h"

/// Sets the size of the triangles, and so their number.
#define SL_ROCK_STEP_M 1.09

typedef struct sl_rock {
    size_t side;      ///< Points along an edge.
    float *distances; ///< In metres, and negative in a hollow. X runs fastest.
} sl_rock;

typedef struct sl_rock_surface {
    SL_ARRAY(sl_vec3) vertices;
    sl_u32s indices; ///< Three for each triangle, which faces the hollow.
} sl_rock_surface;

// These return false when out of memory.

/// Fills the network's cube with rock, and digs the network. The caller frees `distances`.
bool sl_rock_dig(sl_rock *rock, const sl_network *network);

/// Fills a zeroed surface, which has no cracks.
bool sl_rock_find_surface(const sl_rock *rock, sl_rock_surface *surface);

#endif
