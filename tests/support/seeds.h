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

/// For long runs. Under AddressSanitizer they are there to find bad memory, and a third of the
/// repeats reach the same code. The optimised build does them all.
static inline uint64_t test_repeats(uint64_t count) {
#ifdef __SANITIZE_ADDRESS__
    return (count + 2) / 3;
#else
    return count;
#endif
}

static inline uint64_t test_first_seed(void) {
    return test_setting("SIGHTLINE_FIRST_SEED", 0);
}

#endif
