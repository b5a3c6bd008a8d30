#include "geometry/affine.h"
#include "support/files.h"
#include "support/order_check.h"
#include "unit/layers/props.h"

#include <criterion/criterion.h>
#include <string.h>

static const sl_box UNIT_BOX = {{0, 0, 0}, {1, 1, 1}};
static const sl_box ELBOW[] = {{{0, 0, 0}, {20, 10, 12}}, {{0, 10, 0}, {10, 20, 12}}};
static const sl_box COURT[] = {{{0, 0, 0}, {30, 10, 12}},
                               {{0, 20, 0}, {30, 30, 12}},
                               {{0, 10, 0}, {10, 20, 12}},
                               {{20, 10, 0}, {30, 20, 12}}};

static test_bodies bodies;
static sl_sorter *sorter;
static test_ranking ranking;

static void set_up(void) {
    TEST_OK(sl_sorter_create(NULL, &sorter, &error));
}

static void tear_down(void) {
    test_release_ranking(&ranking);
    test_release_bodies(&bodies);
    sl_sorter_destroy(sorter);
}

TestSuite(sorter, .init = set_up, .fini = tear_down, .timeout = 60);

static const sl_order *sort_from(double x, double y, double z) {
    test_release_ranking(&ranking);
    ranking = test_rank(test_sort_bodies(sorter, &bodies, (sl_vec3){x, y, z}), &bodies);
    return ranking.order;
}

static bool is_before(size_t front, size_t back) {
    return ranking.layers.items[front] < ranking.layers.items[back];
}

static bool are_merged(size_t a, size_t b) {
    return ranking.sprites.items[a] == ranking.sprites.items[b];
}

static void add_hull(sl_box box) {
    sl_points corners = {0};
    test_push_box(&corners, box);
    test_add_body(&bodies, bodies.count, &corners, true);
}

Test(sorter, gives_no_layers_for_no_objects) {
    cr_expect_eq(sort_from(1, 2, 3)->layer_count, 0);
    test_add_block(&bodies, UNIT_BOX);
    cr_expect_eq(sort_from(1, 2, 3)->layer_count, 1);
    test_release_bodies(&bodies);
    const sl_order *order = sort_from(4, 5, 6);
    cr_expect(order->layer_count == 0 && order->overlap_count == 0);
    cr_expect(order->eye.x == 4 && order->eye.y == 5 && order->eye.z == 6);
}

Test(sorter, orders_all_round_the_eye) {
    for (int i = 0; i < 12; i++) {
        double distance_m = (i & 2 ? -1 : 1) * (i & 1 ? 3 : 6);
        test_add_block(&bodies, (sl_box){{-1, -1, -1}, {1, 1, 1}})->placement.origin =
            sl_moved_along((sl_vec3){0, 0, 0}, i / 4, distance_m);
    }
    cr_assert_eq(sort_from(0, 0, 0)->layer_count, 12);
    for (size_t i = 0; i < 12; i += 2) {
        cr_expect(is_before(i + 1, i));
    }
}

// Figure 3 of Snyder and Lengyel. The long stick has the nearest point, and the nearest middle.
Test(sorter, does_not_go_by_depth) {
    test_add_stick(&bodies, (sl_vec3){1, -2, 0}, (sl_vec3){11, 0.5, 0});
    test_add_block(&bodies, (sl_box){{6.5, -0.2, -0.2}, {7, 0.2, 0.2}});
    sort_from(0, 0, 0);
    cr_expect(is_before(1, 0));
    // From the other side, it is the farthest point that misleads.
    sort_from(14, 0, 0);
    cr_expect(is_before(0, 1));
}

Test(sorter, keeps_three_sticks_in_a_ring_as_three_sprites_of_one_layer) {
    test_add_ring(&bodies, (sl_vec3){0, 0, 0});
    for (int side = 1; side >= -1; side -= 2) {
        const sl_order *order = sort_from(0, 0, 20 * side);
        cr_assert(order->layer_count == 1 && order->sprite_count == 3 && order->overlap_count == 3);
        for (size_t i = 0; i < 3; i++) {
            cr_expect_eq(test_ranking_allows(&ranking, i, (i + 1) % 3), side > 0);
            cr_expect_eq(test_ranking_allows(&ranking, (i + 1) % 3, i), side < 0);
        }
    }
}

