// Layer orders between a session and a replica, in simulated time.
#include "geometry/affine.h"
#include "streaming/scenes.h"
#include "streaming/simulation.h"
#include "support/shapes.h"

#include <criterion/criterion.h>

/// Three panes of glass stand in a row along Y, at 10, 20 and 30 m, on a ground.
static const char *const PANES[] = {"first", "second", "third"};
static const sl_vec3 SOUTH = {0.5, 0.5, 1.7};
static const sl_vec3 NORTH = {0.5, 40.5, 1.7};
static const uint64_t CAR = SL_CLIENT_LAST_ENTITY;

static test_simulation sim;
static sl_held_order *const held = &sim.replica.order;
static const sl_order_counts *const counts = &sim.stream.orders.counts;
static sl_bytes sent;

static void set_up(void) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{-50, -50, 0}, {50, 50, 0}});
    for (int i = 0; i < 3; i++) {
        const sl_box box = {{-5, 10 + 10 * i, 0}, {5, 11 + 10 * i, 6}};
        test_add_shape(&draft, (test_shape){PANES[i], box, .faults = TEST_GLASS});
    }
    test_simulation_begin(&sim, test_write_scene(&draft, 0));
    test_simulation_stand(&sim, SOUTH);
}

static void tear_down(void) {
    test_simulation_end(&sim);
    SL_RELEASE(&sent);
}

TestSuite(orders, .init = set_up, .fini = tear_down);

static const sl_order *ask_for(sl_order_request request) {
    sl_held_order_ask(held, request, sim.replica.exchange.eye_sent);
    test_simulation_stand(&sim, sim.replica.eye.position);
    return sl_held_order_get(held);
}

static const sl_order *ask(sl_order_mode mode) {
    return ask_for((sl_order_request){.mode = mode});
}

static const sl_client_order_state *state(void) {
    return sl_held_order_state(held, sim.replica.eye.position);
}

/// Expects the panes, as 1 to 3, and the car, as c, to come like this from front to back.
static void expect_row(const char *expected) {
    const sl_order *order = sl_held_order_get(held);
    cr_assert(order);
    char row[8] = "";
    size_t length = 0;
    for (size_t i = 0; i < order->object_count; i++) {
        for (int pane = 0; pane < 3; pane++) {
            if (order->objects[i] == test_object_of(sim.scene, PANES[pane])) {
                row[length++] = "123"[pane];
            }
        }
        if (order->objects[i] == CAR) {
            row[length++] = 'c';
        }
    }
    cr_expect_str_eq(row, expected);
}

/// NaN takes it away.
static void put_car(double y) {
    sl_entity_boxes boxes = {0};
    const sl_affine box =
        sl_affine_scaled(sl_affine_shift((sl_vec3){-1, y, 1}), (sl_vec3){3, 2, 2});
    cr_assert(SL_PUSH(&boxes, (sl_entity_box){.id = CAR, .box = box}));
    sl_held_order_set_entities(held, &boxes);
}

Test(orders, a_client_that_does_not_ask_costs_nothing) {
    put_car(5);
    test_simulation_stand(&sim, NORTH);
    cr_expect_null(ask(SL_ORDER_STOP));
    cr_expect(!sim.stream.orders.workers && !sim.stream.orders.shapes && !sim.session.orders.job);
    cr_expect(!state()->unsupported && held->last_request == 0);
}

Test(orders, one_ask_gets_one_order_of_the_whole_set) {
    const sl_order *order = ask(SL_ORDER_ONCE);
    expect_row("123");
    cr_expect(state()->answered && state()->current);
    cr_expect_eq(order->object_count, sl_replica_view(&sim.replica)->object_count);
    test_simulation_stand(&sim, NORTH);
    cr_expect(state()->answered && !state()->current && counts->computed == 1);
    cr_expect(sl_vec3_equals(sl_held_order_get(held)->eye, SOUTH));
    ask(SL_ORDER_ONCE);
    expect_row("321");
}

Test(orders, a_subscription_follows_the_eye_but_not_the_head) {
    ask(SL_ORDER_SUBSCRIBE);
    sl_replica_set_eye(&sim.replica, (sl_eye){.position = SOUTH, .look = {1, 0, 0}});
    test_simulation_run(&sim, 500);
    cr_expect_eq(counts->computed, 1);
    test_simulation_stand(&sim, NORTH);
    expect_row("321");
    cr_expect(state()->current);
}

Test(orders, come_at_a_pace_and_for_the_newest_eye) {
    ask(SL_ORDER_SUBSCRIBE);
    sl_vec3 eye = SOUTH;
    for (int step = 0; step < 100; step++) {
        eye.y += 0.01;
        sl_replica_set_eye(&sim.replica, (sl_eye){.position = eye});
        test_simulation_run(&sim, 3);
    }
    test_simulation_stand(&sim, eye);
    cr_expect(state()->current);
    cr_expect_leq(counts->computed, 12);
}

