#include "geometry/vector.h"
#include "presence/interest.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <sightline/probe.h>
#include <string.h>

static const double TICK_S = 0.05;

TestSuite(interest, .timeout = 60);

/// A wall 4 m high, from x = -1 to 1 and y = -20 to 20.
static const test_shape WALL = {.id = "wall", .box = {{-1, -20, 0}, {1, 20, 4}}};

static sl_scene *make_yard(const test_shape *shapes, size_t count) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{-200, -200, 0}, {200, 200, 0}});
    for (size_t i = 0; i < count; i++) {
        test_add_shape(&draft, shapes[i]);
    }
    return test_open_scene(test_write_scene(&draft, 0.05));
}

typedef struct duel {
    sl_scene *scene;
    sl_interest *interest;
    sl_actor actors[2];
    bool is_shown;
    size_t changes;
    uint64_t probes;
} duel;

/// The two stand 10 m to each side of the wall.
static duel begin(test_shape wall, double hearing_m) {
    duel d = {.scene = make_yard(&wall, 1)};
    TEST_OK(sl_interest_create(&(sl_interest_options){.lead_s = 0.1, .hearing_m = hearing_m},
                               &d.interest, &error));
    for (int i = 0; i < 2; i++) {
        d.actors[i] = (sl_actor){.is_present = true,
                                 .is_viewer = true,
                                 .foot = {i ? 10 : -10, 0, 0},
                                 .radius_m = 0.3F,
                                 .height_m = 1.8F,
                                 .speed_m_per_s = 2};
    }
    return d;
}

static bool tick(duel *d, int count) {
    for (int i = 0; i < count; i++) {
        d->actors[1].foot.y += d->actors[1].velocity.y * TICK_S;
        const sl_interest_news *news = NULL;
        TEST_OK(sl_interest_tick(d->interest, d->scene, d->actors, 2, &news, &error));
        d->is_shown = news->change_count > 0 ? news->changes[0].is_shown : d->is_shown;
        d->changes += news->change_count;
        d->probes += news->pairs_probed;
        cr_assert_eq(news->pairs_shown, d->is_shown);
    }
    return d->is_shown;
}

static void end(duel *d) {
    sl_interest_destroy(d->interest);
    sl_scene_close(d->scene);
}

Test(interest, a_wall_hides_a_person_but_not_a_giant) {
    duel d = begin(WALL, 0);
    cr_assert(!tick(&d, 1));
    d.actors[1].height_m = 6; // The line from 1.8 m over the near edge is at 6.8 m there.
    cr_assert(!tick(&d, 1));
    d.actors[1].height_m = 7;
    cr_assert(tick(&d, 1));
    end(&d);
}

Test(interest, among_rooms_nobody_sees_beneath_a_wall_but_either_eye_may_see_feet) {
    for (int has_gap = 0; has_gap < 2; has_gap++) {
        duel d = begin(WALL, 0);
        test_draft draft = {.solver = SL_SOLVER_SOUP};
        test_add_level_ground(&draft, (sl_box){{-12, -4, 0}, {12, 4, 0}});
        // The line from the far eye to the near one's feet is 0.17 m up there.
        test_add_shape(&draft,
                       (test_shape){.id = "wall", .box = {{7.8, -4, has_gap * 0.4}, {8, 4, 4}}});
        sl_scene_close(d.scene);
        d.scene = test_open_scene(test_write_scene(&draft, 0.05));
        d.actors[0].eye_height_m = d.actors[1].eye_height_m = 1.7F;
        cr_assert_eq(tick(&d, 1), has_gap);
        end(&d);
    }
}

Test(interest, glass_hides_nobody) {
    test_shape glass = WALL;
    glass.faults = TEST_GLASS;
    duel d = begin(glass, 0);
    cr_assert(tick(&d, 1));
    end(&d);
}

Test(interest, neighbours_are_heard_through_a_wall) {
    duel d = begin(WALL, 21);
    cr_assert(tick(&d, 20));
    d.actors[1].velocity.y = 2;
    cr_assert(!tick(&d, 80)); // 8 m on, they are 21.5 m apart.
    end(&d);
}

