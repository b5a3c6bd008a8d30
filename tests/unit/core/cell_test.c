#include "base/map.h"
#include "region/cell.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_town.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <sightline/region.h>
#include <string.h>

static sl_cell cell_at(const sl_scene *scene, double size_m, sl_vec3 eye) {
    sl_region_options options = SL_REGION_OPTIONS_INIT;
    options.cell_size_m = size_m;
    sl_cell cell;
    TEST_OK(sl_cell_at(scene, &options, eye, &cell, &error));
    sl_box box = cell.bounds;
    cr_assert(sl_box_holds(box, (sl_box){eye, eye}) && eye.x < box.max.x && eye.y < box.max.y &&
              eye.z < box.max.z);
    return cell;
}

static sl_vec3 draw_inside(sl_box box, sl_random *random) {
    double x = sl_random_between(random, box.min.x, box.max.x);
    double y = sl_random_between(random, box.min.y, box.max.y);
    return (sl_vec3){x, y, sl_random_between(random, box.min.z, box.max.z)};
}

static const sl_box ROOM = {{-3, 1, 0.3}, {9, 6, 3.3}};

static sl_scene *open_room(void) {
    test_draft draft = {.solver = SL_SOLVER_SOUP};
    test_add_shape(&draft, (test_shape){.id = "room", .box = ROOM, .faults = TEST_FLIPPED});
    return test_open_scene(test_write_scene(&draft, 0.05));
}

static void check_tiling(sl_scene *scene) {
    sl_vec3 middle = sl_box_center(sl_scene_get_info(scene)->bounds);
    const double sizes_m[] = {0, 1, 3.3, 100};
    for (size_t s = 0; s < SL_LENGTH(sizes_m); s++) {
        sl_random random = {s};
        sl_map boxes = {0};
        for (int i = 0; i < 4000; i++) {
            sl_box area = sl_box_grow((sl_box){middle, middle},
                                      exp2(sl_random_between(&random, 3, i % 4 ? 8 : 25)));
            sl_cell cell = cell_at(scene, sizes_m[s], draw_inside(area, &random));
            const sl_vec3 others[] = {cell.bounds.min, draw_inside(cell.bounds, &random)};
            for (int k = 0; k < 2 && sl_vec3_length(others[k]) < 5e7; k++) {
                cr_assert_eq(cell_at(scene, sizes_m[s], others[k]).id, cell.id);
            }
            uint64_t shape =
                sl_mix((uint64_t)llround(sl_vec3_dot(cell.bounds.min, (sl_vec3){1e3, 1237, 3571})));
            cr_assert_eq(*sl_map_find_or_add(&boxes, cell.id, shape), shape);
        }
        sl_map_release(&boxes);
    }
    sl_scene_close(scene);
}

Test(cells, tile_all_space_with_no_overlap_and_one_id_each) {
    check_tiling(test_open_scene(test_random_town(6)));
    check_tiling(open_room());
}

Test(cells, are_cubes_in_a_level_and_grow_with_distance_from_it) {
    sl_scene *scene = open_room();
    sl_random random = {1};
    for (int i = 0; i < 100; i++) {
        sl_vec3 size = sl_box_size(cell_at(scene, 0, draw_inside(ROOM, &random)).bounds);
        cr_assert(size.x == 2 && size.y == 2 && size.z == 2);
    }
    for (int far = 50; far < 10000000; far *= 3) {
        double width = sl_box_size(cell_at(scene, 0, (sl_vec3){0, -far, 1}).bounds).x;
        cr_assert(width > far / 8.0 && width < far, "%g m wide at %d m", width, far);
    }
    sl_scene_close(scene);
}

static double shared_m(double low, double high, double other_low, double other_high) {
    return sl_min(high, other_high) - sl_max(low, other_low);
}

/// Cells do not overlap, so they cover the box if their parts in it add up to it.
static void check_listing(sl_scene *scene, double width_m) {
    sl_vec3 middle = sl_box_center(sl_scene_get_info(scene)->bounds);
    sl_box box = sl_box_grow((sl_box){middle, middle}, width_m / 2);
    sl_cells cells = {0};
    sl_map ids = {0};
    TEST_OK(sl_list_cells(scene, NULL, box, SIZE_MAX, &cells, &error));
    double volume = 0;
    for (size_t i = 0; i < cells.count; i++) {
        sl_box own = cells.items[i].bounds;
        sl_vec3 part = {shared_m(own.min.x, own.max.x, box.min.x, box.max.x),
                        shared_m(own.min.y, own.max.y, box.min.y, box.max.y),
                        shared_m(own.min.z, own.max.z, box.min.z, box.max.z)};
        cr_assert(part.x > 0 && part.y > 0 && part.z > 0);
        cr_assert_eq(*sl_map_find_or_add(&ids, cells.items[i].id, i), i);
        volume += part.x * part.y * part.z;
    }
    cr_assert_float_eq(volume / (width_m * width_m * width_m), 1, 1e-9);
    cr_assert_eq(sl_list_cells(scene, NULL, box, cells.count - 1, &cells, NULL), SL_ERROR_LIMIT);
    TEST_OK(sl_list_cells(scene, NULL, (sl_box){middle, middle}, 1, &cells, &error));
    cr_assert(cells.count == 1 && cells.items[0].id == cell_at(scene, 0, middle).id);
    sl_map_release(&ids);
    SL_RELEASE(&cells);
    sl_scene_close(scene);
}

