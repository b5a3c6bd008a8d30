// What edits cost, how many cells they spoil, and how tight the sets stay, on one thread.
//   bench-edits [--edits N] [--cells N] [--rays N] [--seed N] [NAME or SCENE.sight ...]
// The edits fall within three cells' widths of the cells that are watched.
#include "base/clock.h"
#include "cli/command.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_edits.h"
#include "verify/check.h"

#include <stdio.h>

typedef struct settings {
    uint64_t edits;
    uint64_t cells;
    uint64_t rays;
    uint64_t seed;
} settings;

typedef struct watch {
    const settings *given;
    sl_scene *scene;
    sl_solver *solver;
    sl_points eyes;
    SL_ARRAY(sl_pvs *) sets;
    uint64_t spoilt;
    uint64_t changed; ///< Of those, the ones whose sets came out different.
    double edit_ms;
    double test_ms;
} watch;

typedef struct survey {
    double looseness;
    double solve_ms;
    size_t faults;
} survey;

static void solve(watch *w, size_t number, sl_pvs *out) {
    sl_cell cell;
    TEST_OK(sl_cell_at(w->scene, NULL, w->eyes.items[number], &cell, &error));
    TEST_OK(sl_solver_find_pvs(w->solver, w->scene, cell.bounds, out, &error));
}

/// Checks the sets as they have been kept, and times solving them afresh.
static survey take_survey(watch *w) {
    sl_tracer *tracer = NULL;
    sl_pvs *fresh = sl_pvs_create();
    TEST_OK(sl_tracer_create(w->scene, true, &tracer, &error));
    survey result = {0};
    double found = 0;
    for (size_t i = 0; i < w->sets.count; i++) {
        double start_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
        solve(w, i, fresh);
        result.solve_ms +=
            (sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms) / (double)w->sets.count;
        sl_claim claim = sl_claim_of(w->sets.items[i], sl_scene_get_info(w->scene)->smallest_gap_m);
        sl_verdict verdict;
        const sl_check_options options = {w->given->seed + i, w->given->rays, w->given->rays};
        TEST_OK(sl_check_claim(tracer, &claim, &options, &verdict, &error));
        result.looseness += verdict.has_eyes ? (double)claim.object_count : 0;
        result.faults += verdict.missed.count + verdict.occluder_faults;
        found += (double)verdict.found;
        SL_RELEASE(&verdict.missed);
    }
    result.looseness /= found;
    sl_pvs_destroy(fresh);
    sl_tracer_destroy(tracer);
    return result;
}

static uint64_t hash_of(const sl_pvs *pvs) {
    size_t count = 0;
    const uint32_t *objects = sl_pvs_objects(pvs, &count);
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i++) {
        hash = sl_mix(hash + objects[i] + 1);
    }
    return hash;
}

static void edit_once(watch *w, test_editor *editor) {
    sl_scene *before = w->scene;
    w->scene = test_edit_at_random(editor, before);
    w->edit_ms += editor->last_ms;
    for (size_t i = 0; i < w->sets.count; i++) {
        double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
        bool holds = sl_pvs_holds_on(w->sets.items[i], sl_scene_get_info(before)->id, w->scene);
        w->test_ms += sl_clock_ms(CLOCK_MONOTONIC) - start_ms;
        if (!holds) {
            w->spoilt++;
            uint64_t old_hash = hash_of(w->sets.items[i]);
            solve(w, i, w->sets.items[i]);
            w->changed += hash_of(w->sets.items[i]) != old_hash;
        }
    }
    sl_scene_close(before);
}

static void begin_watch(watch *w) {
    sl_tracer *tracer = NULL;
    TEST_OK(sl_solver_create(NULL, &w->solver, &error));
    TEST_OK(sl_tracer_create(w->scene, true, &tracer, &error));
    TEST_REQUIRE(
        sl_draw_usual_eyes(tracer, w->given->cells, &(sl_random){w->given->seed}, &w->eyes) &&
            w->eyes.count > 0,
        "there is nowhere to stand");
    sl_tracer_destroy(tracer);
    for (size_t i = 0; i < w->eyes.count; i++) {
        TEST_REQUIRE(SL_PUSH(&w->sets, sl_pvs_create()), "out of memory");
        solve(w, i, w->sets.items[i]);
    }
}

static void report(const char *name, const settings *given) {
    const char *path = test_city_path(name);
    if (!path) {
        return;
    }
    watch w = {.given = given, .scene = test_open_scene(path)};
    begin_watch(&w);
    survey before = take_survey(&w);
    double cell_m = sl_scene_get_info(w.scene)->cell_size_m;
    test_editor editor = test_editor_begin(given->seed, &w.eyes, 3 * cell_m, 0.7 * cell_m);
    for (uint64_t i = 0; i < given->edits; i++) {
        edit_once(&w, &editor);
    }
    survey after = take_survey(&w);
    double tests = (double)(given->edits * w.sets.count);
    printf("| %s | %.2f | %.1f%% | %.1f%% | %.1f | %.2f, %.2f | %.2f | %zu |\n", name,
           w.edit_ms / (double)given->edits, 100 * (double)w.spoilt / tests,
           100 * (double)w.changed / tests, 1e3 * w.test_ms / tests, before.looseness,
           after.looseness, after.solve_ms / before.solve_ms, after.faults);
    for (size_t i = 0; i < w.sets.count; i++) {
        sl_pvs_destroy(w.sets.items[i]);
    }
    SL_RELEASE(&w.sets);
    SL_RELEASE(&w.eyes);
    test_editor_end(&editor);
    sl_solver_destroy(w.solver);
    sl_scene_close(w.scene);
}

static int run(sl_invocation *invocation) {
    settings s = {.edits = 200, .cells = 40, .rays = 50000, .seed = 1};
    const sl_flag flags[] = {
        {"edits", SL_FLAG_COUNT, &s.edits, "N", "Edits in each scene", 1, 1e6, 0},
        {"cells", SL_FLAG_COUNT, &s.cells, "N", "Cells to watch", 1, 1e6, 0},
        {"rays", SL_FLAG_COUNT, &s.rays, "N", "Blind rays a set, and as many guided", 1, 1e9, 0},
        {"seed", SL_FLAG_COUNT, &s.seed, "N", "Chooses the cells and the edits", 0, 0x1p64, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    printf("| Scene | ms an edit | Cells solved again | Sets changed | µs a test | Set / rays "
           "before, after | "
           "Solve time after / before | Missed |\n|---|---|---|---|---|---|---|---|\n");
    static const char *const SCENES[] = {"kanda", "tokyo-3", "den-haag", "pandora"};
    for (size_t i = 0; invocation->argument_count == 0 && i < SL_LENGTH(SCENES); i++) {
        report(SCENES[i], &s);
    }
    for (int i = 0; i < invocation->argument_count; i++) {
        report(invocation->arguments[i], &s);
    }
    return SL_EXIT_OK;
}

int main(int argc, char **argv) {
    const sl_command command = {"edits", "[NAME or SCENE...]", "Measure edits", 0, argc, run};
    return run(&(sl_invocation){"bench", &command, argv + 1, argc - 1, SL_EXIT_USAGE});
}
