// Walkers against a real server on loopback: whether anyone appears untold, how many pairs and
// bytes are sent, and whether ticks keep time.
//   bench-presence [late|pairs|ticks [CITY [WALKERS [SECONDS [POSES]]]]]
#include "base/clock.h"
#include "bench/presence_bytes.h"
#include "crowd/sightings.h"
#include "support/cities.h"
#include "support/files.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

enum {
    CONNECTIONS_PER_S = 500,
    /// Every frame of so many viewers is checked for peers that appear untold.
    WATCHED_VIEWERS = 60,
    /// Pairs are counted for every viewer, in one frame of so many.
    COUNTED_FRAME_STEP = 40,
};

typedef struct trial {
    const char *name;
    void (*measure)(const struct trial *t);
    const char *city;
    uint32_t walkers;
    double seconds;
    double poses_per_s; ///< For `ticks`. Zero is one a tick.
    const char *path;
    sl_scene *scene;
    sl_streets *streets;
} trial;

static sl_load_options load_for(const trial *t) {
    return (sl_load_options){.room = "",
                             .streets = t->streets,
                             .clients = t->walkers,
                             .seed = 1,
                             .speed_m_per_s = SL_WALKING_M_PER_S,
                             .frames_per_s = 1 / TEST_FRAME_S,
                             .ramp_s = (double)t->walkers / CONNECTIONS_PER_S,
                             .presence_only = true};
}

static double ratio(uint64_t part, uint64_t whole) {
    return (double)part / (double)whole;
}

static test_film shoot(const trial *t, double speed_m_per_s, double delay_ms) {
    sl_load_options options = load_for(t);
    options.speed_m_per_s = speed_m_per_s;
    options.delay_ms = delay_ms;
    test_server server = TEST_SERVE(t->path, "--no-cache");
    test_film film = test_film_load(server, options, t->seconds);
    test_stop_server(server, SIGTERM);
    printf("%g m/s, %g ms added to round trips: %zu frames, %.0f ticks run, %.0f late, longest "
           "stall of "
           "the load %.0f ms\n",
           speed_m_per_s, delay_ms, film.frames, film.ticks.run, film.ticks.late,
           film.longest_stall_ms);
    if (film.ticks.run < 0.98 * (double)film.frames) {
        puts("  WARNING: the server fell behind. That lowers the bytes, and makes peers late.");
    }
    return film;
}

static test_sightings check(const trial *t, const test_film *film, size_t viewers, size_t step) {
    sl_tracer *tracer = NULL;
    TEST_OK(sl_tracer_create(t->scene, true, &tracer, &error));
    test_sightings sum = test_check_film(film, tracer, viewers, step);
    sl_tracer_destroy(tracer);
    printf("  of all pairs: %.2f%% shown by rays, %.2f%% sent, %.1f%% within %g m\n",
           100 * ratio(sum.shown_pairs, sum.pairs), 100 * ratio(sum.told_pairs, sum.pairs),
           100 * ratio(sum.near_pairs, sum.pairs), TEST_RADIUS_M);
    printf("  pairs sent / pairs shown: %.2f\n", ratio(sum.told_pairs, sum.shown_pairs));
    printf("  frames with a peer shown and not told of: %" PRIu64 " of %" PRIu64 " (%" PRIu64
           " pairs, and %" PRIu64 " more through closed slits)\n",
           sum.missed_frames, sum.frames, sum.missed_pairs, sum.slit_pairs);
    return sum;
}

static void measure_lateness(const trial *t) {
    test_film film = shoot(t, 7, 150);
    test_sightings sum = check(t, &film, WATCHED_VIEWERS, 1);
    printf("  times that a peer came into sight: %" PRIu64 "\n", sum.appearances);
    test_film_release(&film);
}

static void print_price(const test_film *film, const char *name, test_audience audience) {
    printf("  %-28s %10.2f %12.2f\n", name,
           ratio(test_price_film(film, audience, false), film->presence_bytes),
           ratio(test_price_film(film, audience, true), film->presence_bytes));
}

static void measure_pairs(const trial *t) {
    test_film film = shoot(t, SL_WALKING_M_PER_S, 0);
    check(t, &film, film.walkers, COUNTED_FRAME_STEP);
    printf("  update bytes received: %.0f a client a second\n",
           ratio(film.presence_bytes, film.walkers) / t->seconds);
    printf("  %-28s %10s %12s\n", "times as many, to tell of", "every tick", "thinned out");
    print_price(&film, "everyone", TEST_EVERYONE);
    print_price(&film, "those within the radius", TEST_WITHIN_RADIUS);
    print_price(&film, "the same peers (a check)", TEST_AS_TOLD);
    test_film_release(&film);
}

