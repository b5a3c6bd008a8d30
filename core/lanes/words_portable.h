/// Sixteen 32-bit integers at a time, in plain C: the specification of words_avx2.h and
/// words_avx512.h.
#ifndef SL_LANES_WORDS_H
#define SL_LANES_WORDS_H

#include "lanes/floats_portable.h"

typedef struct words {
    int32_t lane[SL_LANES];
} words;

static inline words splat_word(int32_t value) {
    EACH_LANE(words, value);
}

static inline words load_words(const void *from) {
    words result;
    memcpy(&result, from, sizeof result);
    return result;
}

static inline void store_words(void *to, words values) {
    memcpy(to, &values, sizeof values);
}

static inline void store_row(float *to, lanes values) {
    memcpy(to, &values, sizeof values);
}

/// The bits of floats. Those that are not negative keep their order.
static inline words as_words(lanes values) {
    return load_words(&values);
}

/// Rounds toward zero. The values must be in range.
static inline words to_words(lanes values) {
    EACH_LANE(words, (int32_t)values.lane[i]);
}

static inline lanes round_down(lanes values) {
    lanes whole;
    for (int i = 0; i < SL_LANES; i++) {
        whole.lane[i] = (float)(int32_t)values.lane[i];
    }
    EACH_LANE(lanes, whole.lane[i] - (whole.lane[i] > values.lane[i] ? 1.0F : 0.0F));
}

/// Like `round_down`, this is for values that fit in a word.
static inline lanes round_up(lanes values) {
    return subtract(splat(0), round_down(subtract(splat(0), values)));
}

static inline words subtract_words(words a, words b) {
    EACH_LANE(words, (int32_t)((uint32_t)a.lane[i] - (uint32_t)b.lane[i]));
}

static inline words bits_in_both(words a, words b) {
    EACH_LANE(words, a.lane[i] & b.lane[i]);
}

static inline words bits_in_either(words a, words b) {
    EACH_LANE(words, a.lane[i] | b.lane[i]);
}

static inline words bits_except(words a, words b) {
    EACH_LANE(words, a.lane[i] & ~b.lane[i]);
}

/// Sets the bits from this place upward: all of them if it is negative, and none from 32 on.
static inline words bits_from(words place) {
    EACH_LANE(words, place.lane[i] > 31  ? 0
                     : place.lane[i] < 0 ? -1
                                         : (int32_t)(UINT32_MAX << place.lane[i]));
}

static inline flags same_words(words a, words b) {
    EACH_LANE(flags, -(a.lane[i] == b.lane[i]));
}

static inline flags words_below(words a, words b) {
    EACH_LANE(flags, -(a.lane[i] < b.lane[i]));
}

static inline words choose_words(flags where, words then, words otherwise) {
    EACH_LANE(words, (where.lane[i] & then.lane[i]) | (~where.lane[i] & otherwise.lane[i]));
}

static inline lanes root(lanes values) {
    EACH_LANE(lanes, __builtin_sqrtf(values.lane[i]));
}

#endif
