#include "base/map.h"
#include "geometry/vector.h"
#include "scene/ground_grid.h"
#include "scene/scene.h"
#include "session/reach.h"
#include "streaming/scenes.h"
#include "streaming/streets.h"
#include "support/shapes.h"

#include <criterion/criterion.h>

static sl_scene *scene;
static sl_reached_cell reached[SL_MOST_REACHED_CELLS];
static size_t reached_count;

static void set_up(void) {
    scene = test_open_scene(test_town_path(1));
}

static void tear_down(void) {
    sl_scene_close(scene);
}

TestSuite(reach, .init = set_up, .fini = tear_down);

static void reach(sl_vec3 position, sl_vec3 velocity, double top_speed) {
    const sl_motion motion = {position, velocity, {0, 0, 0}, top_speed};
    reached_count = sl_reach(scene, NULL, &motion, 1, reached);
}

static sl_cell cell_at(sl_vec3 point) {
    sl_cell cell;
    cr_assert_eq(sl_cell_at(scene, NULL, point, &cell, NULL), SL_OK);
    return cell;
}

/// `reached_count` if the point's cell was not reached.
static size_t place_of(sl_vec3 point) {
    size_t place = 0;
    while (place < reached_count && reached[place].cell.id != cell_at(point).id) {
        place++;
    }
    return place;
}

Test(reach, covers_all_ground_within_the_horizon_from_rest_and_nothing_under_it) {
    test_streets *streets = test_streets_map(scene);
    sl_random random = {1};
    int neighbours = 0;
    sl_vec3 eyes[1500];
    for (size_t i = 0; i < sizeof eyes / sizeof *eyes; i++) {
        eyes[i] = test_street_point(streets, &random);
    }
    for (size_t i = 0; i < 200; i++) {
        reach(eyes[i], (sl_vec3){0, 0, 0}, 25);
        cr_assert_eq(place_of(eyes[i]), 0);
        for (size_t k = 0; k < sizeof eyes / sizeof *eyes; k++) {
            double apart_m = hypot(eyes[k].x - eyes[i].x, eyes[k].y - eyes[i].y);
            if (apart_m < 25) {
                neighbours++;
                cr_assert_lt(place_of(eyes[k]), reached_count);
                cr_assert_eq(place_of(sl_vec3_add(eyes[k], (sl_vec3){0, 0, -15})), reached_count);
            } else if (apart_m > 50 && apart_m < 60) {
                cr_assert_eq(place_of(eyes[k]), reached_count);
            }
        }
    }
    cr_expect_gt(neighbours, 1000);
    test_streets_destroy(streets);
}

Test(reach, puts_the_cell_ahead_before_the_one_behind) {
    sl_vec3 start = sl_scene_get_info(scene)->start_eye;
    sl_box own = cell_at(start).bounds;
    sl_vec3 middle = {sl_box_center(own).x, sl_box_center(own).y, start.z};
    for (int way = -1; way <= 1; way += 2) {
        reach(middle, (sl_vec3){way * 14, 0, 0}, 14);
        cr_expect_eq(place_of(sl_vec3_add(middle, (sl_vec3){way * 9, 0, 0})), 1);
        cr_expect_lt(place_of(sl_vec3_add(middle, (sl_vec3){way * -9, 0, 0})), reached_count);
    }
}

Test(reach, takes_in_the_cell_above_only_for_one_who_is_close_under_it_or_climbing) {
    sl_vec3 eye = sl_scene_get_info(scene)->start_eye;
    sl_vec3 above = {eye.x, eye.y, cell_at(eye).bounds.max.z};
    eye.z = above.z - 1;
    reach(eye, (sl_vec3){0, 0, 0}, 14);
    cr_expect_eq(place_of(above), reached_count);
    reach(eye, (sl_vec3){0, 0, 1}, 14);
    cr_expect_lt(place_of(above), reached_count);
    reach((sl_vec3){eye.x, eye.y, above.z - 0.3}, (sl_vec3){0, 0, 0}, 14);
    cr_expect_lt(place_of(above), reached_count);
    reach((sl_vec3){eye.x, eye.y, above.z + 2}, (sl_vec3){0, 0, 0}, 14);
    cr_assert_lt(place_of(eye), reached_count);
    cr_expect(reached[place_of(eye)].is_usual && !reached[0].is_usual);
}

static double ground_below(sl_box box) {
    const sl_ground_range *ranges = scene->file.sections[SL_SECTION_GROUND].records;
    return sl_ground_range_over(&scene->summary->ground, ranges, box).high;
}

Test(reach, leaves_out_the_air_over_a_hillside_unless_the_eye_heads_into_it) {
    test_streets *streets = test_streets_map(scene);
    sl_random random = {1};
    int beside_air = 0;
    for (int i = 0; i < 500; i++) {
        sl_vec3 eye = test_street_point(streets, &random);
        double angle = sl_random_between(&random, 0, 2 * M_PI);
        sl_vec3 course = {40 * cos(angle), 40 * sin(angle), 0};
        sl_vec3 ahead = sl_vec3_add(eye, course);
        sl_box box = cell_at(ahead).bounds;
        if (isfinite(ground_below(box)) && box.min.z > ground_below(box)) {
            beside_air++;
            reach(eye, (sl_vec3){0, 0, 0}, 45);
            cr_assert_lt(place_of((sl_vec3){ahead.x, ahead.y, ground_below(box)}), reached_count);
            cr_assert_eq(place_of(ahead), reached_count);
            reach(eye, (sl_vec3){-course.x, -course.y, 2}, 45);
            cr_assert_eq(place_of(ahead), reached_count);
            reach(eye, sl_vec3_scale(course, 1.1), 45);
            cr_assert_lt(place_of(ahead), reached_count);
        }
    }
    cr_expect_gt(beside_air, 0);
    test_streets_destroy(streets);
}

