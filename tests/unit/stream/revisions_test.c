// Edits between a session and a replica, in simulated time. The replica fails on an object that is
// sent twice, an id past the counts and a cell that is wrongly called complete.
#include "geometry/affine.h"
#include "streaming/scenes.h"
#include "streaming/simulation.h"
#include "support/files.h"
#include "support/random_edits.h"
#include "support/shapes.h"
#include "verify/check.h"

#include <criterion/criterion.h>

/// The eye is between two long, high walls. Huts stand behind the northern one, and a shed behind
/// the southern.
static const sl_vec3 EYE = {8, 8, 1.7};
static const sl_box TOWER = {{30, 0, 0}, {36, 6, 30}};

enum {
    HUTS = 600 ///< Several messages' worth.
};

static test_simulation sim;
static const sl_cell_cache_counts *counts;
static uint32_t wall;
static uint32_t shed;
static size_t broken_frames;

static const char *write_street(void) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{-200, -200, 0}, {200, 200, 0}});
    test_add_shape(&draft, (test_shape){"wall", .box = {{-150, 30, 0}, {150, 34, 40}}});
    test_add_shape(&draft, (test_shape){"south", .box = {{-150, -24, 0}, {150, -20, 40}}});
    test_add_shape(&draft, (test_shape){"shed", .box = {{4, -104, 0}, {8, -100, 3}}});
    for (int i = 0; i < HUTS; i++) {
        const double x = i * 0.2 - 50;
        const sl_box box = {{x, 100, 0}, {x + 0.1, 101, 3}};
        test_add_shape(&draft, (test_shape){test_format("hut %d", i), box, .faults = TEST_GLASS});
    }
    return test_write_scene(&draft, 0);
}

static bool shows(const sl_client_view *view, uint32_t object) {
    return view->object_count > 0 &&
           bsearch(&object, view->objects, view->object_count, sizeof object, sl_compare_u32);
}

/// Any frame must have the wall, or else every hut.
static void draw_frame(const Sightline__ServerMessage *message) {
    (void)message;
    const sl_client_view *view = sl_replica_view(&sim.replica);
    bool has_wall = shows(view, wall);
    broken_frames += has_wall ? view->revision % 2 != 0 : view->object_count < HUTS;
}

static void set_up(void) {
    test_simulation_begin(&sim, write_street());
    counts = sl_cell_cache_get_counts(sim.stream.cache);
    wall = test_object_of(sim.scene, "wall");
    shed = test_object_of(sim.scene, "shed");
    sim.replica.options = (sl_client_options){.textures = 1, .top_speed_m_per_s = 1e-6};
    cr_assert_lt(test_simulation_stand(&sim, EYE)->object_count, 10);
}

static void tear_down(void) {
    test_simulation_end(&sim);
}

TestSuite(revisions, .init = set_up, .fini = tear_down);

static void remove_object(uint32_t object) {
    sl_scene *next = NULL;
    TEST_OK(sl_scene_remove_feature(sim.scene, sl_scene_object_feature(sim.scene, object), &next,
                                    &error));
    test_simulation_publish(&sim, next);
}

/// Returns its first object.
static uint32_t add(sl_scene *model, sl_affine placement) {
    uint32_t first = sl_scene_get_info(sim.scene)->object_count;
    sl_scene *next = NULL;
    TEST_OK(sl_scene_add_model(sim.scene, model, placement, NULL, NULL, &next, &error));
    sl_scene_close(model);
    test_simulation_publish(&sim, next);
    return first;
}

static void undo(void) {
    sl_scene *next = NULL;
    TEST_OK(sl_scene_undo(sim.scene, &next, &error));
    test_simulation_publish(&sim, next);
}

static const sl_client_view *settle(uint32_t revision) {
    const sl_client_view *view = test_simulation_stand(&sim, sim.replica.eye.position);
    cr_assert(view->complete);
    cr_assert_eq(view->revision, revision);
    return view;
}

