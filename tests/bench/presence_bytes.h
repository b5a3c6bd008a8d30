/// Prices a film's updates in the protocol's own encoding, had the server chosen peers otherwise.
#ifndef SL_TESTS_BENCH_PRESENCE_BYTES_H
#define SL_TESTS_BENCH_PRESENCE_BYTES_H

#include "crowd/film.h"

typedef enum test_audience {
    TEST_AS_TOLD, ///< The server's own choice, which shows how true the pricing is.
    TEST_EVERYONE,
    TEST_WITHIN_RADIUS,
} test_audience;

/// The bytes of all Peers messages, one frame to a tick. With `thins_out`, far peers move less
/// often, as the server has them. What the first frame tells is free, as it is in the film.
uint64_t test_price_film(const test_film *film, test_audience audience, bool thins_out);

#endif
