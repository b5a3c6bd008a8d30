#include "cells/any_solver.h"
#include "stage.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>

static const sl_box CELL = {{-1, -6, 0}, {1, -4, 2}};

static sl_any_solver *make_solver(sl_any_solver *sibling) {
    sl_region_options options = SL_REGION_OPTIONS_INIT;
    options.solver = SL_SOLVER_SAMPLED;
    options.effort = 0.5;
    sl_any_solver *solver = NULL;
    TEST_OK(sl_any_solver_create(&options, sibling, &solver, &error));
    return solver;
}

static bool finds(const sl_scene *scene, sl_query query, const char *id) {
    sl_any_solver *solver = make_solver(NULL);
    sl_marks visible = {0};
    cr_assert(sl_marks_reset(&visible, sl_scene_get_info(scene)->object_count));
    TEST_OK(sl_any_solver_look(solver, scene, &query, &visible, &error));
    bool is_found = sl_is_marked(&visible, test_object_of(scene, id));
    sl_marks_release(&visible);
    sl_any_solver_destroy(solver);
    return is_found;
}

/// A hall, split by a wall with a gap in its middle. The target is straight through the gap.
static test_stage open_hall(double gap_m, bool is_glazed) {
    test_stage stage = {0};
    test_stage_box(&stage, "hall", (sl_box){{-10, -10, -1}, {10, 30, 4}}, true);
    test_stage_box(&stage, "wall", (sl_box){{-11, 0, -2}, {-gap_m / 2, 0.3, 5}}, false);
    test_stage_box(&stage, "wall", (sl_box){{gap_m / 2, 0, -2}, {11, 0.3, 5}}, false);
    test_stage_box(&stage, "target", (sl_box){{0, 25, 1}, {0.05, 25.05, 1.05}}, false);
    test_stage_box(&stage, "aside", (sl_box){{8, 1, 0}, {9, 2, 1}}, false);
    test_stage_box(&stage, "behind", (sl_box){{-5, -9, 0}, {-4, -8, 1}}, false);
    stage.glass = true;
    for (int i = 0; is_glazed && i < 2; i++) {
        test_stage_box(&stage, i ? "second pane" : "pane",
                       (sl_box){{-1, 1 + i, -1}, {1, 1.01 + i, 4}}, false);
    }
    test_stage_open(&stage);
    return stage;
}

Test(sampled, finds_a_tiny_object_through_a_door_or_a_slit_but_not_through_a_crack) {
    const double gaps_m[] = {1, 0.1, 0.02, 0};
    const sl_query query = {.bounds = CELL, .octants = SL_ALL_OCTANTS};
    for (size_t i = 0; i < SL_LENGTH(gaps_m); i++) {
        test_stage stage = open_hall(gaps_m[i], false);
        cr_expect_eq(finds(stage.scene, query, "target"), gaps_m[i] > 0.05, "%g m", gaps_m[i]);
        cr_expect_not(finds(stage.scene, query, "aside"));
        test_stage_close(&stage);
    }
}

Test(sampled, looks_from_a_sliver_of_the_cell_that_is_beyond_a_wall) {
    test_stage stage = open_hall(0, false);
    const sl_query query = {.bounds = {{-1, -9, 0}, {1, 0.303, 2}}, .octants = SL_ALL_OCTANTS};
    cr_expect(finds(stage.scene, query, "aside") && finds(stage.scene, query, "behind"));
    test_stage_close(&stage);
}

Test(sampled, finds_glass_and_what_is_behind_it) {
    test_stage stage = open_hall(1, true);
    const sl_query query = {.bounds = CELL, .octants = SL_ALL_OCTANTS};
    cr_expect(finds(stage.scene, query, "pane") && finds(stage.scene, query, "second pane") &&
              finds(stage.scene, query, "target"));
    test_stage_close(&stage);
}

Test(sampled, looks_only_in_the_octants_asked_for_and_keeps_what_is_no_candidate) {
    test_stage stage = open_hall(1, false);
    const uint32_t northward = 0x33;
    sl_marks candidates = {0};
    cr_assert(sl_marks_reset(&candidates, sl_scene_get_info(stage.scene)->object_count));
    sl_mark(&candidates, test_object_of(stage.scene, "target"));
    sl_query query = {.bounds = CELL, .octants = northward, .candidates = &candidates};
    cr_expect(finds(stage.scene, query, "target") && !finds(stage.scene, query, "behind"));
    query.octants = SL_ALL_OCTANTS & ~northward;
    cr_expect(!finds(stage.scene, query, "target") && finds(stage.scene, query, "behind"));
    sl_marks_release(&candidates);
    test_stage_close(&stage);
}

