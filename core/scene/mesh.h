/// The geometry encoding, which is the same on disk and on the wire. docs/formats.md lays it out.
#ifndef SL_SCENE_MESH_H
#define SL_SCENE_MESH_H

#include "base/array.h"

#include <sightline/mesh.h>

typedef enum sl_encoding {
    SL_ENCODING_TRIANGLES = 1,
    SL_ENCODING_EXTRUSION = 2,
    SL_ENCODING_BLOCKS = 3
} sl_encoding;

enum {
    SL_EXTRUSION_HAS_FLOOR = 1,
    SL_MESH_MOST_DECIMALS = 6,
    SL_BLOCK_TURNS = 128 ///< The ways that a block may face in a quarter of a turn.
};

/// The types of what may follow the triangles.
enum {
    SL_TRAILER_UVS = 1
};

enum {
    SL_UV_BITS = 16, ///< Binary places: a sixteenth of a pixel in an image 4,096 wide.
    SL_MOST_UV_BITS = 30
};

/// Grid steps in a metre.
static inline int64_t sl_steps_per_m(int decimals) {
    static const int64_t POWERS[] = {1, 10, 100, 1000, 10000, 100000, 1000000};
    return POWERS[decimals];
}

/// A position in grid steps.
typedef struct sl_grid_point {
    int64_t axis[3];
} sl_grid_point;

/// Texture coordinates in steps.
typedef struct sl_grid_uv {
    int64_t u;
    int64_t v;
} sl_grid_uv;

typedef SL_ARRAY(sl_grid_uv) sl_grid_uvs;

struct sl_mesh {
    SL_ARRAY(sl_vec3) vertices;
    sl_u32s indices;
    sl_u32s materials;
    SL_ARRAY(sl_vec2) uvs; ///< One for each index, or none.
    int decimals;

    // Scratch for the decoder.
    SL_ARRAY(sl_grid_point) points;
    sl_grid_uvs vertex_uvs;
    sl_u32s palette;
};

static inline void sl_mesh_corners(const sl_mesh *mesh, size_t triangle, sl_vec3 corners[3]) {
    for (size_t i = 0; i < 3; i++) {
        corners[i] = mesh->vertices.items[mesh->indices.items[3 * triangle + i]];
    }
}

/// Frees the arrays of a mesh that was not made by `sl_mesh_create`.
void sl_mesh_release(sl_mesh *mesh);

#endif