Test(sorter, parts_a_ring_when_a_stick_is_lifted) {
    test_add_ring(&bodies, (sl_vec3){0, 0, 0});
    cr_assert_eq(sort_from(0, 0, 20)->layer_count, 1);
    bodies.items[1].placement.origin.z += 2;
    cr_expect_eq(sort_from(0, 0, 20)->overlap_count, 0);
    cr_expect(is_before(1, 2) && is_before(2, 0));
}

Test(sorter, merges_what_lies_between_two_merged_objects) {
    test_add_stick(&bodies, (sl_vec3){0, 0, 0}, (sl_vec3){8, 0, 4});
    test_add_stick(&bodies, (sl_vec3){0, 0, 0}, (sl_vec3){0, 8, -4});
    test_add_stick(&bodies, (sl_vec3){6, -2, 0}, (sl_vec3){-2, 6, 0});
    cr_expect_eq(sort_from(2, 2, 100)->sprite_count, 1);
    bodies.items[1].placement.origin.z -= 1;
    sort_from(2, 2, 100);
    cr_expect(is_before(0, 2) && is_before(2, 1));
}

Test(sorter, keeps_row_houses_apart_though_they_touch) {
    // At an angle, so that rounding puts each party wall a little inside its neighbour.
    const sl_affine street = {{0.6, 0.8, 0}, {-0.8, 0.6, 0}, {0, 0, 1}, {0, 0, 0}};
    for (int i = 0; i < 6; i++) {
        test_add_block(&bodies, (sl_box){{7 * i, 0, 0}, {7 * i + 7, 10, 9 + i % 3}})->placement =
            street;
    }
    for (uint32_t house = 0; house < 6; house++) {
        sl_vec3 eye = sl_affine_point(&street, (sl_vec3){7 * house + 3, -5, 1.7});
        cr_assert_eq(sort_from(eye.x, eye.y, eye.z)->layer_count, 6);
        for (uint32_t i = 0; i < 5; i++) {
            cr_expect_eq(is_before(i, i + 1), i >= house);
        }
    }
}

Test(sorter, merges_houses_that_overlap_by_more_than_the_contact) {
    test_add_block(&bodies, (sl_box){{0, 0, 0}, {7.1, 10, 9}});
    test_add_block(&bodies, (sl_box){{7, 0, 0}, {14, 10, 9}});
    cr_expect_eq(sort_from(-20, 5, 1.7)->sprite_count, 1);
    sl_sorter_destroy(sorter);
    sorter = test_create_sorter(0.5);
    sort_from(-20, 5, 1.7);
    cr_expect(is_before(0, 1));
}

Test(sorter, orders_a_house_in_the_nook_of_an_l) {
    test_add_boxes(&bodies, ELBOW, SL_LENGTH(ELBOW));
    test_add_block(&bodies, (sl_box){{10, 10, 0}, {16, 16, 6}});
    sort_from(30, 32, 1.7);
    cr_expect(is_before(1, 0));
    sort_from(-10, -12, 1.7);
    cr_expect(is_before(0, 1));
    // From here one wing is in front of the house, and the other behind it.
    sort_from(40, -5, 1.7);
    cr_expect(are_merged(0, 1));
}

Test(sorter, orders_a_house_in_a_courtyard_unless_it_is_between_two_wings) {
    test_add_boxes(&bodies, COURT, SL_LENGTH(COURT));
    test_add_block(&bodies, (sl_box){{15, 15, 0}, {18, 18, 4}});
    sort_from(12, 12, 1.7);
    cr_expect(is_before(1, 0));
    sort_from(-10, 16, 1.7);
    cr_expect(are_merged(0, 1));
}

Test(sorter, puts_buildings_before_the_ground_that_they_stand_on) {
    sl_points ground = {0};
    const sl_vec3 corners[] = {{-90, -90, 0}, {90, -90, 0}, {90, 90, 0}, {-90, 90, 0}};
    test_push_triangle(&ground, corners[0], corners[1], corners[2]);
    test_push_triangle(&ground, corners[0], corners[2], corners[3]);
    test_add_body(&bodies, 0, &ground, false);
    test_add_boxes(&bodies, ELBOW, SL_LENGTH(ELBOW));
    test_add_block(&bodies, (sl_box){{30, 0, 0}, {40, 10, 20}});
    sort_from(-20, 5, 1.7);
    cr_expect(is_before(1, 2) && is_before(2, 0));
    sort_from(-20, 5, -3);
    cr_expect(is_before(0, 1) && is_before(0, 2));
    bodies.items[2].placement.origin.z = -1;
    sort_from(-20, 5, 1.7);
    cr_expect(are_merged(0, 2) && is_before(1, 0));
}

