#include "base/options.h"
#include "base/output_file.h"
#include "import/ground/ground.h"
#include "import/importer.h"
#include "import/input/download.h"
#include "import/input/text.h"
#include "import/texture/images.h"

#include <locale.h>
#include <stdio.h>
#include <sys/stat.h>

static bool is_lod(const char *text) {
    double lod = 0;
    const char *end = sl_parse_number(text, &lod);
    return end && !*end && lod >= 0;
}

static sl_status check_options(const sl_import_options *options, sl_error *error) {
    const char *fault = NULL;
    if (options->up != SL_UP_AUTOMATIC && options->up != SL_UP_Y && options->up != SL_UP_Z) {
        fault = "the up axis must be Y or Z";
    } else if (!(options->scale > 0 && isfinite(options->scale))) {
        fault = "the scale must be above 0";
    } else if (!(options->default_height_m >= 0.01 && isfinite(options->default_height_m))) {
        fault = "the default height must be 1 cm or more";
    } else if (!(options->smallest_gap_m >= 0 && options->smallest_gap_m <= 1)) {
        fault = "the smallest gap must be from 0 to 1 m";
    } else if (!(options->timeout_s > 0)) {
        fault = "the time-out must be above 0";
    } else if (options->lod && !is_lod(options->lod)) {
        fault = "the level of detail must be a number such as 2 or 1.3";
    }
    return fault ? SL_FAIL(error, SL_ERROR_ARGUMENT, "%s", fault) : SL_OK;
}

/// Finds out now, not after minutes of reading, that the scene cannot or must not be written.
static sl_status check_output(const char *const *inputs, size_t input_count, const char *path,
                              sl_error *error) {
    struct stat existing;
    bool exists = stat(path, &existing) == 0;
    if (exists && !S_ISREG(existing.st_mode) && !S_ISDIR(existing.st_mode)) {
        return SL_OK; // Opening and closing a pipe would end it.
    }
    for (size_t i = 0; i < input_count; i++) {
        SL_TRY(sl_check_distinct_output(inputs[i], path, error));
    }
    sl_output_file trial;
    SL_TRY(sl_output_file_open(&trial, path, error));
    sl_output_file_discard(&trial);
    return SL_OK;
}

/// Names the scene after a file, less its folder and extensions.
static sl_status name_after(sl_import_job *job, const char *path, sl_error *error) {
    const char *slash = strrchr(path, '/');
    char name[NAME_MAX + 1];
    snprintf(name, sizeof name, "%s", slash ? slash + 1 : path);
    for (char *dot = strrchr(name, '.'); dot && dot > name; dot = strrchr(name, '.')) {
        bool stacked = strcasecmp(dot, ".gz") == 0 || strncasecmp(dot, ".json", 5) == 0;
        *dot = 0;
        if (!stacked) {
            break;
        }
    }
    return sl_job_describe(job, name, NULL, error);
}

static sl_status read_source(sl_import_job *job, sl_source *source, sl_error *error) {
    const sl_importer *importer = NULL;
    job->report.progress.stage = SL_IMPORT_SURVEYING;
    SL_TRY(sl_find_importer(source, &importer, error));
    if (job->options.up == SL_UP_Y && importer != &sl_obj_importer) {
        sl_report_warning(&job->report, "--up has no effect: this format is always Z up");
    }
    uint64_t features_before = job->report.summary.feature_count;
    job->report.progress.stage = SL_IMPORT_READING;
    SL_TRY(sl_projection_set_source(job->projection, NULL, false, error));
    SL_TRY(importer->read(job, source, error));
    if (source->guessed_encoding) {
        sl_report_warning(&job->report, "the text is not UTF-8, and was read as Windows-1252 "
                                        "(Latin-1); if names look wrong, save it as UTF-8");
    }
    sl_report_flush(&job->report);
    if (job->report.summary.feature_count == features_before) {
        return SL_OK;
    }
    return name_after(job, job->report.progress.input, error);
}

