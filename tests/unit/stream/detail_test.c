// The replica fails on an object sent twice, a cell wrongly called complete and a budget overrun,
// so every test here checks those too.
#include "detail/cut.h"
#include "geometry/vector.h"
#include "streaming/scenes.h"
#include "streaming/simulation.h"
#include "support/depths.h"
#include "support/files.h"

#include <criterion/criterion.h>

/// The whole suburb is 3 to 5 km from here.
static const sl_vec3 AFAR = {-2000, 600, 3000};
static const sl_vec3 OVERHEAD = {100, 100, 300};

static test_simulation sim;

static void set_up(void) {
    test_simulation_begin(&sim, test_suburb_path(0));
    sim.replica.options.top_speed_m_per_s = 1e-6;
}

static void tear_down(void) {
    test_simulation_end(&sim);
}

TestSuite(detail, .init = set_up, .fini = tear_down);

/// How many of the scene's objects the view draws, or stands in for. None may come twice.
static size_t count_shown(const sl_client_view *view) {
    static bool is_shown[2 * TEST_SUBURB_HOUSES];
    memset(is_shown, 0, sizeof is_shown);
    size_t count = 0;
    for (size_t i = 0; i < view->object_count; i++) {
        const sl_stand_in_record *stand_in = sl_scene_stand_in(sim.scene, view->objects[i]);
        uint32_t end = stand_in ? stand_in->end : view->objects[i] + 1;
        for (uint32_t id = stand_in ? stand_in->first : view->objects[i]; id < end; id++) {
            TEST_REQUIRE(!is_shown[id], "object %u is drawn twice", id);
            is_shown[id] = true;
            count += sl_scene_has_object(sim.scene, id) ? 1 : TEST_SUBURB_HOUSES;
        }
    }
    return count;
}

static const sl_client_view *expect_all_from(sl_vec3 eye) {
    const sl_client_view *view = test_simulation_stand(&sim, eye);
    const sl_scene_info *info = sl_scene_get_info(sim.scene);
    cr_assert(view->complete);
    cr_assert_eq(count_shown(view),
                 info->object_count - (sim.scene->overlay ? sim.scene->overlay->removed.count : 0));
    cr_assert_eq(sim.session.schedule.holding.bytes, sim.replica.stats.bytes_held);
    return view;
}

Test(detail, a_far_view_takes_few_bytes_and_looks_the_same_until_full_detail_is_asked_for) {
    const sl_client_view *view = expect_all_from(AFAR);
    cr_expect(view->error_angle > 0 && view->error_angle <= SL_DEFAULT_ERROR_ANGLE);
    cr_expect_lt(sim.replica.stats.bytes_received,
                 sl_scene_get_info(sim.scene)->geometry_bytes / 8);
    sl_camera camera = SL_CAMERA_INIT; // The middle of a picture of 1,080 pixels and 60 degrees.
    camera.eye = AFAR;
    camera.look = sl_vec3_sub((sl_vec3){670, 670, 0}, AFAR);
    camera.width = camera.height = 330;
    camera.vertical_fov_degrees = 20;
    test_depth_faults faults =
        test_compare_depths(sim.scene, &camera, view->objects, view->object_count, 2);
    cr_expect(faults.stand_ins > 0.3 && faults.holes == 0 && faults.out_of_range < 0.002);

    sim.replica.options.full_detail = true;
    view = expect_all_from(AFAR);
    cr_expect(view->stand_in_count == 0 && view->error_angle == 0);
    sim.replica.options.full_detail = false;
    sim.replica.options.error_pixels = 0.7;
    view = expect_all_from(AFAR);
    cr_expect(view->error_angle > 0 && view->error_angle <= 0.7 / 935);
}

Test(detail, a_jump_shows_everything_roughly_first_and_refines_with_no_hole) {
    sim.up.delay_ms = sim.down.delay_ms = 20;
    sim.up.bits_per_s = sim.down.bits_per_s = 2e6;
    sl_replica_set_eye(&sim.replica, (sl_eye){.position = OVERHEAD});
    while (sim.replica.stats.first_picture_bytes == 0) {
        test_simulation_run(&sim, 10);
    }
    size_t frames = 0;
    for (; !sl_replica_view(&sim.replica)->complete; frames++) {
        cr_assert_eq(count_shown(sl_replica_view(&sim.replica)),
                     sl_scene_get_info(sim.scene)->object_count);
        test_simulation_run(&sim, 30);
    }
    cr_expect_gt(frames, 10);
    cr_expect_lt(sim.replica.stats.first_picture_bytes, sim.replica.stats.bytes_received / 4);
    cr_expect_leq(expect_all_from(OVERHEAD)->error_angle, SL_DEFAULT_ERROR_ANGLE);

    const uint64_t received = sim.replica.stats.objects_received;
    test_simulation_reconnect(&sim);
    expect_all_from(OVERHEAD);
    cr_expect_eq(sim.replica.stats.objects_received, received);
}

