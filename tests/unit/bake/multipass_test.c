// The order of the passes and their candidates, with no threads and no file.
#include "region/bake/multipass.h"
#include "region/bake/plan.h"
#include "region/solver.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_town.h"
#include "support/shapes.h"
#include "unit/rays/stage.h"
#include "verify/check.h"

#include <criterion/criterion.h>

enum {
    RAYS = 2000,
    MOST_CELLS = 4096
};

Test(neighbours, are_those_behind_a_face_whatever_their_size) {
    // One large cell, with two behind its +x face, one behind half of +y, and one at a corner.
    const sl_cell cells[] = {{0, {{0, 0, 0}, {4, 4, 4}}},
                             {1, {{4, 0, 0}, {6, 4, 1}}},
                             {2, {{4, -8, 1}, {9, 4, 9}}},
                             {3, {{0, 4, 0}, {2, 6, 4}}},
                             {4, {{4, 4, 0}, {6, 6, 4}}}};
    sl_neighbours found = {0};
    cr_assert(sl_find_neighbours(cells, SL_LENGTH(cells), &found));
    size_t count = 0;
    const uint32_t *behind = sl_neighbours_behind(&found, 0, 0, &count);
    cr_assert_eq(count, 2);
    cr_expect_eq(behind[0] + behind[1], 1 + 2);
    cr_expect_eq(*sl_neighbours_behind(&found, 0, 2, &count), 3);
    cr_expect_eq(count, 1);
    cr_expect_eq(found.covered.items[0], 1 << 0);
    cr_expect(sl_is_covered(&found, 1, 1));
    cr_expect_not(sl_is_covered(&found, 2, 1));
    sl_neighbours_release(&found);
}

Test(groups, are_compact_and_of_equal_size) {
    enum {
        SIDE = 12,
        COUNT = SIDE * SIDE,
        GROUPS = 6
    };
    sl_cell cells[COUNT];
    for (int i = 0; i < COUNT; i++) {
        int row = i / SIDE;
        sl_vec3 corner = {i % SIDE, row, 0};
        cells[i * 35 % COUNT] = (sl_cell){0, {corner, sl_vec3_add(corner, (sl_vec3){1, 1, 1})}};
    }
    sl_group_cells(cells, COUNT, GROUPS);
    for (size_t group = 0; group < GROUPS; group++) {
        sl_box hull = sl_box_empty();
        for (size_t i = sl_group_start(COUNT, GROUPS, group);
             i < sl_group_start(COUNT, GROUPS, group + 1); i++) {
            cr_expect_eq(sl_group_of(COUNT, GROUPS, i), group);
            hull = sl_box_union(hull, cells[i].bounds);
        }
        sl_vec3 size = sl_box_size(hull);
        cr_expect(size.x * size.y == 24 && size.x + size.y == 10, "%g by %g", size.x, size.y);
    }
}

Test(usual_cells, are_a_citys_streets_and_not_its_sky_or_cellars) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{1, 1, 0}, {63, 47, 0}});
    test_add_shape(&draft, (test_shape){.id = "tower", .box = {{20, 20, -30}, {28, 28, 90}}});
    sl_scene *scene = test_open_scene(test_write_scene(&draft, 0));
    sl_cells cells = {0};
    TEST_OK(sl_list_usual_cells(scene, NULL, sl_box_grow((sl_box){0}, 1000), MOST_CELLS, &cells,
                                &error));
    cr_expect_eq(cells.count, 12, "%zu", cells.count);
    for (size_t i = 0; i < cells.count; i++) {
        cr_expect(cells.items[i].bounds.min.z > -1 && cells.items[i].bounds.max.z < 4);
        cr_expect(cells.items[i].bounds.min.z < 1.7 && cells.items[i].bounds.max.z > 1.7);
    }
    cr_expect_eq(sl_list_usual_cells(scene, NULL, sl_box_grow((sl_box){0}, 1000), 11, &cells, NULL),
                 SL_ERROR_LIMIT);
    SL_RELEASE(&cells);
    sl_scene_close(scene);
}

