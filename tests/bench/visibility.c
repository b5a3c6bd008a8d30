// Misses, tightness and speed of the from-region solver, on one thread.
//   bench-visibility [--cells N] [--rays N] [--seed N] [cities | levels | CITY or SCENE.sight ...]
#include "base/clock.h"
#include "cli/command.h"
#include "geometry/vector.h"
#include "support/baseline.h"
#include "support/cities.h"
#include "support/files.h"
#include "verify/check.h"
#include "verify/eyes.h"

#include <stdio.h>
#include <string.h>

enum {
    GUIDED_SHARE = 8
};

typedef struct settings {
    uint64_t cells;
    uint64_t rays;
    uint64_t seed;
} settings;

typedef struct totals {
    double solver_ms[2]; ///< With the best instruction set, and portable.
    double slowest_ms;
    double baseline_ms;
    size_t baseline_found;
    size_t claimed;
    size_t found_blind;
    size_t found;
    size_t found_from_free_space;
    size_t missed;
    size_t behind_slits;
} totals;

static double cpu_ms(void) {
    return sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
}

static void check_set(const sl_tracer *tracer, const sl_pvs *pvs, const settings *s, uint64_t seed,
                      totals *sum) {
    sl_claim claim = sl_claim_of(pvs, sl_scene_get_info(sl_tracer_scene(tracer))->smallest_gap_m);
    sl_verdict verdict;
    TEST_OK(sl_check_claim(tracer, &claim,
                           &(sl_check_options){seed, s->rays, s->rays / GUIDED_SHARE}, &verdict,
                           &error));
    sum->claimed += claim.object_count;
    sum->found_blind += verdict.found_blind;
    sum->found += verdict.found;
    sum->missed += verdict.missed.count + verdict.occluder_faults;
    if (verdict.missed.count + verdict.occluder_faults > 0) {
        sl_ray ray = verdict.witness;
        fprintf(stderr,
                "%zu missed and %zu occluder faults, from %.9g,%.9g,%.9g along %.9g,%.9g,%.9g\n",
                verdict.missed.count, verdict.occluder_faults, ray.from.x, ray.from.y, ray.from.z,
                ray.direction.x, ray.direction.y, ray.direction.z);
    }
    sum->behind_slits += verdict.behind_slits;
    SL_RELEASE(&verdict.missed);
    // Where eyes behind walls count, this says what they cost.
    if (sl_eye_rule_for(tracer, SL_EYES_OF_SCENE) == SL_EYES_ANYWHERE) {
        claim.eyes = SL_EYES_IN_FREE_SPACE;
        TEST_OK(sl_check_claim(tracer, &claim, &(sl_check_options){seed, s->rays, 0}, &verdict,
                               &error));
        SL_RELEASE(&verdict.missed);
    }
    sum->found_from_free_space += verdict.found_blind;
}

/// Each cell is solved once, straight after the rays of another have emptied the processor's
/// caches.
static totals measure(const sl_scene *scene, sl_solver *const *solvers, const settings *s) {
    sl_tracer *fast = NULL;
    sl_tracer *watertight = NULL;
    TEST_OK(sl_tracer_create(scene, false, &fast, &error));
    TEST_OK(sl_tracer_create(scene, true, &watertight, &error));
    test_read_every_page(scene);
    sl_random random = {s->seed};
    sl_points eyes = {0};
    sl_pvs *pvs = sl_pvs_create();
    TEST_REQUIRE(pvs && sl_draw_usual_eyes(watertight, s->cells, &random, &eyes) &&
                     eyes.count == s->cells,
                 "too few streets or floors");
    totals sum = {0};
    sl_u32s found = {0};
    for (size_t i = 0; i < eyes.count; i++) {
        sl_cell cell;
        TEST_OK(sl_cell_at(scene, NULL, eyes.items[i], &cell, &error));
        for (int kind = 0; kind < 2; kind++) {
            double start = cpu_ms();
            TEST_OK(sl_solver_find_pvs(solvers[kind], scene, cell.bounds, pvs, &error));
            double ms = cpu_ms() - start;
            sum.solver_ms[kind] += ms;
            sum.slowest_ms = kind == 0 && ms > sum.slowest_ms ? ms : sum.slowest_ms;
        }
        sum.baseline_ms += test_run_baseline(fast, cell.bounds, &random, &found);
        sum.baseline_found += found.count;
        check_set(watertight, pvs, s, sl_random_bits(&random), &sum);
    }
    sl_pvs_destroy(pvs);
    SL_RELEASE(&found);
    SL_RELEASE(&eyes);
    sl_tracer_destroy(fast);
    sl_tracer_destroy(watertight);
    return sum;
}

