// Laine's table 1, and how a bake's time grows with the scene. Times are the processor's.
//   bench-bake [--solver soup|sampled] [--open PERCENT] [--side N] [--only table|growth]
//              [--keep FOLDER]
#include "base/clock.h"
#include "cells/any_solver.h"
#include "cli/command.h"
#include "commands/scene_flags.h"
#include "region/bake/multipass.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/process.h"
#include "verify/check.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    CUBE_M = 128,
    /// Ten times the volume, in whole cells. A cube with a tenth would not do: so much of it is the
    /// solid rim that its cells hold a third fewer objects.
    LARGE_CUBE_M = 272,
    /// Cells that are solved one by one do not depend on each other, so a sample gives their time.
    SAMPLED_CELLS = 16,
    CHECKING_RAYS = 100000,
    POINTS_ON_A_FACE = 4,
};

typedef enum section {
    BOTH,
    TABLE,
    GROWTH
} section;

typedef struct settings {
    sl_solver_kind solver;
    uint64_t open_percent; ///< Zero for all four, like the next.
    uint64_t side;
    const char *folder; ///< Where scenes are kept. NULL for the scratch folder.
    section only;
} settings;

typedef enum method {
    CELL_BY_CELL,
    MULTIPASS,
    METHODS
} method;

/// Means for a cell, a query or a frustum, once all is added up.
typedef struct figures {
    double in_octant[METHODS];
    double in_frustum[METHODS];
    double ms[METHODS];
    double occluder_ms;
    double sampled_set[METHODS];
    size_t missed[METHODS];
    double set;
} figures;

typedef struct trial {
    const sl_scene *scene;
    const sl_tracer *tracer;
    sl_any_solver *solver;
    sl_multipass multipass;
    sl_directed directed;
    sl_random random;
    double queries;
    figures sum;
} trial;

static double cpu_ms(void) {
    return sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
}

/// An object's bounds from `origin`, mirrored so that the octant's directions are all positive.
static sl_box seen_from(const trial *t, uint32_t object, sl_box origin, unsigned octant) {
    sl_box box = sl_scene_object_bounds(t->scene, object);
    sl_box seen = {sl_vec3_sub(box.min, origin.max), sl_vec3_sub(box.max, origin.min)};
    for (int axis = 0; axis < 3; axis++) {
        if (octant >> axis & 1) {
            double low = sl_along(seen.min, axis);
            seen.min = sl_moved_along(seen.min, axis, -sl_along(seen.max, axis));
            seen.max = sl_moved_along(seen.max, axis, -low);
        }
    }
    return seen;
}

static bool is_in_octant(sl_box seen) {
    return seen.max.x >= 0 && seen.max.y >= 0 && seen.max.z >= 0;
}

static void count_in(const sl_query *query, uint32_t object, double *counts) {
    counts[CELL_BY_CELL]++;
    counts[MULTIPASS] += !query->candidates || sl_is_marked(query->candidates, object);
}

/// The paper draws a quarter of a hemicube, as three frusta, from points on each face between two
/// cells. It counts what is left of that face's candidates after culling to one frustum.
static void count_in_frusta(trial *t, const sl_query *query, unsigned octant) {
    sl_box face = query->bounds;
    sl_vec3 eye = face.min;
    for (int axis = 0; axis < 3; axis++) {
        eye = sl_moved_along(
            eye, axis,
            sl_random_between(&t->random, sl_along(face.min, axis), sl_along(face.max, axis)));
    }
    for (uint32_t i = 0; i < sl_scene_get_info(t->scene)->object_count; i++) {
        sl_box seen = seen_from(t, i, (sl_box){eye, eye}, octant);
        double nearest = sl_max(seen.min.x, sl_max(seen.min.y, seen.min.z));
        for (int axis = 0; axis < 3 && is_in_octant(seen); axis++) {
            if (sl_along(seen.max, axis) >= nearest) {
                count_in(query, i, t->sum.in_frustum);
            }
        }
    }
}

/// Counts the candidates on their way to the solver, off the clock.
static sl_status count_and_look(void *context, const sl_scene *scene, const sl_query *query,
                                sl_marks *visible, sl_error *error) {
    trial *t = context;
    double start = cpu_ms();
    unsigned octant = (unsigned)__builtin_ctz(query->octants);
    for (uint32_t i = 0; i < sl_scene_get_info(scene)->object_count; i++) {
        if (is_in_octant(seen_from(t, i, query->bounds, octant))) {
            count_in(query, i, t->sum.in_octant);
        }
    }
    for (int i = 0; i < POINTS_ON_A_FACE; i++) {
        count_in_frusta(t, query, octant);
    }
    t->queries++;
    t->sum.ms[MULTIPASS] -= (cpu_ms() - start) / t->multipass.cell_count;
    return sl_any_solver_look(t->solver, scene, query, visible, error);
}

