/// floats_portable.h in two AVX2 registers.
#ifndef SL_LANES_FLOATS_H
#define SL_LANES_FLOATS_H

#include "lanes/lanes.h"

#include <immintrin.h>

typedef struct lanes {
    __m256 low;
    __m256 high;
} lanes;

typedef lanes flags;

#define LANE_OPERATION(name, intrinsic)                                                            \
    static inline lanes name(lanes a, lanes b) {                                                   \
        return (lanes){intrinsic(a.low, b.low), intrinsic(a.high, b.high)};                        \
    }

#define COMPARE_BELOW(a, b) _mm256_cmp_ps(a, b, _CMP_LT_OQ)
#define COMPARE_AT_MOST(a, b) _mm256_cmp_ps(a, b, _CMP_LE_OQ)
#define AND_NOT(a, b) _mm256_andnot_ps(b, a)

LANE_OPERATION(add, _mm256_add_ps)
LANE_OPERATION(subtract, _mm256_sub_ps)
LANE_OPERATION(multiply, _mm256_mul_ps)
LANE_OPERATION(divide, _mm256_div_ps)
LANE_OPERATION(lesser_of, _mm256_min_ps)
LANE_OPERATION(greater_of, _mm256_max_ps)
LANE_OPERATION(below, COMPARE_BELOW)
LANE_OPERATION(at_most, COMPARE_AT_MOST)
LANE_OPERATION(both, _mm256_and_ps)
LANE_OPERATION(either, _mm256_or_ps)
LANE_OPERATION(except, AND_NOT)

static inline lanes splat(float value) {
    return (lanes){_mm256_set1_ps(value), _mm256_set1_ps(value)};
}

static inline lanes load_row(const float *from) {
    return (lanes){_mm256_loadu_ps(from), _mm256_loadu_ps(from + 8)};
}

static inline void store(sl_lane_values *to, lanes values) {
    _mm256_storeu_ps(to->lane, values.low);
    _mm256_storeu_ps(to->lane + 8, values.high);
}

static inline __m256 gather_half(lanes from, const int32_t *sources) {
    __m256i index = _mm256_loadu_si256((const __m256i *)sources);
    return _mm256_blendv_ps(_mm256_permutevar8x32_ps(from.low, index),
                            _mm256_permutevar8x32_ps(from.high, index),
                            _mm256_castsi256_ps(_mm256_slli_epi32(index, 28)));
}

static inline lanes gather(const sl_lane_values *from, const int32_t *sources) {
    return (lanes){gather_half(load_row(from->lane), sources),
                   gather_half(load_row(from->lane), sources + 8)};
}

static inline lanes choose(flags where, lanes then, lanes otherwise) {
    return (lanes){_mm256_blendv_ps(otherwise.low, then.low, where.low),
                   _mm256_blendv_ps(otherwise.high, then.high, where.high)};
}

static inline __m256 flags_of_half(uint32_t bits) {
    __m256i each = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
    __m256i own = _mm256_and_si256(_mm256_set1_epi32((int)bits), each);
    return _mm256_castsi256_ps(_mm256_cmpeq_epi32(own, each));
}

static inline flags flags_of(uint32_t bits) {
    return (flags){flags_of_half(bits), flags_of_half(bits >> 8)};
}

static inline uint32_t bits_of(flags set) {
    return (uint32_t)(_mm256_movemask_ps(set.low) | _mm256_movemask_ps(set.high) << 8);
}

static inline float least(lanes values) {
    __m256 eight = _mm256_min_ps(values.low, values.high);
    __m128 four = _mm_min_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps(eight, 1));
    __m128 two = _mm_min_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_min_ss(two, _mm_movehdup_ps(two)));
}

#endif
