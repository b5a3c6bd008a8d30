// The camera is at the origin and looks along X, 90 degrees wide and 128 pixels square. So a metre
// at 8 m is 8 pixels, at 16 m 4, and at 32 m 2. No edge here passes through a pixel's centre.
#include "base/ladder.h"
#include "base/random.h"
#include "support/files.h"

#include <sightline/budget.h>
#include <sightline/portal.h>

#include <criterion/criterion.h>
#include <math.h>

static sl_world *world;
static sl_view *view;
static sl_camera camera;
static const sl_ranking *ranking;

static void set_up(void) {
    world = sl_world_create();
    TEST_OK(sl_view_create(NULL, &view, &error));
    camera = (sl_camera)SL_CAMERA_INIT;
    camera.look.x = 1;
    camera.vertical_fov_degrees = 90;
    camera.width = camera.height = 128;
}

static void tear_down(void) {
    sl_view_destroy(view);
    sl_world_destroy(world);
}

TestSuite(budget, .init = set_up, .fini = tear_down);

/// A square across X, centred at the eye's height.
typedef struct panel {
    double x;
    double y;
    double side_m;
    uint32_t triangles; ///< What it is said to cost.
    uint32_t zone;
} panel;

/// They run counter-clockwise as seen from lower X.
static void find_corners(panel at, sl_vec3 corners[4]) {
    for (int i = 0; i < 4; i++) {
        corners[i] = (sl_vec3){at.x, at.y + at.side_m * (i == 0 || i == 3 ? 0.5 : -0.5),
                               at.side_m * (i < 2 ? -0.5 : 0.5)};
    }
}

static void add(uint64_t id, panel at) {
    sl_vec3 corners[4];
    find_corners(at, corners);
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    TEST_OK(sl_model_create(corners, 4, (const uint32_t[]){0, 1, 2, 0, 2, 3}, 2,
                            &options.test_model, &error));
    options.occluder_model = options.test_model;
    options.id = id;
    options.zone = at.zone;
    options.triangle_count = at.triangles;
    TEST_OK(sl_world_add(world, &options, NULL, &error));
    sl_model_release(options.test_model);
}

/// It leads from zone 0 to the panel's.
static void add_portal(sl_portal_kind kind, panel at) {
    sl_vec3 corners[4];
    find_corners(at, corners);
    sl_portal_options options = SL_PORTAL_OPTIONS_INIT;
    options.kind = kind;
    options.next_zone = at.zone;
    options.corners = corners;
    options.corner_count = 4;
    TEST_OK(sl_world_add_portal(world, &options, NULL, &error));
}

/// The ids, which are digits, with a bar before the completion.
static const char *rank(uint64_t most_triangles) {
    TEST_OK(sl_view_rank(view, world, &camera, most_triangles, &ranking, &error));
    cr_assert_eq(ranking->object_count, ranking->frame->object_count);
    const char *text = ranking->fitting_count == 0 ? "|" : "";
    for (size_t i = 0; i < ranking->object_count; i++) {
        text = test_format("%s%d%s", text, (int)ranking->objects[i],
                           i + 1 == ranking->fitting_count ? "|" : "");
    }
    return text;
}

Test(budget, goes_by_the_pixels_that_show_and_not_by_distance_or_size) {
    add(1, (panel){8, -6, 1, 2, 0});   // The nearest: 8 by 8 pixels.
    add(2, (panel){16, 0, 16, 2, 0});  // 64 by 64.
    add(3, (panel){32, 2, 32, 2, 0});  // As large, but only 4 columns are beside the last.
    add(4, (panel){32, 25, 10, 2, 0}); // 20 by 20.
    add(5, (panel){32, -4, 8, 2, 0});  // Hidden.
    cr_assert_str_eq(rank(UINT64_MAX), "2431|");
    const uint32_t pixels[] = {64 * 64, 20 * 20, 4 * 64, 8 * 8};
    cr_assert_arr_eq(ranking->pixels, pixels, sizeof pixels);
    cr_assert_str_eq(rank(5), "24|31");
}