Test(sampled, in_a_city_counts_eyes_in_a_building_only_if_the_cell_has_no_others) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{-100, -100, 0}, {100, 100, 0}});
    test_add_shape(&draft, (test_shape){.id = "block", .box = {{-50, 0, 0}, {50, 20, 30}}});
    test_add_shape(&draft, (test_shape){.id = "inside", .box = {{0, 15, 0}, {1, 16, 1}}});
    sl_scene *scene = NULL;
    TEST_OK(sl_scene_open(test_write_scene(&draft, SL_DEFAULT_SMALLEST_GAP_M), &scene, &error));
    sl_query query = {.bounds = {{0, -1, 0}, {8, 7, 2}}, .octants = SL_ALL_OCTANTS};
    cr_expect(finds(scene, query, "block") && !finds(scene, query, "inside"));
    query.bounds.min.y = 1;
    cr_expect(finds(scene, query, "inside"));
    query.bounds.max.y = 1;
    cr_expect_not(finds(scene, query, "inside"), "a face of a cell is not a cell");
    sl_scene_close(scene);
}

Test(sampled, leaves_out_the_eyes_in_the_rock_between_two_caves) {
    test_stage stage = {0};
    test_stage_box(&stage, "rock", (sl_box){{-2, -2, -2}, {20, 10, 5}}, false);
    test_stage_box(&stage, "near", (sl_box){{0, 0, 0}, {8, 8, 3}}, true);
    test_stage_box(&stage, "far", (sl_box){{10, 0, 0}, {18, 8, 3}}, true);
    test_stage_open(&stage);
    cr_assert(sl_scene_get_info(stage.scene)->has_solids);
    sl_query query = {.bounds = {{7, 3, 1}, {9, 5, 2}}, .octants = SL_ALL_OCTANTS};
    cr_expect(finds(stage.scene, query, "near") && !finds(stage.scene, query, "far"));
    query.bounds.min.x = 8.5;
    cr_expect_not(finds(stage.scene, query, "far"));
    test_stage_close(&stage);
}

Test(sampled, sees_the_backs_of_a_level_from_outside) {
    test_stage stage = {0};
    test_stage_box(&stage, "cave", (sl_box){{0, 0, 0}, {8, 8, 3}}, true);
    test_stage_box(&stage, "boulder", (sl_box){{1, 1, 0.5}, {3, 3, 2.5}}, false);
    test_stage_box(&stage, "rock", (sl_box){{-31, -1, -1}, {-21, 9, 4}}, false);
    test_stage_box(&stage, "cave in rock", (sl_box){{-30, 0, 0}, {-22, 8, 3}}, true);
    test_stage_open(&stage);
    cr_assert(sl_scene_get_info(stage.scene)->has_solids);
    const sl_query query = {.bounds = {{9, 3, 1}, {10, 5, 2}}, .octants = SL_ALL_OCTANTS};
    cr_expect(finds(stage.scene, query, "cave") && !finds(stage.scene, query, "boulder"));
    test_stage_close(&stage);
}

Test(sampled, a_solver_outlives_its_sibling_and_refuses_a_second_scene) {
    test_stage stages[] = {open_hall(1, false), open_hall(0, false)};
    sl_any_solver *first = make_solver(NULL);
    sl_any_solver *second = make_solver(first);
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_any_solver_find_pvs(first, stages[0].scene, CELL, pvs, &error));
    sl_any_solver_destroy(first);
    cr_expect_eq(sl_any_solver_find_pvs(second, stages[1].scene, CELL, pvs, NULL),
                 SL_ERROR_ARGUMENT);
    TEST_OK(sl_any_solver_find_pvs(second, stages[0].scene, CELL, pvs, &error));
    size_t count = 0;
    sl_pvs_objects(pvs, &count);
    cr_expect_eq(count, 5, "all but the box at the side");
    sl_pvs_occluders(pvs, &count);
    cr_expect_eq(count, 0);
    sl_pvs_destroy(pvs);
    sl_any_solver_destroy(second);
    test_stage_close(&stages[0]);
    test_stage_close(&stages[1]);
}
