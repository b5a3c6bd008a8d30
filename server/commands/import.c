#include "base/array.h"
#include "base/clock.h"
#include "cli/points.h"
#include "cli/print.h"
#include "commands/commands.h"
#include "commands/scene_flags.h"
#include "edits/log.h"

#include <sightline/import.h>

#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

/// A terminal's line is redrawn. A log gets a new line, and only when an import is slow.
static const double TERMINAL_INTERVAL_MS = 200;
static const double LOG_INTERVAL_MS = 5000;

typedef struct console {
    const char *output;
    bool is_terminal;
    bool line_is_open;
    double last_progress_ms;
} console;

static void clear_progress(console *self) {
    if (self->line_is_open) {
        fputs("\r\033[K", stderr);
        self->line_is_open = false;
    }
}

static bool show_progress(void *context, const sl_import_progress *progress) {
    static const char *const STAGES[] = {"Downloading", "Surveying", "Reading", "Writing"};
    console *self = context;
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    if (now_ms - self->last_progress_ms <
        (self->is_terminal ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS)) {
        return true;
    }
    self->last_progress_ms = now_ms;
    clear_progress(self);
    fputs(STAGES[progress->stage], stderr);
    if (progress->input) {
        fprintf(stderr, " %.1f", (double)progress->bytes_read / 1e6);
        if (progress->bytes_total > 0) {
            fprintf(stderr, " of %.1f", (double)progress->bytes_total / 1e6);
        }
        fputs(" MB", stderr);
    }
    if (progress->feature_count > 0) {
        fprintf(stderr, ", %" PRIu64 " features", progress->feature_count);
    }
    fputs(self->is_terminal ? "" : "\n", stderr);
    self->line_is_open = self->is_terminal;
    return true;
}

static void show_warning(void *context, const char *message) {
    clear_progress(context);
    fprintf(stderr, "%s\n", message);
}

static void print_count(const char *what, uint64_t count) {
    if (count > 0) {
        fprintf(stderr, ", %s %" PRIu64, what, count);
    }
}

static void show_summary(void *context, const sl_import_summary *summary) {
    console *self = context;
    clear_progress(self);
    fputs("Wrote ", stderr);
    sl_print_plain_text(stderr, self->output);
    fprintf(stderr,
            ": features %" PRIu64 ", objects %" PRIu64 ", triangles %" PRIu64
            ", repaired polygons %" PRIu64 ", skipped features %" PRIu64,
            summary->feature_count, summary->object_count, summary->triangle_count,
            summary->repaired_count, summary->skipped_count);
    if (summary->texture_count > 0) {
        fprintf(stderr, ", textures %" PRIu64 " (%" PRIu64 " reduced)", summary->texture_count,
                summary->reduced_count);
    }
    print_count("material groups merged", summary->merged_count);
    print_count("cropped features", summary->cropped_count);
    print_count("files read", summary->file_count > 1 ? summary->file_count : 0);
    print_count("files passed over", summary->skipped_file_count);
    fputs(summary->made_ground ? "; made a ground\n" : "\n", stderr);
    fprintf(stderr, "Solver: %s%s, because %s; cells of %g m (see --solver and --cell-size)\n",
            sl_solver_kind_name(summary->solver),
            summary->solver == SL_SOLVER_SAMPLED ? " (approximate)" : "", summary->solver_reason,
            summary->cell_size_m);
}

