/// Groups a model's triangles into features, and adds them to the scene.
#ifndef SL_IMPORT_GLTF_FEATURES_H
#define SL_IMPORT_GLTF_FEATURES_H

#include "import/gltf/earth.h"
#include "import/gltf/layout.h"

/// What the models of one input share.
typedef struct sl_gltf_input {
    sl_import_job *job;
    sl_budget budget;
    sl_system system;
    uint64_t mesh_count; ///< Meshes placed so far, cropped or not.
} sl_gltf_input;

/// One instance of a whole model.
typedef struct sl_gltf_copy {
    sl_affine transform;
    uint32_t batch_id;
} sl_gltf_copy;

/// How a model is used. Its points go through `up`, CESIUM_RTC, a copy's transform and `transform`.
typedef struct sl_gltf_use {
    const char *tile; ///< For warnings. NULL for a model that is an input.
    sl_affine up;
    sl_affine transform;
    const sl_gltf_copy *copies; ///< NULL for one, as it stands.
    size_t copy_count;

    /// Appends a batch id's values to the JSON object that `out` has begun. May be NULL.
    sl_status (*write_batch)(void *batch_table, uint32_t id, sl_bytes *out, sl_error *error);
    void *batch_table;

    /// Says whether to keep the triangle with this middle, before projection. May be NULL.
    bool (*keeps)(const void *filter, sl_vec3 point);
    const void *filter;
    uint64_t filter_cost; ///< In triangles, for each call.
} sl_gltf_use;

/// The offset of CESIUM_RTC, or zero.
sl_vec3 sl_gltf_center(const sl_gltf *gltf);

sl_status sl_gltf_add_features(sl_gltf_input *input, sl_gltf *gltf, const sl_gltf_layout *layout,
                               const sl_gltf_use *use, sl_error *error);

#endif
