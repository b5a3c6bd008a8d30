/// A cube of rock, kept as distances to its surface at the points of a grid. Hollows that are dug
/// in it merge by themselves, so junctions need no special shapes.
#ifndef SL_GENERATE_TUNNELS_ROCK_H
#define SL_GENERATE_TUNNELS_ROCK_H

#include "import/generate/tunnels/network.h"

/// Sets the size of the triangles, and so their number.
#define SL_ROCK_STEP_M 1.14

typedef struct sl_rock {
    size_t side;      ///< Points along an edge.
    float *distances; ///< In metres, and negative in a hollow. X runs fastest.
} sl_rock;

typedef struct sl_rock_surface {
    SL_ARRAY(sl_vec3) vertices;
    /// Three vertex numbers for each triangle. Those before `wall_count` face a hollow. The rest
    /// are the rims of the joints, where they meet it.
    sl_u32s tunnels;
    size_t wall_count;
    sl_u32s joints; ///< The same for all of the joints but their rims.
} sl_rock_surface;

// These return false when out of memory.

/// Fills the network's cube with rock, and digs the network. The caller frees `distances`.
bool sl_rock_dig(sl_rock *rock, const sl_network *network);

/// Fills a zeroed surface, which has no cracks. Besides the walls it has joints: planes in the rock
/// that part it into one block for each junction. Triangles have two sides and nothing between
/// them, so without joints an eye in the rock, which most cells hold, would see half the tunnels
/// from behind.
bool sl_rock_find_surface(const sl_rock *rock, const sl_network *network, sl_rock_surface *surface);

#endif
