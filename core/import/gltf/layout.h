/// A glTF scene with its node tree flattened: which primitives are drawn, and where.
#ifndef SL_IMPORT_GLTF_LAYOUT_H
#define SL_IMPORT_GLTF_LAYOUT_H

#include "import/gltf/primitives.h"

/// A mesh in one place: a node, or one of its instances.
typedef struct sl_gltf_placement {
    sl_affine transform;
    const sl_gltf_entry *node;
    const char *name;      ///< The node's, its mesh's or its nearest named ancestor's, or NULL.
    const sl_json *extras; ///< The node's, or else its mesh's.
    size_t first_primitive;
    size_t end_primitive;
    uint64_t triangle_count;
    sl_box bounds; ///< Before `transform`.
    bool is_instance;
    uint32_t feature_id; ///< Of an instance, or `SL_GLTF_NONE`.
    uint32_t table;      ///< In which that is a row, or `SL_GLTF_NONE`.
} sl_gltf_placement;

/// A zeroed one is empty. It points into the document.
typedef struct sl_gltf_layout {
    SL_ARRAY(sl_gltf_primitive) primitives; ///< Each has triangles.
    SL_ARRAY(sl_gltf_placement) placements;
} sl_gltf_layout;

/// Lays out the default scene, or else the first, or else every node that has no parent.
sl_status sl_gltf_lay_out(sl_gltf *gltf, sl_import_job *job, sl_gltf_layout *layout,
                          sl_error *error);
void sl_gltf_layout_release(sl_gltf_layout *layout);

/// A box round every placement, in the model's own coordinates.
sl_box sl_gltf_bounds(const sl_gltf_layout *layout);

#endif
