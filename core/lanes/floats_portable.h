/// Sixteen floats at a time, in plain C. This is the specification of floats_avx2.h and
/// floats_avx512.h, which must give the same bits: no fused or approximate operations.
#ifndef SL_LANES_FLOATS_H
#define SL_LANES_FLOATS_H

#include "lanes/lanes.h"

#include <string.h>

typedef struct lanes {
    float lane[SL_LANES];
} lanes;

/// One flag for each lane.
typedef struct flags {
    int32_t lane[SL_LANES];
} flags;

#define EACH_LANE(type, value)                                                                     \
    type result;                                                                                   \
    for (int i = 0; i < SL_LANES; i++) {                                                           \
        result.lane[i] = (value);                                                                  \
    }                                                                                              \
    return result

static inline lanes splat(float value) {
    EACH_LANE(lanes, value);
}

static inline lanes load_row(const float *from) {
    EACH_LANE(lanes, from[i]);
}

static inline void store(sl_lane_values *to, lanes values) {
    memcpy(to->lane, values.lane, sizeof values.lane);
}

/// Lane i takes lane `sources[i]` of `from`.
static inline lanes gather(const sl_lane_values *from, const int32_t *sources) {
    EACH_LANE(lanes, from->lane[sources[i]]);
}

static inline lanes add(lanes a, lanes b) {
    EACH_LANE(lanes, a.lane[i] + b.lane[i]);
}

static inline lanes subtract(lanes a, lanes b) {
    EACH_LANE(lanes, a.lane[i] - b.lane[i]);
}

static inline lanes multiply(lanes a, lanes b) {
    EACH_LANE(lanes, a.lane[i] * b.lane[i]);
}

static inline lanes divide(lanes a, lanes b) {
    EACH_LANE(lanes, a.lane[i] / b.lane[i]);
}

/// Gives `b` where `a` is not a number, as does `greater_of`.
static inline lanes lesser_of(lanes a, lanes b) {
    EACH_LANE(lanes, a.lane[i] < b.lane[i] ? a.lane[i] : b.lane[i]);
}

static inline lanes greater_of(lanes a, lanes b) {
    EACH_LANE(lanes, a.lane[i] > b.lane[i] ? a.lane[i] : b.lane[i]);
}

static inline flags below(lanes a, lanes b) {
    EACH_LANE(flags, -(a.lane[i] < b.lane[i]));
}

static inline flags at_most(lanes a, lanes b) {
    EACH_LANE(flags, -(a.lane[i] <= b.lane[i]));
}

static inline flags both(flags a, flags b) {
    EACH_LANE(flags, a.lane[i] & b.lane[i]);
}

static inline flags either(flags a, flags b) {
    EACH_LANE(flags, a.lane[i] | b.lane[i]);
}

static inline flags except(flags a, flags b) {
    EACH_LANE(flags, a.lane[i] & ~b.lane[i]);
}

static inline lanes choose(flags where, lanes then, lanes otherwise) {
    EACH_LANE(lanes, where.lane[i] ? then.lane[i] : otherwise.lane[i]);
}

static inline flags flags_of(uint32_t bits) {
    EACH_LANE(flags, -(int32_t)(bits >> i & 1));
}

static inline uint32_t bits_of(flags set) {
    uint32_t bits = 0;
    for (int i = 0; i < SL_LANES; i++) {
        bits |= (uint32_t)set.lane[i] & 1U << i;
    }
    return bits;
}

/// The least of all lanes, none of which may be NaN.
static inline float least(lanes values) {
    float result = values.lane[0];
    for (int i = 1; i < SL_LANES; i++) {
        result = values.lane[i] < result ? values.lane[i] : result;
    }
    return result;
}

#endif
