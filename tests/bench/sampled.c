// Set size, error and time of the sampled solver, on one thread, beside the ray baseline.
//   bench-sampled [--cells N] [--rays N] [--seed N] [NAME or SCENE.sight ...]
// The error is against all that any method here finds, which is a lower bound on the exact set.
#include "base/clock.h"
#include "cells/any_solver.h"
#include "cli/command.h"
#include "support/baseline.h"
#include "support/cities.h"
#include "support/files.h"
#include "verify/check.h"

#include <stdio.h>

static const double EFFORTS[] = {0.2, 1, 5};

enum {
    EFFORT_COUNT = SL_LENGTH(EFFORTS),
    /// The row after the efforts.
    BASELINE = EFFORT_COUNT,
    GUIDED_SHARE = 4
};

typedef struct settings {
    uint64_t cells;
    uint64_t rays;
    uint64_t seed;
} settings;

typedef struct row {
    sl_u32s set; ///< For the latest cell.
    size_t objects;
    size_t missed;
    uint64_t blind_misses;
    double ms;
} row;

typedef struct bench {
    const settings *settings;
    sl_scene *scene;
    sl_tracer *fast;
    sl_tracer *watertight;
    sl_any_solver *solvers[EFFORT_COUNT];
    sl_random random;
    row rows[BASELINE + 1];
    sl_marks known; ///< The visible objects of the latest cell.
    size_t known_count;
} bench;

static void solve(bench *b, sl_box cell, int effort) {
    row *r = &b->rows[effort];
    sl_marks visible = {0};
    TEST_REQUIRE(sl_marks_reset(&visible, sl_scene_get_info(b->scene)->object_count),
                 "out of memory");
    const sl_query query = {.bounds = cell, .octants = SL_ALL_OCTANTS};
    double start_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
    TEST_OK(sl_any_solver_look(b->solvers[effort], b->scene, &query, &visible, &error));
    r->ms += sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms;
    TEST_REQUIRE(sl_marks_list(&visible, &r->set), "out of memory");
    sl_marks_release(&visible);
}

static void learn(bench *b, const sl_u32s *objects) {
    for (size_t i = 0; i < objects->count; i++) {
        b->known_count += !sl_is_marked(&b->known, objects->items[i]);
        sl_mark(&b->known, objects->items[i]);
    }
}

static void check(bench *b, sl_box cell, row *r) {
    const sl_claim claim = {.bounds = cell,
                            .objects = r->set.items,
                            .object_count = r->set.count,
                            .smallest_gap_m = sl_scene_get_info(b->scene)->smallest_gap_m};
    uint64_t rays = b->settings->rays;
    const sl_check_options options = {sl_random_bits(&b->random), rays, rays / GUIDED_SHARE};
    sl_verdict verdict;
    TEST_OK(sl_check_claim(b->watertight, &claim, &options, &verdict, &error));
    learn(b, &verdict.missed);
    r->blind_misses += verdict.blind_misses;
    SL_RELEASE(&verdict.missed);
}

static void measure_cell(bench *b, sl_box cell) {
    TEST_REQUIRE(sl_marks_reset(&b->known, sl_scene_get_info(b->scene)->object_count),
                 "out of memory");
    b->known_count = 0;
    for (int effort = 0; effort < EFFORT_COUNT; effort++) {
        solve(b, cell, effort);
        learn(b, &b->rows[effort].set);
    }
    // The baseline also looks through slits, so what it alone finds does not count as visible.
    b->rows[BASELINE].ms += test_run_baseline(b->fast, cell, &b->random, &b->rows[BASELINE].set);
    for (int i = 0; i <= BASELINE; i++) {
        check(b, cell, &b->rows[i]);
    }
    for (row *r = b->rows; r <= &b->rows[BASELINE]; r++) {
        r->objects += r->set.count;
        r->missed += b->known_count;
        for (size_t i = 0; i < r->set.count; i++) {
            r->missed -= sl_is_marked(&b->known, r->set.items[i]);
        }
    }
}

