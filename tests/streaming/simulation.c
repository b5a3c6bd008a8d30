#include "streaming/simulation.h"

#include "geometry/vector.h"
#include "session/revisions.h"
#include "streaming/scenes.h"
#include "support/files.h"

enum {
    CACHE_BYTES = 64 << 20,
    LONGEST_WAIT_MS = 600000,
};

static const double FRAME_MS = 1000.0 / 30;

static void wake(void *context) {
    ((test_simulation *)context)->is_awake = true;
}

void test_simulation_reconnect(test_simulation *sim) {
    sl_session_release(&sim->session);
    test_line_release(&sim->up);
    test_line_release(&sim->down);
    sl_session_begin(&sim->session, &sim->stream, wake, sim, sim->now_ms);
    TEST_REQUIRE(sl_replica_connect(&sim->replica), "out of memory");
}

void test_simulation_begin(test_simulation *sim, const char *scene_path) {
    *sim = (test_simulation){.scene = test_open_scene(scene_path)};
    sim->stream = (sl_stream){.scene = sim->scene, .region = SL_REGION_OPTIONS_INIT};
    const sl_cell_cache_options options = {
        .scene = sim->scene, .pool = {.threads = 1}, .most_bytes = CACHE_BYTES};
    sl_error error;
    TEST_REQUIRE(sl_cell_cache_create(&options, &sim->stream.cache, &error) == SL_OK, "%s",
                 error.message);
    sim->stream.orders =
        (sl_order_pool){.scene = sim->scene, .cells = sim->stream.cache, .options = {.threads = 1}};
    test_simulation_reconnect(sim);
}

void test_simulation_end(test_simulation *sim) {
    sl_session_release(&sim->session);
    sl_replica_release(&sim->replica);
    test_line_release(&sim->up);
    test_line_release(&sim->down);
    sl_order_pool_release(&sim->stream.orders);
    sl_cell_cache_destroy(sim->stream.cache);
    sl_stream_release(&sim->stream);
    sl_scene_close(sim->scene);
}

void test_simulation_publish(test_simulation *sim, sl_scene *revision) {
    sl_stream_publish(&sim->stream, revision);
    sl_session_revise(&sim->session);
    sl_scene_close(sim->scene);
    sim->scene = revision;
}

static void run_client(test_simulation *sim) {
    sl_bytes bytes;
    for (; test_line_take(&sim->down, sim->now_ms, &bytes); SL_RELEASE(&bytes)) {
        sl_error error;
        sl_message_memory memory = {0};
        const Sightline__ServerMessage *message = NULL;
        if (sim->observe &&
            sl_decode_server(bytes.items, bytes.count, &memory, &message, NULL) == SL_OK) {
            sim->observe(message);
        }
        sl_message_memory_release(&memory);
        TEST_REQUIRE(sl_replica_receive(&sim->replica, bytes.items, bytes.count, &error) == SL_OK,
                     "%s", error.message);
    }
    for (bytes = (sl_bytes){0}; sl_replica_has_output(&sim->replica, true); SL_RELEASE(&bytes)) {
        TEST_REQUIRE(sl_replica_write(&sim->replica, true, &bytes), "out of memory");
        test_line_put(&sim->up, bytes.items, bytes.count, sim->now_ms);
    }
}

static void run_server(test_simulation *sim) {
    sl_bytes bytes;
    for (; test_line_take(&sim->up, sim->now_ms, &bytes); SL_RELEASE(&bytes)) {
        sim->is_awake |= sl_session_receive(&sim->session, bytes.items, bytes.count, sim->now_ms);
    }
    sim->is_awake |= sl_session_tick(&sim->session, sim->now_ms);
    const sl_cell_cache_counts *counts = sl_cell_cache_get_counts(sim->stream.cache);
    bytes = (sl_bytes){0};
    for (sl_step step = SL_STEP_AGAIN;
         step != SL_STEP_IDLE || counts->pending > 0 || sim->stream.orders.counts.pending > 0;) {
        sl_order_pool_collect(&sim->stream.orders, true);
        sl_cell_cache_collect(sim->stream.cache, true);
        sl_error error;
        step = sl_session_step(&sim->session, sim->now_ms, &bytes, &error);
        TEST_REQUIRE(step != SL_STEP_FAILED, "%s", error.message);
        if (step == SL_STEP_MESSAGE) {
            TEST_REQUIRE(sim->is_awake, "a session had something to send, and did not say so");
            test_line_put(&sim->down, bytes.items, bytes.count, sim->now_ms);
            sim->largest_message =
                bytes.count > sim->largest_message ? bytes.count : sim->largest_message;
        }
        SL_RELEASE(&bytes);
    }
    sim->is_awake = false;
}

static double next_arrival_ms(const test_simulation *sim) {
    double arrival_ms = sl_min(test_line_due_ms(&sim->up), test_line_due_ms(&sim->down));
    return sl_min(arrival_ms, sl_session_due_ms(&sim->session));
}

void test_simulation_run(test_simulation *sim, double duration_ms) {
    double end_ms = sim->now_ms + duration_ms;
    do {
        run_client(sim);
        run_server(sim);
        sim->now_ms = sl_min(next_arrival_ms(sim), end_ms);
    } while (next_arrival_ms(sim) <= end_ms);
}

const sl_client_view *test_simulation_stand(test_simulation *sim, sl_vec3 eye) {
    sl_replica_set_eye(&sim->replica, (sl_eye){.position = eye});
    double deadline_ms = sim->now_ms + LONGEST_WAIT_MS;
    do {
        test_simulation_run(sim, FRAME_MS);
        TEST_REQUIRE(sim->now_ms < deadline_ms, "the server never falls quiet");
    } while (next_arrival_ms(sim) < INFINITY);
    return sl_replica_view(&sim->replica);
}

size_t test_simulation_walk(test_simulation *sim, const sl_points *route, double speed_m_per_s) {
    size_t incomplete = 0;
    double along_m = 0;
    for (size_t leg = 0; leg + 1 < route->count; leg++) {
        sl_vec3 offset = sl_vec3_sub(route->items[leg + 1], route->items[leg]);
        double length_m = sl_vec3_length(offset);
        sl_vec3 heading = sl_vec3_scale(offset, 1 / length_m);
        while (along_m < length_m) {
            sl_vec3 eye = sl_vec3_add(route->items[leg], sl_vec3_scale(heading, along_m));
            sl_replica_set_eye(&sim->replica,
                               (sl_eye){eye, sl_vec3_scale(heading, speed_m_per_s), heading});
            while (leg == 0 && along_m == 0 && !sl_replica_view(&sim->replica)->complete) {
                test_simulation_run(sim, 1);
                TEST_REQUIRE(sim->now_ms < LONGEST_WAIT_MS, "the first view never comes");
            }
            incomplete += !sl_replica_view(&sim->replica)->complete;
            test_simulation_run(sim, FRAME_MS);
            along_m += speed_m_per_s * FRAME_MS / 1e3;
        }
        along_m -= length_m;
    }
    return incomplete;
}