static void insist_on_a_whole_view(const Sightline__ServerMessage *message) {
    draw_frame(message);
    broken_frames += !sl_replica_view(&sim.replica)->complete;
}

Test(revisions, a_wall_goes_in_the_same_step_as_what_it_hid_arrives) {
    sim.observe = insist_on_a_whole_view;
    remove_object(wall);
    cr_expect_gt(settle(1)->object_count, HUTS);
    cr_expect_null(sl_replica_object(&sim.replica, wall));
    undo();
    cr_expect(shows(settle(2), wall));
    cr_expect_lt(settle(2)->object_count, 10);
    cr_expect_eq(broken_frames, 0);
}

Test(revisions, an_edit_out_of_sight_costs_no_cell_and_no_object) {
    uint64_t solved = counts->solved;
    uint64_t received = sim.replica.stats.objects_received;
    remove_object(shed);
    add(test_box_model((sl_box){{0, -110, 0}, {5, -105, 8}}), sl_affine_identity());
    settle(2);
    cr_expect_eq(counts->solved, solved);
    cr_expect_eq(sim.replica.stats.objects_received, received);
}

Test(revisions, an_added_model_comes_with_its_colours_and_textures) {
    sl_affine small =
        sl_affine_scaled(sl_affine_shift((sl_vec3){8, 8, 20}), (sl_vec3){0.1, 0.1, 0.1});
    uint32_t first = add(test_open_scene(test_posters_path()), small);
    cr_expect(shows(settle(1), first));
    cr_expect_eq(sim.replica.materials.count, sl_scene_get_info(sim.scene)->material_count);
    for (uint32_t id = 0; id < TEST_POSTER_COUNT; id++) {
        const sl_texture *texture = sl_held_texture(&sim.replica.textures, id);
        cr_expect(texture && texture->size >= TEST_POSTER_BYTES / 2 && texture->bytes[9] == id);
    }
}

Test(revisions, resuming_sends_nothing_twice_keeps_nothing_stale_and_shows_no_hole) {
    uint32_t tower = add(test_box_model(TOWER), sl_affine_identity());
    remove_object(shed);
    settle(2);
    uint64_t received = sim.replica.stats.objects_received;
    uint64_t held = sim.replica.stats.objects_held;
    remove_object(wall);
    test_simulation_reconnect(&sim);
    sim.observe = draw_frame;
    cr_expect(shows(settle(3), tower));
    cr_expect_null(sl_replica_object(&sim.replica, wall));
    cr_expect_eq(sim.replica.stats.objects_received - received,
                 sim.replica.stats.objects_held - (held - 1));
    cr_expect_eq(broken_frames, 0);
}

Test(revisions, a_client_from_another_history_starts_afresh) {
    uint32_t tower = add(test_box_model(TOWER), sl_affine_identity());
    settle(1);
    test_simulation other;
    test_simulation_begin(&other, write_street());
    sl_scene *model = test_box_model(sl_box_grow(TOWER, 1));
    sl_scene *next = NULL;
    TEST_OK(
        sl_scene_add_model(other.scene, model, sl_affine_identity(), NULL, NULL, &next, &error));
    test_simulation_publish(&other, next);
    other.replica = sim.replica;
    sim.replica = (sl_replica){0};
    test_simulation_reconnect(&other);
    cr_assert(test_simulation_stand(&other, EYE)->complete);
    cr_expect_not(other.session.resumed);
    size_t size = 0;
    const uint8_t *geometry = sl_scene_object_geometry(other.scene, tower, &size);
    cr_expect_arr_eq(sl_replica_object(&other.replica, tower)->geometry, geometry, size);
    sl_scene_close(model);
    test_simulation_end(&other);
}