/// The y at which the second is first shown, as it walks to the end of the wall and beyond.
static double first_shown_y(float delay_s) {
    duel d = begin(WALL, 0);
    d.actors[0].foot.y = 19;
    d.actors[0].speed_m_per_s = 0;
    d.actors[0].delay_s = delay_s;
    d.actors[1].velocity.y = 2;
    while (!tick(&d, 1) && d.actors[1].foot.y < 40) {
    }
    const double y = d.actors[1].foot.y;
    end(&d);
    return y;
}

Test(interest, a_walker_is_shown_before_a_corner_by_speed_times_delay) {
    // The line from the viewer's edge at y = 19.3 past the corner at -1, 20 meets x = 10 at 20.86.
    const double in_sight_y = 20.86 - 0.3;
    cr_assert_float_eq(first_shown_y(0), in_sight_y - 2 * 0.1, 0.12);
    cr_assert_float_eq(first_shown_y(1), in_sight_y - 2 * 1.1, 0.12);
}

Test(interest, leaving_is_damped_but_a_jump_is_not_followed) {
    duel d = begin(WALL, 0);
    d.actors[0].foot.y = 19;
    for (int i = 0; i < 40; i++) { // In and out of sight.
        d.actors[1].foot.y = i % 3 ? 19.8 : 20.3;
        cr_assert(tick(&d, 1));
    }
    d.actors[1].foot.y = 19.8;
    cr_assert(!tick(&d, 12));
    d.actors[1].foot.y = 30;
    cr_assert(tick(&d, 1));
    d.actors[1].foot.y = 0;
    cr_assert(!tick(&d, 1));
    cr_assert_eq(d.changes, 4);
    end(&d);
}

Test(interest, those_at_rest_cost_no_probes) {
    for (int is_in_sight = 0; is_in_sight < 2; is_in_sight++) {
        duel d = begin(WALL, 0);
        d.actors[1].foot.x = is_in_sight ? -30 : 10;
        cr_assert_eq(tick(&d, 10), is_in_sight);
        const uint64_t probes = d.probes;
        tick(&d, 100);
        cr_assert_eq(d.probes, probes);
        end(&d);
    }
}

Test(interest, two_that_are_not_viewers_are_not_paired_and_one_that_goes_leaves) {
    duel d = begin(WALL, 0);
    d.actors[1].foot.x = -30;
    d.actors[0].is_viewer = d.actors[1].is_viewer = false;
    cr_assert(!tick(&d, 1));
    d.actors[1].is_viewer = true;
    cr_assert(tick(&d, 1));
    d.actors[0].is_present = false;
    cr_assert(!tick(&d, 1));
    end(&d);
}

Test(interest, a_wall_that_goes_shows_those_behind_it_in_the_next_tick) {
    duel d = begin(WALL, 0);
    cr_assert(!tick(&d, 10));
    sl_scene_close(d.scene);
    d.scene = make_yard(NULL, 0);
    for (int i = 0; i < 20; i++) { // More than are kept apart.
        const sl_vec3 at = {20.0 * i - 200, 100, 0};
        sl_interest_reopen(d.interest, i == 15 ? WALL.box : sl_box_grow((sl_box){at, at}, 1));
    }
    cr_assert(tick(&d, 1));
    end(&d);
}

Test(interest, what_goes_to_either_side_of_a_pair_costs_it_no_probe) {
    duel d = begin(WALL, 0);
    cr_assert(!tick(&d, 10));
    const uint64_t probes = d.probes;
    for (int i = 0; i < 40; i++) {
        const sl_vec3 at = {4.0 * i - 80, i % 2 ? 100 : -100, 0};
        sl_interest_reopen(d.interest, sl_box_grow((sl_box){at, at}, 1));
    }
    cr_assert(!tick(&d, 1));
    cr_assert_eq(d.probes, probes);
    end(&d);
}

