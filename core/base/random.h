/// Seeded random numbers (SplitMix64), the same on every machine.
#ifndef SL_BASE_RANDOM_H
#define SL_BASE_RANDOM_H

#include <stdint.h>

typedef struct sl_random {
    uint64_t state; ///< Any value is a good seed.
} sl_random;

/// Scrambles 64 bits, one to one.
static inline uint64_t sl_mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

static inline uint64_t sl_random_bits(sl_random *random) {
    random->state += 0x9e3779b97f4a7c15U;
    return sl_mix(random->state);
}

/// Uniform in [low, high).
static inline double sl_random_between(sl_random *random, double low, double high) {
    return low + (high - low) * ((double)(sl_random_bits(random) >> 11) * 0x1p-53);
}

/// Uniform in [0, count).
static inline uint32_t sl_random_below(sl_random *random, uint32_t count) {
    return (uint32_t)(((sl_random_bits(random) >> 32) * count) >> 32);
}

#endif
