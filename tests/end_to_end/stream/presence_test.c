#include "geometry/vector.h"
#include "streaming/gathering.h"
#include "streaming/served.h"
#include "streaming/slow_link.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <signal.h>
#include <string.h>

static const sl_vec3 SOUTH = {0, -20, 1.7};
static const sl_vec3 AT_REST = {0, 0, 0};
static const char KEY[] = "sixteen letters!";

static test_server server;

static void tear_down(void) {
    test_result result = test_stop_server(server, SIGTERM);
    TEST_REQUIRE(result.status == 0, "the server did not stop cleanly: %s", result.err);
}

TestSuite(rooms, .fini = tear_down);

static sl_client *join(const char *room, const char *key, const char *name, sl_vec3 position) {
    sl_client *client = NULL;
    sl_join_options options = SL_JOIN_OPTIONS_INIT;
    options.room = room;
    options.driver_key = key;
    sl_profile profile = SL_PROFILE_INIT;
    profile.name = name;
    profile.top_speed_m_per_s = profile.climb_m_per_s = 0;
    TEST_OK(sl_client_create(server.url, NULL, &client, &error));
    TEST_OK(sl_client_join(client, &options, &error));
    TEST_OK(sl_client_set_profile(client, SL_SELF, &profile, &error));
    TEST_OK(sl_client_set_pose(client, SL_SELF, position, AT_REST, 0, &error));
    for (int pauses = 0;
         !sl_client_get_room(client)->joined && !sl_client_get_room(client)->refusal[0];) {
        TEST_OK(sl_client_poll(client, 0, &error));
        test_pause(&pauses, "an answer to a join");
    }
    return client;
}

static size_t count_peers(sl_client *client) {
    size_t count = 0;
    TEST_OK(sl_client_poll(client, 0, &error));
    sl_client_get_peers(client, sl_client_time_s(), &count);
    return count;
}

static test_process start_walk(const char *url, const char *name, const char *trace,
                               const char *path) {
    return TEST_START(TEST_SIGHTLINE_CLIENT, "walk", url, "--path",
                      test_write_text(test_format("%s.txt", trace), path), "--name", name,
                      "--speed", "14", "--linger", "1", "--trace", test_path(trace), "--json");
}

static double coordinate(const json_t *point, size_t axis) {
    return json_number_value(json_array_get(point, axis));
}

Test(rooms, a_walker_on_a_slow_link_meets_one_round_the_corner_and_never_one_behind_the_wall) {
    server = TEST_SERVE(test_wall_path());
    // From the walker's line along y = -20, the first comes into sight at x = 100.
    sl_client *met = join(NULL, NULL, "<b>\"Zoë\"\\</b>", (sl_vec3){100, 20, 1.7});
    sl_client *hidden = join(NULL, NULL, "secret", (sl_vec3){0, 6, 1.7});
    test_slow_link link;
    test_slow_link_start(&link, server.port, 75, 0);
    test_process walker = start_walk(link.url, "walker", "trace", "75,-20,1.7\n104,-20,1.7\n");
    const sl_peer *walker_peer = NULL;
    for (int pauses = 0; !walker_peer; test_pause(&pauses, "the walker")) {
        TEST_OK(sl_client_poll(hidden, 0, &error));
        TEST_OK(sl_client_poll(met, 0, &error));
        size_t count = 0;
        const sl_peer *const *peers = sl_client_get_peers(met, sl_client_time_s(), &count);
        for (size_t i = 0; i < count; i++) {
            walker_peer = strcmp(peers[i]->name, "walker") == 0 ? peers[i] : walker_peer;
        }
    }
    test_result result = test_wait(walker);
    test_slow_link_stop(&link);
    cr_assert(result.status == 0 && test_json_number(result.out, "id") == walker_peer->id, "%s",
              result.err);
    char *trace = test_read_file(test_path("trace"), NULL);
    cr_assert(!strstr(trace, "secret"));
    size_t frames_in_sight = 0;
    for (char *line = strtok(trace, "\n"); line; line = strtok(NULL, "\n")) {
        json_t *frame = json_loads(line, 0, NULL);
        double x = coordinate(json_object_get(frame, "eye"), 0);
        const json_t *peer = json_array_get(json_object_get(frame, "peers"), 0);
        cr_assert(x > 75 || !peer);
        if (peer) {
            frames_in_sight++;
            cr_assert(json_integer_value(json_object_get(peer, "id")) ==
                      sl_client_get_room(met)->id);
            cr_assert_str_eq(json_string_value(json_object_get(peer, "name")), "<b>\"Zoë\"\\</b>");
            cr_assert_eq(coordinate(json_object_get(peer, "position"), 1), 20);
        }
        json_decref(frame);
    }
    // Half of the linger. That it is never late is tested in simulated time.
    cr_assert_geq(frames_in_sight, 15);
    cr_assert_eq(sl_client_get_stats(met)->objects_received, 0);
    double ticks_timed = test_metric(server, "tick_seconds_count");
    cr_assert(ticks_timed > 0 && test_metric(server, "ticks_total") >= ticks_timed);
    sl_client_destroy(met);
    sl_client_destroy(hidden);
}

