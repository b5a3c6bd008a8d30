/// How many random worlds a property test tries.
#ifndef SL_TESTS_SEEDS_H
#define SL_TESTS_SEEDS_H

#include <stdint.h>
#include <stdlib.h>

static inline uint64_t test_setting(const char *name, uint64_t usual) {
    const char *text = getenv(name);
    return text ? strtoull(text, NULL, 10) : usual;
}

static inline uint64_t test_seed_count(uint64_t usual) {
    return test_setting("SIGHTLINE_SEEDS", usual);
}

static inline uint64_t test_first_seed(void) {
    return test_setting("SIGHTLINE_FIRST_SEED", 0);
}

#endif
