/// A glTF or GLB file as an input.
#include "base/error.h"
#include "import/gltf/earth.h"
#include "import/gltf/features.h"
#include "import/input/json.h"
#include "import/model.h"

/// glTF is Y up, but files that hold coordinates on the Earth or on a map grid often leave them as
/// they were.
static bool is_z_up(sl_import_job *job, const sl_gltf *gltf, const sl_gltf_layout *layout) {
    static const double FAR_M = 10000;
    sl_box bounds = sl_gltf_bounds(layout);
    sl_vec3 middle = sl_box_center(bounds);
    if (job->options.up != SL_UP_AUTOMATIC) {
        return job->options.up == SL_UP_Z;
    }
    if (!(fabs(middle.y) > FAR_M) || sl_vec3_length(sl_gltf_center(gltf)) > 0) {
        return false;
    }
    if (sl_model_is_z_up(job, bounds, false)) {
        return true;
    }
    // The Earth is flattened, so the wrong reading is kilometres off the ground in most places.
    bool z_up = sl_is_town_height(sl_earth_height_m(middle)) &&
                !sl_is_town_height(sl_earth_height_m(sl_y_up_to_z_up(middle)));
    if (z_up) {
        sl_report_warning(&job->report, "taken as Z up, as it then lies on the Earth (see --up)");
    }
    return z_up;
}

static sl_status read_gltf(sl_import_job *job, sl_source *source, sl_error *error) {
    sl_gltf_input input = {.job = job};
    sl_gltf gltf = {.source = source, .budget = &input.budget};
    sl_gltf_layout layout = {0};
    sl_bytes file = {0};
    sl_report_place(&job->report, "the model");
    sl_status status = sl_budget_read(&input.budget, source, &file, error);
    if (status == SL_OK) {
        status = sl_gltf_parse(&gltf, (sl_span){file.items, file.count}, error);
    }
    if (status == SL_OK) {
        status = sl_gltf_lay_out(&gltf, job, &layout, error);
    }
    if (status == SL_OK) {
        sl_gltf_use use = {.up = is_z_up(job, &gltf, &layout) ? sl_affine_identity()
                                                              : sl_affine_y_up(),
                           .transform = sl_affine_identity()};
        status = sl_gltf_add_features(&input, &gltf, &layout, &use, error);
    }
    sl_gltf_layout_release(&layout);
    sl_gltf_release(&gltf);
    sl_budget_release(&input.budget);
    SL_RELEASE(&file);
    return status;
}

/// Any of these may be so long that the others lie beyond the head.
static bool recognises(const sl_head *head) {
    static const char *const KEYS[] = {"asset",  "accessors", "buffers",       "bufferViews",
                                       "meshes", "scenes",    "extensionsUsed"};
    bool found = sl_span_starts_with((sl_span){(const uint8_t *)head->bytes, head->size}, "glTF");
    for (size_t i = 0; i < SL_LENGTH(KEYS); i++) {
        found = found || sl_json_starts_with_member(head->json, KEYS[i]);
    }
    // Other JSON has these too, so they count only where they may be hiding the rest.
    static const char *const LARGE_KEYS[] = {"images", "nodes", "materials", "animations"};
    for (size_t i = 0; !head->is_whole && i < SL_LENGTH(LARGE_KEYS); i++) {
        found = found || sl_json_starts_with_member(head->json, LARGE_KEYS[i]);
    }
    return found;
}

const sl_importer sl_gltf_importer = {.name = "glTF",
                                      .recognises = recognises,
                                      .read = read_gltf,
                                      .is_model = true,
                                      .role = SL_ROLE_TILE};
