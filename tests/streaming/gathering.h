/// Clients and their sessions in the rooms of one server, in simulated time. Ticks take none of it.
#ifndef SL_TESTS_STREAMING_GATHERING_H
#define SL_TESTS_STREAMING_GATHERING_H

#include "library/replica.h"
#include "session/session.h"
#include "streaming/delay_line.h"

enum {
    TEST_MOST_GUESTS = 8,
    /// Time passes in steps of this.
    TEST_GATHERING_STEP_MS = 5,
};

typedef struct test_guest {
    sl_session session;
    sl_replica replica;
    test_delay_line up;
    test_delay_line down;
    sl_vec3 position;
    sl_vec3 velocity;  ///< It moves on by itself, and says so in every step.
    bool is_frozen;    ///< It neither reads nor writes.
    sl_bytes received; ///< Every byte.
    size_t peers_messages;
    size_t enters;
    size_t changes;
    size_t leaves;
    sl_correction_reason correction; ///< The last. The guest stops where it is told to.
} test_guest;

/// It must not move.
typedef struct test_gathering {
    sl_scene *scene;
    sl_stream stream;
    test_guest guests[TEST_MOST_GUESTS];
    size_t guest_count;
    double now_ms;
    double next_tick_ms;
} test_gathering;

/// Level ground, with a feature "wall" from -100,-5 to 100,5 that is 20 m high, and a pane of glass
/// along y = 0 from x = 200 to 260.
const char *test_wall_path(void);

/// Gathers round that wall. What `options` points to must last.
void test_gathering_begin(test_gathering *all, sl_presence_options options);
void test_gathering_end(test_gathering *all);

/// Connects a guest, who joins and stands at `position`. `room` and `key` may be NULL. Its link is
/// instant until its lines are set otherwise.
test_guest *test_guest_arrive(test_gathering *all, const char *name, sl_vec3 position,
                              const char *room, const char *key);
/// Drops the connection with all that is in flight, and makes a new one.
void test_guest_reconnect(test_gathering *all, test_guest *guest);

/// Ends the test if a client finds fault with the server, or the server with a client.
void test_gathering_run(test_gathering *all, double duration_ms);

/// `other` as `guest` draws it now, or NULL.
const sl_peer *test_guest_sees(test_gathering *all, test_guest *guest, const test_guest *other);

#endif
