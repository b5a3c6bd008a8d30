/// A session and a client's replica, joined by a link in simulated time. Solving takes none of it.
#ifndef SL_TESTS_STREAMING_SIMULATION_H
#define SL_TESTS_STREAMING_SIMULATION_H

#include "cli/points.h"
#include "library/replica.h"
#include "session/session.h"
#include "streaming/delay_line.h"

/// It must not move.
typedef struct test_simulation {
    sl_scene *scene;
    sl_stream stream;
    sl_session session;
    sl_replica replica;
    test_delay_line up;
    test_delay_line down;
    double now_ms;
    size_t largest_message;
    bool is_awake; ///< Whether a real server would have asked the session for more.
    /// If set, is shown each message just before the client takes it.
    void (*observe)(const Sightline__ServerMessage *message);
} test_simulation;

/// The link is instant until its lines are set otherwise.
void test_simulation_begin(test_simulation *sim, const char *scene_path);
void test_simulation_end(test_simulation *sim);

/// Drops the connection with all that is in flight, and makes a new one.
void test_simulation_reconnect(test_simulation *sim);

/// Serves a later revision of the scene, and takes over the reference to it.
void test_simulation_publish(test_simulation *sim, sl_scene *revision);

/// Ends the test if either side finds fault with the other.
void test_simulation_run(test_simulation *sim, double duration_ms);

/// Puts the eye at rest, runs until nothing is in flight, and returns the view.
const sl_client_view *test_simulation_stand(test_simulation *sim, sl_vec3 eye);

/// Waits for the first view, then follows a route at 30 frames a second. Returns how many of the
/// frames were incomplete.
size_t test_simulation_walk(test_simulation *sim, const sl_points *route, double speed_m_per_s);

#endif
