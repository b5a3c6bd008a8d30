// How the time for a street cell depends on the size of the city round it, and on threads.
//   bench-streets [--cells N] [SMALL LARGE]
#include "base/clock.h"
#include "base/parallel.h"
#include "cli/command.h"
#include "import/crs.h"
#include "support/cities.h"
#include "support/files.h"
#include "verify/eyes.h"

#include <sightline/region.h>
#include <stdio.h>

enum {
    THREADS = 2,
    /// The runs on one thread and on two take turns, and the best of each counts.
    ROUNDS = 5
};

typedef struct city {
    sl_scene *scene;
    sl_boxes cells;
    sl_solver *solvers[THREADS];
    sl_pvs *sets[THREADS];
} city;

static city open_city(const char *name) {
    const char *path = test_city_path(name);
    TEST_REQUIRE(path, "%s is not in SIGHTLINE_DATA", name);
    city self = {.scene = test_open_scene(path)};
    test_read_every_page(self.scene);
    for (int i = 0; i < THREADS; i++) {
        TEST_OK(sl_solver_create(NULL, &self.solvers[i], &error));
        self.sets[i] = sl_pvs_create();
        TEST_REQUIRE(self.sets[i], "out of memory");
    }
    return self;
}

static void close_city(city *self) {
    for (int i = 0; i < THREADS; i++) {
        sl_solver_destroy(self->solvers[i]);
        sl_pvs_destroy(self->sets[i]);
    }
    SL_RELEASE(&self->cells);
    sl_scene_close(self->scene);
}

static void draw_cells(city *self, size_t count) {
    sl_tracer *tracer = NULL;
    TEST_OK(sl_tracer_create(self->scene, true, &tracer, &error));
    sl_random random = {1};
    sl_points eyes = {0};
    TEST_REQUIRE(sl_draw_street_eyes(tracer, count, &random, &eyes) && eyes.count == count,
                 "too few streets");
    for (size_t i = 0; i < count; i++) {
        sl_cell cell;
        TEST_OK(sl_cell_at(self->scene, NULL, eyes.items[i], &cell, &error));
        TEST_REQUIRE(SL_PUSH(&self->cells, cell.bounds), "out of memory");
    }
    SL_RELEASE(&eyes);
    sl_tracer_destroy(tracer);
}

/// Gives `to` boxes of the same size at the same places on the Earth.
static void carry_cells(const city *from, city *to) {
    const sl_scene_info *source = sl_scene_get_info(from->scene);
    const sl_scene_info *target = sl_scene_get_info(to->scene);
    PJ *join = proj_create_crs_to_crs(NULL, source->crs, target->crs, NULL);
    TEST_REQUIRE(join, "both scenes must have a coordinate system");
    for (size_t i = 0; i < from->cells.count; i++) {
        sl_box cell = from->cells.items[i];
        sl_vec3 middle = sl_box_center(cell);
        sl_vec3 there = sl_crs_transform(join, sl_vec3_add(middle, source->origin));
        sl_vec3 shift = sl_vec3_sub(sl_vec3_sub(there, target->origin), middle);
        shift.z = source->origin.z - target->origin.z;
        cell = (sl_box){sl_vec3_add(cell.min, shift), sl_vec3_add(cell.max, shift)};
        TEST_REQUIRE(SL_PUSH(&to->cells, cell), "out of memory");
    }
    proj_destroy(join);
}

static sl_status solve(void *context, size_t index, uint32_t worker, sl_error *error) {
    city *self = context;
    return sl_solver_find_pvs(self->solvers[worker], self->scene, self->cells.items[index],
                              self->sets[worker], error);
}

/// Each cell is solved once in each city, turn about.
static void compare_cities(city cities[2], const char *const names[2]) {
    double ms[2] = {0};
    size_t objects[2] = {0};
    size_t count = cities[0].cells.count;
    for (size_t i = 0; i < 2 * count; i++) {
        double start_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
        TEST_OK(solve(&cities[i % 2], i / 2, 0, &error));
        ms[i % 2] += sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms;
        size_t found = 0;
        sl_pvs_objects(cities[i % 2].sets[0], &found);
        objects[i % 2] += found;
    }
    printf("| The same streets in | Mean set | Mean ms | Ratio |\n|---|---|---|---|\n");
    for (int i = 0; i < 2; i++) {
        printf("| %s | %.0f | %.2f | %.2f |\n", names[i], (double)objects[i] / (double)count,
               ms[i] / (double)count, ms[i] / ms[0]);
    }
}

static void compare_threads(city *self) {
    double wall_ms[THREADS] = {INFINITY, INFINITY};
    double cpu_ms[THREADS] = {INFINITY, INFINITY};
    for (uint32_t run = 0; run < ROUNDS * THREADS; run++) {
        uint32_t at = run % THREADS;
        double wall_start_ms = sl_clock_ms(CLOCK_MONOTONIC);
        double cpu_start_ms = sl_clock_ms(CLOCK_PROCESS_CPUTIME_ID);
        TEST_OK(sl_run_tasks(self->cells.count, at + 1, solve, self, &error));
        wall_ms[at] = sl_min(wall_ms[at], sl_clock_ms(CLOCK_MONOTONIC) - wall_start_ms);
        cpu_ms[at] = sl_min(cpu_ms[at], sl_clock_ms(CLOCK_PROCESS_CPUTIME_ID) - cpu_start_ms);
    }
    double count = (double)self->cells.count;
    printf("\n| Threads | Cells a second | Ratio | Processor ms a cell |\n|---|---|---|---|\n");
    for (int i = 0; i < THREADS; i++) {
        printf("| %d | %.0f | %.2f | %.2f |\n", i + 1, 1000 * count / wall_ms[i],
               wall_ms[0] / wall_ms[i], cpu_ms[i] / count);
    }
}

static int run(sl_invocation *invocation) {
    uint64_t cells = 400;
    const sl_flag flags[] = {{"cells", SL_FLAG_COUNT, &cells, "N", "Street cells", 1, 1e6, 0}};
    if (!sl_cli_parse(invocation, flags, SL_LENGTH(flags))) {
        return invocation->exit_status;
    }
    bool is_given = invocation->argument_count > 0;
    TEST_REQUIRE(!is_given || invocation->argument_count == 2, "give two scenes, or none");
    const char *const names[] = {is_given ? invocation->arguments[0] : "tokyo-3",
                                 is_given ? invocation->arguments[1] : "tokyo-12"};
    city cities[] = {open_city(names[0]), open_city(names[1])};
    draw_cells(&cities[0], cells);
    carry_cells(&cities[0], &cities[1]);
    compare_cities(cities, names);
    compare_threads(&cities[1]);
    close_city(&cities[0]);
    close_city(&cities[1]);
    return SL_EXIT_OK;
}

int main(int argc, char **argv) {
    const sl_command command = {
        "streets", "[SMALL LARGE]", "Measure how street cells scale", 0, argc, run};
    return run(&(sl_invocation){"bench", &command, argv + 1, argc - 1, SL_EXIT_USAGE});
}
