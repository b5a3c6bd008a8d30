// A house of three storeys, 3 m each, with three rooms of 10 x 20 m in a row on each. The cell is
// in the middle room of the middle storey, whose east wall has a door from y = 4.5 to 5.5.
#include "region/pvs.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>

static const sl_box CELL = {{13, 4, 3.5}, {15, 6, 5.5}};

static void add_wall(test_draft *draft, sl_vec3 from, sl_vec3 to) {
    test_begin_feature(draft, "wall", SL_KIND_OTHER);
    test_add_quad(draft, (sl_vec3[]){from, {to.x, to.y, from.z}, to, {from.x, from.y, to.z}});
}

static void add_storey(test_draft *draft, double z, bool has_door) {
    for (int room = 0; room < 4; room++) {
        double x = 10 * room;
        if (room == 2 && has_door) {
            add_wall(draft, (sl_vec3){x, 0, z}, (sl_vec3){x, 4.5, z + 3});
            add_wall(draft, (sl_vec3){x, 4.5, z + 2}, (sl_vec3){x, 5.5, z + 3});
            add_wall(draft, (sl_vec3){x, 5.5, z}, (sl_vec3){x, 20, z + 3});
        } else {
            add_wall(draft, (sl_vec3){x, 0, z}, (sl_vec3){x, 20, z + 3});
        }
        for (int side = 0; side < 2 && room < 3; side++) {
            add_wall(draft, (sl_vec3){x, 20 * side, z}, (sl_vec3){x + 10, 20 * side, z + 3});
        }
    }
}

static sl_scene *open_house(void) {
    test_draft draft = {.solver = SL_SOLVER_SOUP};
    for (int storey = 0; storey <= 3; storey++) {
        double z = 3 * storey;
        test_begin_feature(&draft, storey == 3 ? "roof" : "floor", SL_KIND_OTHER);
        test_add_quad(&draft, (sl_vec3[]){{0, 0, z}, {30, 0, z}, {30, 20, z}, {0, 20, z}});
        if (storey < 3) {
            add_storey(&draft, z, storey == 1);
        }
    }
    return test_open_scene(test_write_scene(&draft, SL_DEFAULT_SMALLEST_GAP_M));
}

static sl_pvs *solve(const sl_scene *scene) {
    sl_solver *solver = NULL;
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    TEST_OK(sl_solver_find_pvs(solver, scene, CELL, pvs, &error));
    sl_solver_destroy(solver);
    return pvs;
}

static bool hides_person(const sl_pvs *pvs, double x, double y, double floor_z) {
    return sl_pvs_hides_box(
        pvs, (sl_box){{x - 0.3, y - 0.3, floor_z}, {x + 0.3, y + 0.3, floor_z + 1.8}});
}

Test(virtual_occluders, hide_people_in_other_rooms_and_storeys_but_not_through_a_door) {
    sl_scene *scene = open_house();
    sl_pvs *pvs = solve(scene);
    cr_expect(hides_person(pvs, 8, 5, 3), "in the next room");
    cr_expect(hides_person(pvs, 14, 5, 0), "on the storey below");
    cr_expect(hides_person(pvs, 14, 5, 6.1), "on the storey above");
    cr_expect(hides_person(pvs, 23, 16, 3), "beside the door");
    cr_expect_not(hides_person(pvs, 28, 5, 3), "through the door");
    // From x = 15, y = 4 the line past the jamb reaches y = 7.9 at x = 28.
    cr_expect_not(hides_person(pvs, 28, 8.1, 3), "just past the jamb");
    cr_expect_not(hides_person(pvs, 11, 9, 3), "in the same room");
    sl_pvs_destroy(pvs);
    sl_scene_close(scene);
}

Test(virtual_occluders, indoors_survive_storage_and_cull_the_roof_on_their_own) {
    sl_scene *scene = open_house();
    sl_pvs *pvs = solve(scene);
    sl_pvs *other = sl_pvs_create();
    uint8_t bytes[2048];
    size_t size = sl_pvs_encode(pvs, bytes, sizeof bytes);
    TEST_OK(sl_pvs_decode(other, scene, bytes, size, &error));
    cr_assert_eq(other->occluder_count, pvs->occluder_count);
    cr_expect_arr_eq(other->occluders, pvs->occluders, pvs->occluder_count * sizeof(sl_occluder));
    TEST_OK(sl_pvs_cull_scene(pvs, scene, SL_MOST_OCCLUDERS, other, &error));
    cr_assert_gt(other->objects.count, 0);
    uint32_t roof = test_object_of(scene, "roof");
    cr_expect_null(
        bsearch(&roof, other->objects.items, other->objects.count, sizeof roof, sl_compare_u32));
    sl_pvs_destroy(other);
    sl_pvs_destroy(pvs);
    sl_scene_close(scene);
}

static sl_occluder panel(float x, float low_y, float high_y) {
    return (sl_occluder){{{x, high_y, -SL_ENDLESS_M},
                          {x, low_y, -SL_ENDLESS_M},
                          {x, low_y, SL_ENDLESS_M},
                          {x, high_y, SL_ENDLESS_M}}};
}

Test(virtual_occluders, fuse_where_they_overlap_and_not_where_a_line_passes_between) {
    const sl_box box = {{30, 3, 4}, {31, 7, 5}};
    const sl_occluder overlapping[] = {panel(20, -50, 5.4F), panel(21, 4.6F, 50)};
    cr_expect_not(sl_occluders_hide(overlapping, 1, CELL, box));
    cr_expect_not(sl_occluders_hide(overlapping + 1, 1, CELL, box));
    cr_expect(sl_occluders_hide(overlapping, 2, CELL, box));
    const sl_occluder parted[] = {panel(20, -50, 5.4F), panel(20, 5.401F, 50)};
    cr_expect_not(sl_occluders_hide(parted, 2, CELL, box));
}

// A diamond in the plane x + z = 10, seen from the origin: its shadow doubles by x + z = 20.
Test(virtual_occluders, may_lean) {
    const sl_occluder diamond = {{{4, 0, 6}, {5, 1, 5}, {6, 0, 4}, {5, -1, 5}}};
    const sl_box eye = {{0, 0, 0}, {0, 0, 0}};
    cr_expect(sl_occluders_hide(&diamond, 1, eye, (sl_box){{10, -1.9, 10}, {10, 1.9, 10}}));
    cr_expect_not(sl_occluders_hide(&diamond, 1, eye, (sl_box){{10, 0, 10}, {10, 2.1, 10}}));
    cr_expect_not(sl_occluders_hide(&diamond, 1, eye, (sl_box){{4, 0, 4}, {4, 0, 4}}));
}