Test(usual_cells, cover_the_part_of_a_level_that_has_no_feature) {
    test_draft draft = {.solver = SL_SOLVER_SOUP};
    test_add_shape(&draft, (test_shape){.id = "chair", .box = {{1, 1, 0}, {2, 2, 1}}});
    const sl_vec3 corners[] = {{20, 0, 0}, {30, 0, 0}, {20, 10, 0}};
    uint32_t material = 0;
    TEST_OK(sl_builder_reserve_material(draft.builder, true, &material, &error));
    const sl_source_mesh floor = {corners, 3, (uint32_t[]){0, 1, 2}, &material, 1, 3, NULL};
    TEST_OK(sl_builder_add_mesh(draft.builder, SL_NO_FEATURE, SL_KIND_OTHER, &floor, &error));
    sl_scene *scene = test_open_scene(test_write_scene(&draft, 0));
    sl_cells cells = {0};
    TEST_OK(sl_list_usual_cells(scene, NULL, (sl_box){{21, 1, 0}, {22, 2, 0}}, MOST_CELLS, &cells,
                                &error));
    cr_expect_gt(cells.count, 0);
    SL_RELEASE(&cells);
    sl_scene_close(scene);
}

typedef struct rig {
    const sl_tracer *tracer;
    sl_solver *solver;
    sl_multipass multipass;
    sl_directed directed;
    uint32_t watched;
    size_t queries;
    size_t offers; ///< Queries that had `watched` among their candidates.
} rig;

static sl_status look(void *context, const sl_scene *scene, const sl_query *query,
                      sl_marks *visible, sl_error *error) {
    rig *r = context;
    r->queries++;
    r->offers += !query->candidates || sl_is_marked(query->candidates, r->watched);
    return sl_solver_look(r->solver, scene, query, visible, error);
}

static void run_passes(rig *r, sl_solver_kind kind, const sl_cell *cells, size_t count) {
    TEST_OK(sl_solver_create(NULL, &r->solver, &error));
    TEST_OK(sl_multipass_begin(&r->multipass, sl_tracer_scene(r->tracer), kind, cells,
                               (uint32_t)count, &error));
    for (uint32_t task = 0; sl_multipass_take(&r->multipass, &task);) {
        TEST_OK(
            sl_multipass_answer(&r->multipass, task, (sl_looker){look, r}, &r->directed, &error));
        sl_multipass_hand_in(&r->multipass, task);
    }
    cr_assert_eq(r->multipass.tasks_left, 0);
}

static bool sees(rig *r, uint32_t cell, uint32_t object) {
    TEST_OK(sl_multipass_unite(&r->multipass, cell, &r->directed, &error));
    return sl_is_marked(&r->directed.visible, object);
}

static void expect_sound(rig *r, uint32_t cell) {
    const sl_scene *scene = sl_tracer_scene(r->tracer);
    TEST_OK(sl_multipass_unite(&r->multipass, cell, &r->directed, &error));
    TEST_OK(sl_solver_add_occluders(r->solver, scene, r->directed.set, &error));
    sl_claim claim = sl_claim_of(r->directed.set, sl_scene_get_info(scene)->smallest_gap_m);
    sl_verdict verdict;
    TEST_OK(
        sl_check_claim(r->tracer, &claim, &(sl_check_options){cell, RAYS, RAYS}, &verdict, &error));
    cr_expect(verdict.missed.count == 0 && verdict.occluder_faults == 0,
              "cell %u: %zu missed and %zu occluder faults", cell, verdict.missed.count,
              verdict.occluder_faults);
    SL_RELEASE(&verdict.missed);
}

static void close_rig(rig *r) {
    sl_solver_destroy(r->solver);
    sl_multipass_release(&r->multipass);
    sl_directed_release(&r->directed);
}