Test(cells, of_unequal_size_are_listed_once_each_and_cover_a_box) {
    check_listing(test_open_scene(test_random_town(6)), 500);
    check_listing(open_room(), 1e6);
}

Test(cells, for_the_soup_solver_are_refused_in_a_city_with_the_way_out) {
    sl_scene *scene = test_open_scene(test_random_town(0));
    sl_region_options options = SL_REGION_OPTIONS_INIT;
    options.solver = SL_SOLVER_SOUP;
    sl_cell cell;
    sl_error error;
    cr_assert_eq(sl_cell_at(scene, &options, (sl_vec3){0}, &cell, &error), SL_ERROR_ARGUMENT);
    cr_assert(strstr(error.message, "again with --solver soup"), "%s", error.message);
    sl_scene_close(scene);
}

static double ramp(const void *context, double x, double y) {
    (void)context;
    (void)y;
    return x / 8;
}

Test(cells, hug_the_ground_and_grow_with_height) {
    test_draft draft = {0};
    test_add_ground(&draft, (sl_box){{0, 0, 0}, {800, 800, 0}}, 4, ramp, NULL);
    sl_scene *scene = test_open_scene(test_write_scene(&draft, 0));
    sl_box street = cell_at(scene, 0, (sl_vec3){405, 100, 52}).bounds;
    cr_assert_arr_eq(&street, (&(sl_box){{400, 96, 50}, {416, 112, 54.5}}), sizeof street);
    for (int height = 100; height < 100000; height *= 2) {
        double width = sl_box_size(cell_at(scene, 0, (sl_vec3){405, 100, 100 + height}).bounds).x;
        cr_assert(width > height / 4.0 && width < 2 * height, "%g m wide at %d m", width, height);
    }
    sl_scene_close(scene);
}

Test(cells, last_several_frames_of_the_fastest_flight_and_longer_higher_up) {
    test_draft draft = {0};
    test_add_ground(&draft, (sl_box){{0, 0, 0}, {800, 800, 0}}, 4, ramp, NULL);
    sl_scene *scene = test_open_scene(test_write_scene(&draft, 0));
    const double frame_m = 120.0 / 60; // The viewer's top speed, at 60 frames a second.
    for (int height_m = 3; height_m < 20000; height_m += height_m / 3) {
        sl_vec3 size = sl_box_size(cell_at(scene, 0, (sl_vec3){405, 100, 52 + height_m}).bounds);
        cr_assert_geq(sl_min(size.x, size.z), sl_max(4 * frame_m, height_m / 10.0), "at %d m",
                      height_m);
    }
    sl_scene_close(scene);
}

Test(cells, are_refused_for_bad_positions_and_options) {
    sl_scene *scene = test_open_scene(test_random_town(0));
    sl_cell cell;
    cr_assert_eq(sl_cell_at(scene, NULL, (sl_vec3){0, NAN, 0}, &cell, NULL), SL_ERROR_ARGUMENT);
    cr_assert_eq(sl_cell_at(scene, NULL, (sl_vec3){0, 0, 1e300}, &cell, NULL), SL_ERROR_ARGUMENT);
    sl_region_options options = {0};
    cr_assert_eq(sl_cell_at(scene, &options, (sl_vec3){0}, &cell, NULL), SL_ERROR_ARGUMENT);
    options = (sl_region_options){.size = sizeof options, .cell_size_m = 0.01};
    cr_assert_eq(sl_cell_at(scene, &options, (sl_vec3){0}, &cell, NULL), SL_ERROR_ARGUMENT);
    // A program built before a field existed gets that field's default.
    options.size = offsetof(sl_region_options, cell_size_m);
    cr_assert_eq(sl_cell_at(scene, &options, (sl_vec3){0}, &cell, NULL), SL_OK);
    sl_scene_close(scene);
}

static uint64_t key_of(const sl_scene *scene, double size_m, double gap_m, sl_solver_kind solver) {
    sl_region_options options = SL_REGION_OPTIONS_INIT;
    options.portable = true;
    options.cell_size_m = size_m;
    options.smallest_gap_m = gap_m;
    options.solver = solver;
    return sl_region_key(scene, &options);
}

Test(region_key, changes_with_the_scene_and_with_settings_that_change_sets) {
    sl_scene *scene = test_open_scene(test_random_town(0));
    sl_scene *other = test_open_scene(test_random_town(2));
    uint64_t key = sl_region_key(scene, NULL);
    cr_assert_neq(sl_region_key(other, NULL), key);
    cr_assert_neq(key_of(scene, 8, -1, SL_SOLVER_AUTOMATIC), key);
    cr_assert_neq(key_of(scene, 0, 0, SL_SOLVER_AUTOMATIC), key);
    cr_assert_neq(key_of(scene, 0, -1, SL_SOLVER_SAMPLED), key);
    cr_assert_eq(key_of(scene, 16, 0.05, SL_SOLVER_CITY), key);
    sl_scene_close(scene);
    sl_scene_close(other);
}