Test(detail, falls_to_fit_a_budget_and_does_not_thrash) {
    const uint32_t budget = 40000;
    sim.replica.options.budget_bytes = budget;
    const sl_client_view *view = expect_all_from(OVERHEAD);
    const uint64_t wanted_bytes = view->wanted_bytes;
    cr_expect(wanted_bytes > budget && view->error_angle > SL_DEFAULT_ERROR_ANGLE);
    // To and fro over the edge of a cell: after the first crossing, nothing has to come again.
    const sl_vec3 beside = {OVERHEAD.x + 256, OVERHEAD.y, OVERHEAD.z};
    uint64_t bytes_by[6];
    for (size_t i = 0; i < SL_LENGTH(bytes_by); i++) {
        expect_all_from(i % 2 ? OVERHEAD : beside);
        bytes_by[i] = sim.replica.stats.bytes_received;
    }
    cr_expect_lt(bytes_by[5] - bytes_by[1], budget);
    sim.replica.options.error_pixels = 0.01;
    cr_expect_gt(expect_all_from(OVERHEAD)->wanted_bytes, wanted_bytes);
    sim.replica.options.error_pixels = 0;
    sim.replica.options.budget_bytes = (uint32_t)wanted_bytes;
    view = expect_all_from(OVERHEAD);
    cr_expect(view->wanted_bytes == 0 && view->error_angle <= SL_DEFAULT_ERROR_ANGLE);
}

Test(detail, what_is_drawn_is_the_last_to_be_evicted) {
    sim.up.delay_ms = sim.down.delay_ms = 20;
    sim.up.bits_per_s = sim.down.bits_per_s = 2e6;
    sim.replica.options.budget_bytes = 330000;
    sim.replica.options.error_pixels = 1;
    const sl_vec3 corners[] = {OVERHEAD, {1250, 1250, 300}, {100, 1250, 300}, {1250, 100, 300}};
    for (size_t i = 0; i < SL_LENGTH(corners); i++) {
        sl_replica_set_eye(&sim.replica, (sl_eye){.position = corners[i]});
        for (; !sl_replica_view(&sim.replica)->complete; test_simulation_run(&sim, 30)) {
            cr_assert(i == 0 || count_shown(sl_replica_view(&sim.replica)) ==
                                    sl_scene_get_info(sim.scene)->object_count);
        }
    }
}

Test(detail, a_subscribed_order_follows_a_change_of_detail) {
    sl_held_order_ask(&sim.replica.order,
                      (sl_order_request){.mode = SL_ORDER_SUBSCRIBE, .most_objects = 50}, false);
    sim.replica.options.error_pixels = 100;
    expect_all_from(AFAR);
    cr_assert_lt(sl_held_order_get(&sim.replica.order)->object_count, 50);
    sim.replica.options.full_detail = true;
    expect_all_from(AFAR);
    cr_expect_eq(sl_held_order_get(&sim.replica.order)->object_count, 50);
}

Test(detail, the_eyes_cell_stays_urgent_when_it_is_solved_at_another_grade) {
    expect_all_from(AFAR);
    sim.replica.options.error_pixels = 9;
    expect_all_from(AFAR);
    cr_expect(sim.session.schedule.agenda.cells.items[0].claim.urgent);
}

Test(vast_sets, fall_to_fit_a_budget_as_small_ones_do) {
    test_simulation_begin(&sim, test_tiles_path(66000, 1));
    sim.replica.options = (sl_client_options){.budget_bytes = 400000, .top_speed_m_per_s = 1e-6};
    const sl_client_view *view = test_simulation_stand(&sim, (sl_vec3){1, 1, 1.7});
    cr_expect(view->complete && view->stand_in_count > 0);
    test_simulation_end(&sim);
}

Test(detail, a_stand_in_that_has_lost_a_member_is_not_sent_until_that_is_undone) {
    const size_t count = expect_all_from(AFAR)->object_count;
    sl_scene *revision = NULL;
    TEST_OK(sl_scene_remove_feature(sim.scene, 4000, &revision, &error));
    test_simulation_publish(&sim, revision);
    cr_expect_gt(expect_all_from(AFAR)->object_count, count);
    TEST_OK(sl_scene_undo(sim.scene, &revision, &error));
    test_simulation_publish(&sim, revision);
    cr_expect_eq(expect_all_from(AFAR)->object_count, count);
}

Test(detail, one_far_object_goes_as_itself_and_all_of_a_run_as_its_stand_in) {
    const sl_box cell = {AFAR, AFAR};
    sl_u32s all = {0};
    for (uint32_t id = 0; id < sl_scene_get_info(sim.scene)->object_count; id++) {
        cr_assert(SL_PUSH(&all, id));
    }
    sl_u32s cut = {0};
    TEST_OK(sl_coarsen(sim.scene, cell, 1, all.items + 5, 1, &cut, &error));
    cr_expect(cut.count == 1 && cut.items[0] == 5);
    TEST_OK(sl_coarsen(sim.scene, cell, 1, all.items, all.count, &cut, &error));
    cr_expect(sl_search_u32(cut.items, cut.count, SL_FIRST_STAND_IN) < cut.count && cut.count < 80);
    TEST_OK(sl_coarsen(sim.scene, cell, 0, all.items, all.count, &cut, &error));
    cr_expect_eq(cut.count, all.count);
    SL_RELEASE(&all);
    SL_RELEASE(&cut);
}
