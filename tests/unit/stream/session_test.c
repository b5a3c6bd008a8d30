#include "base/random.h"
#include "streaming/scenes.h"
#include "streaming/simulation.h"

#include <criterion/criterion.h>
#include <math.h>

static test_simulation sim;
static sl_bytes sent;

static void set_up(void) {
    test_simulation_begin(&sim, test_tiles_path(400, 1));
    test_simulation_run(&sim, 1);
}

static void tear_down(void) {
    test_simulation_end(&sim);
    SL_RELEASE(&sent);
}

TestSuite(session, .init = set_up, .fini = tear_down);

static void deliver(bool encoded) {
    cr_assert(encoded);
    sl_session_receive(&sim.session, sent.items, sent.count, sim.now_ms);
    sent.count = 0;
}

/// Leaves a new session that has resumed, and has no Eye yet.
static void expect_refusal(Sightline__Error__Code code) {
    cr_assert_eq(sim.session.phase, SL_PHASE_REFUSING);
    cr_assert_eq(sim.session.code, code, "refused with: %s", sim.session.reason);
    cr_assert_str_not_empty(sim.session.reason);
    test_simulation_reconnect(&sim);
    test_simulation_run(&sim, 1);
}

Test(session, refuses_an_eye_that_makes_no_sense) {
    const double values[] = {NAN, INFINITY, -1e300};
    for (size_t i = 0; i < SL_LENGTH(values); i++) {
        for (int field = 0; field < 4; field++) {
            Sightline__Vec3 good = sl_vec3_to_wire((sl_vec3){1, 1, 1});
            Sightline__Vec3 bad = sl_vec3_to_wire((sl_vec3){1, values[i], 1});
            Sightline__Vec3 not_finite = sl_vec3_to_wire((sl_vec3){1, values[i % 2], 1});
            Sightline__Eye eye = SIGHTLINE__EYE__INIT;
            eye.position = field == 0 ? &bad : &good;
            eye.velocity = field == 1 ? &bad : NULL;
            eye.look = field == 2 ? &not_finite : NULL;
            eye.top_speed = field == 3 ? (float)fmax(values[i], -1) : 0;
            deliver(SL_ENCODE_CLIENT(&sent, EYE, eye, &eye));
            expect_refusal(SIGHTLINE__ERROR__CODE__MALFORMED);
        }
    }
    deliver(SL_ENCODE_CLIENT(&sent, EYE, eye, &(Sightline__Eye)SIGHTLINE__EYE__INIT));
    expect_refusal(SIGHTLINE__ERROR__CODE__MALFORMED);
}

Test(session, wants_one_hello_first_with_a_version_and_encodings_in_common) {
    Sightline__Hello hello = SIGHTLINE__HELLO__INIT;
    deliver(SL_ENCODE_CLIENT(&sent, HELLO, hello, &hello));
    expect_refusal(SIGHTLINE__ERROR__CODE__MALFORMED);
    test_simulation_reconnect(&sim);
    deliver(SL_ENCODE_CLIENT(&sent, PONG, pong, &(Sightline__Pong)SIGHTLINE__PONG__INIT));
    expect_refusal(SIGHTLINE__ERROR__CODE__MALFORMED);
    test_simulation_reconnect(&sim);
    deliver(SL_ENCODE_CLIENT(&sent, HELLO, hello, &hello));
    expect_refusal(SIGHTLINE__ERROR__CODE__UNSUPPORTED);
    test_simulation_reconnect(&sim);
    hello.version = 1;
    hello.encodings = (uint32_t[]){1, 77};
    hello.n_encodings = 2;
    deliver(SL_ENCODE_CLIENT(&sent, HELLO, hello, &hello));
    expect_refusal(SIGHTLINE__ERROR__CODE__UNSUPPORTED);
}

