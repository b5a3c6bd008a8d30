// Scenes whose answers follow from a sketch. The cell is 0..16 by 0..16, with eyes up to 2.5 m, and
// looks along +Y at things that stand between y = 30 and y = 40. The target is beyond, at y = 80.
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <sightline/region.h>

static const sl_box CELL = {{0, 0, 0}, {16, 16, 2.5}};
static const sl_box WALL = {{-60, 30, 0}, {76, 40, 10}};
static const sl_box FIELD = {{-200, -200, 0}, {200, 200, 0}};

static bool set_has(const sl_scene *scene, sl_box cell, double smallest_gap_m, const char *id) {
    sl_region_options options = SL_REGION_OPTIONS_INIT;
    options.smallest_gap_m = smallest_gap_m;
    sl_solver *solver = NULL;
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_solver_create(&options, &solver, &error));
    TEST_OK(sl_solver_find_pvs(solver, scene, cell, pvs, &error));
    size_t count = 0;
    const uint32_t *objects = sl_pvs_objects(pvs, &count);
    uint32_t object = test_object_of(scene, id);
    bool found = count > 0 && bsearch(&object, objects, count, sizeof object, sl_compare_u32);
    sl_pvs_destroy(pvs);
    sl_solver_destroy(solver);
    return found;
}

static sl_scene *finish_with_target(test_draft *draft, double base_z, double top_z) {
    test_add_shape(draft, (test_shape){.id = "target", .box = {{6, 80, base_z}, {10, 84, top_z}}});
    return test_open_scene(test_write_scene(draft, SL_DEFAULT_SMALLEST_GAP_M));
}

static bool is_seen_with_gap(const test_shape *shapes, size_t count, double target_height_m,
                             double smallest_gap_m) {
    test_draft draft = {0};
    test_add_level_ground(&draft, FIELD);
    for (size_t i = 0; i < count; i++) {
        test_add_shape(&draft, shapes[i]);
    }
    sl_scene *scene = finish_with_target(&draft, 0, target_height_m);
    bool seen = set_has(scene, CELL, smallest_gap_m, "target");
    sl_scene_close(scene);
    return seen;
}

static bool is_seen_past(test_profile profile, unsigned faults, double target_height_m) {
    return is_seen_with_gap(&(test_shape){"wall", WALL, profile, faults, 0}, 1, target_height_m,
                            -1);
}

// From the back of the cell, the wall's top is 7.5 m up at 30 m, so it hides up to 22.5 m at 80 m.
Test(solver, hides_a_tower_behind_a_wall_up_to_the_line_of_sight) {
    cr_assert_not(is_seen_past(TEST_BOX, 0, 22.45));
    cr_assert(is_seen_past(TEST_BOX, 0, 22.51));
}

Test(solver, treats_flipped_open_bottomed_and_cracked_meshes_as_solid) {
    const unsigned faults[] = {TEST_FLIPPED,  TEST_SOME_FLIPPED,
                               TEST_NO_FLOOR, TEST_T_JUNCTION,
                               TEST_FLAP,     TEST_NO_FLOOR | TEST_SOME_FLIPPED | TEST_T_JUNCTION};
    for (size_t i = 0; i < SL_LENGTH(faults); i++) {
        cr_expect_not(is_seen_past(TEST_BOX, faults[i], 20), "faults %#x", faults[i]);
    }
}

Test(solver, hides_behind_the_walls_of_a_house_with_no_roof) {
    cr_assert_not(is_seen_past(TEST_BOX, TEST_NO_ROOF, 22));
    cr_assert(is_seen_past(TEST_BOX, TEST_NO_ROOF, 22.51));
    // With the near wall gone, the far one still hides up to 17.5 m.
    cr_assert_not(is_seen_past(TEST_BOX, TEST_NO_FRONT, 17));
}

Test(solver, lets_no_beam_through_the_corner_of_two_sheets) {
    const test_shape yard = {"yard", {{8, 30, 0}, {38, 60, 10}}, TEST_BOX, TEST_NO_ROOF, M_PI / 4};
    cr_assert_not(is_seen_with_gap(&yard, 1, 15, 0));
}

Test(solver, sees_what_is_in_a_hollow_hall_from_a_cell_across_its_wall) {
    test_draft draft = {0};
    test_add_shape(&draft, (test_shape){.id = "hall", .box = {{-20, 4, 0}, {40, 100, 8}}});
    test_add_shape(&draft, (test_shape){.box = {{-19.7, 4.3, 0.3}, {39.7, 99.7, 7.7}},
                                        .faults = TEST_FLIPPED});
    sl_scene *scene = finish_with_target(&draft, 0.3, 2);
    cr_assert(set_has(scene, CELL, -1, "target"));
    sl_scene_close(scene);
}

