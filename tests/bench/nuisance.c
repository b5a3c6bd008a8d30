#include "bench/nuisance.h"

#include "base/random.h"
#include "codec.h"
#include "load/wire.h"
#include "support/files.h"

#include <pthread.h>

typedef struct nuisance {
    test_nuisances *all;
    sl_wire wire;
} nuisance;

struct test_nuisances {
    const test_habit *habit;
    sl_box bounds;
    sl_random random;
    sl_bytes message;
    sl_network *network;
    uv_loop_t loop;
    uv_timer_t timer;
    uv_async_t stop;
    pthread_t thread;
    size_t count;
    nuisance each[];
};

static void put(nuisance *self, bool is_encoded) {
    TEST_REQUIRE(is_encoded, "out of memory");
    sl_wire_put(&self->wire, self->all->message.items, self->all->message.count);
    self->all->message.count = 0;
}

static void on_opened(void *context) {
    nuisance *self = context;
    Sightline__Hello hello = SIGHTLINE__HELLO__INIT;
    hello.version = SL_PROTOCOL_VERSION;
    hello.full_detail = true;
    put(self, SL_ENCODE_CLIENT(&self->all->message, HELLO, hello, &hello));
    if (self->all->habit->never_reads) {
        uv_read_stop((uv_stream_t *)&self->wire.socket);
    }
}

static sl_status on_received(void *context, const uint8_t *bytes, size_t size, sl_error *error) {
    nuisance *self = context;
    sl_message_memory memory = {0};
    const Sightline__ServerMessage *message = NULL;
    sl_status status = sl_decode_server(bytes, size, &memory, &message, error);
    if (status == SL_OK && message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_PING) {
        Sightline__Pong pong = SIGHTLINE__PONG__INIT;
        pong.token = message->ping->token;
        put(self, SL_ENCODE_CLIENT(&self->all->message, PONG, pong, &pong));
    }
    sl_message_memory_release(&memory);
    Sightline__Credit credit = SIGHTLINE__CREDIT__INIT;
    credit.bytes = (uint32_t)size;
    put(self, SL_ENCODE_CLIENT(&self->all->message, CREDIT, credit, &credit));
    return status;
}

static void flush(void *context) {
    sl_wire_flush(&((nuisance *)context)->wire);
}

static void on_closed(void *context, const sl_error *why) {
    (void)context;
    test_abort("a client that jumps was cut off: %s", why->message);
}

static void jump(uv_timer_t *timer) {
    test_nuisances *all = timer->data;
    for (size_t i = 0; i < all->count; i++) {
        Sightline__Vec3 position = SIGHTLINE__VEC3__INIT;
        position.x = sl_random_between(&all->random, all->bounds.min.x, all->bounds.max.x);
        position.y = sl_random_between(&all->random, all->bounds.min.y, all->bounds.max.y);
        position.z = all->bounds.min.z +
                     sl_random_between(&all->random, all->habit->lowest_m, all->habit->highest_m);
        Sightline__Eye eye = SIGHTLINE__EYE__INIT;
        eye.position = &position;
        put(&all->each[i], SL_ENCODE_CLIENT(&all->message, EYE, eye, &eye));
        flush(&all->each[i]);
    }
}

static void on_stop(uv_async_t *stop) {
    test_nuisances *all = stop->data;
    for (size_t i = 0; i < all->count; i++) {
        sl_wire_close(&all->each[i].wire, NULL);
    }
    uv_close((uv_handle_t *)&all->timer, NULL);
    uv_close((uv_handle_t *)stop, NULL);
}

static void *run(void *loop) {
    uv_run(loop, UV_RUN_DEFAULT);
    return NULL;
}

test_nuisances *test_nuisances_start(const char *url, sl_box bounds, const test_habit *habit,
                                     size_t count) {
    test_nuisances *all = calloc(1, sizeof *all + count * sizeof(nuisance));
    TEST_REQUIRE(all && uv_loop_init(&all->loop) == 0, "out of memory");
    all->habit = habit;
    all->bounds = bounds;
    all->count = count;
    all->timer.data = all->stop.data = all;
    const sl_wire_events events = {on_opened, on_received, flush, flush, on_closed};
    TEST_OK(sl_network_create(&all->loop, url, 0, events, &all->network, &error));
    for (size_t i = 0; i < count; i++) {
        all->each[i].all = all;
        sl_wire_connect(&all->each[i].wire, all->network, &all->each[i]);
    }
    uv_async_init(&all->loop, &all->stop, on_stop);
    uv_timer_init(&all->loop, &all->timer);
    uv_timer_start(&all->timer, jump, habit->interval_ms, habit->interval_ms);
    TEST_REQUIRE(pthread_create(&all->thread, NULL, run, &all->loop) == 0, "no thread");
    return all;
}

void test_nuisances_stop(test_nuisances *all) {
    uv_async_send(&all->stop);
    pthread_join(all->thread, NULL);
    uv_loop_close(&all->loop);
    sl_network_destroy(all->network);
    SL_RELEASE(&all->message);
    free(all);
}
