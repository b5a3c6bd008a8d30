#include "crowd/sightings.h"
#include "streaming/scenes.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <string.h>

enum {
    WALKERS = 60,
    TIMEOUT_S = 180,
};

typedef struct outcome {
    test_sightings sightings;
    bool was_disturbed; ///< The machine held up the server or the load.
} outcome;

static outcome run_walkers(test_server server, const char *path, double delay_ms) {
    sl_scene *scene = test_open_scene(path);
    sl_load_options options = {.room = "",
                               .clients = WALKERS,
                               .seed = 1,
                               .speed_m_per_s = 7,
                               .frames_per_s = 1 / TEST_FRAME_S,
                               .delay_ms = delay_ms,
                               .presence_only = true};
    TEST_OK(sl_streets_of_scene(scene, &options.streets, &error));
    test_film film = test_film_load(server, options, 2);
    cr_assert_eq(test_stop_server(server, SIGTERM).status, 0);
    sl_tracer *tracer = NULL;
    TEST_OK(sl_tracer_create(scene, true, &tracer, &error));
    outcome result = {test_check_film(&film, tracer, WALKERS, 1),
                      film.ticks.late > 0 || film.longest_stall_ms > TEST_FRAME_S * 1e3};
    sl_tracer_destroy(tracer);
    test_film_release(&film);
    sl_streets_destroy(options.streets);
    sl_scene_close(scene);
    return result;
}

Test(crowd, runners_on_a_slow_link_are_told_of_all_whom_rays_show, .timeout = TIMEOUT_S) {
    const char *path = test_town_path(1);
    outcome result = {0};
    // A stall is a delay that nobody could have measured beforehand. It earns a new try, not a
    // pass.
    for (int attempt = 0; attempt < 5; attempt++) {
        result = run_walkers(TEST_SERVE(path, "--no-cache"), path, 150);
        if (result.sightings.missed_frames == 0 || !result.was_disturbed) {
            break;
        }
    }
    cr_assert_eq(result.sightings.missed_frames, 0);
    cr_assert_gt(result.sightings.appearances, 50);
    cr_assert_lt(result.sightings.told_pairs, result.sightings.pairs / 2);
}

Test(crowd, rays_catch_a_server_that_allows_too_little_for_delay, .timeout = TIMEOUT_S) {
    const char *path = test_town_path(1);
    test_server server = TEST_SERVE(path, "--no-cache", "--longest-delay", "0.05");
    cr_assert_gt(run_walkers(server, path, 1000).sightings.missed_frames, 0);
}

Test(crowd, load_needs_only_a_url_and_meets_the_bots, .timeout = TIMEOUT_S) {
    test_server server =
        TEST_SERVE(test_town_path(1), "--no-cache", "--bots", "200", "--solid-walls");
    test_result result = TEST_RUN(TEST_SIGHTLINE_CLIENT, "load", server.url, "--clients", "5",
                                  "--seconds", "2", "--speed", "7", "--delay", "40", "--json");
    cr_assert_eq(result.status, 0, "%s", result.err);
    cr_assert_str_empty(result.err);
    cr_assert_eq(test_json_number(result.out, "joined"), 5);
    cr_assert_eq(test_json_number(result.out, "errors"), 0);
    cr_assert_eq(test_json_number(result.out, "corrections"), 0);
    cr_assert_gt(test_json_number(result.out, "most_peers"), 4);
    cr_assert_gt(test_json_number(result.out, "geometry_bytes"), 10000);
    cr_assert_gt(test_json_number(result.out, "presence_bytes"), 0);
    cr_assert_geq(test_json_number(strstr(result.out, "latency_ms"), "p50"), 40);
    cr_assert_eq(test_stop_server(server, SIGTERM).status, 0);
}

Test(crowd, load_counts_those_turned_away_and_says_why, .timeout = TIMEOUT_S) {
    const char *path = test_town_path(1);
    test_server server = TEST_SERVE(path, "--no-cache", "--room-size", "3");
    test_result result = TEST_RUN(TEST_SIGHTLINE_CLIENT, "load", server.url, "--clients", "5",
                                  "--seconds", "1", "--presence-only", "--scene", path, "--json");
    cr_assert_eq(result.status, 1);
    cr_assert_eq(test_json_number(result.out, "errors"), 2);
    cr_assert_lt(test_json_number(result.out, "geometry_bytes"), 5000);
    cr_assert(strstr(result.err, "the room refused it"), "%s", result.err);
    test_stop_server(server, SIGTERM);

    result =
        TEST_RUN(TEST_SIGHTLINE_CLIENT, "load", server.url, "--scene", path, "--seconds", "999");
    cr_assert_eq(result.status, 1);
    cr_assert(strstr(result.err, "100 of 100 clients failed; the first: cannot connect"));
}
