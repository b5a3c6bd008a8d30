#include "base/random.h"
#include "detail/block_encode.h"
#include "detail/block_fit.h"
#include "detail/block_merge.h"
#include "support/files.h"
#include "support/seeds.h"
#include "support/shapes.h"

#include <criterion/criterion.h>

static sl_blocks blocks;
static sl_mesh mesh;

static void tear_down(void) {
    SL_RELEASE(&blocks);
    sl_mesh_release(&mesh);
}

TestSuite(block, .fini = tear_down);

static double distance_to(const sl_block *block, sl_vec3 point) {
    sl_vec2 own = sl_turned_in(block->along, sl_vec2_sub(sl_vec3_xy(point), block->middle));
    const sl_box box = {{-block->half_m.x, -block->half_m.y, block->base_z},
                        {block->half_m.x, block->half_m.y, block->top_z}};
    return sqrt(sl_box_distance_squared(box, (sl_vec3){own.x, own.y, point.z}));
}

static double distance_to_any(const sl_block *all, size_t count, sl_vec3 point) {
    double least_m = INFINITY;
    for (size_t i = 0; i < count; i++) {
        least_m = sl_min(least_m, distance_to(&all[i], point));
    }
    return least_m;
}

/// Half of them lie on a face, and an eighth are corners.
static sl_vec3 point_in(const sl_block *block, sl_random *random) {
    double shares[3];
    for (int axis = 0; axis < 3; axis++) {
        shares[axis] = sl_clamp(sl_random_between(random, -2, 2), -1, 1);
    }
    sl_vec2 offset = sl_turned_out(
        block->along, (sl_vec2){shares[0] * block->half_m.x, shares[1] * block->half_m.y});
    return (sl_vec3){block->middle.x + offset.x, block->middle.y + offset.y,
                     block->base_z + (block->top_z - block->base_z) * (shares[2] + 1) / 2};
}

static sl_block house(double x, double y, double side_m, double height_m) {
    return (sl_block){.middle = {x, y},
                      .along = {1, 0},
                      .half_m = {side_m / 2, side_m / 2},
                      .top_z = height_m,
                      .is_opaque = true};
}

static void fit(test_shape shape, double most_error_m) {
    test_draft draft = {0};
    test_add_shape(&draft, shape);
    sl_scene *scene = NULL;
    TEST_OK(sl_scene_open(test_write_scene(&draft, 0), &scene, &error));
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(scene, 0, &size);
    TEST_OK(sl_mesh_decode(&mesh, bytes, size, &error));
    sl_scene_close(scene);
    const uint32_t colors[] = {0xff, 0xff, 0xff, 0xff};
    sl_columns scratch = {0};
    blocks.count = 0;
    cr_assert(sl_fit_blocks(&(sl_fit_request){&mesh, colors, true, true, most_error_m}, &scratch,
                            &blocks));
    sl_columns_release(&scratch);
}

Test(block, decodes_the_example_in_the_docs) {
    const uint8_t bytes[] = {3, 0, 20, 0, 0, 2, 1, 3, 4, 1, 0, 0, 0, 0, 0, 6, 4, 10};
    TEST_OK(sl_mesh_decode(&mesh, bytes, sizeof bytes, &error));
    cr_assert(mesh.vertices.count == 8 && mesh.materials.count == 10);
    cr_expect(sl_vec3_equals(mesh.vertices.items[0], (sl_vec3){4, -4, 0}));
    cr_expect(sl_vec3_equals(mesh.vertices.items[5], (sl_vec3){16, 4, 20}));
    for (size_t i = 0; i < mesh.materials.count; i++) {
        sl_vec3 corners[3];
        sl_mesh_corners(&mesh, i, corners);
        sl_vec3 outward = sl_vec3_sub(corners[0], (sl_vec3){10, 0, 10});
        cr_expect_gt(sl_vec3_dot(sl_triangle_normal(corners), outward), 0);
        cr_expect_eq(mesh.materials.items[i], i < 2 ? 4 : 3);
    }
    for (size_t size = 0; size < sizeof bytes; size++) {
        cr_expect_eq(sl_mesh_decode(&mesh, bytes, size, NULL), SL_ERROR_FORMAT);
    }
}

Test(block, a_turned_box_takes_one_of_its_own_size) {
    fit((test_shape){"box", {{0, 0, 0}, {30, 12, 20}}, TEST_BOX, TEST_NO_FLOOR, 0.5}, 1.5);
    cr_assert_eq(blocks.count, 1);
    cr_expect_float_eq(blocks.items[0].half_m.x, 15, 0.1);
    cr_expect_float_eq(blocks.items[0].half_m.y, 6, 0.1);
    cr_expect_float_eq(blocks.items[0].top_z - blocks.items[0].base_z, 20, 1e-3);
}

Test(block, the_way_through_an_arcade_stays_open_until_it_is_within_the_error) {
    const test_shape arcade = {"arcade", {{0, 0, 0}, {30, 12, 20}}, TEST_ARCADE, 0, 0};
    fit(arcade, 1.5);
    cr_expect_leq(blocks.count, 5);
    cr_expect_gt(distance_to_any(blocks.items, blocks.count, (sl_vec3){15, 6, 4}), 3.5);
    fit(arcade, 25);
    cr_expect_eq(blocks.count, 1);
}

