// Time and size of cuts by height, against a full solve and against hiding nothing, on one thread.
//   bench-cuts [--cells N] [--full] [CITY or SCENE.sight ...]
#include "base/clock.h"
#include "base/random.h"
#include "cli/command.h"
#include "detail/cut.h"
#include "region/solver.h"
#include "support/cities.h"
#include "support/files.h"

#include <stdio.h>

/// Eyes are drawn from this share of the scene's width, round its middle.
static const double MIDDLE_SHARE = 0.5;

typedef struct station {
    const char *name;
    double height_m; ///< Above the highest ground near by.
    double out_m;    ///< If not zero, this far beyond the scene's edge.
} station;

static const station STATIONS[] = {
    {"-20 m", -20, 0}, {"1.7 m", 1.7, 0}, {"5 m", 5, 0},       {"15 m", 15, 0},
    {"30 m", 30, 0},   {"50 m", 50, 0},   {"100 m", 100, 0},   {"200 m", 200, 0},
    {"500 m", 500, 0}, {"2 km", 2000, 0}, {"10 km", 10000, 0}, {"5 m, 1 km outside", 5, 1000},
};

typedef struct settings {
    uint64_t cells;
    bool full;
} settings;

typedef struct totals {
    double width_m;
    double ms;
    double slowest_ms;
    double ids;
    double bytes;
    double whole_bytes;
    double full_ms;
    double full_bytes;
} totals;

static double cpu_ms(void) {
    return sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
}

static double bytes_of(const sl_scene *scene, const sl_u32s *ids) {
    double bytes = 0;
    for (size_t i = 0; i < ids->count; i++) {
        size_t size = 0;
        sl_scene_object_geometry(scene, ids->items[i], &size);
        bytes += (double)size;
    }
    return bytes;
}

static sl_box draw_cell(const sl_scene *scene, const station *at, sl_random *random) {
    sl_box bounds = scene->info.bounds;
    sl_vec3 reach = sl_vec3_scale(sl_box_size(bounds), MIDDLE_SHARE / 2);
    sl_vec3 eye = sl_box_center(bounds);
    eye.x += sl_random_between(random, -reach.x, reach.x);
    eye.y += sl_random_between(random, -reach.y, reach.y);
    eye.x = at->out_m > 0 ? bounds.max.x + at->out_m : eye.x;
    sl_ground_range ground = sl_scene_ground_over(scene, (sl_box){eye, eye});
    eye.z = (ground.low <= ground.high ? ground.high : bounds.min.z) + at->height_m;
    sl_cell cell;
    TEST_OK(sl_cell_at(scene, NULL, eye, &cell, &error));
    return cell.bounds;
}

static void add_full_solve(sl_solver *solver, const sl_scene *scene, sl_box cell, totals *sum) {
    sl_pvs *pvs = sl_pvs_create();
    TEST_REQUIRE(pvs, "out of memory");
    sl_u32s ids = {0};
    double start_ms = cpu_ms();
    TEST_OK(sl_solver_find_pvs(solver, scene, cell, pvs, &error));
    size_t count = 0;
    const uint32_t *objects = sl_pvs_objects(pvs, &count);
    TEST_OK(sl_coarsen(scene, cell, SL_DEFAULT_ERROR_ANGLE, objects, count, &ids, &error));
    sum->full_ms += cpu_ms() - start_ms;
    sum->full_bytes += bytes_of(scene, &ids);
    SL_RELEASE(&ids);
    sl_pvs_destroy(pvs);
}

static totals measure(sl_solver *solver, const sl_scene *scene, const station *at,
                      const settings *s) {
    totals sum = {0};
    sl_random random = {1};
    sl_u32s ids = {0};
    for (uint64_t i = 0; i < s->cells; i++) {
        sl_box cell = draw_cell(scene, at, &random);
        // A first run keeps page faults out of the times, as they are for a running server.
        TEST_OK(sl_solver_find_cut(solver, scene, cell, SL_DEFAULT_ERROR_ANGLE, &ids, &error));
        double start_ms = cpu_ms();
        TEST_OK(sl_solver_find_cut(solver, scene, cell, SL_DEFAULT_ERROR_ANGLE, &ids, &error));
        double ms = cpu_ms() - start_ms;
        sum.width_m += sl_box_size(cell).x;
        sum.ms += ms;
        sum.slowest_ms = sl_max(sum.slowest_ms, ms);
        sum.ids += (double)ids.count;
        sum.bytes += bytes_of(scene, &ids);
        TEST_REQUIRE(sl_list_whole_cut(&solver->covers, scene, &ids), "out of memory");
        sum.whole_bytes += bytes_of(scene, &ids);
        if (s->full) {
            add_full_solve(solver, scene, cell, &sum);
        }
    }
    SL_RELEASE(&ids);
    return sum;
}

static void report(const char *name, sl_solver *solver, const settings *s) {
    const char *path = test_city_path(name);
    if (!path) {
        printf("%s: skipped: no data\n", name);
        return;
    }
    sl_scene *scene = test_open_scene(path);
    printf("%s, %u objects\n\n| Height | Cell, m | ms | Slowest | Ids | KB | KB with nothing "
           "hidden |%s\n|---|---|---|---|---|---|---|%s\n",
           name, scene->info.object_count, s->full ? " Full solve, ms | Its KB |" : "",
           s->full ? "---|---|" : "");
    double cells = (double)s->cells;
    for (size_t i = 0; i < SL_LENGTH(STATIONS); i++) {
        totals sum = measure(solver, scene, &STATIONS[i], s);
        printf("| %s | %.0f | %.2f | %.1f | %.0f | %.0f | %.0f |", STATIONS[i].name,
               sum.width_m / cells, sum.ms / cells, sum.slowest_ms, sum.ids / cells,
               sum.bytes / cells / 1000, sum.whole_bytes / cells / 1000);
        if (s->full) {
            printf(" %.0f | %.0f |", sum.full_ms / cells, sum.full_bytes / cells / 1000);
        }
        printf("\n");
        fflush(stdout);
    }
    printf("\n");
    sl_scene_close(scene);
}

static int run(sl_invocation *invocation) {
    settings s = {.cells = 20};
    const sl_flag flags[] = {
        {"cells", SL_FLAG_COUNT, &s.cells, "N", "Cells at each height", 1, 1e6, 0},
        {"full", SL_FLAG_SWITCH, &s.full, NULL, "Also time a full solve of each", 0, 0, 0},
    };
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    sl_solver *solver = NULL;
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    for (int i = 0; i == 0 || i < invocation->argument_count; i++) {
        report(invocation->argument_count ? invocation->arguments[i] : "tokyo-12", solver, &s);
    }
    sl_solver_destroy(solver);
    return SL_EXIT_OK;
}

int main(int argc, char **argv) {
    const sl_command command = {"cuts", "[SCENE...]", "Measure cuts by height", 0, argc, run};
    return run(&(sl_invocation){"bench", &command, argv + 1, argc - 1, SL_EXIT_USAGE});
}
