// Thousands of walkers against one server on loopback, from a cold start: errors, the server's
// memory and processor time for each, and latencies.
//   bench-crowd [CITY [WALKERS [SECONDS]]]
#include "base/clock.h"
#include "load/load.h"
#include "streaming/served.h"
#include "support/cities.h"
#include "support/files.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    /// Each newcomer needs a cell or two solved, so this takes most of a core.
    CONNECTIONS_PER_S = 125,
    SETTLING_S = 5,
    BYTES_PER_KIB = 1024,
};

/// The server's, at one moment.
typedef struct usage {
    double wall_s;
    double loop_s;
    double process_s;
    double anonymous_kb;
    double mapped_kb;
    double sockets_kb; ///< Of the whole machine, so of both ends.
    const char *metrics;
    sl_tally tally;
} usage;

/// The files of /proc have no size to go by.
static const char *read_proc(const char *path) {
    char text[4096] = "";
    FILE *file = fopen(path, "r");
    TEST_REQUIRE(file && fread(text, 1, sizeof text - 1, file) > 0, "cannot read %s", path);
    fclose(file);
    return test_format("%s", text);
}

static double number_after(const char *text, const char *label) {
    const char *found = strstr(text, label);
    TEST_REQUIRE(found, "there is no %s in: %s", label, text);
    return strtod(found + strlen(label), NULL);
}

static usage usage_of(test_server server, const sl_load *load) {
    const int id = server.process.id;
    const char *status = read_proc(test_format("/proc/%d/status", id));
    clockid_t clock = 0;
    TEST_REQUIRE(clock_getcpuclockid(id, &clock) == 0, "the server has gone");
    return (usage){.wall_s = sl_clock_ms(CLOCK_MONOTONIC) / 1e3,
                   .loop_s = strtod(read_proc(test_format("/proc/%d/schedstat", id)), NULL) / 1e9,
                   .process_s = sl_clock_ms(clock) / 1e3,
                   .anonymous_kb = number_after(status, "RssAnon:") * BYTES_PER_KIB / 1e3,
                   .mapped_kb = number_after(status, "RssFile:") * BYTES_PER_KIB / 1e3,
                   .sockets_kb =
                       number_after(read_proc("/proc/net/sockstat"), " mem ") * getpagesize() / 1e3,
                   .metrics = test_http(server, "GET /metrics", "", NULL),
                   .tally = *sl_load_tally(load)};
}

static double growth(const usage *from, const usage *to, const char *metric) {
    return test_metric_in(to->metrics, metric) - test_metric_in(from->metrics, metric);
}

static void print_timings(const char *name, sl_timings timings, const sl_timings *before) {
    timings.count -= before->count;
    for (size_t i = 0; i < SL_TIMING_BINS; i++) {
        timings.bins[i] -= before->bins[i];
    }
    printf("  %-28s p50 %.1f, p90 %.1f, p99 %.1f, most %.1f ms\n", name,
           sl_timings_percentile_ms(&timings, 0.5), sl_timings_percentile_ms(&timings, 0.9),
           sl_timings_percentile_ms(&timings, 0.99), sl_timings_percentile_ms(&timings, 1));
}

static void print_walk(const usage *from, const usage *to, double walkers) {
    const double seconds = to->wall_s - from->wall_s;
    const double loop_s = to->loop_s - from->loop_s;
    const double ticks_s = growth(from, to, "tick_work_seconds_total");
    const double workers_s = to->process_s - from->process_s - loop_s - ticks_s;
    const double cells = growth(from, to, "cells_solved_total");
    print_timings("round trips, all walking:", to->tally.round_trips, &from->tally.round_trips);
    print_timings("the load's own lateness:", to->tally.frame_delays, &from->tally.frame_delays);
    printf("  frames: %" PRIu64 ", of which %" PRIu64 " incomplete\n",
           to->tally.frames - from->tally.frames,
           to->tally.incomplete_frames - from->tally.incomplete_frames);
    printf("  cores: %.2f the loop, %.2f cells, %.2f who sees whom\n", loop_s / seconds,
           workers_s / seconds, ticks_s / seconds);
    printf("  cells solved: %.0f a second, at %.1f ms each; %.0f waiting at the end\n",
           cells / seconds, 1e3 * workers_s / cells, test_metric_in(to->metrics, "cells_pending"));
    printf("  a walker a second: %.0f bytes out in %.1f writes, %.0f bytes in\n",
           growth(from, to, "sent_bytes_total") / walkers / seconds,
           growth(from, to, "socket_writes_total") / walkers / seconds,
           growth(from, to, "received_bytes_total") / walkers / seconds);
}

static void measure(const char *name, const char *scene_path, sl_load_options options,
                    double seconds) {
    test_server server =
        TEST_SERVE(scene_path, "--cache", test_path(test_format("%s.cells", name)));
    options.url = server.url;
    sl_load *load = NULL;
    TEST_OK(sl_load_create(&options, &load, &error));
    const usage idle = usage_of(server, load);
    TEST_OK(sl_load_run_until(load, options.ramp_s + SETTLING_S, &error));
    const usage settled = usage_of(server, load);
    TEST_OK(sl_load_run_until(load, settled.wall_s - idle.wall_s + seconds, &error));
    const usage end = usage_of(server, load);
    sl_load_stop(load);
    const sl_tally *tally = sl_load_tally(load);
    printf("\n%s: %" PRIu64 " errors, %" PRIu64 " first views %s\n", name, tally->errors,
           tally->first_views.count, tally->first_error.message);
    printf("  KB a walker: %.1f anonymous, of which %.1f cells; %.1f in the kernel's buffers\n",
           (end.anonymous_kb - idle.anonymous_kb) / options.clients,
           test_metric_in(end.metrics, "cell_cache_bytes") / 1e3 / options.clients,
           (end.sockets_kb - idle.sockets_kb) / options.clients);
    printf("  mapped from files: %.0f MB in all\n", end.mapped_kb / 1e3);
    print_timings("first views:", tally->first_views, &idle.tally.first_views);
    print_walk(&settled, &end, options.clients);
    sl_load_destroy(load);
    test_stop_server(server, SIGTERM);
}

int main(int argc, char **argv) {
    const uint32_t walkers = argc > 2 ? (uint32_t)strtoul(argv[2], NULL, 10) : 5000;
    const double seconds = argc > 3 ? strtod(argv[3], NULL) : 20;
    TEST_REQUIRE(walkers > 0 && seconds > 0, "usage: bench-crowd [CITY [WALKERS [SECONDS]]]");
    const char *scene_path = test_city_path(argc > 1 ? argv[1] : "tokyo-12");
    if (!scene_path) {
        printf("Skipped: the city is not under $SIGHTLINE_DATA\n");
        return 0;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    sl_scene *scene = test_open_scene(scene_path);
    sl_load_options options = {.clients = walkers,
                               .seed = 1,
                               .speed_m_per_s = SL_WALKING_M_PER_S,
                               .frames_per_s = 10,
                               .ramp_s = (double)walkers / CONNECTIONS_PER_S};
    TEST_OK(sl_streets_of_scene(scene, &options.streets, &error));
    printf("%u walkers arrive over %g s, and after %d s more are measured for %g s\n", walkers,
           options.ramp_s, SETTLING_S, seconds);
    measure("geometry alone", scene_path, options, seconds);
    options.room = "";
    measure("in one room", scene_path, options, seconds);
    sl_streets_destroy(options.streets);
    sl_scene_close(scene);
    return 0;
}
