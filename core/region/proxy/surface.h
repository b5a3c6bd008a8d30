/// Triangles with shared vertices, and how many of them meet at each edge.
#ifndef SL_REGION_PROXY_SURFACE_H
#define SL_REGION_PROXY_SURFACE_H

#include "geometry/vector.h"
#include "scene/weld.h"

typedef struct sl_face {
    uint32_t corners[3];
    uint32_t edges[3]; ///< Edge i starts at corner i.
    uint32_t object;
} sl_face;

typedef struct sl_edge {
    uint32_t ends[2];
    uint32_t face_count;
    uint32_t face_sum; ///< The XOR of its faces' numbers, which names the face when one is left.
} sl_edge;

/// A zeroed one is empty.
typedef struct sl_face_set {
    SL_ARRAY(sl_vec3) vertices;
    SL_ARRAY(sl_face) faces;
    SL_ARRAY(sl_edge) edges;
    sl_welder welder;
    sl_u32s number_of_vertex; ///< For the mesh that is being added.
    sl_map edge_numbers;
    sl_map windings;
} sl_face_set;

/// Names the edge between two vertices, whichever comes first.
static inline uint64_t sl_edge_key(uint32_t a, uint32_t b) {
    return a < b ? (uint64_t)a << 32 | b : (uint64_t)b << 32 | a;
}

static inline bool sl_is_opaque(uint32_t color) {
    return (color & 0xff) == 0xff;
}

/// Adds the triangles of `mesh` whose material is opaque: the others hide nothing.
/// `colors` is the scene's materials. Returns false when out of memory.
bool sl_face_set_add(sl_face_set *surface, const sl_mesh *mesh, const uint32_t *colors,
                     uint32_t object);

/// Drops faces that repeat another. A reversed twin is dropped only if every face has one, as in a
/// two-sided mesh: otherwise the pair is the wall that two parts share. False when out of memory.
bool sl_face_set_drop_twins(sl_face_set *surface);

void sl_face_set_corners(const sl_face_set *surface, uint32_t face, sl_vec3 *corners);

void sl_face_set_clear(sl_face_set *surface);
void sl_face_set_release(sl_face_set *surface);

#endif
