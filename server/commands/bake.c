#include "bake/baker.h"
#include "bake/file.h"
#include "base/clock.h"
#include "base/error.h"
#include "cells/any_solver.h"
#include "cli/points.h"
#include "cli/print.h"
#include "commands/commands.h"
#include "commands/scene_flags.h"
#include "geometry/vector.h"
#include "region/bake/plan.h"
#include "region/settings.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    /// Their list takes 900 MB, and a city of them is 65 km across.
    MOST_CELLS = 1 << 24,
    MOST_SHARDS = 1 << 20,
};

/// Until then too little is done to tell how long the rest will take.
static const double FIRST_PROGRESS_MS = 1000;
static const double TERMINAL_PERIOD_MS = 200;
static const double LOG_PERIOD_MS = 5000;

typedef struct settings {
    sl_bake_options bake;
    sl_region_options region;
    sl_box box;
    size_t shard; ///< From 0.
    size_t shards;
    bool has_heights; ///< Every cell in `box` is wanted, and not only the usual ones.
    bool json;
    bool is_terminal;
    double start_ms;
    double shown_ms; ///< Zero until progress has been shown.
} settings;

static void print_duration(double seconds) {
    long whole = lround(ceil(seconds));
    if (whole < 60) {
        fprintf(stderr, "%ld s", whole);
    } else if (whole < 3600) {
        fprintf(stderr, "%ld min %ld s", whole / 60, whole % 60);
    } else {
        fprintf(stderr, "%ld h %ld min", whole / 3600, whole / 60 % 60);
    }
}

static void show_progress(void *context, const sl_bake_progress *progress) {
    settings *s = context;
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    double period_ms = s->is_terminal ? TERMINAL_PERIOD_MS : LOG_PERIOD_MS;
    if (now_ms < (s->shown_ms > 0 ? s->shown_ms + period_ms : s->start_ms + FIRST_PROGRESS_MS)) {
        return;
    }
    s->shown_ms = now_ms;
    double done = sl_min(progress->spared + progress->worked, (double)progress->cells);
    fprintf(stderr, "%sBaking %zu cells: %.1f%%, ", s->is_terminal ? "\r\033[K" : "",
            progress->cells, 100 * done / (double)progress->cells);
    print_duration((now_ms - s->start_ms) / 1000 * ((double)progress->cells - done) /
                   progress->worked);
    fputs(s->is_terminal ? " left" : " left\n", stderr);
}

static sl_status list_cells(const settings *s, sl_cells *cells, sl_error *error) {
    const sl_scene *scene = s->bake.scene;
    SL_TRY(s->has_heights
               ? sl_list_cells(scene, &s->region, s->box, MOST_CELLS, cells, error)
               : sl_list_usual_cells(scene, &s->region, s->box, MOST_CELLS, cells, error));
    if (cells->count == 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the region holds nothing of the scene; `sightline info` gives its bounds");
    }
    return SL_OK;
}

static sl_status bake(settings *s, sl_bake_progress *progress, sl_error *error) {
    sl_warn_of_sampling(s->bake.scene, &s->region);
    sl_cells cells = {0};
    sl_status status = list_cells(s, &cells, error);
    if (status == SL_OK) {
        sl_group_cells(cells.items, cells.count, s->shards);
        size_t first = sl_group_start(cells.count, s->shards, s->shard);
        size_t end = sl_group_start(cells.count, s->shards, s->shard + 1);
        status = sl_bake(&s->bake, cells.items + first, end - first, progress, error);
    }
    if (s->is_terminal && s->shown_ms > 0) {
        fputs("\r\033[K", stderr);
    }
    SL_RELEASE(&cells);
    return status;
}

