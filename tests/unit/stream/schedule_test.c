// The replica fails on an object sent twice, a cell wrongly called complete and a budget overrun,
// so every test here checks those too.
#include "geometry/vector.h"
#include "streaming/scenes.h"
#include "streaming/simulation.h"
#include "streaming/streets.h"

#include <criterion/criterion.h>

/// Every tile shows from here, and the solver is quick to say so.
static const sl_vec3 FAR_BELOW = {8, 8, -3000};

static test_simulation sim;
static sl_u32s arrivals; ///< Objects, in the order sent.
static size_t cells_sent;
static size_t cells_completed;
static size_t ids_added;

static void tear_down(void) {
    test_simulation_end(&sim);
    SL_RELEASE(&arrivals);
}

TestSuite(schedule, .fini = tear_down);

static void record(const Sightline__ServerMessage *message) {
    cells_completed += message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_CELL_COMPLETE;
    if (message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_CELL) {
        size_t count = 0;
        sl_id_list_check(message->cell->added, message->cell->n_added, UINT32_MAX, &count);
        ids_added += count;
        cells_sent++;
    } else if (message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_OBJECTS) {
        for (size_t i = 0; i < message->objects->n_ids; i++) {
            cr_assert(SL_PUSH(&arrivals, message->objects->ids[i]));
        }
    }
}

static sl_vec3 begin(const char *scene_path) {
    test_simulation_begin(&sim, scene_path);
    sim.observe = record;
    sim.replica.options.full_detail = true;
    return sl_scene_get_info(sim.scene)->start_eye;
}

/// Spares the solver the cells round each eye.
static void turn_prefetch_down(void) {
    sim.replica.options.top_speed_m_per_s = 1e-6;
}

static void slow_the_link(double one_way_ms) {
    sim.up.delay_ms = sim.down.delay_ms = one_way_ms;
    sim.up.bits_per_s = sim.down.bits_per_s = 2e6;
}

static void expect_whole_view(sl_vec3 eye) {
    const sl_client_view *view = test_simulation_stand(&sim, eye);
    sl_pvs *expected = test_solve_at(sim.scene, eye);
    cr_assert(view->complete);
    cr_assert(test_set_is(expected, view->objects, view->object_count));
    cr_assert_eq(sim.session.schedule.holding.bytes, sim.replica.stats.bytes_held);
    sl_pvs_destroy(expected);
}

static uint64_t view_bytes(sl_vec3 eye) {
    sl_pvs *pvs = test_solve_at(sim.scene, eye);
    uint64_t bytes = test_geometry_bytes(sim.scene, pvs);
    sl_pvs_destroy(pvs);
    return bytes;
}

Test(schedule, completes_the_own_cell_before_it_sends_any_prefetch) {
    sl_vec3 eye = begin(test_town_path(1));
    slow_the_link(10);
    sl_replica_set_eye(&sim.replica, (sl_eye){.position = eye});
    while (cells_completed == 0) {
        test_simulation_run(&sim, 0.01);
    }
    const sl_client_view *view = sl_replica_view(&sim.replica);
    cr_expect(view->complete && cells_sent == 1 && arrivals.count == view->object_count);
    expect_whole_view(eye);
    cr_expect_gt(cells_completed, 4);
}

Test(schedule, sends_a_neighbours_set_as_a_difference) {
    begin(test_tiles_path(400, 1));
    expect_whole_view(FAR_BELOW);
    cr_expect_gt(cells_completed, 4);
    cr_expect_eq(ids_added, 400);
}

