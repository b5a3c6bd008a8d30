// How much of a city the first 1 to 16 virtual occluders cull on their own, for street cells and
// for the paper's cells of 160 x 100 m. In a scene for the soup solver: how many of the people that
// rays cannot see from a cell they cull.
//   bench-occluders [NAME or SCENE.sight]...
#include "base/clock.h"
#include "region/pvs.h"
#include "region/solver.h"
#include "support/cities.h"
#include "support/files.h"
#include "verify/eyes.h"
#include "verify/levels.h"
#include "verify/rays.h"
#include "verify/slits.h"

#include <sightline/region.h>
#include <stdio.h>

enum {
    CELLS = 100,
    MOST_WALLS = 16,
    WHOLE_SET = 0,
    PAPER_LENGTH_M = 160,
    PAPER_WIDTH_M = 100,
    LEVEL_CELLS = 20,
    PEOPLE = 1000,
    RAYS_A_PERSON = 200,
    NEAR_CELLS = 10
};

/// About the eyes.
static const sl_box PERSON = {{-0.3, -0.3, -1.7}, {0.3, 0.3, 0.1}};
static const size_t OCCLUDER_COUNTS[] = {1, 2, 4, 8, 16, SL_MOST_OCCLUDERS};

/// Shares that are culled, in per cent, by the number of occluders.
typedef struct column {
    double objects[MOST_WALLS + 1];
    double triangles[MOST_WALLS + 1];
} column;

static void add_culled(const sl_scene *scene, const sl_pvs *left, column *shares, int row) {
    const sl_scene_info *info = sl_scene_get_info(scene);
    size_t count = 0;
    const uint32_t *objects = sl_pvs_objects(left, &count);
    double triangles = 0;
    for (size_t i = 0; i < count; i++) {
        triangles += sl_scene_object_triangle_count(scene, objects[i]);
    }
    shares->objects[row] += 100 * (1 - (double)count / info->object_count) / CELLS;
    shares->triangles[row] += 100 * (1 - triangles / (double)info->triangle_count) / CELLS;
}

static column measure(const sl_scene *scene, const sl_points *eyes, bool paper_size) {
    sl_solver *solver = NULL;
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    sl_pvs *pvs = sl_pvs_create();
    sl_pvs *left = sl_pvs_create();
    column shares = {0};
    for (size_t i = 0; i < eyes->count; i++) {
        sl_cell cell;
        TEST_OK(sl_cell_at(scene, NULL, eyes->items[i], &cell, &error));
        if (paper_size) {
            cell.bounds.min.x = eyes->items[i].x - PAPER_LENGTH_M / 2.0;
            cell.bounds.min.y = eyes->items[i].y - PAPER_WIDTH_M / 2.0;
            cell.bounds.max.x = cell.bounds.min.x + PAPER_LENGTH_M;
            cell.bounds.max.y = cell.bounds.min.y + PAPER_WIDTH_M;
        }
        TEST_OK(sl_solver_find_pvs(solver, scene, cell.bounds, pvs, &error));
        add_culled(scene, pvs, &shares, WHOLE_SET);
        for (int count = 1; count <= MOST_WALLS; count++) {
            TEST_OK(sl_pvs_cull_scene(pvs, scene, (size_t)count, left, &error));
            add_culled(scene, left, &shares, count);
        }
    }
    sl_pvs_destroy(pvs);
    sl_pvs_destroy(left);
    sl_solver_destroy(solver);
    return shares;
}

static void report_city(const sl_scene *scene, const sl_tracer *tracer) {
    sl_points eyes = {0};
    TEST_REQUIRE(sl_draw_street_eyes(tracer, CELLS, &(sl_random){1}, &eyes) && eyes.count == CELLS,
                 "too few streets");
    column street = measure(scene, &eyes, false);
    column paper = measure(scene, &eyes, true);
    printf("| Occluders | Street: objects | Street: triangles | 160 x 100 m: objects | 160 x 100 "
           "m: triangles |\n"
           "|---|---|---|---|---|\n");
    for (int i = 1; i <= MOST_WALLS + 1; i++) {
        int row = i % (MOST_WALLS + 1);
        printf("| %s | %.2f%% | %.2f%% | %.2f%% | %.2f%% |\n",
               row == WHOLE_SET ? "The solver's set" : test_format("%d", row), street.objects[row],
               street.triangles[row], paper.objects[row], paper.triangles[row]);
    }
    SL_RELEASE(&eyes);
}

/// People that rays cannot see: all of them, and those near the cell.
typedef struct crowd {
    double unseen[2];
    double culled[SL_LENGTH(OCCLUDER_COUNTS)][2];
    size_t culled_but_seen;
    double choosing_ms;
    double testing_us;
} crowd;