static sl_status read_input(sl_import_job *job, const char *input, bool alone, sl_error *error) {
    char name[PATH_MAX];
    sl_display_name(input, name, sizeof name);
    job->report.progress.input = name;
    uint64_t features_before = job->report.summary.feature_count;
    sl_source source;
    sl_status status = sl_source_open(&source, input, &job->report, error);
    if (status == SL_OK) {
        status = read_source(job, &source, error);
    }
    sl_source_close(&source);
    if (status == SL_OK && job->report.summary.feature_count == features_before) {
        static const char NOTHING[] = "it holds no surfaces or footprints";
        if (alone) {
            status = SL_FAIL(error, SL_ERROR_FORMAT, "%s, so there is nothing to import", NOTHING);
        } else {
            sl_report_warning(&job->report, "%s", NOTHING);
        }
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", name);
    }
    job->report.progress.input = NULL;
    return status;
}

static sl_status write_scene(sl_import_job *job, const char *path, sl_error *error) {
    sl_import_summary *summary = &job->report.summary;
    if (summary->feature_count == 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "no input holds surfaces or footprints");
    }
    job->report.progress.stage = SL_IMPORT_WRITING;
    SL_TRY(sl_report_progress(&job->report, 0, 0, error));
    SL_TRY(sl_job_settle_images(job, error));
    SL_TRY(sl_settle_ground(job->builder, job->options.make_ground, &summary->made_ground, error));
    summary->object_count = sl_builder_object_count(job->builder);
    for (uint32_t i = 0; i < summary->object_count; i++) {
        summary->triangle_count += sl_builder_object(job->builder, i).triangle_count;
    }
    SL_TRY(sl_report_progress(&job->report, 0, 0, error));
    sl_scene_settings settings = {(char *)job->name.items, sl_projection_scene_crs(job->projection),
                                  (char *)job->credit.items, job->options.smallest_gap_m};
    SL_TRY(sl_builder_write(job->builder, &settings, path, error));
    if (job->options.on_summary) {
        job->options.on_summary(job->options.context, summary);
    }
    return SL_OK;
}

static sl_status run(sl_import_job *job, const char *const *inputs, size_t input_count,
                     const char *output_path, sl_error *error) {
    SL_TRY(check_options(&job->options, error));
    SL_TRY(check_output(inputs, input_count, output_path, error));
    job->report.options = &job->options;
    job->builder = sl_builder_create();
    job->triangulator = sl_triangulator_create(&job->report);
    if (!job->builder || !job->triangulator) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_projection_create(&job->report, &job->projection, error));
    SL_TRY(sl_job_describe(job, job->options.name, job->options.credit, error));
    for (size_t i = 0; i < input_count; i++) {
        SL_TRY(read_input(job, inputs[i], input_count == 1, error));
    }
    return write_scene(job, output_path, error);
}

sl_status sl_import(const char *const *inputs, size_t input_count, const char *output_path,
                    const sl_import_options *options, sl_error *error) {
    if (!inputs || input_count == 0 || !output_path) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "an import needs an input and an output path");
    }
    sl_import_job job = {.options = SL_IMPORT_OPTIONS_INIT, .bounds = sl_box_empty()};
    SL_TRY(sl_options_adopt(&job.options, sizeof job.options, options, error));
    // Files write numbers with a point, whatever the calling program's locale does.
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        return SL_FAIL_MEMORY(error);
    }
    locale_t callers = uselocale(plain);
    sl_status status = run(&job, inputs, input_count, output_path, error);
    if (status != SL_OK && error) {
        sl_clean_message(error->message);
    }
    sl_builder_destroy(job.builder);
    sl_triangulator_destroy(job.triangulator);
    sl_projection_destroy(job.projection);
    sl_images_destroy(job.images);
    SL_RELEASE(&job.name);
    SL_RELEASE(&job.credit);
    uselocale(callers);
    freelocale(plain);
    return status;
}
