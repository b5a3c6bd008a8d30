#include "crowd/film.h"

#include "base/clock.h"
#include "geometry/vector.h"
#include "support/files.h"

/// From the last join: time for each walker's delay to be measured, and its first peers to come.
static const double SETTLING_TICKS = 30;
static const double PATIENCE_S = 120;

test_ticks test_ticks_since(test_server server, test_ticks before) {
    const char *page = test_http(server, "GET /metrics", "", NULL);
    return (test_ticks){test_metric_in(page, "ticks_total") - before.due,
                        test_metric_in(page, "tick_seconds_count") - before.run,
                        test_metric_in(page, "ticks_late_total") - before.late,
                        test_metric_in(page, "tick_seconds_sum") - before.total_s,
                        test_metric_in(page, "tick_work_seconds_total") - before.work_s};
}

static void run_until(sl_load *load, double time_s) {
    TEST_OK(sl_load_run_until(load, time_s, &error));
    const sl_tally *tally = sl_load_tally(load);
    TEST_REQUIRE(tally->errors == 0, "a walker failed: %s", tally->first_error.message);
}

double test_settle_load(test_server server, const sl_load_options *options, sl_load **load) {
    TEST_OK(sl_load_create(options, load, &error));
    double time_s = 0;
    while (sl_load_tally(*load)->joined < options->clients) {
        TEST_REQUIRE(time_s < options->ramp_s + PATIENCE_S, "the walkers were not all let in");
        time_s += TEST_FRAME_S;
        run_until(*load, time_s);
    }
    time_s += options->delay_ms / 1e3;
    double ticks = test_metric(server, "tick_seconds_count") + SETTLING_TICKS;
    do {
        TEST_REQUIRE(time_s < options->ramp_s + PATIENCE_S, "the server's ticks have stalled");
        time_s += SETTLING_TICKS * TEST_FRAME_S / 4;
        run_until(*load, time_s);
    } while (test_metric(server, "tick_seconds_count") < ticks);
    return time_s;
}

static void take_frame(test_film *film, size_t frame, const sl_visitor *visitors,
                       const sl_map *numbers) {
    for (size_t viewer = 0; viewer < film->walkers; viewer++) {
        const sl_visitor *visitor = &visitors[viewer];
        film->eyes[frame * film->walkers + viewer] = sl_walker_eye(&visitor->walker);
        film->headings_rad[frame * film->walkers + viewer] =
            sl_walker_heading_rad(&visitor->walker);
        for (size_t place = 0; place < visitor->peers.places.count; place++) {
            const uint64_t *peer = sl_map_find(numbers, visitor->peers.places.items[place].id);
            if (peer) {
                size_t bit = test_film_bit(film, frame, viewer, *peer);
                film->known[bit / 8] |= (uint8_t)(1U << bit % 8);
            }
        }
    }
}

static void take_frames(test_film *film, sl_load *load, double start_s) {
    const sl_visitor *visitors = NULL;
    TEST_OK(sl_load_get_visitors(load, &visitors, &error));
    sl_map numbers = {0};
    for (size_t i = 0; i < film->walkers; i++) {
        TEST_REQUIRE(sl_map_put(&numbers, visitors[i].id, i), "out of memory");
    }
    double last_ms = sl_clock_ms(CLOCK_MONOTONIC);
    for (size_t frame = 0; frame < film->frames; frame++) {
        run_until(load, start_s + (double)(frame + 1) * TEST_FRAME_S);
        TEST_OK(sl_load_get_visitors(load, &visitors, &error));
        take_frame(film, frame, visitors, &numbers);
        double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
        film->longest_stall_ms =
            sl_max(film->longest_stall_ms, now_ms - last_ms - TEST_FRAME_S * 1e3);
        last_ms = now_ms;
    }
    sl_map_release(&numbers);
}

test_film test_film_load(test_server server, sl_load_options options, double seconds) {
    test_film film = {.walkers = options.clients, .frames = (size_t)ceil(seconds / TEST_FRAME_S)};
    film.eyes = calloc(film.frames * film.walkers, sizeof *film.eyes);
    film.headings_rad = calloc(film.frames * film.walkers, sizeof *film.headings_rad);
    film.known = calloc(test_film_bit(&film, film.frames, 0, 0) / 8 + 1, 1);
    TEST_REQUIRE(film.eyes && film.headings_rad && film.known, "out of memory");

    options.url = server.url;
    sl_load *load = NULL;
    double start_s = test_settle_load(server, &options, &load);
    uint64_t bytes_before = sl_load_tally(load)->presence_bytes;
    test_ticks before = test_ticks_since(server, (test_ticks){0});
    take_frames(&film, load, start_s);
    film.presence_bytes = sl_load_tally(load)->presence_bytes - bytes_before;
    film.ticks = test_ticks_since(server, before);
    sl_load_destroy(load);
    return film;
}

void test_film_release(test_film *film) {
    free(film->eyes);
    free(film->headings_rad);
    free(film->known);
}
