/// What a scene keeps of a glTF material: the base colour, its texture and whether it occludes.
#ifndef SL_IMPORT_GLTF_MATERIALS_H
#define SL_IMPORT_GLTF_MATERIALS_H

#include "import/gltf/document.h"
#include "import/texture/images.h"

typedef struct sl_gltf_material {
    sl_look look;     ///< Its colour is not set.
    double factor[4]; ///< Linear RGB, and opacity.
    bool is_default;
    uint32_t uv_set;
    sl_vec2 u_axis; ///< These three are KHR_texture_transform.
    sl_vec2 v_axis;
    sl_vec2 uv_origin;
} sl_gltf_material;

/// Gives the default material if `reference` is NULL.
sl_status sl_gltf_read_material(sl_gltf *gltf, sl_import_job *job, const sl_json *reference,
                                sl_gltf_material *material, sl_error *error);

/// The sRGB colour of the material where its vertices have the linear colour `tint`, or have none.
uint32_t sl_gltf_color(const sl_gltf_material *material, const double *tint);

sl_vec2 sl_gltf_transform_uv(const sl_gltf_material *material, sl_vec2 uv);

#endif
