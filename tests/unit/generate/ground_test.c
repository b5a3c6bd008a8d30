#include "world.h"

#include "base/random.h"
#include "import/ground/ground.h"
#include "support/files.h"

#include <criterion/criterion.h>

static sl_builder *builder;
static world result;
static bool made;

static void set_up(void) {
    uint32_t material = 0;
    builder = sl_builder_create();
    cr_assert_eq(sl_builder_add_material(builder, 0xffffffff, &material, NULL), SL_OK);
}

static void tear_down(void) {
    sl_builder_destroy(builder);
    world_release(&result);
}

TestSuite(made_ground, .init = set_up, .fini = tear_down);
TestSuite(terrain, .init = set_up, .fini = tear_down);

static void settle(bool may_make_ground) {
    sl_error error;
    cr_assert_eq(sl_settle_ground(builder, may_make_ground, &made, &error), SL_OK, "%s",
                 error.message);
    result = world_from_builder(builder);
}

static void add_box(sl_kind kind, sl_vec3 low, sl_vec3 size) {
    sl_vec3 high = sl_vec3_add(low, size);
    const sl_vec2 corners[] = {{low.x, low.y}, {high.x, low.y}, {high.x, high.y}, {low.x, high.y}};
    const uint32_t indices[] = {0, 1, 2, 0, 2, 3};
    sl_source_extrusion box = {corners, 4, indices, 2,    low.z,
                               high.z,  0, 0,       true, SL_DECIMALS_MILLIMETRE};
    TEST_REQUIRE(sl_builder_add_extrusion(builder, SL_NO_FEATURE, kind, &box, NULL) == SL_OK,
                 "cannot add a box");
}

typedef double relief(double x, double y);

static double flat(double x, double y) {
    return 0 * (x + y);
}

/// Flat in the west, then rising at up to one in four.
static double hill(double x, double y) {
    return x < 300 ? 0 : 15 * (1 - cos((x - 300) / 70)) * (1 + 0.2 * sin(y / 90));
}

/// Houses 12 m square and 9 m high, 25 m apart.
static void add_town(sl_kind kind, sl_vec2 corner, int columns, int rows, relief *land) {
    for (int y = 0; y < rows; y++) {
        for (int x = 0; x < columns; x++) {
            sl_vec3 low = {corner.x + 25 * x + 3.3, corner.y + 25 * y + 1.7, 0};
            low.z = land(low.x + 6, low.y + 6);
            add_box(kind, low, (sl_vec3){12, 12, 9});
        }
    }
}

/// An open square mesh, `z` above the land.
static void add_sheet(sl_vec2 corner, double width, double z, relief *land) {
    enum {
        SIDE = 21,
        TRIANGLES = 2 * (SIDE - 1) * (SIDE - 1)
    };
    sl_vec3 vertices[SIDE * SIDE];
    uint32_t indices[3 * TRIANGLES];
    const uint32_t materials[TRIANGLES] = {0};
    const uint32_t square[] = {0, 1, SIDE + 1, 0, SIDE + 1, SIDE};
    size_t count = 0;
    for (uint32_t row = 0; row < SIDE; row++) {
        for (uint32_t column = 0; column < SIDE; column++) {
            double x = corner.x + width * column / (SIDE - 1);
            double y = corner.y + width * row / (SIDE - 1);
            vertices[row * SIDE + column] = (sl_vec3){x, y, z + land(x, y)};
            for (size_t i = 0; row + 1 < SIDE && column + 1 < SIDE && i < SL_LENGTH(square); i++) {
                indices[count++] = row * SIDE + column + square[i];
            }
        }
    }
    sl_source_mesh mesh = {vertices,  SL_LENGTH(vertices),    indices, materials,
                           TRIANGLES, SL_DECIMALS_MILLIMETRE, NULL};
    cr_assert_eq(sl_builder_add_mesh(builder, SL_NO_FEATURE, SL_KIND_OTHER, &mesh, NULL), SL_OK);
}

