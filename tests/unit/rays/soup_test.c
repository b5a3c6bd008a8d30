/// The soup solver, on scenes whose visibility can be worked out by hand.
#include "region/solver.h"
#include "scene/scene.h"
#include "stage.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>

static const sl_box CELL = {{-1, -7, 0.5}, {1, -5, 2.5}};

static sl_box box(double x0, double y0, double z0, double x1, double y1, double z1) {
    return (sl_box){{x0, y0, z0}, {x1, y1, z1}};
}

/// A sheet across the y axis.
static void add_panel(test_stage *stage, double y, double x0, double x1, double z0, double z1) {
    test_stage_sheet(stage, "wall",
                     (const sl_vec3[]){{x0, y, z0}, {x1, y, z0}, {x1, y, z1}, {x0, y, z1}});
}

/// Closes the stage.
static bool sees_in(test_stage *stage, sl_query query, const char *id) {
    if (!stage->scene) {
        test_stage_open(stage);
    }
    sl_solver *solver = NULL;
    sl_marks visible = {0};
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    cr_assert(sl_marks_reset(&visible, sl_scene_get_info(stage->scene)->object_count));
    TEST_OK(sl_solver_look(solver, stage->scene, &query, &visible, &error));
    bool found = sl_is_marked(&visible, test_object_of(stage->scene, id));
    sl_marks_release(&visible);
    sl_solver_destroy(solver);
    test_stage_close(stage);
    return found;
}

static bool sees(test_stage *stage, sl_box cell, const char *id) {
    return sees_in(stage, (sl_query){.bounds = cell, .octants = SL_ALL_OCTANTS}, id);
}

static test_stage with_target(void) {
    test_stage stage = {0};
    test_stage_box(&stage, "target", box(-0.2, 5, 1, 0.2, 5.4, 1.4), false);
    return stage;
}

/// Four sheets that share no corner, round an opening 2 m high.
static test_stage with_doorway(double width_m) {
    test_stage stage = with_target();
    add_panel(&stage, 0, -9, -width_m / 2, -5, 9);
    add_panel(&stage, 0, width_m / 2, 9, -6, 8);
    add_panel(&stage, 0, -width_m / 2, width_m / 2, 2, 7);
    add_panel(&stage, 0, -width_m / 2, width_m / 2, -4, 0);
    return stage;
}

Test(soup, an_object_behind_an_opening_of_1_by_2_m_is_seen_until_that_is_closed) {
    test_stage stage = with_doorway(1);
    cr_assert(sees(&stage, CELL, "target"));
    for (int is_glass = 0; is_glass < 2; is_glass++) {
        stage = with_doorway(1);
        stage.glass = is_glass;
        add_panel(&stage, 0, -0.5, 0.5, 0, 2);
        cr_assert_eq(sees(&stage, CELL, "target"), is_glass);
    }
}

static test_stage with_slit(double width_m) {
    test_stage stage = with_target();
    test_stage_box(&stage, "left", box(-8, -1, -5, -width_m / 2, 1, 8), false);
    test_stage_box(&stage, "right", box(width_m / 2, -1, -5, 8, 1, 8), true);
    return stage;
}

Test(soup, an_object_behind_a_slit_of_10_cm_between_boxes_is_seen_until_that_is_closed) {
    static const double WIDTHS_M[] = {0.1, 0.052, 0.02, 0, -0.5};
    for (size_t i = 0; i < SL_LENGTH(WIDTHS_M); i++) {
        test_stage stage = with_slit(WIDTHS_M[i]);
        cr_assert_eq(sees(&stage, CELL, "target"), WIDTHS_M[i] > 0.05, "%g m", WIDTHS_M[i]);
    }
}