/// A hall along x, in cells of several lengths, with a statue in the last and a wall in the third.
static const sl_cell HALL[] = {{0, {{0, 0, 0}, {1, 3, 3}}}, {1, {{1, 0, 0}, {4, 3, 3}}},
                               {2, {{4, 0, 0}, {6, 3, 3}}}, {3, {{6, 0, 0}, {8, 3, 1}}},
                               {4, {{6, 0, 1}, {8, 3, 3}}}, {5, {{8, 0, 0}, {12, 3, 3}}}};

static uint32_t build_hall(test_stage *stage, double wall_top) {
    test_stage_box(stage, "hall", (sl_box){{0.1, 0.1, 0.1}, {11.9, 2.9, 2.9}}, true);
    test_stage_box(stage, "statue", (sl_box){{10, 1, 0.5}, {11, 2, 2.8}}, false);
    test_stage_sheet(
        stage, "wall",
        (sl_vec3[]){{5, 0.1, 0.1}, {5, 2.9, 0.1}, {5, 2.9, wall_top}, {5, 0.1, wall_top}});
    test_stage_open(stage);
    return test_object_of(stage->scene, "statue");
}

Test(multipass, offers_nothing_that_no_neighbour_sees) {
    test_stage stage = {0};
    uint32_t statue = build_hall(&stage, 2.9);
    rig r = {.tracer = stage.tracer, .watched = statue};
    run_passes(&r, SL_SOLVER_SOUP, HALL, SL_LENGTH(HALL));
    // In four octants each, the +x faces of cells 1 to 4; in two each, the face between 3 and 4.
    // Cell 0 is not offered it, because cell 1 does not see it.
    cr_expect_eq(r.offers, 4 * 4 + 2 * 2);
    cr_expect(sl_multipass_encloses_any(&r.multipass));
    for (uint32_t cell = 0; cell < SL_LENGTH(HALL); cell++) {
        cr_expect_eq(sees(&r, cell, statue), cell >= 2, "cell %u", cell);
        expect_sound(&r, cell);
    }
    close_rig(&r);
    test_stage_close(&stage);
}

Test(multipass, sees_over_a_wall_even_where_a_face_is_only_partly_covered) {
    test_stage stage = {0};
    uint32_t statue = build_hall(&stage, 2.6);
    const sl_cell gapped[] = {HALL[0], HALL[1], HALL[2], HALL[3]};
    for (int is_whole = 0; is_whole < 2; is_whole++) {
        rig r = {.tracer = stage.tracer};
        run_passes(&r, SL_SOLVER_SOUP, is_whole ? HALL : gapped,
                   is_whole ? SL_LENGTH(HALL) : SL_LENGTH(gapped));
        cr_expect(sees(&r, 0, statue));
        close_rig(&r);
    }
    test_stage_close(&stage);
}

Test(multipass, misses_nothing_in_towns_from_the_cellars_to_above_the_roofs) {
    for (uint64_t seed = 0; seed < 8; seed += 2) {
        sl_scene *scene = test_open_scene(test_random_town(seed));
        sl_tracer *tracer = NULL;
        TEST_OK(sl_tracer_create(scene, true, &tracer, &error));
        sl_region_options options = SL_REGION_OPTIONS_INIT;
        options.cell_size_m = 80;
        sl_cells cells = {0};
        TEST_OK(sl_list_cells(scene, &options, sl_box_grow(sl_scene_get_info(scene)->bounds, 1),
                              MOST_CELLS, &cells, &error));
        rig r = {.tracer = tracer};
        run_passes(&r, SL_SOLVER_CITY, cells.items, cells.count);
        cr_expect_lt(r.offers, r.queries);
        for (uint32_t cell = 0; cell < cells.count; cell += (uint32_t)(cells.count / 24) | 1) {
            expect_sound(&r, cell);
        }
        close_rig(&r);
        SL_RELEASE(&cells);
        sl_tracer_destroy(tracer);
        sl_scene_close(scene);
    }
}
