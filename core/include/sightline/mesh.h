/// Turns an object's encoded geometry, from a scene file or from the wire, into triangles.
#ifndef SIGHTLINE_MESH_H
#define SIGHTLINE_MESH_H

#include <sightline/base.h>

/// Reusable storage for one object's triangles. Their winding is the source's, and real data has
/// flipped faces: draw both sides.
typedef struct sl_mesh sl_mesh;

/// Returns NULL when out of memory.
SL_API sl_mesh *sl_mesh_create(void);
SL_API void sl_mesh_destroy(sl_mesh *mesh);

/// Replaces the contents of `mesh`. Safe on untrusted bytes, and memory use is linear in `size`.
/// Material numbers are not checked against any scene. On failure `mesh` is empty.
SL_API sl_status sl_mesh_decode(sl_mesh *mesh, const uint8_t *bytes, size_t size, sl_error *error);

SL_API size_t sl_mesh_vertex_count(const sl_mesh *mesh);
SL_API size_t sl_mesh_triangle_count(const sl_mesh *mesh);

/// The arrays below last until the next decode.
SL_API const sl_vec3 *sl_mesh_vertices(const sl_mesh *mesh);
/// Three vertex numbers for each triangle.
SL_API const uint32_t *sl_mesh_indices(const sl_mesh *mesh);
/// One material number for each triangle.
SL_API const uint32_t *sl_mesh_materials(const sl_mesh *mesh);
/// Three texture coordinates for each triangle, or NULL: then every material shows its flat colour.
/// 0, 0 is an image's top left corner and 1, 1 its bottom right. They may be far outside that
/// range.
SL_API const sl_vec2 *sl_mesh_uvs(const sl_mesh *mesh);

#endif
