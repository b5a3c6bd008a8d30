// The order in which a cell's set is sent.
#include "cells/ranked_set.h"
#include "geometry/vector.h"
#include "streaming/scenes.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>

static const sl_box STREET_CELL = {{0, 0, 0}, {16, 16, 2.5}};

static sl_scene *scene;
static sl_lookout *lookout;
static sl_u32s everything;
static sl_ranked_set set;

static void open_scene(const char *path) {
    scene = test_open_scene(path);
    lookout = sl_lookout_create(scene);
    for (uint32_t i = 0; i < sl_scene_get_info(scene)->object_count; i++) {
        cr_assert(SL_PUSH(&everything, i));
    }
}

static void tear_down(void) {
    sl_ranked_set_release(&set);
    SL_RELEASE(&everything);
    sl_lookout_destroy(lookout);
    sl_scene_close(scene);
}

TestSuite(ranking, .fini = tear_down);

/// Ranks the whole scene as one set, and checks that nothing is dropped.
static void rank(sl_box cell) {
    sl_ranked_set_release(&set);
    TEST_OK(sl_ranked_set_build(&set, scene, lookout, cell, everything.items, everything.count,
                                &error));
    uint32_t bytes = 0;
    for (size_t i = 0; i < set.count; i++) {
        uint32_t index = set.order[i];
        TEST_REQUIRE(index < set.count && set.bytes_through[index] > bytes, "an object came twice");
        TEST_REQUIRE(set.yields[index] > 0 && isfinite(set.yields[index]), "a bad yield");
        bytes = set.bytes_through[index];
    }
    cr_assert_eq(set.geometry_bytes, sl_scene_get_info(scene)->geometry_bytes);
}

static bool goes_before(const char *first, const char *second) {
    return set.bytes_through[test_object_of(scene, first)] <
           set.bytes_through[test_object_of(scene, second)];
}

/// East of the cell, a wall stands before a tower. To the north, a house is in the open: smaller
/// than the tower, and farther. Sheds stand to the south.
static void open_yard(unsigned wall_faults, const sl_box *on_the_cell) {
    test_draft draft = {0};
    test_add_shape(&draft,
                   (test_shape){"wall", {{20, -20, 0}, {21, 36, 40}}, .faults = wall_faults});
    test_add_shape(&draft, (test_shape){"tower", .box = {{30, 0, 0}, {46, 16, 30}}});
    test_add_shape(&draft, (test_shape){"house", .box = {{-6, 40, 0}, {10, 48, 12}}});
    for (int i = 0; i < 24; i++) {
        test_add_shape(&draft, (test_shape){test_format("shed-%d", i),
                                            .box = {{-4.0 * i, -40, 0}, {3 - 4.0 * i, -39, 8}}});
    }
    if (on_the_cell) {
        test_add_shape(&draft, (test_shape){"hall", .box = *on_the_cell});
    }
    open_scene(test_write_scene(&draft, 0));
    rank(STREET_CELL);
}

Test(ranking, puts_what_shows_before_what_is_larger_and_nearer_but_hidden) {
    open_yard(0, NULL);
    cr_expect(goes_before("wall", "house") && goes_before("house", "tower"));
}

Test(ranking, sees_through_glass) {
    open_yard(TEST_GLASS, NULL);
    cr_expect(goes_before("tower", "house"));
}

Test(ranking, looks_from_the_street_when_most_of_the_cell_is_in_a_building) {
    open_yard(0, &(sl_box){{-1, -1, 0}, {17, 14, 3}});
    cr_expect(goes_before("house", "tower"));
}

Test(ranking, goes_by_size_when_all_of_the_cell_is_in_a_building) {
    open_yard(0, &(sl_box){{-1, -1, 0}, {17, 17, 3}});
    cr_expect(goes_before("hall", "tower") && goes_before("tower", "shed-23"));
}

Test(ranking, keeps_all_of_a_large_set_from_any_distance_and_takes_an_empty_one) {
    open_scene(test_tiles_path(3000, 1));
    rank((sl_box){{0, 0, 20}, {32, 32, 28}});
    rank((sl_box){{3e7, 3e7, 3e7}, {6e7, 6e7, 4e7}});
    rank((sl_box){{0, 0, 0}, {0, 0, 0}});
    sl_ranked_set_release(&set);
    TEST_OK(sl_ranked_set_build(&set, scene, lookout, STREET_CELL, NULL, 0, &error));
    cr_expect_eq(set.geometry_bytes, 0);
}

/// That is what makes the order the same for any number of workers.
Test(ranking, does_not_depend_on_the_cells_that_came_before) {
    open_yard(0, NULL);
    sl_ranked_set first = set;
    set = (sl_ranked_set){0};
    for (int i = 1; i < 8; i++) {
        rank(sl_box_grow(STREET_CELL, 6.0 * i));
    }
    rank(STREET_CELL);
    cr_expect_arr_eq(set.order, first.order, set.count * sizeof *set.order);
    cr_expect_arr_eq(set.yields, first.yields, set.count * sizeof *set.yields);
    sl_ranked_set_release(&first);
}