/// How far the ground lies above the base of an object, at its least and its most.
static sl_vec2 burial_of(size_t object) {
    sl_box box = result.objects.items[object].bounds;
    sl_vec2 range = {INFINITY, -INFINITY};
    for (int y = 0; y <= 6; y++) {
        for (int x = 0; x <= 6; x++) {
            sl_vec2 place = {sl_vec3_lerp(box.min, box.max, x / 6.0).x,
                             sl_vec3_lerp(box.min, box.max, y / 6.0).y};
            double depth = world_ground_at(&result, place) - box.min.z;
            range = (sl_vec2){sl_min(range.x, depth), sl_max(range.y, depth)};
        }
    }
    return range;
}

static void expect_grounded(size_t count, double deepest_m) {
    for (size_t i = 0; i < count; i++) {
        sl_vec2 burial = burial_of(i);
        cr_assert(burial.x >= -0.001 && burial.y <= deepest_m, "house %zu: %g to %g m", i, burial.x,
                  burial.y);
    }
}

static void expect_level(double z) {
    sl_box bounds = world_bounds(&result, SL_KIND_GROUND);
    cr_expect(bounds.min.z == z && bounds.max.z == z, "from %g to %g", bounds.min.z, bounds.max.z);
}

Test(made_ground, a_level_city_gets_two_triangles_a_tile, .timeout = 120) {
    add_town(SL_KIND_BUILDING, (sl_vec2){-200, 0}, 16, 8, flat);
    settle(true);
    cr_expect(made);
    expect_level(0);
    world_expect_seamless_ground(&result);
    sl_box bounds = world_bounds(&result, SL_KIND_GROUND);
    cr_expect(bounds.min.x == -384 && bounds.max.x == 384);
    cr_expect(bounds.min.y == -128 && bounds.max.y == 384);
    cr_expect_eq(world_object_count(&result, SL_KIND_GROUND), 24);
    cr_expect_eq(world_triangle_count(&result, SL_KIND_GROUND), 48);
}

Test(made_ground, follows_the_bases_up_a_hill, .timeout = 120) {
    add_town(SL_KIND_BUILDING, (sl_vec2){0, 0}, 28, 12, hill);
    settle(true);
    world_expect_seamless_ground(&result);
    expect_grounded((size_t)28 * 12, 2.5);
}

Test(made_ground, follows_houses_that_are_not_known_to_be_buildings, .timeout = 120) {
    add_town(SL_KIND_OTHER, (sl_vec2){300, 0}, 8, 8, hill);
    settle(true);
    expect_grounded(64, 2.5);
}

Test(made_ground, follows_a_few_scattered_houses, .timeout = 120) {
    for (int i = 0; i < 3; i++) {
        add_box(SL_KIND_BUILDING, (sl_vec3){45.0 * i, 0, 100.003 + 5 * i}, (sl_vec3){10, 10, 8});
    }
    settle(true);
    expect_grounded(3, 0.1);
}

/// Adds the objects of `builder` again, to a new one, as the parts of a single building.
static void merge_into_one_building(void) {
    world parts = world_from_builder(builder);
    tear_down();
    set_up();
    uint32_t indices[3 * 64];
    const uint32_t materials[64] = {0};
    cr_assert_leq(parts.corners.count, SL_LENGTH(indices));
    for (uint32_t i = 0; i < SL_LENGTH(indices); i++) {
        indices[i] = i;
    }
    sl_source_mesh mesh = {parts.corners.items,     parts.corners.count,    indices, materials,
                           parts.corners.count / 3, SL_DECIMALS_MILLIMETRE, NULL};
    cr_assert_eq(sl_builder_add_mesh(builder, SL_NO_FEATURE, SL_KIND_BUILDING, &mesh, NULL), SL_OK);
    world_release(&parts);
}