Test(soup, a_slanted_wall_with_t_junctions_and_cracks_does_not_leak) {
    test_stage stage = with_target();
    for (int strip = -8; strip < 8; strip++) {
        // Each is cut at another height, and falls up to 2 cm short of the next.
        double x0 = strip;
        double x1 = strip + 1 - 0.01 * (strip & 3) / 1.5;
        const double heights[] = {-6, 1 + 0.13 * strip, 9};
        for (int i = 0; i < 2; i++) {
            double low = heights[i];
            double high = heights[i + 1];
            test_stage_sheet(&stage, "wall",
                             (const sl_vec3[]){{x0, 0.31 * x0 + 0.17 * low, low},
                                               {x1, 0.31 * x1 + 0.17 * low, low},
                                               {x1, 0.31 * x1 + 0.17 * high, high},
                                               {x0, 0.31 * x0 + 0.17 * high, high}});
        }
    }
    cr_assert_not(sees(&stage, CELL, "target"));
}

Test(soup, an_open_seam_shows_only_what_is_in_line_with_it) {
    for (int in_line = 0; in_line < 2; in_line++) {
        test_stage stage = with_doorway(0.1);
        test_stage_box(&stage, "aside", box(4, 5, 1, 4.4, 5.4, 1.4), false);
        cr_assert_eq(sees(&stage, CELL, in_line ? "target" : "aside"), in_line);
    }
}

Test(soup, sheets_at_different_depths_hide_together_what_neither_hides) {
    for (int both = 0; both < 2; both++) {
        test_stage stage = with_target();
        add_panel(&stage, -2, -9, 0.8, -6, 9);
        add_panel(&stage, 2, both ? -0.8 : 3, 9, -6, 9);
        cr_assert_eq(sees(&stage, box(-3, -7, 0.5, 2, -5, 2.5), "target"), !both);
    }
}

/// The only sightlines run along x = 0.005, which the pads of both boxes cover. A way round them
/// must fall in x, though the sightlines of this octant climb.
Test(soup, edges_that_nearly_line_up_but_are_far_apart_are_no_slit) {
    test_stage stage = {0};
    test_stage_box(&stage, "target", box(-0.5, 9, 1, 0.5, 9.4, 1.4), false);
    test_stage_box(&stage, "near", box(-30, -3, -6, 0, -1, 9), false);
    test_stage_box(&stage, "far", box(0.01, 2, -6, 30, 3, 9), false);
    cr_assert(sees_in(&stage,
                      (sl_query){.bounds = box(0.001, -7, 1.1, 0.003, -6.99, 1.2), .octants = 1},
                      "target"));
}

/// Two caves in a block of rock, with a wall of 1 m between them.
static test_stage with_caves(void) {
    test_stage stage = {0};
    test_stage_box(&stage, "rock", box(-4, -10, -2, 4, 10, 6), false);
    test_stage_box(&stage, "near", box(-3, -9, 0, 3, -0.5, 4), true);
    test_stage_box(&stage, "far", box(-3, 0.5, 0, 3, 9, 4), true);
    return stage;
}

Test(soup, eyes_in_rock_do_not_count_but_those_beyond_it_do) {
    test_stage stage = with_caves();
    test_stage_open(&stage);
    cr_assert(sl_scene_get_info(stage.scene)->has_solids);
    cr_assert_not(sees(&stage, box(-1, -2, -1, 1, 0, 1), "far"));
    stage = with_caves();
    cr_assert(sees(&stage, box(-1, -1, 1, 1, 1, 3), "far"));
}

Test(soup, a_sealed_hall_round_some_rooms_is_not_rock_if_anything_stands_in_it) {
    test_stage stage = with_caves();
    test_stage_box(&stage, "coin", box(3.4, 5, -1, 3.5, 5.1, -0.99), false);
    cr_assert(sees(&stage, box(3.3, -7, -1.5, 3.6, -5, -0.5), "coin"));
}