Test(budget, prefers_what_is_cheap_and_passes_over_what_does_not_fit) {
    add(1, (panel){16, -8, 8, 100, 0}); // 1,024 pixels: 10 for a triangle.
    add(2, (panel){16, 0, 4, 10, 0});   // 256: 26.
    add(3, (panel){16, 8, 2, 20, 0});   // 64: 3.
    cr_assert_str_eq(rank(130), "213|");
    cr_assert_str_eq(rank(129), "21|3");
    cr_assert_str_eq(rank(109), "23|1");
    cr_assert(ranking->fitting_triangles == 30 && ranking->completion_triangles == 100);
    cr_assert_str_eq(rank(0), "|213");
}

Test(budget, takes_an_objects_bounds_if_it_has_no_model) {
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    options.id = 1;
    options.bounds = (sl_box){{0, -2, -1}, {5, 2, 1}};
    options.placement.origin.x = 16;
    TEST_OK(sl_world_add(world, &options, NULL, &error));
    cr_assert_str_eq(rank(0), "1|", "it is said to cost nothing");
    cr_assert_eq(ranking->pixels[0], 16 * 8);
}

Test(budget, all_round_sums_the_faces_and_charges_an_object_once) {
    camera.look.x = 0;
    add(1, (panel){16, 16, 4, 7, 0}); // On two faces. Its half on the first is 8 by 16 pixels.
    add(2, (panel){-16, 0, 3, 7, 0}); // 12 by 12.
    cr_assert_str_eq(rank(7), "1|2");
    // The other half runs from y = 16 to 18, and a pixel there is (y / 64) ^ 2 * y / 16 square m.
    double other_half = 4 * 16 * 64 * 64 * (1.0 / (16 * 16) - 1.0 / (18 * 18)) / 2;
    cr_assert_leq(fabs(ranking->pixels[0] - 8 * 16 - other_half), 8);
    cr_assert_eq(ranking->pixels[1], 12 * 12);
}

Test(budget, counts_only_what_shows_through_a_door) {
    add_portal(SL_PORTAL_DOOR, (panel){8, 0, 1, 0, 1});
    add(1, (panel){16, 0, 30, 2, 1});
    add(2, (panel){32, 20, 6, 2, 0});
    cr_assert_str_eq(rank(2), "2|1");
    cr_assert(ranking->pixels[0] == 12 * 12 && ranking->pixels[1] == 8 * 8);
}

Test(budget, adds_an_objects_reflection_to_it) {
    add_portal(SL_PORTAL_MIRROR, (panel){12, 0, 20, 0, 0});
    add(1, (panel){8, 4, 2, 2, 0});  // Its image is at 16 m.
    add(2, (panel){-8, 0, 9, 2, 0}); // Behind the eye. Its image is at 32 m.
    cr_assert_str_eq(rank(4), "21|");
    cr_assert(ranking->pixels[0] == 18 * 18 && ranking->pixels[1] == 16 * 16 + 8 * 8);
}

Test(budget, takes_an_empty_world_and_refuses_a_bad_camera) {
    cr_assert_str_eq(rank(10), "|");
    camera.height = 0;
    cr_assert_eq(sl_view_rank(view, world, &camera, 10, &ranking, NULL), SL_ERROR_ARGUMENT);
}

Test(ladder, sorts_by_falling_worth_and_then_by_number) {
    enum {
        COUNT = 3000
    };
    float worths[COUNT];
    sl_ladder ladder = {0};
    sl_random random = {1};
    cr_assert(sl_ladder_reset(&ladder, COUNT));
    for (uint32_t i = 0; i < COUNT; i++) {
        worths[i] = (float)(i % 3 ? exp(sl_random_between(&random, -100, 80)) : i % 7);
        sl_ladder_set(&ladder, i, worths[i]);
    }
    sl_ladder_sort(&ladder);
    for (size_t rank = 1; rank < COUNT; rank++) {
        uint32_t before = sl_ladder_at(&ladder, rank - 1);
        uint32_t after = sl_ladder_at(&ladder, rank);
        cr_assert(worths[before] > worths[after] ||
                  (worths[before] == worths[after] && before < after));
    }
    sl_ladder_release(&ladder);
}