Test(revisions, a_job_that_an_edit_overtakes_is_done_again) {
    sl_cell cell;
    TEST_OK(sl_cell_at(sim.scene, NULL, (sl_vec3){-40, 8, 1.7}, &cell, &error));
    sl_cell_claim claim = {0};
    cr_assert(sl_cell_cache_claim(sim.stream.cache, cell, &claim));
    remove_object(wall); // The job has the old scene, and nothing has collected it.
    sl_cell_cache_collect(sim.stream.cache, true);
    cr_expect_not(sl_claim_is_outdated(&claim));
    cr_expect_gt(sl_claimed_set(&claim)->count, HUTS);
    sl_cell_cache_release(sim.stream.cache, &claim);
}

Test(revisions, a_subscriber_gets_an_order_of_the_new_set) {
    sl_held_order_ask(&sim.replica.order, (sl_order_request){.mode = SL_ORDER_SUBSCRIBE}, true);
    settle(0);
    size_t before = sl_held_order_get(&sim.replica.order)->object_count;
    add(test_box_model(TOWER), sl_affine_identity());
    settle(1);
    cr_expect_eq(sl_held_order_get(&sim.replica.order)->object_count, before + 1);
}

Test(revisions, the_old_picture_gives_way_if_the_budget_has_no_room_for_both) {
    remove_object(wall);
    sl_pvs *pvs = test_solve_at(sim.scene, EYE);
    sim.replica.options.full_detail = true;
    sim.replica.options.budget_bytes = (uint32_t)test_geometry_bytes(sim.scene, pvs);
    const sl_client_view *view = settle(1);
    cr_expect(test_set_is(pvs, view->objects, view->object_count));
    sl_pvs_destroy(pvs);
}

static void expect_sound_view(sl_vec3 eye, sl_random *random) {
    test_simulation_stand(&sim, eye);
    const sl_client_view *view = settle(sl_scene_get_edit(sim.scene)->revision);
    sl_cell cell;
    sl_tracer *tracer = NULL;
    TEST_OK(sl_cell_at(sim.scene, NULL, eye, &cell, &error));
    TEST_OK(sl_tracer_create(sim.scene, true, &tracer, &error));
    const sl_claim claim = {cell.bounds, view->objects, view->object_count,
                            .smallest_gap_m = sl_scene_get_info(sim.scene)->smallest_gap_m};
    sl_verdict verdict;
    TEST_OK(sl_check_claim(tracer, &claim, &(sl_check_options){sl_random_bits(random), 5000, 5000},
                           &verdict, &error));
    cr_expect_eq(verdict.missed.count, 0, "at revision %u", view->revision);
    for (uint32_t i = 0; i < sl_scene_get_info(sim.scene)->object_count; i++) {
        cr_expect(sl_scene_has_object(sim.scene, i) || !sl_replica_object(&sim.replica, i));
    }
    SL_RELEASE(&verdict.missed);
    sl_tracer_destroy(tracer);
}

Test(revisions, rays_find_nothing_that_a_client_lacks_among_200_random_edits) {
    test_simulation_end(&sim);
    test_simulation_begin(&sim, test_town_path(3));
    sim.down.delay_ms = sim.up.delay_ms = 20;
    sl_random random = {1};
    sl_points eyes = {0};
    sl_tracer *tracer = NULL;
    TEST_OK(sl_tracer_create(sim.scene, true, &tracer, &error));
    cr_assert(sl_draw_street_eyes(tracer, 3, &random, &eyes));
    sl_tracer_destroy(tracer);
    test_editor editor = test_editor_begin(1, &eyes, 200, 12);
    sim.replica.options.top_speed_m_per_s = 1;
    for (size_t i = 0; i < 200; i++) {
        sl_vec3 eye = eyes.items[i / 7 % eyes.count];
        sl_replica_set_eye(&sim.replica, (sl_eye){.position = eye});
        test_simulation_publish(&sim, test_edit_at_random(&editor, sim.scene));
        test_simulation_run(&sim, sl_random_between(&random, 0, 60));
        if (i % 31 == 30) {
            test_simulation_reconnect(&sim);
        }
        if (i % 20 == 19) {
            expect_sound_view(eye, &random);
        }
    }
    test_editor_end(&editor);
    SL_RELEASE(&eyes);
}