static bool is_seen(const sl_tracer *tracer, sl_box cell, sl_box person, sl_random *random) {
    double smallest_gap_m = sl_scene_get_info(sl_tracer_scene(tracer))->smallest_gap_m;
    for (int i = 0; i < RAYS_A_PERSON; i++) {
        sl_vec3 eye = sl_draw_point(cell, random);
        sl_vec3 run = sl_vec3_sub(sl_draw_point(person, random), eye);
        sl_ray ray = {eye, sl_unit(run)};
        bool ok = true;
        if (sl_trace_opaque(tracer, ray).distance_m > sl_vec3_length(run) &&
            sl_eye_counts(tracer, SL_EYES_OF_SCENE, eye, &ok) &&
            !sl_passes_slit(tracer, ray, sl_vec3_length(run), smallest_gap_m)) {
            return true;
        }
        TEST_REQUIRE(ok, "out of memory");
    }
    return false;
}

static void add_person(const sl_tracer *tracer, const sl_pvs *pvs, sl_vec3 eye, crowd *sum) {
    sl_box box = {sl_vec3_add(eye, PERSON.min), sl_vec3_add(eye, PERSON.max)};
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    bool is_culled = sl_pvs_hides_box(pvs, box);
    sum->testing_us += (sl_clock_ms(CLOCK_MONOTONIC) - start_ms) * 1e3 / (LEVEL_CELLS * PEOPLE);
    if (is_seen(tracer, pvs->bounds, box, &(sl_random){1})) {
        sum->culled_but_seen += is_culled;
        return;
    }
    bool is_near = sl_vec3_length(sl_vec3_sub(eye, sl_box_center(pvs->bounds))) <
                   NEAR_CELLS * sl_box_size(pvs->bounds).x;
    sum->unseen[0]++;
    sum->unseen[1] += is_near;
    for (size_t row = 0; row < SL_LENGTH(OCCLUDER_COUNTS); row++) {
        size_t count =
            OCCLUDER_COUNTS[row] < pvs->occluder_count ? OCCLUDER_COUNTS[row] : pvs->occluder_count;
        is_culled = sl_occluders_hide(pvs->occluders, count, pvs->bounds, box);
        sum->culled[row][0] += is_culled;
        sum->culled[row][1] += is_culled && is_near;
    }
}

static void report_level(const sl_scene *scene, const sl_tracer *tracer) {
    sl_points people = {0};
    TEST_REQUIRE(sl_draw_level_eyes(tracer, PEOPLE, &(sl_random){1}, &people) &&
                     people.count == PEOPLE,
                 "too few floors");
    sl_solver *solver = NULL;
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    sl_pvs *pvs = sl_pvs_create();
    crowd sum = {0};
    for (size_t i = 0; i < LEVEL_CELLS; i++) {
        sl_cell cell;
        TEST_OK(sl_cell_at(scene, NULL, people.items[i], &cell, &error));
        TEST_OK(sl_solver_find_pvs(solver, scene, cell.bounds, pvs, &error));
        double start_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
        TEST_OK(sl_choose_rectangles(&solver->rectangle_chooser, scene, cell.bounds,
                                     solver->reached.items, solver->reached.count, pvs->occluders,
                                     &pvs->occluder_count, &error));
        sum.choosing_ms += (sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms) / LEVEL_CELLS;
        for (size_t person = 0; person < PEOPLE; person++) {
            add_person(tracer, pvs, people.items[person], &sum);
        }
    }
    printf("| Occluders | Unseen people culled | Those within %d cells |\n|---|---|---|\n",
           NEAR_CELLS);
    for (size_t row = 0; row < SL_LENGTH(OCCLUDER_COUNTS); row++) {
        printf("| %zu | %.1f%% | %.1f%% |\n", OCCLUDER_COUNTS[row],
               100 * sum.culled[row][0] / sum.unseen[0], 100 * sum.culled[row][1] / sum.unseen[1]);
    }
    printf("\nCulled though seen: %zu. Choosing takes %.2f ms a cell, and a test %.2f us.\n",
           sum.culled_but_seen, sum.choosing_ms, sum.testing_us);
    sl_pvs_destroy(pvs);
    sl_solver_destroy(solver);
    SL_RELEASE(&people);
}

static void report(const char *name) {
    const char *path = test_city_path(name);
    printf("\n%s%s\n\n", name, path ? "" : ": skipped, no data");
    if (path) {
        sl_scene *scene = test_open_scene(path);
        sl_tracer *tracer = NULL;
        TEST_OK(sl_tracer_create(scene, true, &tracer, &error));
        (sl_scene_get_info(scene)->solver == SL_SOLVER_SOUP ? report_level : report_city)(scene,
                                                                                          tracer);
        sl_tracer_destroy(tracer);
        sl_scene_close(scene);
    }
}

int main(int argc, char **argv) {
    static const char *const USUAL[] = {"tokyo-12", "pandora", "tunnels"};
    for (size_t i = 0; argc == 1 && i < SL_LENGTH(USUAL); i++) {
        report(USUAL[i]);
    }
    for (int i = 1; i < argc; i++) {
        report(argv[i]);
    }
    return 0;
}