Test(block, a_pitched_roof_is_held_and_followed_within_the_error) {
    fit((test_shape){"barn", {{0, 0, 0}, {40, 12, 20}}, TEST_GABLE, 0, 0}, 2);
    for (size_t i = 0; i < mesh.vertices.count; i++) {
        cr_expect_lt(distance_to_any(blocks.items, blocks.count, mesh.vertices.items[i]), 1e-3);
    }
    sl_random random = {1};
    for (size_t i = 0; i < 100 * blocks.count; i++) {
        const sl_block *block = &blocks.items[i / 100];
        sl_vec3 point = point_in(block, &random);
        double above_m = (point.z - (20 - fabs(point.x - 20) / 2)) / sqrt(1.25);
        cr_assert(above_m <= block->error_m && block->error_m <= 2);
    }
}

Test(block, a_row_of_houses_merges_and_the_tower_among_them_stays) {
    for (int i = 0; i < 17; i++) {
        cr_assert(SL_PUSH(&blocks, house(11 * i, 0, 10, i == 8 ? 120 : 9 + i % 2)));
    }
    cr_assert(sl_merge_blocks(&blocks, 4));
    cr_assert_eq(blocks.count, 3);
    cr_expect(blocks.items[1].half_m.x == 5 && blocks.items[1].top_z == 120);
    cr_expect(blocks.items[0].top_z == 10 && blocks.items[2].top_z == 10);
}

Test(block, a_heap_of_duplicates_halves_in_every_round) {
    const size_t count = 4096;
    for (size_t i = 0; i < count; i++) {
        cr_assert(SL_PUSH(&blocks, house(0, 0, 10, 10)));
    }
    cr_assert(sl_merge_blocks(&blocks, 4));
    cr_expect_eq(blocks.count, count / 32);
}

Test(block, glass_does_not_merge_with_stone) {
    cr_assert(SL_PUSH(&blocks, house(0, 0, 10, 10)) && SL_PUSH(&blocks, house(10, 0, 10, 10)));
    blocks.items[1].is_opaque = false;
    cr_assert(sl_merge_blocks(&blocks, 4));
    cr_expect_eq(blocks.count, 2);
}

enum {
    PARTS = 150
};

static void scatter(sl_block *parts, sl_random *random) {
    blocks.count = 0;
    for (size_t i = 0; i < PARTS; i++) {
        parts[i] = house(sl_random_between(random, -80, 80), sl_random_between(random, -80, 80),
                         sl_random_between(random, 1, 20), sl_random_between(random, 6, 20));
        parts[i].turn = (uint32_t)sl_random_between(random, 0, SL_BLOCK_TURNS);
        parts[i].along = sl_turn_direction(parts[i].turn);
        parts[i].base_z = i % 5 == 0 ? 5 : 0;
        cr_assert(SL_PUSH(&blocks, parts[i]));
    }
}

Test(block, merged_and_encoded_ones_hold_their_parts_and_keep_near_them) {
    for (uint64_t seed = 0; seed < (uint64_t)test_repeats(12); seed++) {
        sl_random random = {seed};
        sl_block parts[PARTS];
        scatter(parts, &random);
        for (int level = 0; level < 3; level++) {
            cr_assert(sl_merge_blocks(&blocks, 3 << level));
        }
        cr_assert_lt(blocks.count, PARTS / 2);
        for (size_t i = 0; i < 20 * blocks.count; i++) {
            const sl_block *merged = &blocks.items[i / 20];
            cr_assert_leq(distance_to_any(parts, PARTS, point_in(merged, &random)),
                          sl_min(merged->error_m, 12) + 1e-9);
        }
        sl_bytes bytes = {0};
        double error_m = 0;
        cr_assert(sl_encode_blocks(&blocks, 2, &bytes, &error_m));
        TEST_OK(sl_mesh_decode(&mesh, bytes.items, bytes.count, &error));
        SL_RELEASE(&bytes);
        for (size_t i = 0; i < blocks.count; i++) {
            const sl_vec3 *corners = &mesh.vertices.items[8 * i];
            sl_block *decoded = &blocks.items[i];
            decoded->middle = sl_vec3_xy(sl_vec3_lerp(corners[0], corners[4], 0.5));
            decoded->half_m =
                sl_turned_in(decoded->along, sl_vec2_sub(sl_vec3_xy(corners[4]), decoded->middle));
            decoded->base_z = corners[0].z;
            decoded->top_z = corners[1].z;
            cr_assert_leq(distance_to_any(parts, PARTS, point_in(decoded, &random)), error_m);
        }
        for (size_t i = 0; i < 10 * (size_t)PARTS; i++) {
            sl_vec3 point = point_in(&parts[i / 10], &random);
            cr_assert_lt(distance_to_any(blocks.items, blocks.count, point), 0.02);
        }
    }
}