static void run_passes(trial *t) {
    sl_multipass *multipass = &t->multipass;
    double start = cpu_ms();
    for (uint32_t task = 0; sl_multipass_take(multipass, &task);) {
        TEST_OK(sl_multipass_answer(multipass, task, (sl_looker){count_and_look, t}, &t->directed,
                                    &error));
        sl_multipass_hand_in(multipass, task);
    }
    t->sum.ms[MULTIPASS] += (cpu_ms() - start) / multipass->cell_count;
    for (int by = 0; by < METHODS; by++) {
        t->sum.in_octant[by] /= t->queries;
        t->sum.in_frustum[by] /= t->queries * POINTS_ON_A_FACE * 3;
    }
}

static void check_set(trial *t, method by, uint32_t cell, double weight) {
    sl_claim claim = sl_claim_of(t->directed.set, sl_scene_get_info(t->scene)->smallest_gap_m);
    const sl_check_options options = {cell, CHECKING_RAYS, CHECKING_RAYS / 4};
    sl_verdict verdict;
    TEST_OK(sl_check_claim(t->tracer, &claim, &options, &verdict, &error));
    t->sum.missed[by] += verdict.missed.count + verdict.occluder_faults;
    t->sum.sampled_set[by] += (double)claim.object_count * weight;
    SL_RELEASE(&verdict.missed);
}

static void compare_methods(trial *t, uint32_t cell, double weight) {
    double start = cpu_ms();
    TEST_OK(sl_multipass_unite(&t->multipass, cell, &t->directed, &error));
    TEST_OK(sl_any_solver_add_occluders(t->solver, t->scene, t->directed.set, &error));
    t->sum.occluder_ms += (cpu_ms() - start) * weight;
    check_set(t, MULTIPASS, cell, weight);
    start = cpu_ms();
    TEST_OK(sl_any_solver_find_pvs(t->solver, t->scene, t->multipass.cells[cell].bounds,
                                   t->directed.set, &error));
    t->sum.ms[CELL_BY_CELL] += (cpu_ms() - start) * weight;
    check_set(t, CELL_BY_CELL, cell, weight);
}

static figures measure(const sl_tracer *tracer, sl_any_solver *solver,
                       const sl_region_options *region) {
    trial t = {.scene = sl_tracer_scene(tracer), .tracer = tracer, .solver = solver, .random = {1}};
    sl_cells cells = {0};
    const sl_box cube = {{0, 0, 0}, {CUBE_M, CUBE_M, CUBE_M}};
    TEST_OK(sl_list_cells(t.scene, region, cube, UINT16_MAX, &cells, &error));
    uint32_t count = (uint32_t)cells.count;
    TEST_OK(sl_multipass_begin(&t.multipass, t.scene, region->solver, cells.items, count, &error));
    run_passes(&t);
    uint32_t samples = count / 4 < SAMPLED_CELLS ? count / 4 : SAMPLED_CELLS;
    for (uint32_t i = 0; i < samples; i++) {
        uint32_t stratum = count / samples;
        compare_methods(&t, i * stratum + sl_random_below(&t.random, stratum), 1.0 / samples);
    }
    for (uint32_t cell = 0; cell < count; cell++) {
        TEST_OK(sl_multipass_unite(&t.multipass, cell, &t.directed, &error));
        size_t size = 0;
        sl_pvs_objects(t.directed.set, &size);
        t.sum.set += (double)size / count;
    }
    sl_multipass_release(&t.multipass);
    sl_directed_release(&t.directed);
    SL_RELEASE(&cells);
    return t.sum;
}

/// The soup solver's tiles are made to suit the scene's own cells, so those are the smallest in
/// use.
static const char *generate(const settings *s, uint64_t open_percent, int size_m, uint64_t side) {
    const char *open = test_format("%d", (int)open_percent);
    const char *name = test_format("tunnels-%s-%d-%d.sight", open, size_m, (int)side);
    const char *path = s->folder ? test_format("%s/%s", s->folder, name) : test_path(name);
    if (access(path, F_OK) != 0) {
        test_result result = TEST_RUN(TEST_SIGHTLINE, "generate", "tunnels", "-o", path, "--open",
                                      open, "--size", test_format("%d", size_m), "--cell-size",
                                      test_format("%.17g", (double)CUBE_M / (double)side));
        TEST_REQUIRE(result.status == 0, "%s", result.err);
    }
    return path;
}

static void print_fall(const double *counts, double percent) {
    printf(" %.2f | %.2f | %.1f |", counts[CELL_BY_CELL] * percent, counts[MULTIPASS] * percent,
           counts[CELL_BY_CELL] / counts[MULTIPASS]);
}