Test(schedule, sends_what_is_near_and_ahead_first) {
    begin(test_tiles_path(900, 1));
    turn_prefetch_down();
    sl_vec3 eye = sl_box_center(sl_scene_get_info(sim.scene)->bounds);
    eye.z = 1.7;
    sl_replica_set_eye(&sim.replica, (sl_eye){.position = eye, .look = {0, -5, 0}});
    test_simulation_run(&sim, 1);
    cr_assert_eq(arrivals.count, 900);
    // Of the tiles in view, those within 4 m and those over 12 m away; then those behind.
    enum {
        NEAR,
        FAR,
        BEHIND,
        GROUPS
    };
    size_t first[GROUPS] = {SIZE_MAX, SIZE_MAX, SIZE_MAX};
    size_t last[GROUPS] = {0};
    for (size_t i = 0; i < arrivals.count; i++) {
        sl_box tile = sl_scene_object_bounds(sim.scene, arrivals.items[i]);
        sl_vec3 offset = sl_vec3_sub(sl_box_center(tile), eye);
        bool is_ahead = -offset.y > fabs(offset.x) + 1;
        double distance_m = sl_vec3_length(offset);
        if (offset.y > 1 || (is_ahead && (distance_m < 4 || distance_m > 12))) {
            int group = !is_ahead ? BEHIND : distance_m < 4 ? NEAR : FAR;
            first[group] = first[group] < i ? first[group] : i;
            last[group] = i;
        }
    }
    cr_expect(first[NEAR] < last[NEAR] && last[NEAR] < first[FAR]);
    cr_expect_lt(last[FAR], first[BEHIND]);
}

static void expect_colors_known(void *context, const sl_client_object *object) {
    sl_mesh *mesh = context;
    cr_assert_eq(sl_mesh_decode(mesh, object->geometry, object->geometry_size, NULL), SL_OK);
    uint32_t material = sl_mesh_materials(mesh)[0];
    const uint64_t *color = sl_map_find(&sim.replica.materials, material);
    if (!color || *color != sl_scene_material_color(sim.scene, material)) {
        cr_assert_fail("object %u came before its material", object->id);
    }
}

Test(schedule, sends_a_whole_scene_in_small_messages_with_materials_first) {
    begin(test_tiles_path(70000, 5000));
    sim.observe = NULL;
    sim.replica.options.on_object_added = expect_colors_known;
    sim.replica.options.context = sl_mesh_create();
    expect_whole_view(FAR_BELOW);
    cr_expect_eq(sim.replica.stats.objects_received, 70000);
    cr_expect_lt(sim.largest_message, 18000);
    sl_mesh_destroy(sim.replica.options.context);
}

Test(schedule, resumes_a_scattered_holding_that_takes_many_messages) {
    enum {
        TILES = 20000
    };
    begin(test_tiles_path(TILES, 3));
    expect_whole_view(FAR_BELOW);
    sl_id_list odd = {0};
    for (uint32_t id = 1; id < TILES; id += 2) {
        cr_assert(sl_id_list_add(&odd, id));
    }
    Sightline__Forget forget = SIGHTLINE__FORGET__INIT;
    forget.objects = odd.words.items;
    forget.n_objects = odd.words.count;
    sl_bytes bytes = {0};
    cr_assert(SL_ENCODE_SERVER(&bytes, FORGET, forget, &forget));
    cr_assert_eq(sl_replica_receive(&sim.replica, bytes.items, bytes.count, NULL), SL_OK);
    test_simulation_reconnect(&sim);
    expect_whole_view(FAR_BELOW);
    cr_expect_eq(arrivals.count, TILES + TILES / 2);
    SL_RELEASE(&bytes);
    SL_RELEASE(&odd.words);
}

Test(schedule, lets_a_jump_overtake_a_large_view_on_a_slow_link) {
    begin(test_tiles_path(20000, 1));
    turn_prefetch_down();
    slow_the_link(50);
    sl_box field = sl_scene_get_info(sim.scene)->bounds;
    field.min.z = field.max.z = -20;
    sl_replica_set_eye(&sim.replica, (sl_eye){.position = field.min});
    test_simulation_run(&sim, 120);
    sl_replica_set_eye(&sim.replica, (sl_eye){.position = field.max});
    test_simulation_run(&sim, 600);
    sl_box last = sl_scene_object_bounds(sim.scene, arrivals.items[arrivals.count - 1]);
    cr_expect_lt(arrivals.count, 10000);
    cr_expect_lt(sl_vec3_length(sl_vec3_sub(last.min, field.max)), 100);
}