static bool parse_flags(sl_invocation *invocation, sl_import_options *options, const char **output,
                        const char **up, const char **bbox) {
    bool no_ground = false;
    uint64_t texture_size = options->texture_size;
    double scale = 0;
    uint64_t threads = 0;
    uint64_t retries = options->retries;
    const sl_flag flags[] = {
        {"output", SL_FLAG_TEXT, output, "OUT.sight", "The scene file to write", 0, 0, 'o'},
        {"no-ground", SL_FLAG_SWITCH, &no_ground, NULL,
         "Make no ground, and leave the edges of the file's own open", 0, 0, 0},
        {"bbox", SL_FLAG_TEXT, bbox, "W,S,E,N",
         "Keep only this area: in degrees, or on the first input's grid", 0, 0, 0},
        {"up", SL_FLAG_TEXT, up, "y|z", "A model's up axis (default: its own, or its format's)", 0,
         0, 0},
        {"scale", SL_FLAG_NUMBER, &scale, "S",
         "Metres in one unit of a model (default: its own, or 1)", 1e-9, 1e9, 0},
        {"crs", SL_FLAG_TEXT, &options->crs, "CRS",
         "The inputs' coordinate system, such as EPSG:28992, or local", 0, 0, 0},
        {"lod", SL_FLAG_TEXT, &options->lod, "L",
         "A city model's level of detail, such as 1.2 (default: the highest)", 0, 0, 0},
        {"height-field", SL_FLAG_TEXT, &options->height_field, "NAME",
         "The property with a footprint's height (default: common names)", 0, 0, 0},
        {"default-height", SL_FLAG_NUMBER, &options->default_height_m, "METRES",
         "For footprints with no height or levels (default 9)", 0.01, 2000, 0},
        sl_solver_flag(&options->solver),
        sl_cell_size_flag(&options->cell_size_m),
        {"solid-outside", SL_FLAG_SWITCH, &options->solid_outside, NULL,
         "No eye is behind a level's faces: smaller sets, if they are wound rightly", 0, 0, 0},
        sl_smallest_gap_flag(&options->smallest_gap_m),
        sl_threads_flag(&threads),
        {"texture-size", SL_FLAG_COUNT, &texture_size, "PIXELS",
         "Reduce textures to this side; 0 keeps none (default 2048)", 0, 16384, 0},
        {"name", SL_FLAG_TEXT, &options->name, "TEXT", "The scene's name (default: the input's)", 0,
         0, 0},
        {"credit", SL_FLAG_TEXT, &options->credit, "TEXT",
         "The data's credit line (default: the inputs' own)", 0, 0, 0},
        {"timeout", SL_FLAG_NUMBER, &options->timeout_s, "SECONDS",
         "Give up on a download that stalls this long (default 30)", 0.1, 86400, 0},
        {"retries", SL_FLAG_COUNT, &retries, "N",
         "Try a failing download again this often in a row (default 4)", 0, 1000, 0},
        {"allow-folder", SL_FLAG_TEXT, &options->allowed_folder, "DIR",
         "Let inputs name files in this folder, besides their own", 0, 0, 0},
        {"allow-host", SL_FLAG_TEXT, &options->allowed_hosts, "HOST,...",
         "Let inputs name URLs on these hosts, besides their own", 0, 0, 0},
    };
    bool parsed = sl_cli_parse(invocation, flags, SL_LENGTH(flags));
    options->make_ground = !no_ground;
    options->ignore_units = scale > 0;
    options->scale = scale > 0 ? scale : options->scale;
    options->texture_size = (uint32_t)texture_size;
    options->retries = (uint32_t)retries;
    options->threads = (uint32_t)threads;
    return parsed;
}

/// Where the XDG Base Directory Specification puts a cache, or NULL.
static const char *find_download_folder(char path[PATH_MAX]) {
    const char *cache = getenv("XDG_CACHE_HOME");
    bool has_cache = cache && cache[0] == '/';
    const char *top = has_cache ? cache : getenv("HOME");
    if (!top || !top[0]) {
        return NULL;
    }
    snprintf(path, PATH_MAX, "%s%s/sightline/downloads", top, has_cache ? "" : "/.cache");
    return path;
}

static int run(sl_invocation *invocation) {
    console self = {.is_terminal = isatty(STDERR_FILENO),
                    .last_progress_ms = sl_clock_ms(CLOCK_MONOTONIC)};
    sl_import_options options = SL_IMPORT_OPTIONS_INIT;
    const char *up = NULL;
    const char *bbox = NULL;
    if (!parse_flags(invocation, &options, &self.output, &up, &bbox)) {
        return invocation->exit_status;
    }
    if (!self.output) {
        return sl_cli_usage_error(invocation, "name the scene to write with -o OUT.sight");
    }
    if (up && strcasecmp(up, "y") != 0 && strcasecmp(up, "z") != 0) {
        return sl_cli_usage_error(invocation, "--up takes y or z");
    }
    if (options.lod && (!options.lod[0] || options.lod[strspn(options.lod, "0123456789.")])) {
        return sl_cli_usage_error(invocation, "--lod takes a number such as 2 or 1.3");
    }
    double box[4];
    if (bbox && !(sl_parse_numbers(bbox, box, 4) && box[0] < box[2] && box[1] < box[3])) {
        return sl_cli_usage_error(
            invocation,
            "--bbox takes WEST,SOUTH,EAST,NORTH, with west below east and south below north");
    }
    char download_folder[PATH_MAX];
    options.download_folder = find_download_folder(download_folder);
    options.bbox = bbox ? box : NULL;
    options.up = !up ? SL_UP_AUTOMATIC : strcasecmp(up, "y") == 0 ? SL_UP_Y : SL_UP_Z;
    options.context = &self;
    options.on_progress = show_progress;
    options.on_warning = show_warning;
    options.on_summary = show_summary;
    sl_error error;
    sl_status status = sl_check_scene_unedited(self.output, &error);
    if (status == SL_OK) {
        status = sl_import((const char *const *)invocation->arguments,
                           (size_t)invocation->argument_count, self.output, &options, &error);
    }
    clear_progress(&self);
    return sl_cli_finish(invocation, status, &error);
}

const sl_command sl_import_command = {
    "import",
    "INPUT... -o OUT.sight",
    "Make a scene from city and model files, folders, zips or URLs",
    1,
    INT32_MAX,
    run};