/// Returns how many objects the multipass sets lack.
static size_t print_row(const settings *s, uint64_t open_percent, uint64_t side) {
    sl_scene *scene = test_open_scene(generate(s, open_percent, CUBE_M, side > 8 ? side : 8));
    sl_tracer *tracer = NULL;
    sl_any_solver *solver = NULL;
    sl_region_options region = SL_REGION_OPTIONS_INIT;
    region.solver = s->solver;
    region.cell_size_m = (double)CUBE_M / (double)side;
    test_read_every_page(scene);
    TEST_OK(sl_tracer_create(scene, true, &tracer, &error));
    TEST_OK(sl_any_solver_create(&region, NULL, &solver, &error));
    figures f = measure(tracer, solver, &region);
    double percent = 100.0 / sl_scene_get_info(scene)->object_count;
    double seconds = (double)(side * side * side) / 1000;
    printf("| %d%% | %d | %.2f |", (int)open_percent, (int)side, f.set * percent);
    print_fall(f.in_frustum, percent);
    print_fall(f.in_octant, percent);
    printf(" %.1f | %.1f + %.1f | %.2f | %zu, %zu |\n", f.ms[CELL_BY_CELL] * seconds,
           f.ms[MULTIPASS] * seconds, f.occluder_ms * seconds,
           f.sampled_set[MULTIPASS] / f.sampled_set[CELL_BY_CELL], f.missed[CELL_BY_CELL],
           f.missed[MULTIPASS]);
    fflush(stdout);
    sl_any_solver_destroy(solver);
    sl_tracer_destroy(tracer);
    sl_scene_close(scene);
    return f.missed[MULTIPASS];
}

static size_t print_rows(const settings *s, uint64_t open_percent) {
    if (s->side) {
        return print_row(s, open_percent, s->side);
    }
    size_t missed = 0;
    for (uint64_t side = 2; side <= 8; side *= 2) {
        missed += print_row(s, open_percent, side);
    }
    return missed;
}

static size_t print_table(const settings *s) {
    printf(
        "| Open | Cells a side | Set, %% | In a frustum, %%: cell by cell | Multipass | Fall | "
        "In an octant, %%: cell by cell | Multipass | Fall | Seconds: cell by cell | Multipass + "
        "occluders | Set / cell by cell | Missed by each |\n"
        "|---|---|---|---|---|---|---|---|---|---|---|---|---|\n");
    if (s->open_percent) {
        return print_rows(s, s->open_percent);
    }
    size_t missed = 0;
    for (uint64_t open = 10; open <= 100; open += 30) {
        missed += print_rows(s, open);
    }
    return missed;
}

/// Times the whole command, from opening the scene to closing the file.
static double print_bake(const settings *s, int size_m) {
    const char *path =
        generate(s, s->open_percent ? s->open_percent : 10, size_m, s->side ? s->side : 8);
    test_result result =
        TEST_RUN(TEST_SIGHTLINE, "bake", path, "--json", "-o", test_path("tunnels.bake"),
                 "--threads", "1", "--solver", sl_solver_kind_name(s->solver), "--region",
                 test_format("0,0,0,%d,%d,%d", size_m, size_m, size_m));
    TEST_REQUIRE(result.status == 0, "%s", result.err);
    double cells = strtod(strchr(result.out, ':') + 1, NULL);
    sl_scene *scene = test_open_scene(path);
    printf("| %d m | %u | %.0f | %.1f | %ld |\n", size_m, sl_scene_get_info(scene)->object_count,
           cells, 1000 * result.cpu_s / cells, result.peak_memory_kb / 1024);
    sl_scene_close(scene);
    return result.cpu_s / cells;
}

static void print_growth(const settings *s) {
    printf("\n| Cube | Objects | Cells | ms a cell | MiB |\n|---|---|---|---|---|\n");
    double small = print_bake(s, CUBE_M);
    printf("\nA cell of the larger takes %.2f times as long.\n",
           print_bake(s, LARGE_CUBE_M) / small);
}

static int run(sl_invocation *invocation) {
    settings s = {.solver = SL_SOLVER_SOUP};
    const sl_flag flags[] = {
        sl_solver_flag(&s.solver),
        {"open", SL_FLAG_COUNT, &s.open_percent, "PERCENT", "Only this share of open tunnels", 1,
         100, 0},
        {"side", SL_FLAG_COUNT, &s.side, "N", "Only this many cells a side", 2, 32, 0},
        {"keep", SL_FLAG_TEXT, &s.folder, "FOLDER", "Keep the scenes here, and use them again", 0,
         0, 0},
        {"only", SL_FLAG_CHOICE, &s.only, "table|growth", "Only one of the two parts", 0, 0, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    if (s.solver == SL_SOLVER_CITY) {
        return sl_cli_usage_error(invocation,
                                  "nothing in the tunnels occludes for the city solver");
    }
    size_t missed = s.only == GROWTH ? 0 : print_table(&s);
    if (s.only != TABLE) {
        print_growth(&s);
    }
    return missed > 0 && s.solver != SL_SOLVER_SAMPLED ? SL_EXIT_FAILURE : SL_EXIT_OK;
}

int main(int argc, char **argv) {
    const sl_command command = {"bake", "", "Measure multipass against cell by cell", 0, 0, run};
    return run(&(sl_invocation){"bench", &command, argv + 1, argc - 1, SL_EXIT_USAGE});
}
