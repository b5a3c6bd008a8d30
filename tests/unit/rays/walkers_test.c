#include "crowd/walker.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"
#include "verify/tracer.h"

#include <criterion/criterion.h>
#include <sightline/edit.h>

static const double SPEED_M_PER_S = 7;
static const double FRAME_S = 0.1;

typedef struct stage {
    sl_scene *scene;
    sl_streets *streets;
    sl_tracer *tracer;
} stage;

static stage open_stage(const char *path) {
    stage s = {.scene = test_open_scene(path)};
    TEST_OK(sl_streets_of_scene(s.scene, &s.streets, &error));
    TEST_OK(sl_tracer_create(s.scene, true, &s.tracer, &error));
    return s;
}

static void close_stage(stage s) {
    sl_tracer_destroy(s.tracer);
    sl_streets_destroy(s.streets);
    sl_scene_close(s.scene);
}

static sl_vec3 waist_of(const sl_walker *walker) {
    return sl_vec3_add(walker->foot, (sl_vec3){0, 0, 1});
}

/// Returns how far it went.
static double follow_with_rays(stage s, sl_walker *walker) {
    double gone_m = 0;
    for (int frame = 0; frame < 200; frame++) {
        sl_vec3 from = waist_of(walker);
        TEST_OK(sl_walker_advance(walker, s.streets, FRAME_S, &error));
        sl_vec3 step = sl_vec3_sub(waist_of(walker), from);
        double step_m = sl_vec3_length(step);
        cr_assert_leq(step_m, SPEED_M_PER_S * FRAME_S + 1e-9);
        cr_assert_leq(fabs(step.z), SL_WALKER_CLIMB_M_PER_S * FRAME_S + 1e-9);
        cr_assert_gt(sl_trace(s.tracer, (sl_ray){from, sl_vec3_unit(step)}, 0).distance_m, step_m);
        cr_assert_float_eq(sl_trace(s.tracer, (sl_ray){from, {0, 0, -1}}, 0).distance_m, 1, 0.46);
        gone_m += step_m;
    }
    return gone_m;
}

static void check_crowd(const char *path) {
    enum {
        WALKERS = 30
    };
    stage s = open_stage(path);
    double gone_m = 0;
    for (uint64_t seed = 0; seed < WALKERS; seed++) {
        sl_walker walker;
        TEST_OK(sl_walker_place(&walker, s.streets, seed, SPEED_M_PER_S, &error));
        gone_m += follow_with_rays(s, &walker);
    }
    cr_assert_gt(gone_m / WALKERS, 0.5 * SPEED_M_PER_S * 200 * FRAME_S);
    close_stage(s);
}

static double hillside(const void *context, double x, double y) {
    (void)context;
    return 0.2 * x + sin(y / 7);
}

/// Sixteen blocks, 20 m wide and 30 m apart, about the origin.
static const char *write_town(bool has_ground) {
    test_draft draft = {0};
    for (int i = 0; i < 16; i++) {
        sl_vec2 at = {i % 4 * 30 - 55, (i >> 2) * 30 - 55};
        sl_box box = {{at.x, at.y, has_ground ? -15 : 0}, {at.x + 20, at.y + 20, 25}};
        test_add_shape(&draft, (test_shape){.id = "block", .box = box});
    }
    if (has_ground) {
        test_add_ground(&draft, (sl_box){{-200, -200, 0}, {200, 200, 0}}, 50, hillside, NULL);
    }
    return test_write_scene(&draft, 0.05);
}

Test(walkers, follow_a_hillside_and_pass_through_no_wall) {
    check_crowd(write_town(true));
}

Test(walkers, keep_to_the_floors_of_a_level) {
    const char *path = test_city_path("dungeon");
    if (!path) {
        cr_skip_test("no data");
    }
    check_crowd(path);
}

Test(walkers, stay_in_town_and_spread_over_it_even_with_no_ground) {
    enum {
        WALKERS = 400
    };
    stage s = open_stage(write_town(false));
    int quarters[4] = {0};
    for (uint64_t seed = 0; seed < WALKERS; seed++) {
        sl_walker walker;
        TEST_OK(sl_walker_place(&walker, s.streets, seed, SPEED_M_PER_S, &error));
        TEST_OK(sl_walker_advance(&walker, s.streets, 60, &error));
        sl_vec3 foot = walker.foot;
        cr_assert(fabs(foot.x) < 76 && fabs(foot.y) < 76 && fabs(foot.z) < 1e-6);
        bool is_in_block = fabs(foot.x) < 55 && fmod(foot.x + 55, 30) < 20 && fabs(foot.y) < 55 &&
                           fmod(foot.y + 55, 30) < 20;
        cr_assert(!is_in_block);
        quarters[2 * (foot.x > 0) + (foot.y > 0)]++;
    }
    for (int i = 0; i < 4; i++) {
        cr_assert(quarters[i] > WALKERS / 6 && quarters[i] < WALKERS / 3);
    }
    close_stage(s);
}

Test(walkers, take_the_same_route_at_any_frame_rate) {
    stage s = open_stage(write_town(true));
    sl_walker at_once;
    TEST_OK(sl_walker_place(&at_once, s.streets, 5, SPEED_M_PER_S, &error));
    sl_walker by_frames = at_once;
    TEST_OK(sl_walker_advance(&at_once, s.streets, 100, &error));
    for (int frame = 0; frame < 3000; frame++) {
        TEST_OK(sl_walker_advance(&by_frames, s.streets, 1.0 / 30, &error));
    }
    cr_assert_lt(sl_vec3_length(sl_vec3_sub(at_once.foot, by_frames.foot)), 1e-6);
    close_stage(s);
}

Test(walkers, find_the_site_of_a_removed_block_clear) {
    stage s = open_stage(write_town(false));
    sl_box block = sl_scene_object_bounds(s.scene, 0);
    sl_vec3 inside = sl_moved_along(sl_box_center(block), 2, 0);
    bool is_clear = true;
    TEST_OK(sl_streets_is_clear(s.streets, inside, &is_clear, &error));
    cr_assert(!is_clear);

    sl_scene *revision = NULL;
    TEST_OK(
        sl_scene_remove_feature(s.scene, sl_scene_object_feature(s.scene, 0), &revision, &error));
    sl_streets_revise(s.streets, revision);
    TEST_OK(sl_streets_is_clear(s.streets, inside, &is_clear, &error));
    cr_assert(is_clear);
    sl_scene_close(revision);
    close_stage(s);
}

Test(walkers, are_refused_by_a_scene_with_no_room) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{0, 0, 0}, {1, 1, 0}});
    stage s = open_stage(test_write_scene(&draft, 0.05));
    sl_walker walker;
    sl_error error;
    cr_assert_eq(sl_walker_place(&walker, s.streets, 1, 1, &error), SL_ERROR_LIMIT);
    close_stage(s);
}
