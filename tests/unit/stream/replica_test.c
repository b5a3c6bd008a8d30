// A client against a server that is wrong, or hostile.
#include "base/random.h"
#include "streaming/scenes.h"
#include "streaming/simulation.h"

#include <criterion/criterion.h>

static sl_replica replica;
static sl_bytes sent;

static sl_status deliver(bool encoded) {
    cr_assert(encoded);
    sl_status status = sl_replica_receive(&replica, sent.items, sent.count, NULL);
    sent.count = 0;
    return status;
}

static sl_status welcome(uint32_t version, bool resumed) {
    Sightline__Welcome message = SIGHTLINE__WELCOME__INIT;
    message.version = version;
    message.resumed = resumed;
    message.scene_id = "a";
    message.object_count = UINT32_MAX;
    return deliver(SL_ENCODE_SERVER(&sent, WELCOME, welcome, &message));
}

static void connect_with_budget(uint32_t budget_bytes) {
    sl_replica_release(&replica);
    replica = (sl_replica){.options = {.budget_bytes = budget_bytes}};
    cr_assert(sl_replica_connect(&replica) && sl_replica_write(&replica, true, &sent));
    sent.count = 0;
}

static void set_up(void) {
    connect_with_budget(10);
    cr_assert_eq(welcome(1, false), SL_OK);
}

static void tear_down(void) {
    sl_replica_release(&replica);
    SL_RELEASE(&sent);
}

TestSuite(replica, .init = set_up, .fini = tear_down);

static sl_status send_object(uint32_t id, uint32_t stated_size, size_t size) {
    Sightline__Objects message = SIGHTLINE__OBJECTS__INIT;
    message.n_ids = message.n_features = message.n_kinds = message.n_sizes = 1;
    message.ids = &id;
    message.features = (int32_t[]){-1};
    message.kinds = (uint32_t[]){99};
    message.sizes = &stated_size;
    message.geometry = (ProtobufCBinaryData){size, (uint8_t[16]){0}};
    return deliver(SL_ENCODE_SERVER(&sent, OBJECTS, objects, &message));
}

/// The cell is the unit cube, and gains `count` ids from 0.
static sl_status send_cell(uint32_t number, uint32_t base_number, uint32_t count) {
    sl_wire_box bounds;
    Sightline__Cell message = SIGHTLINE__CELL__INIT;
    message.number = number;
    message.base_number = base_number;
    message.bounds = sl_box_to_wire((sl_box){{0, 0, 0}, {1, 1, 1}}, &bounds);
    message.added = (uint32_t[]){0, count};
    message.n_added = 2;
    return deliver(SL_ENCODE_SERVER(&sent, CELL, cell, &message));
}

static sl_status send_complete(uint32_t number) {
    Sightline__CellComplete message = SIGHTLINE__CELL_COMPLETE__INIT;
    message.number = number;
    return deliver(SL_ENCODE_SERVER(&sent, CELL_COMPLETE, cell_complete, &message));
}

static sl_status send_eviction(uint32_t count) {
    Sightline__Forget message = SIGHTLINE__FORGET__INIT;
    message.objects = (uint32_t[]){0, count};
    message.n_objects = 2;
    return deliver(SL_ENCODE_SERVER(&sent, FORGET, forget, &message));
}

static bool is_complete_at(double x) {
    sl_replica_set_eye(&replica, (sl_eye){.position = {x, 0, 0}});
    return sl_replica_view(&replica)->complete;
}

Test(replica, wants_one_welcome_first_that_it_can_follow) {
    cr_expect_eq(welcome(1, false), SL_ERROR_FORMAT);
    connect_with_budget(0);
    cr_expect_eq(send_cell(1, 0, 1), SL_ERROR_FORMAT);
    cr_expect_eq(welcome(2, false), SL_ERROR_UNSUPPORTED);
    cr_expect_eq(welcome(1, true), SL_ERROR_FORMAT);
}

