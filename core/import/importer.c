#include "import/importer.h"

#include "base/error.h"
#include "import/input/utf8.h"
#include "import/texture/images.h"

#include <string.h>

sl_status sl_job_start(sl_import_job *job, const sl_import_options *options, sl_error *error) {
    *job = (sl_import_job){.options = *options, .bounds = sl_box_empty()};
    job->report.options = &job->options;
    job->builder = sl_builder_create();
    job->triangulator = sl_triangulator_create(&job->report);
    if (!job->builder || !job->triangulator) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_projection_create(&job->report, &job->projection, error));
    job->crop = (sl_crop){.box = options->bbox, .projection = job->projection};
    return sl_job_describe(job, options->name, options->credit, error);
}

void sl_job_release(sl_import_job *job) {
    sl_builder_destroy(job->builder);
    sl_triangulator_destroy(job->triangulator);
    sl_projection_destroy(job->projection);
    sl_images_destroy(job->images);
    sl_crop_release(&job->crop);
    sl_land_cover_release(&job->cover);
    SL_RELEASE(&job->name);
    SL_RELEASE(&job->credit);
}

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

sl_status sl_job_begin_feature(sl_import_job *job, const char *id, const char *attributes,
                               sl_error *error) {
    job->feature_id = id;
    job->feature_attributes = attributes;
    job->feature = SL_NO_FEATURE;
    job->objects_before = sl_builder_object_count(job->builder);
    job->was_cropped = false;
    const sl_import_progress *progress = &job->report.progress;
    return sl_report_progress(&job->report, progress->bytes_read, progress->bytes_total, error);
}

static sl_status record_feature(sl_import_job *job, sl_error *error) {
    return job->feature != SL_NO_FEATURE
               ? SL_OK
               : sl_builder_add_feature(job->builder, job->feature_id, job->feature_attributes,
                                        &job->feature, error);
}

static bool is_kept_whole(const sl_import_job *job, sl_kind kind) {
    return kind == SL_KIND_BUILDING && job->feature != SL_NO_FEATURE;
}

sl_status sl_job_add_part(sl_import_job *job, sl_kind kind, const sl_source_mesh *mesh,
                          sl_error *error) {
    sl_source_mesh kept = *mesh;
    SL_TRY(is_kept_whole(job, kind) ? SL_OK : sl_crop_mesh(&job->crop, kind, &kept, error));
    if (kept.triangle_count == 0) {
        job->was_cropped = job->was_cropped || mesh->triangle_count > 0;
        return SL_OK;
    }
    SL_TRY(record_feature(job, error));
    return sl_builder_add_mesh(job->builder, job->feature, kind, &kept, error);
}

sl_status sl_job_add_extrusion(sl_import_job *job, sl_kind kind,
                               const sl_source_extrusion *extrusion, sl_error *error) {
    sl_source_extrusion kept = *extrusion;
    SL_TRY(is_kept_whole(job, kind) ? SL_OK : sl_crop_extrusion(&job->crop, &kept, error));
    if (kept.triangle_count == 0) {
        job->was_cropped = job->was_cropped || extrusion->triangle_count > 0;
        return SL_OK;
    }
    SL_TRY(record_feature(job, error));
    return sl_builder_add_extrusion(job->builder, job->feature, kind, &kept, error);
}

sl_status sl_job_end_feature(sl_import_job *job, sl_error *error) {
    uint32_t object_count = sl_builder_object_count(job->builder);
    if (object_count == job->objects_before) {
        if (job->was_cropped) {
            job->report.summary.cropped_count++;
        } else {
            sl_report_skip(&job->report, "having no surfaces");
        }
        return SL_OK;
    }
    job->report.summary.feature_count++;
    for (uint32_t i = job->objects_before; i < object_count; i++) {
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
    SL_TRY(sl_job_begin_feature(job, id, attributes, error));
    SL_TRY(sl_job_add_part(job, kind, &mesh, error));
    return sl_job_end_feature(job, error);
}
