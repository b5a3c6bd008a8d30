// How long a client waits for views that nobody has solved, while others jump about or never read.
//   bench-fairness [CITY [NUISANCES]]
#include "base/array.h"
#include "base/clock.h"
#include "bench/nuisance.h"
#include "crowd/walker.h"
#include "load/tally.h"
#include "streaming/served.h"
#include "support/cities.h"
#include "support/files.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum {
    STREET_VIEWS = 100,
    AIR_VIEWS = 10,
    /// Over most roofs.
    AIR_M = 60,
    PAUSE_US = 20000,
};

static const test_habit HABITS[] = {
    {.name = "nobody else"},
    {"street to street", .lowest_m = 1.7, .highest_m = 1.7, .interval_ms = 3},
    {"through the sky", .lowest_m = 300, .highest_m = 3000, .interval_ms = 3},
    {"under the ground", .lowest_m = -200, .highest_m = -5, .interval_ms = 3},
    {"the sky, once a second", .lowest_m = 300, .highest_m = 3000, .interval_ms = 1000},
    {"the sky, never reading", .lowest_m = 300, .highest_m = 3000, .interval_ms = 1000,
     .never_reads = true},
};

/// The places are the same on every call.
static void time_views(test_server server, sl_streets *streets, int count, double lift_m) {
    sl_client_options options = SL_CLIENT_OPTIONS_INIT;
    options.top_speed_m_per_s = SL_WALKING_M_PER_S;
    sl_client *client = NULL;
    TEST_OK(sl_client_create(server.url, &options, &client, &error));
    sl_timings waits = {0};
    for (int i = 0; i <= count; i++) {
        sl_walker walker;
        TEST_OK(sl_walker_place(&walker, streets, (uint64_t)i, SL_WALKING_M_PER_S, &error));
        sl_vec3 eye = sl_walker_eye(&walker);
        eye.z += lift_m;
        double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
        test_await_view(client, eye);
        if (i > 0) { // The first includes connecting.
            sl_timings_add(&waits, sl_clock_ms(CLOCK_MONOTONIC) - start_ms);
        }
        usleep(PAUSE_US);
    }
    sl_client_destroy(client);
    printf("  %7.1f %7.1f %7.1f", sl_timings_percentile_ms(&waits, 0.5),
           sl_timings_percentile_ms(&waits, 0.9), waits.most_ms);
}

static void measure(const char *path, const sl_scene *scene, sl_streets *streets,
                    const test_habit *habit, size_t count) {
    test_server server = TEST_SERVE(path, "--no-cache");
    test_nuisances *others = test_nuisances_start(server.url, sl_scene_get_info(scene)->bounds,
                                                  habit, habit->interval_ms > 0 ? count : 0);
    sleep(2); // For the scene's check to end, and for the others to fill the workers.
    printf("%-24s", habit->name);
    time_views(server, streets, STREET_VIEWS, 0);
    time_views(server, streets, AIR_VIEWS, AIR_M);
    printf("  %11.0f\n", test_metric(server, "cells_interrupted_total"));
    test_nuisances_stop(others);
    test_stop_server(server, SIGTERM);
}

int main(int argc, char **argv) {
    const size_t count = argc > 2 ? strtoul(argv[2], NULL, 10) : 1;
    const char *path = test_city_path(argc > 1 ? argv[1] : "tokyo-12");
    if (!path) {
        printf("Skipped: the city is not under $SIGHTLINE_DATA\n");
        return 0;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    sl_scene *scene = test_open_scene(path);
    sl_streets *streets = NULL;
    TEST_OK(sl_streets_of_scene(scene, &streets, &error));
    printf("Milliseconds to a complete view, with %zu jumping: median, 90%%, most\n", count);
    printf("%-24s  %23s  %23s  %11s\n", "", "in a street", "from the air", "interrupted");
    for (size_t i = 0; i < SL_LENGTH(HABITS); i++) {
        measure(path, scene, streets, &HABITS[i], count);
    }
    sl_streets_destroy(streets);
    sl_scene_close(scene);
    return 0;
}