Test(schedule, fills_a_long_fast_link) {
    begin(test_tiles_path(70000, 1));
    sim.up.delay_ms = sim.down.delay_ms = 100;
    expect_whole_view(FAR_BELOW);
    double trips_at_the_first_window = (double)sim.replica.stats.bytes_received / 65536;
    cr_expect_lt(sim.now_ms / 200, trips_at_the_first_window / 2);
}

Test(schedule, never_keeps_a_runner_waiting_on_a_slow_link) {
    const char *path = test_town_path(2);
    begin(path);
    test_streets *streets = test_streets_map(sim.scene);
    sl_random random = {1};
    for (int i = 0; i < 2; i++) {
        test_simulation_end(&sim);
        begin(path);
        slow_the_link(100);
        sl_points route = test_street_route(streets, 200, &random);
        cr_expect_eq(test_simulation_walk(&sim, &route, 14), 0);
        cr_expect_float_eq(sim.replica.stats.delay_ms, 250, 51);
        cr_expect_lt(sim.replica.cells.count, 40);
        SL_RELEASE(&route);
    }
    test_streets_destroy(streets);
}

Test(schedule, lets_a_runner_set_off_from_the_very_edge_of_a_cell) {
    sl_vec3 eye = begin(test_town_path(1));
    sl_cell cell;
    cr_assert_eq(sl_cell_at(sim.scene, NULL, eye, &cell, NULL), SL_OK);
    slow_the_link(100);
    sl_vec3 points[] = {{cell.bounds.min.x, eye.y, eye.z}, {cell.bounds.min.x - 4, eye.y, eye.z}};
    cr_expect_eq(test_simulation_walk(&sim, &(sl_points){points, 2, 2}, 14), 0);
}

Test(schedule, keeps_to_a_budget_through_jumps_cuts_and_reconnects) {
    begin(test_town_path(1));
    slow_the_link(20);
    test_streets *streets = test_streets_map(sim.scene);
    sl_random random = {2};
    for (int i = 0; i < 8; i++) {
        sl_replica_set_eye(&sim.replica, (sl_eye){.position = test_street_point(streets, &random)});
        test_simulation_run(&sim, sl_random_between(&random, 0, 200));
        sl_vec3 eye = test_street_point(streets, &random);
        uint32_t budget = (uint32_t)view_bytes(eye) + (uint32_t)(i % 3) * 5000;
        sim.replica.options.budget_bytes = budget;
        if (i % 4 == 3) {
            test_simulation_reconnect(&sim);
        }
        expect_whole_view(eye);
        cr_assert_leq(sim.replica.stats.bytes_held, budget);
        size_t settled = arrivals.count;
        test_simulation_run(&sim, 10000);
        cr_assert_eq(arrivals.count, settled, "objects go on coming to an eye at rest");
    }
    cr_expect_gt(arrivals.count, sim.replica.stats.objects_held);
    test_streets_destroy(streets);
}

Test(schedule, gives_the_nearest_objects_of_a_view_that_is_over_the_budget) {
    begin(test_tiles_path(10000, 1));
    turn_prefetch_down();
    sl_box field = sl_scene_get_info(sim.scene)->bounds;
    const sl_vec3 eyes[] = {{field.min.x, field.min.y, -20}, {field.max.x, field.max.y, -20}};
    sim.replica.options.budget_bytes = (uint32_t)view_bytes(eyes[0]) / 10;
    for (int i = 0; i < 2; i++) {
        const sl_client_view *view = test_simulation_stand(&sim, eyes[i]);
        cr_expect(!view->complete && view->needed_bytes == view_bytes(eyes[i]));
        cr_expect_gt(view->object_count, 900);
        for (size_t k = 0; k < view->object_count; k++) {
            sl_box tile = sl_scene_object_bounds(sim.scene, view->objects[k]);
            cr_assert_lt(sl_vec3_length(sl_vec3_sub(tile.min, eyes[i])), 65);
        }
    }
    sim.replica.options.budget_bytes = 0;
    expect_whole_view(eyes[1]);
    sim.replica.options.budget_bytes = 1000;
    cr_expect_not(test_simulation_stand(&sim, eyes[1])->complete);
    cr_expect_leq(sim.replica.stats.bytes_held, 1000);
}