Test(orders, an_answer_to_an_earlier_ask_does_not_pass_for_the_latest) {
    sim.down.delay_ms = 100;
    sl_held_order_ask(held, (sl_order_request){.mode = SL_ORDER_ONCE}, true);
    test_simulation_run(&sim, 50);
    sl_held_order_ask(held, (sl_order_request){.mode = SL_ORDER_ONCE, .no_ground = 1}, true);
    test_simulation_run(&sim, 60);
    cr_expect(sl_held_order_get(held)->object_count > 3 && !state()->answered);
    test_simulation_stand(&sim, SOUTH);
    cr_expect(sl_held_order_get(held)->object_count == 3 && state()->answered);
    cr_expect_eq(state()->objects_left_out, 0);
}

Test(orders, entities_come_back_in_place_under_their_own_ids) {
    put_car(15);
    ask(SL_ORDER_SUBSCRIBE);
    expect_row("1c23");
    put_car(25);
    cr_expect(!state()->current);
    test_simulation_stand(&sim, SOUTH);
    expect_row("12c3");
    // It goes while an order that names it is on its way.
    sim.down.delay_ms = 100;
    put_car(5);
    test_simulation_run(&sim, 50);
    put_car(NAN);
    test_simulation_run(&sim, 90);
    expect_row("c123");
    test_simulation_stand(&sim, SOUTH);
    expect_row("123");
    cr_expect(state()->current && held->exchange.entity_ids.count == 0);
    cr_expect_eq(state()->entities_left_out, 1);
}

Test(orders, the_most_entities_can_all_be_replaced_in_one_message) {
    for (uint64_t round = 0; round < 2; round++) {
        sl_entity_boxes boxes = {0};
        for (uint64_t i = 0; i < 600; i++) {
            const sl_entity_box entity = {SL_CLIENT_FIRST_ENTITY + 1000 * round + i,
                                          sl_affine_shift((sl_vec3){2.0 * (double)i, -9, 1}), 0};
            cr_assert(SL_PUSH(&boxes, entity));
        }
        sl_held_order_set_entities(held, &boxes);
        const sl_order *order = ask_for((sl_order_request){.mode = SL_ORDER_ONCE, .no_ground = 1});
        cr_expect(order->object_count == 3 + 512 && state()->entities_left_out == 88);
    }
}

Test(orders, a_subscription_and_its_entities_survive_a_reconnect) {
    put_car(15);
    ask(SL_ORDER_SUBSCRIBE);
    test_simulation_reconnect(&sim);
    expect_row("1c23");
    test_simulation_stand(&sim, NORTH);
    expect_row("32c1");
    cr_expect_eq(counts->clients, 1);
}

Test(orders, another_scene_drops_the_order_and_opens_the_ask_again) {
    ask(SL_ORDER_ONCE);
    test_simulation_reconnect(&sim);
    test_simulation_stand(&sim, SOUTH);
    cr_expect(sl_held_order_get(held) && counts->computed == 1);
    sim.replica.scene.id = "another";
    test_simulation_reconnect(&sim);
    sim.down.delay_ms = 100;
    test_simulation_run(&sim, 150);
    cr_expect(!sl_held_order_get(held) && !state()->answered);
    test_simulation_stand(&sim, SOUTH);
    cr_expect(state()->current && counts->computed == 2);
}

Test(orders, a_server_without_the_capability_is_reported) {
    Sightline__Welcome welcome = SIGHTLINE__WELCOME__INIT;
    sl_held_order_welcome(held, &welcome);
    cr_expect(state()->unsupported);
}

Test(orders, a_stop_frees_the_server_and_may_cross_an_order) {
    sim.down.delay_ms = 100;
    put_car(15);
    sl_held_order_ask(held, (sl_order_request){.mode = SL_ORDER_SUBSCRIBE}, true);
    test_simulation_run(&sim, 50);
    cr_expect_null(ask(SL_ORDER_STOP));
    cr_expect(counts->computed == 1 && counts->clients == 0);
    ask(SL_ORDER_ONCE);
    expect_row("1c23");
}

Test(orders, a_huge_set_is_capped_and_comes_in_parts_within_the_window) {
    test_simulation_end(&sim);
    test_simulation_begin(&sim, test_tiles_path(SL_MOST_ORDERED_OBJECTS + 100, 1));
    sim.replica.options.window_bytes = 4096;
    size_t in_set = test_simulation_stand(&sim, (sl_vec3){1, 1, -1})->object_count;
    sim.down.delay_ms = 10;
    sl_held_order_ask(held, (sl_order_request){.mode = SL_ORDER_ONCE}, true);
    test_simulation_run(&sim, 5);
    cr_expect(sim.session.link.in_flight_bytes > 0 && sim.session.link.in_flight_bytes < 16384);
    test_simulation_stand(&sim, sim.replica.eye.position);
    cr_expect_eq(sl_held_order_get(held)->object_count, SL_MOST_ORDERED_OBJECTS);
    cr_expect_eq(state()->objects_left_out, in_set - SL_MOST_ORDERED_OBJECTS);
    const sl_order *few = ask_for((sl_order_request){.mode = SL_ORDER_ONCE, .most_objects = 7});
    cr_expect(few->object_count == 7 && state()->objects_left_out == in_set - 7);
}

