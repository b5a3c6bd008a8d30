/// Splits an object into the separate things that it holds. A file with no notion of a building may
/// put a whole street in one object.
#ifndef SL_IMPORT_GROUND_PARTS_H
#define SL_IMPORT_GROUND_PARTS_H

#include "scene/builder.h"
#include "scene/mesh.h"

typedef struct sl_part {
    sl_box bounds;
    sl_vec3 lowest; ///< A vertex, like `highest`.
    sl_vec3 highest;
    uint32_t triangle_count;
} sl_part;

/// How far the edges at a vertex go down and up.
typedef struct sl_reach {
    double down_m;
    double up_m;
} sl_reach;

/// Reusable. A zeroed one is empty.
typedef struct sl_parts {
    sl_mesh mesh;
    SL_ARRAY(sl_part) list;
    sl_u32s of_triangle;
    sl_u32s groups; ///< Scratch, like the two below.
    sl_u32s of_root;
    SL_ARRAY(sl_reach) reach;
} sl_parts;

/// Decodes an object. A building is one part, except that a wing with a higher base makes another:
/// its floor, given the height of the building. In anything else, triangles that touch make a part.
sl_status sl_parts_load(sl_parts *parts, const sl_builder *builder, uint32_t object,
                        sl_error *error);
void sl_parts_release(sl_parts *parts);

static inline sl_vec3 sl_mesh_corner(const sl_mesh *mesh, size_t triangle, size_t corner) {
    return mesh->vertices.items[mesh->indices.items[3 * triangle + corner]];
}

/// Packs a place on a lattice, with `x` and `y` from 0 to 2^29, as a key for a map.
static inline uint64_t sl_lattice_key(int level, int64_t x, int64_t y) {
    const uint64_t side = UINT64_C(1) << 29;
    return ((uint64_t)level * side + (uint64_t)x % side) * side + (uint64_t)y % side;
}

#endif