Test(made_ground, reaches_each_wing_of_a_building_but_not_its_upper_parts, .timeout = 120) {
    add_box(SL_KIND_BUILDING, (sl_vec3){0, 0, 0}, (sl_vec3){24, 24, 15});
    add_box(SL_KIND_BUILDING, (sl_vec3){24, 0, 1.5}, (sl_vec3){24, 24, 15});
    add_box(SL_KIND_BUILDING, (sl_vec3){48, 0, 3}, (sl_vec3){24, 24, 4});
    add_box(SL_KIND_BUILDING, (sl_vec3){50, 2, 7}, (sl_vec3){20, 20, 9});
    add_box(SL_KIND_BUILDING, (sl_vec3){-6, 0, 9}, (sl_vec3){6, 6, 5});
    merge_into_one_building();
    settle(true);
    cr_expect_float_eq(world_ground_at(&result, (sl_vec2){-3, 3}), 0, 1);
    cr_expect_float_eq(world_ground_at(&result, (sl_vec2){8, 12}), 0, 0.02);
    cr_expect_float_eq(world_ground_at(&result, (sl_vec2){36, 12}), 1.5, 0.02);
    cr_expect_float_eq(world_ground_at(&result, (sl_vec2){60, 12}), 3, 0.02);
}

Test(made_ground, is_not_pulled_up_by_raised_things, .timeout = 120) {
    add_town(SL_KIND_BUILDING, (sl_vec2){0, 0}, 8, 8, flat);
    add_box(SL_KIND_BUILDING, (sl_vec3){5, 3, 9}, (sl_vec3){8, 8, 20});
    add_box(SL_KIND_BUILDING, (sl_vec3){67, 66, 4}, (sl_vec3){9, 9, 0.3});
    add_box(SL_KIND_BUILDING, (sl_vec3){100, 100, 40}, (sl_vec3){60, 60, 10});
    for (int span = 0; span < 6; span++) {
        add_box(SL_KIND_BUILDING, (sl_vec3){30.0 * span, 140, 6}, (sl_vec3){30, 9, 2});
    }
    add_box(SL_KIND_OTHER, (sl_vec3){-80, 0, 3}, (sl_vec3){20, 20, 5});
    settle(true);
    expect_level(0);
}

Test(made_ground, never_covers_a_roof, .timeout = 120) {
    sl_random random = {1};
    for (int y = 0; y < 10; y++) {
        for (int x = 0; x < 10; x++) {
            double base = 3.0 * x + sl_random_between(&random, 0, 4);
            add_box(SL_KIND_BUILDING, (sl_vec3){7.0 * x, 7.0 * y, base}, (sl_vec3){7, 7, 2.5});
        }
    }
    settle(true);
    for (size_t i = 0; i < 100; i++) {
        cr_expect_lt(burial_of(i).y, 2.5);
    }
}

Test(made_ground, empty_land_between_far_towns_is_cheap, .timeout = 120) {
    add_town(SL_KIND_BUILDING, (sl_vec2){-400000, -300000}, 3, 3, flat);
    add_town(SL_KIND_BUILDING, (sl_vec2){500000, 200000}, 3, 3, hill);
    settle(true);
    cr_expect_lt(world_triangle_count(&result, SL_KIND_GROUND), 10000);
    world_expect_seamless_ground(&result);
    expect_grounded(18, 2.5);
}

Test(made_ground, lies_level_just_under_a_model_that_is_no_city, .timeout = 120) {
    for (int level = 0; level < 10; level++) {
        add_box(SL_KIND_OTHER, (sl_vec3){2.0 * level, 0, 4.0 * level - 2}, (sl_vec3){20, 20, 3});
    }
    settle(true);
    expect_level(-2.03);
}

Test(made_ground, a_small_part_gets_none, .timeout = 120) {
    add_box(SL_KIND_OTHER, (sl_vec3){0, 0, 0}, (sl_vec3){1, 1, 1});
    settle(true);
    cr_expect(!made && result.objects.count == 1);
}

Test(made_ground, an_empty_scene_gets_none, .timeout = 120) {
    settle(true);
    cr_expect(!made && result.objects.count == 0);
}