static sl_status merge(const settings *s, const char *path, sl_error *error) {
    uint64_t key = sl_bake_key(s->bake.scene, &s->region);
    sl_bake_file *from = NULL;
    sl_bake_file *into = NULL;
    uint64_t cells = 0;
    SL_TRY(sl_bake_file_open(path, key, false, &from, error));
    if (!from) {
        return SL_FAIL(error, SL_ERROR_IO, "%s: there is no such bake", path);
    }
    sl_status status = sl_bake_file_count(from, &cells, error);
    if (status == SL_OK && cells == 0) {
        status = SL_FAIL(error, SL_ERROR_ARGUMENT,
                         "%s: it has no cells for this scene and these settings; give the "
                         "--solver, --cell-size and --smallest-gap that it was baked with",
                         path);
    }
    status = status == SL_OK ? sl_bake_file_open(s->bake.path, key, true, &into, error) : status;
    status = status == SL_OK ? sl_bake_file_merge(into, from, error) : status;
    sl_bake_file_close(into);
    sl_bake_file_close(from);
    return status;
}

static sl_status summarise(const settings *s, const sl_bake_progress *progress, sl_error *error) {
    sl_bake_file *file = NULL;
    uint64_t stored = 0;
    SL_TRY(sl_bake_file_open(s->bake.path, sl_bake_key(s->bake.scene, &s->region), true, &file,
                             error));
    sl_status status = sl_bake_file_count(file, &stored, error);
    sl_bake_file_close(file);
    SL_TRY(status);
    struct stat facts = {0};
    stat(s->bake.path, &facts);
    double ms = sl_clock_ms(CLOCK_MONOTONIC) - s->start_ms;
    bool is_approximate = sl_is_approximate(s->bake.scene, &s->region);
    if (s->json) {
        printf("{\"cells\":%zu,\"baked\":%zu,\"resumed\":%.4f,\"stored\":%" PRIu64
               ",\"bytes\":%jd,\"approximate\":%s,\"ms\":%.1f}\n",
               progress->cells, progress->baked,
               progress->spared / sl_max((double)progress->cells, 1), stored,
               (intmax_t)facts.st_size, is_approximate ? "true" : "false", ms);
        return SL_OK;
    }
    if (progress->cells > 0) {
        printf("Cells baked: %zu in %.1f s, and %zu before. ", progress->baked, ms / 1000,
               progress->kept);
    }
    sl_print_plain_text(stdout, s->bake.path);
    printf(" holds %" PRIu64 "%s cells in %jd bytes\n", stored,
           is_approximate ? " approximate" : "", (intmax_t)facts.st_size);
    return SL_OK;
}

/// Bakes, or with more arguments than the scene, merges.
static sl_status carry_out(settings *s, const sl_invocation *invocation, sl_error *error) {
    sl_region_options settled;
    SL_TRY(sl_region_options_settle(s->bake.scene, &s->region, &settled, error));
    s->start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    sl_bake_progress progress = {0};
    if (invocation->argument_count == 1) {
        SL_TRY(bake(s, &progress, error));
    }
    for (int i = 1; i < invocation->argument_count; i++) {
        SL_TRY(merge(s, invocation->arguments[i], error));
    }
    return summarise(s, &progress, error);
}

static bool parse_region(const char *text, settings *s) {
    double n[6];
    s->has_heights = sl_parse_numbers(text, n, 6);
    if (s->has_heights) {
        s->box = (sl_box){{n[0], n[1], n[2]}, {n[3], n[4], n[5]}};
    } else if (sl_parse_numbers(text, n, 4)) {
        s->box = (sl_box){{n[0], n[1], 0}, {n[2], n[3], 0}};
    } else {
        return false;
    }
    return sl_box_holds(s->box, (sl_box){s->box.min, s->box.min});
}

static bool parse_shard(const char *text, settings *s) {
    static const char DIGITS[] = "0123456789";
    const char *slash = text + strspn(text, DIGITS);
    if (*slash != '/' || slash[1 + strspn(slash + 1, DIGITS)] != '\0') {
        return false;
    }
    s->shard = strtoull(text, NULL, 10) - 1;
    s->shards = strtoull(slash + 1, NULL, 10);
    return s->shard < s->shards && s->shards <= MOST_SHARDS;
}