Test(rooms, a_walks_first_frame_has_the_peer_in_plain_sight_though_ticks_are_slow) {
    server = TEST_SERVE(test_wall_path(), "--tick-rate", "2");
    sl_client *host = join(NULL, NULL, "host", SOUTH);
    for (int pauses = 0; !sl_client_get_room(host)->informed; test_pause(&pauses, "a tick")) {
        TEST_OK(sl_client_poll(host, 0, &error));
    }
    cr_assert_eq(count_peers(host), 0);
    test_result result =
        TEST_RUN(TEST_SIGHTLINE_CLIENT, "walk", server.url, "--path",
                 test_write_text("path", "10,-20,1.7\n"), "--trace", test_path("trace"), "--json");
    cr_assert(result.status == 0 && test_json_number(result.out, "frames") == 1, "%s", result.err);
    cr_assert(strstr(test_read_file(test_path("trace"), NULL), "\"host\""));
    sl_client_destroy(host);
}

Test(rooms, a_fast_walk_that_has_arrived_is_hidden_as_one_that_stands) {
    server = TEST_SERVE(test_wall_path());
    sl_client *host = join(NULL, NULL, "host", (sl_vec3){0, 20, 1.7});
    test_process walker = TEST_START(TEST_SIGHTLINE_CLIENT, "walk", server.url, "--path",
                                     test_write_text("path", "0,2000,1.7\n0,-20,1.7\n"), "--speed",
                                     "2000", "--linger", "600");
    const uint64_t least_entry_bytes = 15; // Its three sizes.
    for (int pauses = 0;
         count_peers(host) > 0 || sl_client_get_room(host)->bytes_received < least_entry_bytes;) {
        test_pause(&pauses, "the walker to come and go");
    }
    kill(walker.id, SIGTERM);
    cr_assert_eq(test_wait(walker).status, 128 + SIGTERM);
    sl_client_destroy(host);
}

Test(rooms, a_named_room_has_its_own_rules_on_top_of_the_servers) {
    server = TEST_SERVE(test_wall_path(), "--hearing", "3", "--tick-rate", "50", "--rooms",
                        "lobby --hearing 9; arena --solid-walls --top-speed=100");
    sl_client *visitor = join(NULL, NULL, NULL, SOUTH);
    sl_client *player = join("arena", NULL, NULL, SOUTH);
    const sl_client_room *room = sl_client_get_room(visitor);
    cr_assert(room->hearing_m == 3 && !room->solid_walls && room->largest_height_m == 0);
    room = sl_client_get_room(player);
    cr_assert(room->hearing_m == 3 && room->solid_walls && room->climb_m_per_s == 100 &&
              room->largest_height_m == 2.5 && room->tick_ms == 20);
    TEST_OK(sl_client_set_pose(player, SL_SELF, (sl_vec3){0, 20, 1.7}, AT_REST, 0, &error));
    for (int pauses = 0; sl_client_get_room(player)->corrections == 0;) {
        TEST_OK(sl_client_poll(player, 0, &error));
        test_pause(&pauses, "a correction");
    }
    sl_client_destroy(visitor);
    sl_client_destroy(player);
}

Test(rooms, a_driver_needs_the_key_and_all_come_back_after_a_restart) {
    const char *scene_path = test_wall_path();
    const char *key_path = test_write_text("key", test_format("%s\n", KEY));
    server = TEST_SERVE(scene_path, "--driver-key-file", key_path);
    sl_client *stranger = join(NULL, "a guess", NULL, SOUTH);
    cr_assert(strstr(sl_client_get_room(stranger)->refusal, "key"));
    sl_client *watcher = join(NULL, NULL, NULL, SOUTH);
    cr_assert_eq(sl_client_set_profile(watcher, 1, NULL, NULL), SL_ERROR_ARGUMENT);
    sl_client *driver = join(NULL, KEY, NULL, (sl_vec3){0, 20, 1.7});
    for (uint32_t car = 1; car <= 200; car++) {
        TEST_OK(sl_client_set_profile(driver, car, NULL, &error));
        TEST_OK(sl_client_set_pose(driver, car, (sl_vec3){car % 30, car % 2 ? 30 : -30, 1.7},
                                   AT_REST, 0, &error));
    }
    for (int run = 0; run < 2; run++) {
        for (int pauses = 0; count_peers(watcher) != 100; test_pause(&pauses, "the cars")) {
            TEST_OK(sl_client_poll(driver, 0, &error));
        }
        tear_down();
        for (int pauses = 0; count_peers(watcher) != 0;) {
            test_pause(&pauses, "the cars to leave");
        }
        server = TEST_SERVE(scene_path, "--driver-key-file", key_path, "--port",
                            test_format("%u", server.port));
    }
    sl_client_destroy(stranger);
    sl_client_destroy(watcher);
    sl_client_destroy(driver);
}

Test(rooms, a_server_with_no_presence_still_streams_and_bad_names_and_flags_are_explained) {
    const char *scene_path = test_wall_path();
    server = TEST_SERVE(scene_path, "--no-presence");
    test_result result = test_wait(start_walk(server.url, "", "trace", "0,-20,1.7\n"));
    cr_assert(result.status == 0 && strstr(result.err, "no rooms"), "%s", result.err);
    result = test_wait(start_walk(server.url, "\xff", "trace", "0,-20,1.7\n"));
    cr_assert(result.status == 2 && strstr(result.err, "not UTF-8"), "%s", result.err);
    const char *const faults[][3] = {
        {"--rooms", "a --port 1", "no flag --port"},
        {"--rooms", "a; a", "twice"},
        {"--rooms", "--hearing 3", "starts with a name"},
        {"--driver-key-file", test_write_text("key", "short"), "16 to 256"}};
    for (size_t i = 0; i < SL_LENGTH(faults); i++) {
        result = TEST_RUN(TEST_SIGHTLINE, "serve", scene_path, "--port", "0", faults[i][0],
                          faults[i][1]);
        cr_expect(result.status != 0 && strstr(result.err, faults[i][2]), "%s", result.err);
    }
}