Test(made_ground, a_scene_with_ground_gets_no_more, .timeout = 120) {
    add_box(SL_KIND_GROUND, (sl_vec3){0, 0, -1}, (sl_vec3){50, 50, 1});
    add_town(SL_KIND_BUILDING, (sl_vec2){0, 0}, 2, 2, flat);
    settle(true);
    cr_expect(!made && result.objects.count == 5);
}

static size_t triangles_taken_for_ground(void) {
    settle(false);
    cr_expect_not(made);
    return world_triangle_count(&result, SL_KIND_GROUND);
}

Test(terrain, a_hillside_under_houses_is_ground, .timeout = 120) {
    add_sheet((sl_vec2){290, -10}, 220, 0.1, hill);
    add_town(SL_KIND_OTHER, (sl_vec2){300, 0}, 8, 8, hill);
    cr_expect_eq(triangles_taken_for_ground(), 800);
}

Test(terrain, small_sheets_that_adjoin_are_ground_but_a_canopy_over_them_is_not, .timeout = 120) {
    for (int y = 0; y < 3; y++) {
        for (int x = 0; x < 3; x++) {
            add_sheet((sl_vec2){40.0 * x, 40.0 * y}, 40, 0, flat);
        }
    }
    add_town(SL_KIND_OTHER, (sl_vec2){0, 0}, 2, 2, flat);
    add_sheet((sl_vec2){50, 50}, 65, 5, flat);
    add_sheet((sl_vec2){125, 0}, 10, 5, flat);
    cr_expect_eq(triangles_taken_for_ground(), 7200);
    cr_expect_eq(world_bounds(&result, SL_KIND_GROUND).max.z, 0);
}

Test(terrain, bare_land_is_ground, .timeout = 120) {
    add_sheet((sl_vec2){0, 0}, 800, 0, hill);
    cr_expect_eq(triangles_taken_for_ground(), 800);
}

Test(terrain, a_roof_over_a_town_is_not_ground, .timeout = 120) {
    add_town(SL_KIND_OTHER, (sl_vec2){0, 0}, 4, 4, flat);
    add_sheet((sl_vec2){0, 0}, 100, 12, flat);
    cr_expect_eq(triangles_taken_for_ground(), 0);
}

Test(terrain, a_deck_on_one_thin_pier_is_not_ground, .timeout = 120) {
    add_sheet((sl_vec2){0, 0}, 1000, 0, flat);
    add_town(SL_KIND_OTHER, (sl_vec2){0, 0}, 4, 4, flat);
    add_box(SL_KIND_OTHER, (sl_vec3){500, 500, -8}, (sl_vec3){0.05, 0.05, 8});
    cr_expect_eq(triangles_taken_for_ground(), 0);
}

Test(terrain, a_sheet_halfway_up_the_walls_is_not_ground, .timeout = 120) {
    add_town(SL_KIND_OTHER, (sl_vec2){0, 0}, 4, 4, flat);
    add_sheet((sl_vec2){0, 0}, 100, 5, flat);
    cr_expect_eq(triangles_taken_for_ground(), 0);
}

Test(terrain, a_closed_slab_is_not_ground, .timeout = 120) {
    add_box(SL_KIND_OTHER, (sl_vec3){0, 0, -0.1}, (sl_vec3){100, 100, 0.1});
    add_town(SL_KIND_OTHER, (sl_vec2){0, 0}, 4, 4, flat);
    cr_expect_eq(triangles_taken_for_ground(), 0);
}

Test(terrain, a_floor_under_a_ceiling_is_not_ground, .timeout = 120) {
    add_sheet((sl_vec2){0, 0}, 100, 0, flat);
    add_town(SL_KIND_OTHER, (sl_vec2){0, 0}, 4, 4, flat);
    add_sheet((sl_vec2){0, 0}, 100, 9, flat);
    cr_expect_eq(triangles_taken_for_ground(), 0);
}