Test(reach, is_bounded_at_any_speed_and_place) {
    reach(sl_scene_get_info(scene)->start_eye, (sl_vec3){1e9, 0, 0}, 1e9);
    cr_expect_eq(reached_count, SL_MOST_REACHED_CELLS);
    reach((sl_vec3){5e7, -5e7, 5e7}, (sl_vec3){0, 0, 100}, 14);
    cr_expect_geq(reached_count, 1);
    reach((sl_vec3){NAN, 0, 0}, (sl_vec3){0, 0, 0}, 14);
    cr_expect_eq(reached_count, 0);
}

static void set_up_hall(void) {
    test_draft draft = {.solver = SL_SOLVER_SOUP};
    test_add_shape(
        &draft,
        (test_shape){.id = "hall", .box = {{0, 0, 0}, {24, 16, 12}}, .faults = TEST_FLIPPED});
    scene = test_open_scene(test_write_scene(&draft, 0.05));
}

TestSuite(reach_among_cubes, .init = set_up_hall, .fini = tear_down);

Test(reach_among_cubes, follows_a_course_up_or_down_stairs_before_all_else) {
    const sl_vec3 eye = {5, 7, 5.2};
    for (int climb = -4; climb <= 4; climb++) {
        sl_vec3 velocity = {6, 1, climb};
        reach(eye, velocity, 7);
        for (int step = 0; step < 20; step++) {
            size_t place = place_of(sl_vec3_add(eye, sl_vec3_scale(velocity, step / 20.0)));
            cr_assert(place < reached_count && reached[place].is_usual);
            cr_assert_leq(reached[place].lead_s, step / 20.0 + 0.15);
        }
        cr_assert_lt(place_of(sl_vec3_add(eye, sl_vec3_scale(velocity, 0.4))),
                     place_of((sl_vec3){5, 3.9, 5.2}));
        cr_assert_lt(reached_count, 60);
    }
}

Test(reach_among_cubes, covers_a_turn_or_a_stair_but_not_the_next_storey) {
    const sl_vec3 corner = cell_at((sl_vec3){11, 7, 5}).bounds.max;
    const sl_vec3 eye = sl_vec3_add(corner, (sl_vec3){-1, -1, -0.3});
    reach(eye, (sl_vec3){0, 0, 0}, 7);
    for (int turn = 0; turn < 16; turn++) {
        sl_vec3 step = {3 * cos(turn * M_PI / 8), 3 * sin(turn * M_PI / 8), 0};
        cr_assert_lt(place_of(sl_vec3_add(eye, step)), reached_count);
    }
    cr_assert_eq(place_of(sl_vec3_add(eye, (sl_vec3){0, 0, 3})), reached_count);
    reach(eye, (sl_vec3){0, 0, 0}, 0.5);
    cr_assert_eq(reached_count, 2);
    cr_assert_eq(place_of(sl_vec3_add(eye, (sl_vec3){0, 0, 0.35})), 1);
}

/// Up a stair, round sharp corners and down again, and where the eye is `along_m` into that.
static bool follow_tour(double along_m, double speed, sl_motion *motion) {
    static const sl_vec3 TOUR[] = {{1, 1, 1.7},   {21, 3, 1.7}, {21, 9, 5.7}, {22, 14, 5.7},
                                   {11, 13, 5.7}, {9, 5, 5.7},  {3, 11, 1.7}, {15, 9, 1.7}};
    for (size_t i = 0; i + 1 < SL_LENGTH(TOUR); i++) {
        sl_vec3 leg = sl_vec3_sub(TOUR[i + 1], TOUR[i]);
        double length_m = sl_vec3_length(leg);
        if (along_m < length_m) {
            *motion =
                (sl_motion){.position = sl_vec3_lerp(TOUR[i], TOUR[i + 1], along_m / length_m),
                            .velocity = sl_vec3_scale(leg, speed / length_m),
                            .top_speed = speed};
            return true;
        }
        along_m -= length_m;
    }
    return false;
}

Test(reach_among_cubes, keeps_two_workers_ahead_of_a_runner_at_40_ms_a_cell) {
    // Time goes in solves. A cell that is asked for waits for one, takes one, and is sent in one.
    const double solve_s = 0.04;
    const uint64_t ticks_to_arrive = 3;
    for (int speed = 1; speed <= 7; speed += 3) {
        sl_map due = {0};
        sl_motion motion;
        for (uint64_t tick = 0; follow_tour((double)tick * solve_s * speed, speed, &motion);
             tick++) {
            reached_count = sl_reach(scene, NULL, &motion, sl_reach_horizon_s(20, 80), reached);
            const uint64_t *own = sl_map_find(&due, reached[0].cell.id);
            cr_assert(tick < ticks_to_arrive || (own && *own <= tick), "late at %d m/s, %g s in",
                      speed, (double)tick * solve_s);
            size_t most = due.count + 2;
            for (size_t i = 0; i < reached_count && due.count < most; i++) {
                cr_assert(sl_map_find_or_add(&due, reached[i].cell.id, tick + ticks_to_arrive));
            }
        }
        sl_map_release(&due);
    }
}
