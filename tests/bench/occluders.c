// How much of a city the first 1 to 16 virtual occluders cull on their own, for street cells and
// for the paper's cells of 160 x 100 m.
//   bench-occluders [CITY or SCENE.sight]
#include "support/cities.h"
#include "support/files.h"
#include "verify/eyes.h"

#include <sightline/region.h>
#include <stdio.h>

enum {
    CELLS = 100,
    MOST_OCCLUDERS = 16,
    WHOLE_SET = 0,
    PAPER_LENGTH_M = 160,
    PAPER_WIDTH_M = 100
};

/// Shares that are culled, in per cent, by the number of occluders.
typedef struct column {
    double objects[MOST_OCCLUDERS + 1];
    double triangles[MOST_OCCLUDERS + 1];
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
        for (int count = 1; count <= MOST_OCCLUDERS; count++) {
            TEST_OK(sl_pvs_cull_scene(pvs, scene, (size_t)count, left, &error));
            add_culled(scene, left, &shares, count);
        }
    }
    sl_pvs_destroy(pvs);
    sl_pvs_destroy(left);
    sl_solver_destroy(solver);
    return shares;
}

int main(int argc, char **argv) {
    const char *path = test_city_path(argc > 1 ? argv[1] : "tokyo-12");
    if (!path) {
        printf("skipped: no data\n");
        return 0;
    }
    sl_scene *scene = test_open_scene(path);
    sl_tracer *tracer = NULL;
    TEST_OK(sl_tracer_create(scene, true, &tracer, &error));
    sl_points eyes = {0};
    TEST_REQUIRE(sl_draw_street_eyes(tracer, CELLS, &(sl_random){1}, &eyes) && eyes.count == CELLS,
                 "too few streets");
    column street = measure(scene, &eyes, false);
    column paper = measure(scene, &eyes, true);
    printf("| Occluders | Street: objects | Street: triangles | 160 x 100 m: objects | 160 x 100 "
           "m: triangles |\n"
           "|---|---|---|---|---|\n");
    for (int i = 1; i <= MOST_OCCLUDERS + 1; i++) {
        int row = i % (MOST_OCCLUDERS + 1);
        printf("| %s | %.2f%% | %.2f%% | %.2f%% | %.2f%% |\n",
               row == WHOLE_SET ? "The solver's set" : test_format("%d", row), street.objects[row],
               street.triangles[row], paper.objects[row], paper.triangles[row]);
    }
    SL_RELEASE(&eyes);
    sl_tracer_destroy(tracer);
    sl_scene_close(scene);
    return 0;
}
