/// Collects runs of triangles from primitives into one mesh, with only the vertices that they use.
#ifndef SL_IMPORT_GLTF_GATHER_H
#define SL_IMPORT_GLTF_GATHER_H

#include "import/gltf/features.h"

/// A zeroed one is empty.
typedef struct sl_gltf_mesh {
    sl_vec3s vertices;
    SL_ARRAY(sl_vec2) uvs; ///< One for each vertex.
    bool has_uvs;
    sl_u32s indices;
    sl_u32s materials;
    sl_u32s copy_of_vertex; ///< Scratch: where a vertex of the current primitive went, plus 1.
} sl_gltf_mesh;

typedef struct sl_gltf_run {
    const sl_gltf_primitive *primitive;
    size_t first_triangle;
    size_t end_triangle;
    sl_affine transform;
    uint32_t plain_color; ///< For a primitive with neither a material nor vertex colours.
} sl_gltf_run;

void sl_gltf_mesh_clear(sl_gltf_mesh *mesh);
void sl_gltf_mesh_release(sl_gltf_mesh *mesh);

/// Adds the triangles that `use` keeps, wound so that a mirror leaves them facing outward.
sl_status sl_gltf_gather(sl_gltf_mesh *mesh, sl_import_job *job, const sl_gltf_use *use,
                         const sl_gltf_run *run, sl_error *error);

#endif
