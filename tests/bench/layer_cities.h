/// What layer ordering makes of a city's streets.
#ifndef SL_TESTS_LAYER_CITIES_H
#define SL_TESTS_LAYER_CITIES_H

#include <stddef.h>
#include <stdint.h>

typedef struct test_city_settings {
    uint64_t eyes;
    uint64_t rays; ///< From each eye, at the end of its walk.
    uint64_t seed;
    double contact_m;
} test_city_settings;

/// Prints a table. The names are those of `test_city_path`, and end with NULL. Returns how many
/// rays went against an order.
size_t test_report_city_layers(const char *const *names, const test_city_settings *settings);

#endif