static void print_rows(const bench *b, const char *name, double cells) {
    double known = (double)(b->rows[0].objects + b->rows[0].missed);
    for (int i = 0; i <= BASELINE; i++) {
        const row *r = &b->rows[i];
        printf("| %s | %s | %.1f | %.2f%% | %.1f | %.1f | %.1f |\n", name,
               i == BASELINE ? "ray baseline" : test_format("effort %g", EFFORTS[i]),
               (double)r->objects / cells, 100 * (double)r->missed / known,
               1e6 * (double)r->blind_misses / cells / (double)b->settings->rays, r->ms / cells,
               b->rows[BASELINE].ms / r->ms);
    }
    fflush(stdout);
}

static void open_bench(bench *b, const char *path) {
    b->scene = test_open_scene(path);
    TEST_OK(sl_tracer_create(b->scene, false, &b->fast, &error));
    TEST_OK(sl_tracer_create(b->scene, true, &b->watertight, &error));
    for (int i = 0; i < EFFORT_COUNT; i++) {
        sl_region_options options = SL_REGION_OPTIONS_INIT;
        options.solver = SL_SOLVER_SAMPLED;
        options.effort = EFFORTS[i];
        TEST_OK(
            sl_any_solver_create(&options, i > 0 ? b->solvers[0] : NULL, &b->solvers[i], &error));
    }
    // The first query builds the solvers' Embree scene, which is not timed.
    solve(b, (sl_box){0}, 0);
    b->rows[0].ms = 0;
}

static void close_bench(bench *b) {
    for (int i = 0; i < EFFORT_COUNT; i++) {
        sl_any_solver_destroy(b->solvers[i]);
    }
    for (int i = 0; i <= BASELINE; i++) {
        SL_RELEASE(&b->rows[i].set);
    }
    sl_marks_release(&b->known);
    sl_tracer_destroy(b->fast);
    sl_tracer_destroy(b->watertight);
    sl_scene_close(b->scene);
}

static void report(const char *name, const settings *s) {
    const char *path = test_city_path(name);
    if (!path) {
        printf("| %s | skipped: no data |\n", name);
        return;
    }
    bench b = {.settings = s, .random = {s->seed}};
    open_bench(&b, path);
    sl_points eyes = {0};
    TEST_REQUIRE(sl_draw_usual_eyes(b.watertight, s->cells, &b.random, &eyes) && eyes.count > 0,
                 "%s has nowhere to stand", name);
    for (size_t i = 0; i < eyes.count; i++) {
        sl_cell cell;
        TEST_OK(sl_cell_at(b.scene, NULL, eyes.items[i], &cell, &error));
        measure_cell(&b, cell.bounds);
    }
    print_rows(&b, name, (double)eyes.count);
    SL_RELEASE(&eyes);
    close_bench(&b);
}

static int run(sl_invocation *invocation) {
    settings s = {.cells = 8, .rays = 250000, .seed = 1};
    const sl_flag flags[] = {
        {"cells", SL_FLAG_COUNT, &s.cells, "N", "Cells in each scene", 1, 1e6, 0},
        {"rays", SL_FLAG_COUNT, &s.rays, "N", "Blind rays that check each set", 1, 1e9, 0},
        {"seed", SL_FLAG_COUNT, &s.seed, "N", "Chooses the cells and the checks", 0, 0x1p64, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    printf(
        "| Scene | Method | Set | Objects missed | Wrong rays in a million | ms | Times faster |\n"
        "|---|---|---|---|---|---|---|\n");
    static const char *const SCENES[] = {"pandora", "tunnels", "tokyo-3"};
    for (size_t i = 0; invocation->argument_count == 0 && i < SL_LENGTH(SCENES); i++) {
        report(SCENES[i], &s);
    }
    for (int i = 0; i < invocation->argument_count; i++) {
        report(invocation->arguments[i], &s);
    }
    return SL_EXIT_OK;
}

int main(int argc, char **argv) {
    const sl_command command = {
        "sampled", "[NAME or SCENE...]", "Measure the sampled solver's error", 0, argc, run};
    return run(&(sl_invocation){"bench", &command, argv + 1, argc - 1, SL_EXIT_USAGE});
}
