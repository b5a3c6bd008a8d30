#include "base/map.h"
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

Test(cells, tile_all_space_with_no_overlap_and_one_id_each) {
    sl_scene *scene = test_open_scene(test_random_town(6));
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

static double ramp(const void *context, double x, double y) {
    (void)context;
    (void)y;
    return x / 8;
}

Test(cells, hug_the_ground_and_grow_with_height) {
    test_draft draft = {0};
    test_add_ground(&draft, (sl_box){{0, 0, 0, 0}, {800, 800, 0}}, 4, ramp, NULL);
    sl_scene *scene = test_open_scene(test_write_scene(&draft, 0));
    sl_box street = cell_at(scene, 0, (sl_vec3){405, 100, 52}).bounds;
    cr_assert_arr_eq(&street, (&(sl_box){{400, 96, 50}, {416, 112, 54.5}}), sizeof street);
    for (int height = 100; height < 100000; height *= 2) {
        double width = sl_box_size(cell_at(scene, 0, (sl_vec3){405, 100, 100 + height}).bounds).x;
        cr_assert(width > height / 4.0 && width < 2 * height, "%g m wide at %d m", width, height);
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

Test(region_key, changes_with_the_scene_and_with_settings_that_change_sets) {
    sl_scene *scene = test_open_scene(test_random_town(0));
    sl_scene *other = test_open_scene(test_random_town(2));
    uint64_t key = sl_region_key(scene, NULL);
    cr_assert_neq(sl_region_key(other, NULL), key);
    const uint32_t size = sizeof(sl_region_options);
    cr_assert_neq(sl_region_key(scene, &(sl_region_options){size, 0, 8, -1, 0}), key);
    cr_assert_neq(sl_region_key(scene, &(sl_region_options){size, 0, 0, 0}), key);
    cr_assert_eq(sl_region_key(scene, &(sl_region_options){size, 1, 16, 0.05, SL_SOLVER_CITY}),
                 key);
    sl_scene_close(scene);
    sl_scene_close(other);
}