Test(sorter, takes_a_mesh_as_hollow_and_a_hull_as_solid) {
    const sl_box room = {{-5, -5, -5}, {5, 5, 5}};
    test_add_block(&bodies, UNIT_BOX);
    test_add_block(&bodies, room);
    sort_from(-3, -2, -1);
    cr_expect(is_before(0, 1));
    test_remove_body(&bodies, 1);
    add_hull(room);
    sort_from(-3, -2, -1);
    cr_expect(are_merged(0, 1));
}

Test(sorter, takes_objects_with_no_size) {
    add_hull((sl_box){{2, 0, 0}, {2, 0, 0}});
    add_hull((sl_box){{3, -1, 0}, {3, 1, 0}});
    test_add_block(&bodies, UNIT_BOX)->placement = (sl_affine){.origin = {4, 0, 0}};
    add_hull((sl_box){{9, -1, -1}, {9, 1, 1}});
    add_hull((sl_box){{8, -1, -1}, {8, 1, 1}});
    cr_expect_eq(sort_from(0, 0, 0)->layer_count, 5);
    cr_expect(is_before(4, 3));
}

static void expect_refusal(sl_vec3 eye, sl_placed_shape second) {
    const sl_placed_shape objects[] = {{0, bodies.items[0].shape, sl_affine_identity()}, second};
    const sl_order *order = NULL;
    sl_error error = {0};
    cr_expect_neq(sl_sorter_sort(sorter, eye, objects, 2, &order, &error), SL_OK);
    cr_expect_gt(strlen(error.message), 0);
    cr_expect_neq(sl_sorter_sort(sorter, eye, objects, 2, &order, NULL), SL_OK);
    sort_from(-5, 0.5, 0.5);
    cr_expect(is_before(0, 1), "the sorter did not recover from: %s", error.message);
}

Test(sorter, refuses_bad_objects_and_eyes_and_goes_on_working) {
    const sl_shape *shape = test_add_block(&bodies, UNIT_BOX)->shape;
    test_add_block(&bodies, (sl_box){{3, 0, 0}, {4, 1, 1}});
    const sl_vec3 eye = {9, 0, 0};
    const sl_affine still = sl_affine_identity();
    expect_refusal(eye, (sl_placed_shape){0, shape, still});
    expect_refusal(eye, (sl_placed_shape){1, NULL, still});
    const sl_vec3 bad[] = {{NAN, 0, 0}, {0, -INFINITY, 0}, {0, 0, 1e12}};
    for (size_t i = 0; i < SL_LENGTH(bad); i++) {
        expect_refusal(bad[i], (sl_placed_shape){1, shape, still});
        expect_refusal(eye, (sl_placed_shape){1, shape, sl_affine_shift(bad[i])});
        expect_refusal(eye, (sl_placed_shape){1, shape, {still.x, bad[i], still.z, still.origin}});
    }
}

Test(sorter, refuses_a_bad_contact) {
    const double bad_m[] = {-1, 1e-5, NAN, INFINITY};
    for (size_t i = 0; i < SL_LENGTH(bad_m); i++) {
        const sl_sorter_options options = {sizeof options, bad_m[i]};
        sl_sorter *refused = NULL;
        sl_error error = {0};
        cr_expect_eq(sl_sorter_create(&options, &refused, &error), SL_ERROR_ARGUMENT);
        cr_expect(strstr(error.message, "contact"), "%s", error.message);
    }
}

Test(sorter, refuses_a_bad_shape) {
    sl_vec3 vertices[] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};
    sl_shape *shape = NULL;
    cr_expect_eq(sl_shape_create(vertices, 3, (const uint32_t[]){0, 1, 3}, 1, &shape, NULL),
                 SL_ERROR_ARGUMENT);
    vertices[1].y = NAN;
    cr_expect_eq(sl_shape_create(vertices, 3, (const uint32_t[]){0, 1, 2}, 1, &shape, NULL),
                 SL_ERROR_ARGUMENT);
    cr_expect_eq(sl_shape_create_hull(vertices, 3, &shape, NULL), SL_ERROR_ARGUMENT);
    cr_expect_null(shape);
}
