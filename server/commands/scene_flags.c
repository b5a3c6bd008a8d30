#include "commands/scene_flags.h"

#include "base/error.h"
#include "base/parallel.h"
#include "cells/any_solver.h"
#include "edits/history.h"
#include "region/settings.h"

#include <stdio.h>

sl_status sl_open_checked_scene(const char *path, bool original, sl_scene **scene,
                                sl_error *error) {
    sl_scene *file = NULL;
    sl_history *history = NULL;
    SL_TRY(sl_scene_open(path, &file, error));
    sl_status status = sl_scene_check(file, error);
    if (status == SL_OK && !original) {
        status = sl_history_open(path, file, false, &history, error);
    }
    *scene = status == SL_OK ? sl_scene_retain(history ? sl_history_scene(history) : file) : NULL;
    sl_history_close(history);
    sl_scene_close(file);
    return status;
}

void sl_warn_of_sampling(const sl_scene *scene, const sl_region_options *options) {
    if (sl_is_approximate(scene, options)) {
        fprintf(stderr, "Sampled sets are approximate: they may lack visible objects. "
                        "`sightline verify` measures how many.\n");
    } else if (options->effort != 0) {
        fprintf(stderr, "--effort has no effect without --solver sampled.\n");
    }
}

sl_flag sl_solver_flag(sl_solver_kind *solver) {
    return (sl_flag){"solver",
                     SL_FLAG_CHOICE,
                     solver,
                     "city|soup|sampled",
                     "Sampled sets are approximate (default: what suits the scene)",
                     0,
                     0,
                     0};
}

sl_flag sl_effort_flag(double *effort) {
    return (sl_flag){"effort",
                     SL_FLAG_NUMBER,
                     effort,
                     "TIMES",
                     "How long the approximate, sampled solver keeps looking (default 1)",
                     SL_LEAST_EFFORT,
                     SL_MOST_EFFORT,
                     0};
}

sl_flag sl_cell_size_flag(double *cell_size_m) {
    return (sl_flag){"cell-size",
                     SL_FLAG_NUMBER,
                     cell_size_m,
                     "METRES",
                     "The width of a viewcell (default: what suits the scene)",
                     1,
                     1024,
                     0};
}

sl_flag sl_smallest_gap_flag(double *smallest_gap_m) {
    return (sl_flag){"smallest-gap",
                     SL_FLAG_NUMBER,
                     smallest_gap_m,
                     "METRES",
                     "Narrower slits may count as closed (default 0.05; 0 closes none)",
                     0,
                     1,
                     0};
}

sl_flag sl_original_flag(bool *original) {
    return (sl_flag){"original",
                     SL_FLAG_SWITCH,
                     original,
                     NULL,
                     "Take the scene as it was imported, without its edits",
                     0,
                     0,
                     0};
}

sl_flag sl_json_flag(bool *json) {
    return (sl_flag){"json", SL_FLAG_SWITCH, json, NULL, "Print one JSON object a line", 0, 0, 0};
}

sl_flag sl_cache_flag(const char **path) {
    return (sl_flag){"cache",
                     SL_FLAG_TEXT,
                     path,
                     "FILE",
                     "Where solved cells are stored (default SCENE.cells)",
                     0,
                     0,
                     0};
}

sl_flag sl_no_cache_flag(bool *no_cache) {
    return (sl_flag){"no-cache",
                     SL_FLAG_SWITCH,
                     no_cache,
                     NULL,
                     "Neither load nor store solved cells, nor load baked ones",
                     0,
                     0,
                     0};
}

sl_flag sl_threads_flag(uint64_t *threads) {
    *threads = sl_thread_count(0);
    return (sl_flag){
        "threads", SL_FLAG_COUNT,   threads, "N", "Threads to work on (default: one a processor)",
        1,         SL_MOST_THREADS, 0};
}