static void expect_refusal(Sightline__OrderRequest request) {
    sent.count = 0;
    cr_assert(SL_ENCODE_CLIENT(&sent, ORDER_REQUEST, order_request, &request));
    sl_session_receive(&sim.session, sent.items, sent.count, sim.now_ms);
    cr_expect(sim.session.phase == SL_PHASE_REFUSING &&
              sim.session.code == SIGHTLINE__ERROR__CODE__MALFORMED);
    test_simulation_reconnect(&sim);
    test_simulation_run(&sim, 1);
}

Test(orders, the_server_refuses_requests_that_make_no_sense) {
    static uint32_t numbers[SL_MOST_CLIENT_ENTITIES + 1];
    static double boxes[SL_LENGTH(numbers) * SL_DOUBLES_IN_A_BOX];
    for (uint32_t i = 0; i < SL_LENGTH(numbers); i++) {
        numbers[i] = SL_FIRST_CLIENT_ENTITY_NUMBER + i;
    }
    Sightline__OrderRequest good = SIGHTLINE__ORDER_REQUEST__INIT;
    good.mode = SIGHTLINE__ORDER_REQUEST__MODE__ONCE;
    good.placed = good.removed = numbers;
    good.boxes = boxes;
    good.n_placed = 1;
    good.n_boxes = SL_DOUBLES_IN_A_BOX;
    Sightline__OrderRequest bad[] = {good, good, good, good, good, good, good, good, good};
    bad[0].mode = 3;
    bad[1].contact = NAN;
    bad[2].contact = -1;
    bad[3].n_boxes = 11;
    bad[4].n_removed = 1;
    bad[5].placed = (uint32_t[]){2};
    bad[6].placed = (uint32_t[]){SL_FIRST_SERVER_ENTITY_NUMBER};
    bad[7].boxes = (double[SL_DOUBLES_IN_A_BOX]){[11] = INFINITY};
    bad[8].n_placed = SL_LENGTH(numbers);
    bad[8].n_boxes = SL_LENGTH(boxes);
    for (size_t i = 0; i < SL_LENGTH(bad); i++) {
        expect_refusal(bad[i]);
    }
    sim.session.takes_orders = false;
    expect_refusal(good);
}

static sl_status deliver(Sightline__Order message) {
    sent.count = 0;
    cr_assert(SL_ENCODE_SERVER(&sent, ORDER, order, &message));
    return sl_replica_receive(&sim.replica, sent.items, sent.count, NULL);
}

Test(orders, the_client_refuses_orders_that_make_no_sense_and_keeps_its_own) {
    ask(SL_ORDER_SUBSCRIBE);
    Sightline__Vec3 eye = sl_vec3_to_wire(SOUTH);
    Sightline__Vec3 nowhere = sl_vec3_to_wire((sl_vec3){0, NAN, 0});
    Sightline__Order good = SIGHTLINE__ORDER__INIT;
    good.request = held->last_request;
    good.eye = &eye;
    good.edits = (uint32_t[]){4, 0, 0};
    good.n_edits = 3;
    Sightline__Order bad[] = {good, good, good, good, good, good, good, good};
    bad[0].request++;
    bad[1].part = 1;
    bad[2].eye = NULL;
    bad[3].eye = &nowhere;
    bad[4].left_out = UINT32_MAX;
    bad[5].edits = (uint32_t[]){4, sim.replica.scene.object_count, 0};
    bad[6].edits = (uint32_t[]){4, SL_FIRST_CLIENT_ENTITY_NUMBER, 0};
    bad[7].n_edits = 2;
    for (size_t i = 0; i < SL_LENGTH(bad); i++) {
        cr_expect_eq(deliver(bad[i]), SL_ERROR_FORMAT, "%zu", i);
        expect_row("123");
    }
    cr_expect_eq(deliver(good), SL_OK);
    good.more = true;
    good.n_edits = SL_MOST_ORDER_EDITS;
    good.edits = calloc(good.n_edits, sizeof *good.edits);
    cr_expect_eq(deliver(good), SL_OK);
    good.part = 1;
    cr_expect_eq(deliver(good), SL_ERROR_LIMIT);
    free(good.edits);
}

Test(orders, shapes_are_shared_and_only_borrowed_ones_outlast_the_limit) {
    sl_shape_cache *cache = sl_shape_cache_create(1);
    sl_mesh *mesh = sl_mesh_create();
    const sl_shape *shapes[2];
    for (int i = 0; i < 2; i++) {
        cr_assert_eq(sl_shape_cache_borrow(cache, sim.scene, 0, mesh, &shapes[i], NULL), SL_OK);
    }
    cr_expect_eq(shapes[0], shapes[1]);
    sl_shape_cache_give_back(cache, 0);
    cr_expect_gt(sl_shape_cache_bytes(cache), 0);
    sl_shape_cache_give_back(cache, 0);
    cr_expect_eq(sl_shape_cache_bytes(cache), 0);
    sl_mesh_destroy(mesh);
    sl_shape_cache_destroy(cache);
}
