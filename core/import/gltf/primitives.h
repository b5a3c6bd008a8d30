/// A mesh's primitives as lists of checked triangles, whatever their mode and compression.
#ifndef SL_IMPORT_GLTF_PRIMITIVES_H
#define SL_IMPORT_GLTF_PRIMITIVES_H

#include "import/gltf/materials.h"
#include "import/gltf/metadata.h"

typedef struct sl_gltf_triangle {
    uint32_t feature_id; ///< Or `SL_GLTF_NONE`.
    uint32_t corners[3];
} sl_gltf_triangle;

typedef struct sl_gltf_primitive {
    const sl_json *json;
    sl_gltf_triangle *triangles; ///< Sorted by feature id. The document owns them.
    size_t triangle_count;
    sl_box bounds;
    sl_elements positions;
    sl_elements uvs; ///< This and those below are absent, or have an element for each position.
    sl_elements colors;
    sl_elements joints[2];
    sl_elements weights[2];
    sl_gltf_material material;
    bool has_batch_ids; ///< Whether feature ids are rows of a tile's batch table.
    uint32_t table;     ///< Or else their property table, or `SL_GLTF_NONE`.
    bool inside_out;    ///< Whether a skin has mirrored it.
} sl_gltf_primitive;

/// Gives no triangles for points and lines, which it counts as skipped.
sl_status sl_gltf_read_primitive(sl_gltf *gltf, sl_import_job *job, const sl_json *json,
                                 sl_gltf_primitive *primitive, sl_error *error);

/// The box round the positions that are numbers, and that a triangle uses.
sl_box sl_gltf_measure(const sl_gltf_primitive *primitive);

#endif