Test(interest, virtual_occluders_spare_the_probes_of_a_crowd_behind_a_block) {
    enum {
        CROWD = 100
    };
    test_shape shapes[16] = {{.id = "block", .box = {{20, -90, 0}, {30, 90, 40}}}};
    for (int i = 1; i < 16; i++) { // Virtual occluders are chosen for the objects that they hide.
        shapes[i] =
            (test_shape){.id = "house", .box = {{160, 10.0 * i - 84, 0}, {170, 10.0 * i - 76, 9}}};
    }
    sl_scene *scene = make_yard(shapes, SL_LENGTH(shapes));
    sl_actor actors[1 + CROWD] = {0};
    for (int i = 0; i <= CROWD; i++) {
        actors[i] = (sl_actor){.is_present = true,
                               .is_viewer = i == 0,
                               .foot = {i ? 150 : -8, i ? i - 50 : 8, 0},
                               .radius_m = 0.3F,
                               .height_m = 1.8F};
    }
    sl_interest *interest = NULL;
    sl_solver *solver = NULL;
    sl_pvs *pvs = sl_pvs_create();
    const sl_interest_news *news = NULL;
    TEST_OK(sl_interest_create(&(sl_interest_options){0}, &interest, &error));
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    TEST_OK(sl_interest_tick(interest, scene, actors, 1, &news, &error));
    cr_assert_eq(news->wanted_count, 1);
    const sl_cell cell = news->wanted[0];
    TEST_OK(sl_solver_find_pvs(solver, scene, cell.bounds, pvs, &error));
    TEST_OK(sl_interest_tick(interest, scene, actors, 1 + CROWD, &news, &error));
    cr_assert_eq(news->pairs_probed, CROWD);
    sl_interest_offer(interest, cell.id, pvs);
    actors[0].foot.y += 1;
    TEST_OK(sl_interest_tick(interest, scene, actors, 1 + CROWD, &news, &error));
    cr_assert_eq(news->pairs_probed, 0);
    cr_assert_eq(news->pairs_watched, 0);
    sl_pvs_destroy(pvs);
    sl_solver_destroy(solver);
    sl_interest_destroy(interest);
    sl_scene_close(scene);
}

static bool may_see(const sl_scene *scene, sl_box from, sl_box to) {
    sl_probe *probe = NULL;
    bool answer = false;
    TEST_OK(sl_probe_create(NULL, &probe, &error));
    TEST_OK(sl_probe_test(probe, scene, from, to, &answer, &error));
    sl_probe_destroy(probe);
    return answer;
}

Test(interest, a_probe_fuses_houses_at_different_depths) {
    const test_shape houses[] = {{.id = "left", .box = {{-5, -20, 0}, {-3, 0.5, 9}}},
                                 {.id = "right", .box = {{3, -0.5, 0}, {5, 20, 9}}}};
    const sl_box from = {{-52, -2, 0}, {-50, 2, 2}};
    const sl_box to = {{50, -2, 0}, {52, 2, 2}};
    for (size_t count = 1; count <= 2; count++) {
        sl_scene *scene = make_yard(houses, count);
        cr_assert_eq(may_see(scene, from, to), count == 1);
        sl_scene_close(scene);
    }
}

Test(interest, two_inside_one_building_see_each_other) {
    sl_scene *scene = make_yard(&WALL, 1);
    const sl_box inside = {{0, -15, 1}, {0, -15, 1}};
    cr_assert(may_see(scene, inside, (sl_box){{0, 15, 1}, {0, 15, 1}}));
    cr_assert(!may_see(scene, inside, (sl_box){{0, 25, 1}, {0, 25, 1}}));
    sl_scene_close(scene);
}

Test(interest, a_probe_names_the_box_that_is_wrong) {
    sl_scene *scene = make_yard(&WALL, 1);
    sl_probe *probe = NULL;
    TEST_OK(sl_probe_create(NULL, &probe, &error));
    const sl_box wrong[] = {
        {{1, 0, 0}, {0, 0, 0}}, {{0, NAN, 0}, {0, 0, 0}}, {{0, 0, 0}, {0, 0, 1e9}}};
    for (size_t i = 0; i < SL_LENGTH(wrong); i++) {
        sl_error error;
        bool answer = false;
        cr_assert_eq(sl_probe_test(probe, scene, WALL.box, wrong[i], &answer, &error),
                     SL_ERROR_ARGUMENT);
        cr_assert(strstr(error.message, "second box"));
    }
    sl_probe_destroy(probe);
    sl_scene_close(scene);
}