Test(session, serves_a_client_from_a_later_version) {
    test_simulation_reconnect(&sim);
    Sightline__Hello hello = SIGHTLINE__HELLO__INIT;
    hello.version = 9;
    hello.capabilities = (char *[]){"holograms"};
    hello.n_capabilities = 1;
    const uint8_t field_15[] = {15 << 3 | 2, 1, 42};
    deliver(SL_ENCODE_CLIENT(&sent, HELLO, hello, &hello) &&
            sl_bytes_append(&sent, field_15, sizeof field_15));
    deliver(sl_bytes_append(&sent, field_15, sizeof field_15));
    sim.replica.exchange = (sl_exchange){.hello_sent = true, .most_bytes = UINT64_MAX};
    cr_expect(test_simulation_stand(&sim, (sl_vec3){1, 1, -1})->complete);
}

Test(session, refuses_a_holding_that_is_unknown_repeated_or_late) {
    Sightline__Holding holding = SIGHTLINE__HOLDING__INIT;
    holding.objects = (uint32_t[]){0, 401};
    holding.n_objects = 2;
    test_simulation_reconnect(&sim);
    test_simulation_run(&sim, 1);
    deliver(SL_ENCODE_CLIENT(&sent, HOLDING, holding, &holding));
    expect_refusal(SIGHTLINE__ERROR__CODE__MALFORMED);
    holding.objects[1] = 400;
    deliver(SL_ENCODE_CLIENT(&sent, HOLDING, holding, &holding));
    cr_expect_eq(sim.session.phase, SL_PHASE_STREAMING);
    deliver(SL_ENCODE_CLIENT(&sent, HOLDING, holding, &holding));
    expect_refusal(SIGHTLINE__ERROR__CODE__MALFORMED);
    test_simulation_stand(&sim, (sl_vec3){1, 1, -1});
    deliver(SL_ENCODE_CLIENT(&sent, HOLDING, holding, &holding));
    expect_refusal(SIGHTLINE__ERROR__CODE__MALFORMED);
}

Test(session, refuses_credit_for_what_was_never_sent) {
    Sightline__Credit credit = SIGHTLINE__CREDIT__INIT;
    credit.bytes = 1;
    deliver(SL_ENCODE_CLIENT(&sent, CREDIT, credit, &credit));
    expect_refusal(SIGHTLINE__ERROR__CODE__MALFORMED);
}

Test(session, takes_240_messages_a_second_for_ever_but_not_a_flood) {
    Sightline__Pong pong = SIGHTLINE__PONG__INIT;
    for (int i = 0; i < 20000; i++) {
        sim.now_ms += 1000.0 / 240;
        deliver(SL_ENCODE_CLIENT(&sent, PONG, pong, &pong));
    }
    cr_expect_eq(sim.session.phase, SL_PHASE_STREAMING);
    for (int i = 0; i < 5000; i++) {
        deliver(SL_ENCODE_CLIENT(&sent, PONG, pong, &pong));
    }
    expect_refusal(SIGHTLINE__ERROR__CODE__FLOOD);
}

Test(session, times_out_with_no_hello_or_no_pong) {
    sim.down.delay_ms = INFINITY;
    cr_expect_not(sl_session_tick(&sim.session, sim.now_ms + 100));
    sim.now_ms += 4500;
    cr_expect(sl_session_tick(&sim.session, sim.now_ms));
    test_simulation_run(&sim, 0);
    cr_expect_not(sl_session_tick(&sim.session, sim.now_ms + 59000));
    cr_expect(sl_session_tick(&sim.session, sim.now_ms + 61000));
    sim.up.delay_ms = INFINITY;
    expect_refusal(SIGHTLINE__ERROR__CODE__TIMEOUT);
    cr_expect_not(sl_session_tick(&sim.session, sim.now_ms + 9000));
    cr_expect(sl_session_tick(&sim.session, sim.now_ms + 11000));
    expect_refusal(SIGHTLINE__ERROR__CODE__TIMEOUT);
}

Test(session, holds_little_for_a_client_that_jumps_about_and_never_reads) {
    sim.down.delay_ms = INFINITY;
    sl_random random = {1};
    for (int i = 0; i < 300; i++) {
        sl_vec3 eye = {sl_random_between(&random, -1e4, 1e4), 0, -100};
        sl_replica_set_eye(&sim.replica, (sl_eye){.position = eye});
        test_simulation_run(&sim, 10);
        cr_assert_lt(sim.session.schedule.agenda.cells.count, 50);
    }
    cr_expect_lt(sim.session.link.in_flight_bytes, 70000);
}