Test(solver, takes_no_post_that_is_part_of_the_ground_for_a_hill) {
    test_draft draft = {0};
    test_add_level_ground(&draft, FIELD);
    test_add_shape(&draft, (test_shape){.box = {{7, 40, 0}, {9, 42, 9}}, .profile = TEST_MUSHROOM});
    sl_scene *scene = finish_with_target(&draft, 0, 2);
    cr_assert(set_has(scene, CELL, -1, "target"));
    sl_scene_close(scene);
}

Test(solver, hides_behind_a_wall_that_stands_on_a_thin_slab) {
    const test_shape stack[] = {{.id = "pavement", .box = {{-70, 20, 0}, {90, 50, 0.1}}},
                                {.id = "wall", .box = {{-60, 30, 0.1}, {76, 40, 10}}}};
    cr_assert_not(is_seen_with_gap(stack, 2, 20, 0));
}

Test(solver, sees_through_glass_and_through_an_arcade) {
    cr_assert(is_seen_past(TEST_BOX, TEST_GLASS, 2));
    cr_assert(is_seen_past(TEST_BOX, TEST_GLASS_ENDS, 2));
    cr_assert(is_seen_past(TEST_ARCADE, 0, 2));
}

Test(solver, hides_behind_the_pier_of_an_arcade) {
    const test_shape arcade = {"arcade", {{-10, 30, 0}, {110, 40, 10}}, TEST_ARCADE, 0, 0};
    cr_assert_not(is_seen_with_gap(&arcade, 1, 20, -1));
}

Test(solver, sees_under_a_building_that_floats) {
    test_shape wall = {.id = "wall", .box = WALL};
    wall.box.min.z = 0.2;
    cr_assert(is_seen_with_gap(&wall, 1, 2, -1));
}

// The ridge is 17.5 m above the eyes at 35 m, which hides up to 42.5 m. The eaves alone hide 22.5.
Test(solver, hides_behind_a_pitched_roof_nearly_up_to_its_ridge) {
    const test_shape house = {"house", {{76, 30, 0}, {86, 166, 20}}, TEST_GABLE, 0, M_PI / 2};
    cr_assert_not(is_seen_with_gap(&house, 1, 41.5, -1));
    cr_assert(is_seen_with_gap(&house, 1, 42.6, -1));
}

static bool is_seen_between_houses(double gap_m, double smallest_gap_m) {
    enum {
        HOUSES = 24
    };
    test_shape row[HOUSES];
    for (int i = 0; i < HOUSES; i++) {
        double x = 8 + 4 * (i - HOUSES / 2.0);
        row[i] = (test_shape){.id = "house",
                              .box = {{x, 30 - i % 3, 0}, {x + 4 - gap_m, 40, 10 + i % 4}}};
    }
    return is_seen_with_gap(row, HOUSES, 20, smallest_gap_m);
}

Test(solver, fuses_houses_that_are_each_narrower_than_the_cell) {
    cr_assert_not(is_seen_between_houses(0, 0));
    cr_assert_not(is_seen_between_houses(-0.2, 0));
}

Test(solver, closes_only_slits_up_to_the_smallest_gap) {
    cr_assert_not(is_seen_between_houses(0.03, -1));
    cr_assert(is_seen_between_houses(0.03, 0.02));
    cr_assert(is_seen_between_houses(0.002, 0));
    cr_assert(is_seen_between_houses(0.06, -1));
}

Test(solver, fuses_walls_that_do_not_touch) {
    const test_shape staggered[] = {{.id = "near", .box = {{-60, 30, 0}, {9, 32, 20}}},
                                    {.id = "far", .box = {{7, 38, 0}, {76, 40, 20}}}};
    cr_assert_not(is_seen_with_gap(staggered, 2, 20, -1));
    cr_assert(is_seen_with_gap(staggered, 1, 20, -1));
    cr_assert(is_seen_with_gap(staggered + 1, 1, 20, -1));
}

Test(solver, hides_behind_a_tower_only_if_it_stands_on_its_podium) {
    test_shape stack[] = {{.id = "podium", .box = WALL},
                          {.id = "tower", .box = {{-20, 32, 10}, {36, 38, 40}}}};
    cr_assert_not(is_seen_with_gap(stack, 2, 80, -1));
    stack[1].box.min.z = 11.5;
    cr_assert(is_seen_with_gap(stack, 2, 80, -1));
}

Test(solver, puts_no_eye_inside_a_building_in_the_cell) {
    // Eyes are at y < 4 only, so the building hides 7.5 m for every 4 m.
    const test_shape building = {.id = "in the cell", .box = {{-60, 4, 0}, {76, 20, 10}}};
    cr_assert_not(is_seen_with_gap(&building, 1, 150, -1));
    cr_assert(is_seen_with_gap(&building, 1, 153, -1));
}

