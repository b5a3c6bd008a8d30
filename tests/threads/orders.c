// Sessions that share shapes and cells are closed while their orders are being worked out.
#include "session/session.h"
#include "streaming/scenes.h"
#include "support/files.h"

#include <sched.h>
#include <time.h>

enum {
    SESSIONS = 3,
    ROUNDS = 6
};

static void ignore_wake(void *context) {
    (void)context;
}

static void deliver(sl_session *session, sl_bytes *bytes, bool encoded) {
    TEST_REQUIRE(encoded, "out of memory");
    sl_session_receive(session, bytes->items, bytes->count, 0);
    bytes->count = 0;
}

/// Leaves the session with a job that has not been collected.
static void open_and_ask(sl_session *session, sl_stream *stream, sl_vec3 position) {
    sl_session_begin(session, stream, ignore_wake, NULL, 0);
    sl_bytes bytes = {0};
    Sightline__Hello hello = SIGHTLINE__HELLO__INIT;
    hello.version = SL_PROTOCOL_VERSION;
    hello.capabilities = (char *[]){SL_CAPABILITY_LAYERS};
    hello.n_capabilities = 1;
    deliver(session, &bytes, SL_ENCODE_CLIENT(&bytes, HELLO, hello, &hello));
    Sightline__Vec3 wire = sl_vec3_to_wire(position);
    Sightline__Eye eye = SIGHTLINE__EYE__INIT;
    eye.position = &wire;
    deliver(session, &bytes, SL_ENCODE_CLIENT(&bytes, EYE, eye, &eye));
    Sightline__OrderRequest request = SIGHTLINE__ORDER_REQUEST__INIT;
    request.mode = SIGHTLINE__ORDER_REQUEST__MODE__SUBSCRIBE;
    deliver(session, &bytes, SL_ENCODE_CLIENT(&bytes, ORDER_REQUEST, order_request, &request));
    while (!session->orders.job) {
        sl_cell_cache_collect(stream->cache, false);
        sl_error error;
        TEST_REQUIRE(sl_session_step(session, 0, &bytes, &error) != SL_STEP_FAILED, "%s",
                     error.message);
        sched_yield();
    }
    SL_RELEASE(&bytes);
}

int main(void) {
    sl_scene *scene = test_open_scene(test_town_path(1));
    sl_stream stream = {.scene = scene, .region = SL_REGION_OPTIONS_INIT};
    // With no memory for cells, only a job's own claim keeps its set.
    const sl_cell_cache_options options = {.scene = scene, .pool = {.threads = 1}};
    TEST_REQUIRE(sl_cell_cache_create(&options, &stream.cache, NULL) == SL_OK, "no cache");
    stream.orders =
        (sl_order_pool){.scene = scene, .cells = stream.cache, .options = {.threads = SESSIONS}};
    uint64_t orphans = 0;
    for (int round = 0; round < ROUNDS || orphans == 0; round++) {
        sl_order_pool_collect(&stream.orders, true);
        sl_vec3 eye = sl_scene_get_info(scene)->start_eye;
        eye.x += 10 * (round % ROUNDS);
        sl_session sessions[SESSIONS];
        for (int i = 0; i < SESSIONS; i++) {
            open_and_ask(&sessions[i], &stream, eye);
        }
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL); // For the jobs to start.
        for (int i = 0; i < SESSIONS; i++) {
            sl_session_release(&sessions[i]);
        }
        orphans += stream.orders.counts.pending;
    }
    sl_order_pool_release(&stream.orders);
    TEST_REQUIRE(stream.orders.counts.computed == orphans && stream.orders.counts.clients == 0,
                 "a job failed, or was not freed");
    sl_cell_cache_destroy(stream.cache);
    sl_stream_release(&stream);
    sl_scene_close(scene);
    return 0;
}