Test(replica, refuses_objects_that_are_repeated_missized_or_over_the_budget) {
    cr_expect_eq(send_object(0, 6, 6), SL_OK);
    cr_expect_eq(sl_replica_object(&replica, 0)->kind, SL_KIND_OTHER);
    cr_expect_eq(sl_replica_object(&replica, 0)->feature, SL_NO_FEATURE);
    cr_expect_eq(send_object(0, 1, 1), SL_ERROR_FORMAT);
    cr_expect_eq(send_object(1, 4, 2), SL_ERROR_FORMAT);
    cr_expect_eq(send_object(1, 0, 0), SL_ERROR_FORMAT);
    cr_expect_eq(send_object(1, 5, 5), SL_ERROR_LIMIT);
    cr_expect_eq(send_eviction(UINT32_MAX), SL_ERROR_FORMAT);
}

Test(replica, bounds_the_cells_and_sets_that_it_keeps) {
    cr_expect_eq(send_cell(1, 0, UINT32_MAX), SL_ERROR_LIMIT);
    cr_expect_eq(send_cell(1, 7, 1), SL_ERROR_FORMAT);
    cr_expect_eq(send_cell(0, 0, 1), SL_ERROR_FORMAT);
    for (uint32_t number = 1; number <= SL_MOST_KNOWN_CELLS; number++) {
        cr_assert_eq(send_cell(number, number - 1, 1), SL_OK);
    }
    cr_expect_eq(send_cell(SL_MOST_KNOWN_CELLS + 1, 0, 1), SL_ERROR_LIMIT);
}

Test(replica, calls_a_view_complete_only_inside_a_cell_whose_whole_set_it_holds) {
    cr_expect_eq(send_complete(1), SL_ERROR_FORMAT);
    cr_assert_eq(send_cell(1, 0, 1), SL_OK);
    cr_expect_eq(send_complete(1), SL_ERROR_FORMAT);
    cr_assert_eq(send_object(0, 1, 1), SL_OK);
    cr_expect_not(is_complete_at(0));
    cr_assert_eq(send_complete(1), SL_OK);
    cr_expect(is_complete_at(0));
    cr_expect_not(is_complete_at(1));
    cr_expect_eq(replica.view.object_count, 1, "the last view should go on being drawn");
    cr_assert_eq(send_eviction(1), SL_OK);
    cr_expect_not(is_complete_at(0));
}

static SL_ARRAY(sl_bytes) recording;

static void record(const Sightline__ServerMessage *message) {
    sl_bytes bytes = {0};
    cr_assert(sl_encode(&message->base, &bytes) && SL_PUSH(&recording, bytes));
}

Test(replica, shows_only_held_objects_however_a_real_exchange_is_damaged) {
    test_simulation sim;
    test_simulation_begin(&sim, test_tiles_path(30, 3));
    sim.observe = record;
    test_simulation_stand(&sim, (sl_vec3){1, 1, -1});
    test_simulation_end(&sim);
    sl_random random = {1};
    int refusals = 0;
    for (int trial = 0; trial < 2000; trial++) {
        connect_with_budget(0);
        sl_replica_set_eye(&replica, (sl_eye){.position = {1, 1, -1}});
        size_t damaged = sl_random_below(&random, (uint32_t)recording.count);
        for (size_t i = 0; i < recording.count; i++) {
            cr_assert(sl_bytes_append(&sent, recording.items[i].items, recording.items[i].count));
            uint32_t at = sl_random_below(&random, (uint32_t)sent.count);
            sent.items[at] = i == damaged ? (uint8_t)sl_random_bits(&random) : sent.items[at];
            refusals += deliver(true) != SL_OK;
        }
        const sl_client_view *view = sl_replica_view(&replica);
        for (size_t i = 0; i < view->object_count; i++) {
            cr_assert_not_null(sl_replica_object(&replica, view->objects[i]));
        }
    }
    cr_expect_gt(refusals, 100);
    for (size_t i = 0; i < recording.count; i++) {
        SL_RELEASE(&recording.items[i]);
    }
    SL_RELEASE(&recording);
}
