/// Writes the encoding that `sl_mesh_decode` reads. Every call returns false when out of memory.
#ifndef SL_SCENE_MESH_ENCODE_H
#define SL_SCENE_MESH_ENCODE_H

#include "base/map.h"
#include "scene/mesh.h"

#define SL_NO_UVS UINT32_MAX

typedef struct sl_triangle {
    uint32_t corners[3];
    uint32_t material;
    uint32_t uvs; ///< Which three texture coordinates are its corners', or `SL_NO_UVS`.
} sl_triangle;

/// Scratch memory. A zeroed one is ready.
typedef struct sl_mesh_encoder {
    sl_map numbers; ///< From a point's index to its place in the encoding.
    sl_map edges;
    sl_grid_point last;
    sl_grid_uvs vertex_uvs;
    sl_bytes trailer;
} sl_mesh_encoder;

typedef struct sl_extrusion_shape {
    int64_t height;
    uint32_t wall_material;
    uint32_t roof_material;
    bool has_floor;
} sl_extrusion_shape;

void sl_mesh_encoder_release(sl_mesh_encoder *encoder);

/// Appends what every encoding starts with.
bool sl_encode_header(uint64_t encoding, int decimals, sl_grid_point anchor, sl_bytes *out);

/// Appends triangles. Those of one material should be consecutive. The anchor is the first corner.
bool sl_encode_triangles(sl_mesh_encoder *encoder, int decimals, const sl_grid_point *points,
                         const sl_triangle *triangles, size_t count, sl_bytes *out);

/// Appends the texture coordinates, if they have any, of the triangles that were just encoded.
/// Among those of one material, all or none have them.
bool sl_encode_uvs(sl_mesh_encoder *encoder, const sl_grid_uv *uvs, const sl_triangle *triangles,
                   size_t count, sl_bytes *out);

/// Appends an extrusion of `roof`, whose points lie at the base.
bool sl_encode_extrusion(sl_mesh_encoder *encoder, int decimals, const sl_grid_point *points,
                         const sl_triangle *roof, size_t count, sl_extrusion_shape shape,
                         sl_bytes *out);

/// Appends a copy of well-formed geometry, less `origin`, which is on its grid.
bool sl_encode_recentred(const uint8_t *bytes, size_t size, sl_vec3 origin, sl_bytes *out);

#endif
