#include "base/options.h"
#include "base/output_file.h"
#include "import/choice.h"
#include "import/ground/ground.h"
#include "import/input/files.h"
#include "import/input/text.h"
#include "import/inputs.h"
#include "import/texture/images.h"
#include "region/settings.h"
#include "scene/recut.h"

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
    } else if (options->bbox &&
               !(options->bbox[0] < options->bbox[2] && options->bbox[1] < options->bbox[3])) {
        fault =
            "the box must be west, south, east, north, with west below east and south below north";
    } else if (options->solid_outside && options->solver == SL_SOLVER_CITY) {
        fault = "the city solver cannot take the outside as solid; use the soup solver";
    } else if (options->lod && !is_lod(options->lod)) {
        fault = "the level of detail must be a number such as 2 or 1.3";
    }
    return fault ? SL_FAIL(error, SL_ERROR_ARGUMENT, "%s", fault)
                 : sl_check_solver_and_cell_size(options->solver, options->cell_size_m, error);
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

static sl_status choose_cell_size(const sl_import_job *job, sl_scene_settings *settings,
                                  sl_error *error) {
    if (job->options.cell_size_m == 0 && settings->cubic_cells) {
        return sl_choose_cube_size(job->builder, settings->is_indoors, &settings->cell_size_m,
                                   error);
    }
    settings->cell_size_m =
        job->options.cell_size_m > 0 ? job->options.cell_size_m : SL_STREET_CELL_SIZE_M;
    return SL_OK;
}

/// Settles what depends on the kind of place: the solver, the ground, the objects and the cells.
static sl_status fit_to_nature(sl_import_job *job, sl_scene_settings *settings, sl_error *error) {
    sl_import_summary *summary = &job->report.summary;
    sl_scene_nature nature;
    if (job->options.solid_outside) {
        nature = (sl_scene_nature){.is_indoors = true, .reason = "its outside is solid"};
    } else {
        SL_TRY(sl_find_nature(job->builder, job->has_map, &nature, error));
    }
    if (!nature.is_indoors) {
        SL_TRY(sl_settle_covered_ground(job->builder, &job->cover, &job->report,
                                        job->options.make_ground, &summary->made_ground, error));
    }
    if (summary->made_ground && !job->has_map) {
        sl_review_nature(job->builder, &nature);
    }
    sl_solver_kind asked = job->options.solver;
    sl_solver_kind suited = nature.is_city ? SL_SOLVER_CITY : SL_SOLVER_SOUP;
    settings->solver = asked ? asked : suited;
    settings->cubic_cells =
        (settings->solver == SL_SOLVER_SAMPLED ? suited : settings->solver) == SL_SOLVER_SOUP;
    settings->is_indoors = nature.is_indoors;
    if (settings->cubic_cells) {
        SL_TRY(sl_builder_recut(job->builder, &summary->merged_count, error));
    }
    SL_TRY(choose_cell_size(job, settings, error));
    summary->cell_size_m = settings->cell_size_m;
    summary->solver = settings->solver;
    summary->solver_reason = asked ? "it was asked for" : nature.reason;
    return SL_OK;
}

static sl_status write_scene(sl_import_job *job, const char *path, sl_error *error) {
    sl_import_summary *summary = &job->report.summary;
    if (summary->feature_count == 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "no input holds surfaces or footprints%s",
                       job->options.bbox ? " inside --bbox, which is west, south, east, north: in "
                                           "degrees, or on the first input's map grid"
                                         : "");
    }
    job->report.progress.stage = SL_IMPORT_WRITING;
    SL_TRY(sl_report_progress(&job->report, 0, 0, error));
    SL_TRY(sl_job_settle_images(job, error));
    sl_scene_settings settings = {.name = (char *)job->name.items,
                                  .crs = sl_projection_scene_crs(job->projection),
                                  .credit = (char *)job->credit.items,
                                  .smallest_gap_m = job->options.smallest_gap_m,
                                  .solid_outside = job->options.solid_outside,
                                  .threads = job->options.threads};
    SL_TRY(fit_to_nature(job, &settings, error));
    summary->object_count = sl_builder_object_count(job->builder);
    for (uint32_t i = 0; i < summary->object_count; i++) {
        summary->triangle_count += sl_builder_object(job->builder, i).triangle_count;
    }
    SL_TRY(sl_report_progress(&job->report, 0, 0, error));
    bool has_solids = false;
    settings.has_solids = &has_solids;
    SL_TRY(sl_builder_write(job->builder, &settings, path, error));
    if (has_solids) {
        sl_report_warning(&job->report, "space that sees only the backs of faces is taken for "
                                        "solid rock, and eyes in it get no view");
    }
    if (job->options.on_summary) {
        job->options.on_summary(job->options.context, summary);
    }
    return SL_OK;
}

static sl_status run(sl_import_job *job, const sl_import_options *options,
                     const char *const *inputs, size_t input_count, const char *output_path,
                     sl_error *error) {
    SL_TRY(check_options(options, error));
    SL_TRY(check_output(inputs, input_count, output_path, error));
    SL_TRY(sl_job_start(job, options, error));
    for (size_t i = 0; i < input_count; i++) {
        SL_TRY(sl_read_input(job, inputs[i], input_count == 1, error));
    }
    return write_scene(job, output_path, error);
}

sl_status sl_import(const char *const *inputs, size_t input_count, const char *output_path,
                    const sl_import_options *options, sl_error *error) {
    if (!inputs || input_count == 0 || !output_path) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "an import needs an input and an output path");
    }
    sl_import_options adopted = SL_IMPORT_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&adopted, sizeof adopted, options, error));
    // Files write numbers with a point, whatever the calling program's locale does.
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        return SL_FAIL_MEMORY(error);
    }
    locale_t callers = uselocale(plain);
    sl_import_job job = {0};
    sl_status status = run(&job, &adopted, inputs, input_count, output_path, error);
    if (status != SL_OK && error) {
        sl_clean_message(error->message);
    }
    sl_job_release(&job);
    uselocale(callers);
    freelocale(plain);
    return status;
}
