#include "import/importer.h"

#include "base/error.h"
#include "import/input/utf8.h"

#include <string.h>

/// Appends to text that ends with a NUL, after "; " unless it is empty.
static bool append_phrase(sl_bytes *text, const char *phrase) {
    if (text->count > 0) {
        text->count--;
        if (!sl_bytes_append(text, "; ", 2)) {
            return false;
        }
    }
    return sl_append_text(text, phrase, strlen(phrase)) && SL_PUSH(text, 0);
}

sl_status sl_job_describe(sl_import_job *job, const char *name, const char *credit,
                          sl_error *error) {
    bool new_name = name && name[0] && job->name.count == 0;
    bool new_credit = credit && credit[0] &&
                      (job->credit.count == 0 ||
                       (!job->options.credit && !strstr((char *)job->credit.items, credit)));
    if ((new_name && !append_phrase(&job->name, name)) ||
        (new_credit && !append_phrase(&job->credit, credit))) {
        return SL_FAIL_MEMORY(error);
    }
    return SL_OK;
}

sl_status sl_job_count_feature(sl_import_job *job, uint32_t objects_before, sl_error *error) {
    uint32_t object_count = sl_builder_object_count(job->builder);
    if (object_count == objects_before) {
        sl_report_skip(&job->report, "having no surfaces");
        return SL_OK;
    }
    job->report.summary.feature_count++;
    for (uint32_t i = objects_before; i < object_count; i++) {
        job->bounds = sl_box_union(job->bounds, sl_builder_object(job->builder, i).bounds);
    }
    double width_m = sl_vec3_length(sl_box_size(job->bounds));
    // Writing has the same limit, but by then cannot say which input or feature broke it.
    if (width_m > SL_WIDEST_SCENE_M) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "with this the scene is %.0f km across, and the limit is %.0f km; check its "
                       "position, the units and --crs (for plain metres, use --crs local)",
                       width_m / 1000, SL_WIDEST_SCENE_M / 1000);
    }
    return SL_OK;
}

sl_status sl_job_add_mesh(sl_import_job *job, const char *id, const char *attributes, sl_kind kind,
                          int decimals, sl_error *error) {
    sl_source_mesh mesh = sl_triangulator_mesh(job->triangulator, decimals);
    uint32_t objects_before = sl_builder_object_count(job->builder);
    uint32_t feature = 0;
    SL_TRY(sl_builder_add_feature(job->builder, id, attributes, &feature, error));
    SL_TRY(sl_builder_add_mesh(job->builder, feature, kind, &mesh, error));
    return sl_job_count_feature(job, objects_before, error);
}