/// Returns what is wrong, or NULL.
static const char *read_choice(const char *region, const char *shard, bool merges, bool has_files,
                               settings *s) {
    if (merges != has_files) {
        return merges ? "name the bakes to merge, after the scene"
                      : "give one scene; to merge bakes into its own, add --merge";
    }
    if (merges && (region || shard || s->bake.cell_by_cell)) {
        return "--merge bakes nothing, so it takes no --region, --shard or --cell-by-cell";
    }
    if (region && !parse_region(region, s)) {
        return "--region takes X0,Y0,X1,Y1 or X0,Y0,Z0,X1,Y1,Z1, with the lower corner first";
    }
    if (shard && !parse_shard(shard, s)) {
        return "--shard takes I/N, with I from 1 to N";
    }
    return NULL;
}

static int open_and_carry_out(settings *s, const sl_invocation *invocation) {
    sl_error error;
    sl_scene *scene = NULL;
    char *own_path = sl_bake_path(invocation->arguments[0]);
    sl_status status = own_path
                           ? sl_open_checked_scene(invocation->arguments[0], true, &scene, &error)
                           : SL_FAIL_MEMORY(&error);
    s->bake.scene = scene;
    s->bake.path = s->bake.path ? s->bake.path : own_path;
    status = status == SL_OK ? carry_out(s, invocation, &error) : status;
    sl_scene_close(scene);
    free(own_path);
    return sl_cli_finish(invocation, status, &error);
}

static int run(sl_invocation *invocation) {
    settings s = {.bake = {.region = &s.region, .on_progress = show_progress, .context = &s},
                  .region = SL_REGION_OPTIONS_INIT,
                  .box = {{-INFINITY, -INFINITY, 0}, {INFINITY, INFINITY, 0}},
                  .shards = 1,
                  .is_terminal = isatty(STDERR_FILENO)};
    const char *region = NULL;
    const char *shard = NULL;
    bool merges = false;
    uint64_t threads = 0;
    const sl_flag flags[] = {
        {"output", SL_FLAG_TEXT, &s.bake.path, "FILE",
         "The bake to add to (default SCENE.bake, where the other commands look)", 0, 0, 'o'},
        {"region", SL_FLAG_TEXT, &region, "BOX",
         "X0,Y0,X1,Y1: where people can be in this area. X0,Y0,Z0,X1,Y1,Z1: all of this box", 0, 0,
         0},
        {"shard", SL_FLAG_TEXT, &shard, "I/N", "Bake only the Ith of N compact shares, from 1", 0,
         0, 0},
        {"merge", SL_FLAG_SWITCH, &merges, NULL, "Bake nothing, but add the BAKE files' cells", 0,
         0, 0},
        {"cell-by-cell", SL_FLAG_SWITCH, &s.bake.cell_by_cell, NULL,
         "Solve each cell by itself, as on demand, and not from its neighbours", 0, 0, 0},
        sl_threads_flag(&threads),
        sl_solver_flag(&s.region.solver),
        sl_effort_flag(&s.region.effort),
        sl_cell_size_flag(&s.region.cell_size_m),
        sl_smallest_gap_flag(&s.region.smallest_gap_m),
        sl_json_flag(&s.json),
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    s.bake.threads = threads;
    const char *fault = read_choice(region, shard, merges, invocation->argument_count > 1, &s);
    return fault ? sl_cli_usage_error(invocation, "%s", fault) : open_and_carry_out(&s, invocation);
}

const sl_command sl_bake_command = {"bake",
                                    "SCENE [--region BOX] [--shard I/N] [--merge BAKE...]",
                                    "Solve a scene's viewcells ahead of time",
                                    1,
                                    INT32_MAX,
                                    run};