Test(soup, a_seam_into_rock_is_seen_through_and_leaves_it_solid) {
    for (int in_line = 0; in_line < 2; in_line++) {
        test_stage stage = {0};
        test_stage_box(&stage, "rock", box(-12, -22, -2, 12, 22, 6), false);
        test_stage_box(&stage, "far", box(-6, 1, 0, 10, 20, 4), true);
        // A room whose end wall stops 20 cm short of the side.
        const sl_vec3 at[] = {{-10, -20, 0}, {10, -20, 0}, {10, 0, 0}, {-10, 0, 0},
                              {-10, -20, 4}, {10, -20, 4}, {10, 0, 4}, {-10, 0, 4}};
        static const int FACES[][4] = {
            {0, 1, 2, 3}, {7, 6, 5, 4}, {0, 4, 5, 1}, {1, 5, 6, 2}, {3, 7, 4, 0}};
        for (size_t i = 0; i < SL_LENGTH(FACES); i++) {
            const int *face = FACES[i];
            test_stage_sheet(&stage, "near",
                             (const sl_vec3[]){at[face[0]], at[face[1]], at[face[2]], at[face[3]]});
        }
        add_panel(&stage, 0, -9.8, 10, 0, 4);
        test_stage_box(&stage, "fossil", box(-10.6, 0.5, 1, -10.1, 1, 1.5), true);
        test_stage_open(&stage);
        cr_assert(sl_scene_get_info(stage.scene)->has_solids);
        cr_assert_eq(sees(&stage, box(-1, -19, -1, 1, -17, 1), in_line ? "fossil" : "far"),
                     in_line);
    }
}

Test(soup, a_room_that_is_inside_out_is_not_taken_for_rock) {
    test_stage stage = {0};
    test_stage_box(&stage, "room", box(-5, -9, 0, 5, 9, 4), false);
    test_stage_box(&stage, "target", box(-0.2, 5, 1, 0.2, 5.4, 1.4), true);
    cr_assert(sees(&stage, box(-1, -7, -1, 1, -5, 1), "target"));
}

Test(soup, a_hall_that_is_inside_out_is_not_taken_for_rock_for_having_a_small_door) {
    test_stage stage = {0};
    test_stage_box(&stage, "target", box(-0.2, 5, 1, 0.2, 5.4, 1.4), false);
    // Both have all their faces but the one between them.
    for (int is_hall = 0; is_hall < 2; is_hall++) {
        double y = is_hall ? -40 : 20;
        const sl_vec3 at[] = {{-15, y, 0}, {15, y, 0}, {15, 0, 0}, {-15, 0, 0},
                              {-15, y, 6}, {15, y, 6}, {15, 0, 6}, {-15, 0, 6}};
        static const int FACES[][4] = {
            {3, 2, 1, 0}, {4, 5, 6, 7}, {1, 5, 4, 0}, {2, 6, 5, 1}, {0, 4, 7, 3}};
        for (size_t i = 0; i < SL_LENGTH(FACES); i++) {
            const int *face = FACES[i];
            test_stage_sheet(&stage, "room",
                             (const sl_vec3[]){at[face[0]], at[face[1]], at[face[2]], at[face[3]]});
        }
    }
    add_panel(&stage, 0, -0.5, -15, 0, 6);
    add_panel(&stage, 0, 15, 0.5, 0, 6);
    add_panel(&stage, 0, 0.5, -0.5, 2, 6);
    cr_assert(sees(&stage, box(-1, -21, 0.5, 1, -19, 2.5), "target"));
}

Test(soup, one_octant_looks_only_its_own_way) {
    for (uint32_t octant = 0; octant < SL_OCTANTS; octant++) {
        test_stage stage = with_target();
        const sl_query query = {.bounds = box(3, -7, 4, 4, -6, 5), .octants = 1U << octant};
        cr_assert_eq(sees_in(&stage, query, "target"), octant == 5, "octant %u", octant);
    }
}

Test(soup, a_floor_kilometres_wide_takes_few_rooms_and_hides_what_is_under_it) {
    test_stage stage = {0};
    test_stage_box(&stage, "target", box(-1, 5, -3, 1, 7, -1), false);
    test_stage_sheet(
        &stage, "floor",
        (const sl_vec3[]){{-1000, -1000, 0}, {1000, -1000, 0}, {1000, 1000, 0}, {-1000, 1000, 0}});
    test_stage_open(&stage);
    cr_assert_lt(stage.scene->file.sections[SL_SECTION_ROOMS].count, 100000);
    cr_assert_not(sees(&stage, CELL, "target"));
}