static size_t report(const char *name, sl_solver *const *solvers, const settings *s) {
    const char *path = test_city_path(name);
    if (!path) {
        printf("| %s | skipped: no data |\n", name);
        return 0;
    }
    sl_scene *scene = test_open_scene(path);
    totals sum = measure(scene, solvers, s);
    double cells = (double)s->cells;
    double claimed = (double)sum.claimed;
    printf("| %s | %zu | %zu | %.0f | %.3f | %.3f | %.3f | %.3f | %.2f | %.1f | %.0f | %.0f | %.0f "
           "|\n",
           name, sum.missed, sum.behind_slits, claimed / cells,
           claimed / (double)sum.baseline_found, claimed / (double)sum.found_blind,
           claimed / (double)sum.found, claimed / (double)sum.found_from_free_space,
           sum.solver_ms[0] / cells, sum.slowest_ms, sum.baseline_ms / cells,
           sum.baseline_ms / sum.solver_ms[0], sum.baseline_ms / sum.solver_ms[1]);
    fflush(stdout);
    sl_scene_close(scene);
    return sum.missed;
}

static int run(sl_invocation *invocation) {
    settings s = {.cells = 40, .rays = 4000000, .seed = 1};
    const sl_flag flags[] = {
        {"cells", SL_FLAG_COUNT, &s.cells, "N", "Cells in each scene", 1, 1e6, 0},
        {"rays", SL_FLAG_COUNT, &s.rays, "N", "Blind rays that check each cell", 1, 1e9, 0},
        {"seed", SL_FLAG_COUNT, &s.seed, "N", "Chooses the cells and the rays", 0, 0x1p64, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    sl_solver *solvers[2];
    for (uint32_t portable = 0; portable < 2; portable++) {
        sl_region_options options = SL_REGION_OPTIONS_INIT;
        options.portable = portable;
        TEST_OK(sl_solver_create(&options, &solvers[portable], &error));
    }
    printf("| Scene | Missed | Behind slits | Set | Set / baseline | Set / blind | Set / all rays "
           "| Set / blind from free space | "
           "ms, %s "
           "| Slowest | Baseline ms | Times faster | Portable "
           "|\n|---|---|---|---|---|---|---|---|---|---|---|---|---|\n",
           sl_solver_instruction_set(solvers[0]));
    static const char *const CITIES[] = {"tokyo-3",   "tokyo-12", "den-haag",  "vienna",
                                         "manhattan", "lyon",     "generated", NULL};
    static const char *const LEVELS[] = {"pandora", "dungeon", "tunnels", "soup", NULL};
    size_t missed = 0;
    for (int i = 0; i == 0 || i < invocation->argument_count; i++) {
        const char *name = invocation->argument_count ? invocation->arguments[i] : "cities";
        const char *const one[] = {name, NULL};
        const char *const *names = strcmp(name, "cities") == 0   ? CITIES
                                   : strcmp(name, "levels") == 0 ? LEVELS
                                                                 : one;
        for (; *names; names++) {
            missed += report(*names, solvers, &s);
        }
    }
    sl_solver_destroy(solvers[0]);
    sl_solver_destroy(solvers[1]);
    return missed > 0 ? SL_EXIT_FAILURE : SL_EXIT_OK;
}

int main(int argc, char **argv) {
    const sl_command command = {
        "visibility", "[cities | levels | SCENE...]", "Measure the solver against rays", 0, argc,
        run};
    return run(&(sl_invocation){"bench", &command, argv + 1, argc - 1, SL_EXIT_USAGE});
}
