#include "import/gltf/materials.h"

#include "base/error.h"
#include "import/color.h"
#include "import/model.h"

#include <stdio.h>

/// Glass that transmits all light is still drawn, faintly.
static const double CLEAR_GLASS_OPACITY = 0.25;

static sl_wrap read_wrap(const sl_json *sampler, const char *key) {
    enum {
        CLAMP_TO_EDGE = 33071,
        MIRRORED_REPEAT = 33648
    };
    uint32_t code = sl_gltf_whole(sampler, key, 0);
    return code == CLAMP_TO_EDGE     ? SL_WRAP_CLAMP
           : code == MIRRORED_REPEAT ? SL_WRAP_MIRROR
                                     : SL_WRAP_REPEAT;
}

static sl_status load_image(sl_gltf *gltf, sl_import_job *job, sl_gltf_entry *image,
                            sl_error *error) {
    const char *uri = sl_json_text(sl_json_member(image->json, "uri"));
    const sl_json *view = sl_json_member(image->json, "bufferView");
    if (!view) {
        return sl_job_link_image(job, gltf->source, uri ? uri : "", true, &image->image, error);
    }
    sl_span bytes;
    SL_TRY(sl_gltf_view(gltf, view, &bytes, NULL, error));
    SL_TRY(sl_budget_spend(gltf->budget, bytes.size / SL_BYTES_A_TRIANGLE, error));
    char name[32];
    snprintf(name, sizeof name, "image %u", image->index);
    return sl_job_add_image(job, bytes.bytes, bytes.size, name, &image->image, error);
}

static sl_status read_texture(sl_gltf *gltf, sl_import_job *job, const sl_json *reference,
                              sl_look *look, sl_error *error) {
    sl_gltf_entry *texture = NULL;
    SL_TRY(sl_gltf_find(gltf, SL_GLTF_TEXTURES, reference, &texture, error));
    sl_gltf_entry *sampler = NULL;
    if (sl_gltf_find(gltf, SL_GLTF_SAMPLERS, sl_json_member(texture->json, "sampler"), &sampler,
                     NULL) == SL_OK) {
        look->wrap[0] = read_wrap(sampler->json, "wrapS");
        look->wrap[1] = read_wrap(sampler->json, "wrapT");
    }
    // An extension names a WebP or KTX2 image, and `source` its stand-in if there is one.
    const sl_json *source = sl_json_member(texture->json, "source");
    const sl_json *extensions = sl_json_member(texture->json, "extensions");
    SL_JSON_EACH (extension, extensions) {
        source = source ? source : sl_json_member(extension, "source");
    }
    if (!source) {
        sl_report_tally(&job->report, "textures left out for having no image");
        return SL_OK;
    }
    sl_gltf_entry *image = NULL;
    SL_TRY(sl_gltf_find(gltf, SL_GLTF_IMAGES, source, &image, error));
    if (!image->made) {
        SL_TRY(load_image(gltf, job, image, error));
        image->made = true;
    }
    look->image = image->image;
    return SL_OK;
}

static void read_mapping(const sl_json *use, sl_gltf_material *material) {
    const sl_json *transform = sl_gltf_extension(use, "KHR_texture_transform");
    double offset[2] = {0, 0};
    double scale[2] = {1, 1};
    double angle = 0;
    sl_gltf_vector(transform, "offset", offset, 2);
    sl_gltf_vector(transform, "scale", scale, 2);
    sl_json_number(sl_json_member(transform, "rotation"), &angle);
    material->uv_set = sl_gltf_whole(transform, "texCoord", sl_gltf_whole(use, "texCoord", 0));
    // The turn is counter-clockwise in the image, where v points down.
    material->u_axis = sl_vec2_scale((sl_vec2){cos(angle), -sin(angle)}, scale[0]);
    material->v_axis = sl_vec2_scale((sl_vec2){sin(angle), cos(angle)}, scale[1]);
    material->uv_origin = (sl_vec2){offset[0], offset[1]};
}

static void read_alpha(const sl_json *json, sl_gltf_material *material) {
    const sl_json *mode = sl_json_member(json, "alphaMode");
    if (sl_json_text_is(mode, "MASK")) {
        material->look.alpha = SL_ALPHA_MASK;
        material->look.cutoff = 0.5;
        sl_json_number(sl_json_member(json, "alphaCutoff"), &material->look.cutoff);
    } else if (sl_json_text_is(mode, "BLEND") || sl_gltf_extension(json, "KHR_blend")) {
        material->look.alpha = SL_ALPHA_BLEND;
    } else {
        material->factor[3] = 1;
    }
    double share = 0;
    sl_json_number(
        sl_json_member(sl_gltf_extension(json, "KHR_materials_transmission"), "transmissionFactor"),
        &share);
    if (share > 0) {
        material->look.alpha = SL_ALPHA_BLEND;
        material->factor[3] *= 1 - sl_min(share, 1) * (1 - CLEAR_GLASS_OPACITY);
    }
}

sl_status sl_gltf_read_material(sl_gltf *gltf, sl_import_job *job, const sl_json *reference,
                                sl_gltf_material *material, sl_error *error) {
    *material = (sl_gltf_material){.factor = {1, 1, 1, 1}, .is_default = !reference};
    if (!reference) {
        return SL_OK;
    }
    sl_gltf_entry *entry = NULL;
    SL_TRY(sl_gltf_find(gltf, SL_GLTF_MATERIALS, reference, &entry, error));
    const sl_json *metal = sl_json_member(entry->json, "pbrMetallicRoughness");
    const sl_json *gloss = sl_gltf_extension(entry->json, "KHR_materials_pbrSpecularGlossiness");
    bool diffuse = gloss && !sl_json_member(metal, "baseColorTexture");
    const sl_json *model = diffuse ? gloss : metal;
    sl_gltf_vector(model, diffuse ? "diffuseFactor" : "baseColorFactor", material->factor, 4);
    read_alpha(entry->json, material);
    const sl_json *use = sl_json_member(model, diffuse ? "diffuseTexture" : "baseColorTexture");
    read_mapping(use, material);
    sl_status status =
        use ? read_texture(gltf, job, sl_json_member(use, "index"), &material->look, error) : SL_OK;
    if (status != SL_OK) {
        sl_error_prefix(error, "material %u", entry->index);
    }
    return status;
}

uint32_t sl_gltf_color(const sl_gltf_material *material, const double *tint) {
    double parts[4];
    for (int i = 0; i < 4; i++) {
        double value = sl_clamp(material->factor[i] * (tint ? tint[i] : 1), 0, 1);
        parts[i] = i < 3 ? sl_linear_to_srgb(value) : value;
    }
    double opacity = material->look.alpha == SL_ALPHA_OPAQUE ? 1 : parts[3];
    return tint ? sl_model_face_color(parts, opacity) : sl_color_from_parts(parts, opacity);
}

sl_vec2 sl_gltf_transform_uv(const sl_gltf_material *material, sl_vec2 uv) {
    return sl_vec2_add(material->uv_origin, sl_vec2_add(sl_vec2_scale(material->u_axis, uv.x),
                                                        sl_vec2_scale(material->v_axis, uv.y)));
}
