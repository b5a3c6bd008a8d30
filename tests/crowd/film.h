/// Films a load on a real server: frame by frame, where every walker truly was, and whom each had
/// been told of at that same moment.
#ifndef SL_TESTS_CROWD_FILM_H
#define SL_TESTS_CROWD_FILM_H

#include "load/load.h"
#include "streaming/served.h"

/// As long as a server's tick.
#define TEST_FRAME_S 0.05

typedef struct test_ticks {
    double due;
    double run;
    double late; ///< With those that were passed over.
    double total_s;
    double work_s; ///< Processor time spent on who may see whom.
} test_ticks;

/// What the server's metrics have gained since `before`.
test_ticks test_ticks_since(test_server server, test_ticks before);

typedef struct test_film {
    size_t walkers;
    size_t frames;
    sl_vec3 *eyes; ///< Frame by frame.
    double *headings_rad;
    uint8_t *known; ///< A bit for each frame, viewer and peer.

    // Over the time filmed:
    uint64_t presence_bytes;
    test_ticks ticks;
    double longest_stall_ms; ///< Of the load itself.
} test_film;

/// Makes a load, and runs it until all have joined and the first rush of news is over. Returns the
/// time that it has run for.
double test_settle_load(test_server server, const sl_load_options *options, sl_load **load);

test_film test_film_load(test_server server, sl_load_options options, double seconds);
void test_film_release(test_film *film);

static inline size_t test_film_bit(const test_film *film, size_t frame, size_t viewer,
                                   size_t peer) {
    return (frame * film->walkers + viewer) * film->walkers + peer;
}

static inline bool test_film_knows(const test_film *film, size_t frame, size_t viewer,
                                   size_t peer) {
    size_t bit = test_film_bit(film, frame, viewer, peer);
    return film->known[bit / 8] >> bit % 8 & 1;
}

#endif