Test(solver, finds_a_tower_kilometres_away_down_a_narrow_gap) {
    // The line drifts by 0.18 m for each metre, so by under 4 cm within the gap of 10.
    test_draft draft = {0};
    test_add_shape(&draft, (test_shape){.id = "left", .box = {{-3000, 500, 0}, {100, 500.2, 90}}});
    test_add_shape(&draft,
                   (test_shape){.id = "right", .box = {{100.1, 500, 0}, {3000, 500.2, 90}}});
    test_add_shape(&draft, (test_shape){.id = "in line", .box = {{930, 5000, 0}, {931, 5001, 30}}});
    test_add_shape(&draft, (test_shape){.id = "aside", .box = {{1200, 5000, 0}, {1230, 5030, 30}}});
    sl_scene *scene = test_open_scene(test_write_scene(&draft, SL_DEFAULT_SMALLEST_GAP_M));
    cr_assert(set_has(scene, CELL, -1, "in line"));
    cr_assert_not(set_has(scene, CELL, -1, "aside"));
    sl_scene_close(scene);
}

/// A ridge 12 m high along y = 40. With a context, the ground ends at y = 20, raised or not.
static double ridge(const void *edge_height, double x, double y) {
    (void)x;
    double height = sl_max(12 - fabs(y - 40) * 0.6, 0);
    return !edge_height || y > 20 ? height : y == 20 ? *(const double *)edge_height : NAN;
}

static bool is_seen_over_ridge(const double *edge_height, double base_z, double top_z) {
    test_draft draft = {0};
    test_add_ground(&draft, FIELD, 40, ridge, edge_height);
    sl_scene *scene = finish_with_target(&draft, base_z, top_z);
    bool seen = set_has(scene, CELL, -1, "target");
    sl_scene_close(scene);
    return seen;
}

Test(solver, hides_behind_a_hill) {
    cr_assert_not(is_seen_over_ridge(NULL, 0, 15));
    cr_assert(is_seen_over_ridge(NULL, 0, 21.6));
}

Test(solver, allows_for_sightlines_that_pass_under_the_edge_of_the_ground) {
    cr_assert_not(is_seen_over_ridge(&(double){0}, 0, 15));
    cr_assert(is_seen_over_ridge(&(double){2}, 0, 15));
}

Test(solver, answers_under_the_ground_inside_a_building_and_far_above) {
    test_draft draft = {0};
    test_add_level_ground(&draft, FIELD);
    test_add_shape(&draft, (test_shape){.id = "hall", .box = {{-30, -30, 0}, {30, 30, 20}}});
    test_add_shape(&draft, (test_shape){.id = "statue", .box = {{-25, -25, 0}, {-24, -24, 2}}});
    sl_scene *scene = finish_with_target(&draft, 0, 5);
    cr_assert(set_has(scene, CELL, -1, "statue"));
    cr_assert_not(set_has(scene, CELL, -1, "target"));
    cr_assert(set_has(scene, (sl_box){{0, 0, -9}, {16, 16, -1}}, -1, "target"));
    cr_assert(set_has(scene, (sl_box){{0, 0, 4e7}, {1e7, 1e7, 5e7}}, -1, "target"));
    sl_scene_close(scene);
}

Test(virtual_occluders, hide_a_box_behind_the_wall_and_survive_storage) {
    test_draft draft = {0};
    test_add_level_ground(&draft, FIELD);
    test_add_shape(&draft, (test_shape){.id = "wall", .box = {{-200, 30, 0}, {200, 40, 10}}});
    test_add_shape(&draft, (test_shape){.id = "far", .box = {{0, 180, 0}, {9, 190, 9}}});
    sl_scene *scene = finish_with_target(&draft, 0, 5);
    sl_solver *solver = NULL;
    sl_pvs *solved = sl_pvs_create();
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    TEST_OK(sl_solver_find_pvs(solver, scene, CELL, solved, &error));
    uint8_t bytes[1024];
    size_t size = sl_pvs_encode(solved, bytes, sizeof bytes);
    TEST_OK(sl_pvs_decode(pvs, scene, bytes, size, &error));
    for (size_t i = 0; i < size; i++) {
        bytes[i] ^= 4;
        cr_assert_eq(sl_pvs_decode(pvs, scene, bytes, size, NULL), SL_ERROR_FORMAT);
        bytes[i] ^= 4;
    }
    cr_assert(sl_pvs_hides_box(pvs, (sl_box){{5, 300, 0}, {6, 301, 2}}));
    cr_assert_not(sl_pvs_hides_box(pvs, (sl_box){{5, 300, 0}, {6, 301, 78}}));
    cr_assert_not(sl_pvs_hides_box(pvs, (sl_box){{5, 20, 0}, {6, 21, 2}}));
    cr_assert_not(sl_pvs_hides_box(pvs, (sl_box){{5, -300, 0}, {6, -299, 2}}));
    sl_pvs_destroy(solved);
    sl_pvs_destroy(pvs);
    sl_solver_destroy(solver);
    sl_scene_close(scene);
}
