/// words_portable.h in two AVX2 registers.
#ifndef SL_LANES_WORDS_H
#define SL_LANES_WORDS_H

#include "lanes/floats_avx2.h"

typedef struct words {
    __m256i low;
    __m256i high;
} words;

static inline words splat_word(int32_t value) {
    return (words){_mm256_set1_epi32(value), _mm256_set1_epi32(value)};
}

static inline words load_words(const void *from) {
    const __m256i_u *halves = from;
    return (words){_mm256_loadu_si256(halves), _mm256_loadu_si256(halves + 1)};
}

static inline void store_words(void *to, words values) {
    __m256i_u *halves = to;
    _mm256_storeu_si256(halves, values.low);
    _mm256_storeu_si256(halves + 1, values.high);
}

#define BY_HALVES(result, name, argument, intrinsic)                                               \
    static inline result name(argument a) {                                                        \
        return (result){intrinsic(a.low), intrinsic(a.high)};                                      \
    }

#define PAIRS_BY_HALVES(result, name, intrinsic)                                                   \
    static inline result name(words a, words b) {                                                  \
        return (result){intrinsic(a.low, b.low), intrinsic(a.high, b.high)};                       \
    }

#define BITS_FROM(place)                                                                           \
    _mm256_sllv_epi32(_mm256_set1_epi32(-1), _mm256_max_epi32(place, _mm256_setzero_si256()))
#define BITS_EXCEPT(a, b) _mm256_andnot_si256(b, a)
#define SAME_WORDS(a, b) _mm256_castsi256_ps(_mm256_cmpeq_epi32(a, b))
#define WORDS_BELOW(a, b) _mm256_castsi256_ps(_mm256_cmpgt_epi32(b, a))

BY_HALVES(words, as_words, lanes, _mm256_castps_si256)
BY_HALVES(lanes, as_floats, words, _mm256_castsi256_ps)
BY_HALVES(words, to_words, lanes, _mm256_cvttps_epi32)
BY_HALVES(lanes, round_down, lanes, _mm256_floor_ps)
BY_HALVES(lanes, round_up, lanes, _mm256_ceil_ps)
BY_HALVES(lanes, root, lanes, _mm256_sqrt_ps)
BY_HALVES(words, bits_from, words, BITS_FROM)
PAIRS_BY_HALVES(words, subtract_words, _mm256_sub_epi32)
PAIRS_BY_HALVES(words, bits_in_both, _mm256_and_si256)
PAIRS_BY_HALVES(words, bits_in_either, _mm256_or_si256)
PAIRS_BY_HALVES(words, bits_except, BITS_EXCEPT)
PAIRS_BY_HALVES(flags, same_words, SAME_WORDS)
PAIRS_BY_HALVES(flags, words_below, WORDS_BELOW)

static inline void store_row(float *to, lanes values) {
    store_words(to, as_words(values));
}

static inline words choose_words(flags where, words then, words otherwise) {
    return as_words(choose(where, as_floats(then), as_floats(otherwise)));
}

#endif