static void time_ticks(const trial *t, const char *name, bool presence_only, test_server server) {
    sl_load_options options = load_for(t);
    options.url = server.url;
    options.presence_only = presence_only;
    options.frames_per_s = t->poses_per_s > 0 ? t->poses_per_s : options.frames_per_s;
    sl_load *load = NULL;
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    double start_cpu_ms = sl_clock_ms(CLOCK_PROCESS_CPUTIME_ID);
    double settled_s = test_settle_load(server, &options, &load);
    test_ticks ticks = test_ticks_since(server, (test_ticks){0});
    TEST_OK(sl_load_run_until(load, settled_s + t->seconds, &error));
    ticks = test_ticks_since(server, ticks);
    double wall_ms = sl_clock_ms(CLOCK_MONOTONIC) - start_ms;
    double load_cpu_ms = sl_clock_ms(CLOCK_PROCESS_CPUTIME_ID) - start_cpu_ms;

    const sl_tally *tally = sl_load_tally(load);
    printf("%s: %.1f%% of %.0f ticks within the tick; those run took %.1f ms, %.1f of it on who "
           "sees whom\n",
           name, 100 * (1 - ticks.late / ticks.due), ticks.due, 1e3 * ticks.total_s / ticks.run,
           1e3 * ticks.work_s / ticks.run);
    printf("  from the first connection: %" PRIu64
           " errors, %.1f peers known, %.1f poses a client a "
           "second; 99%% of round trips within %.0f ms\n",
           tally->errors, ratio(tally->peer_frames, tally->frames),
           ratio(tally->frames, t->walkers) / (settled_s + t->seconds - options.ramp_s / 2),
           sl_timings_percentile_ms(&tally->round_trips, 0.99));
    sl_load_destroy(load);
    printf("  cores used: %.2f by the server, %.2f by the load\n",
           test_stop_server(server, SIGTERM).cpu_s * 1e3 / wall_ms, load_cpu_ms / wall_ms);
}

static void measure_ticks(const trial *t) {
    time_ticks(t, "presence only", true, TEST_SERVE(t->path, "--no-cache"));
    time_ticks(t, "with geometry, solved on demand", false, TEST_SERVE(t->path, "--no-cache"));
    size_t size = 0;
    const char *bytes = test_read_file(t->path, &size);
    const char *baked = test_write_file("baked.sight", bytes, size);
    TEST_REQUIRE(TEST_RUN(TEST_SIGHTLINE, "bake", baked).status == 0, "cannot bake");
    time_ticks(t, "with geometry, baked", false, TEST_SERVE(baked));
}

static void run(trial t) {
    t.path = test_city_path(t.city);
    if (!t.path) {
        printf("%s: skipped, as there is no data for %s\n", t.name, t.city);
        return;
    }
    printf("\n%s: %u walkers in %s for %g s\n", t.name, t.walkers, t.city, t.seconds);
    t.scene = test_open_scene(t.path);
    TEST_OK(sl_streets_of_scene(t.scene, &t.streets, &error));
    t.measure(&t);
    sl_streets_destroy(t.streets);
    sl_scene_close(t.scene);
}

int main(int argc, char **argv) {
    const trial trials[] = {
        {.name = "late",
         .measure = measure_lateness,
         .city = "kanda",
         .walkers = 1000,
         .seconds = 10},
        {.name = "pairs",
         .measure = measure_pairs,
         .city = "kanda",
         .walkers = 1000,
         .seconds = 10},
        {.name = "ticks",
         .measure = measure_ticks,
         .city = "tokyo-3",
         .walkers = 2000,
         .seconds = 30},
    };
    setvbuf(stdout, NULL, _IOLBF, 0);
    bool has_run = false;
    for (size_t i = 0; i < SL_LENGTH(trials); i++) {
        trial t = trials[i];
        t.city = argc > 2 ? argv[2] : t.city;
        t.walkers = argc > 3 ? (uint32_t)strtoul(argv[3], NULL, 10) : t.walkers;
        t.seconds = argc > 4 ? strtod(argv[4], NULL) : t.seconds;
        t.poses_per_s = argc > 5 ? strtod(argv[5], NULL) : 0;
        if ((argc < 2 || strcmp(argv[1], t.name) == 0) && t.walkers > 1 && t.seconds > 0) {
            run(t);
            has_run = true;
        }
    }
    TEST_REQUIRE(has_run,
                 "usage: bench-presence [late|pairs|ticks [CITY [WALKERS [SECONDS [POSES]]]]]");
    return 0;
}
