/// floats_portable.h in one AVX-512 register.
#ifndef SL_LANES_FLOATS_H
#define SL_LANES_FLOATS_H

#include "lanes/lanes.h"

#include <immintrin.h>

typedef __m512 lanes;
typedef __mmask16 flags;

#define load_row _mm512_loadu_ps
#define splat _mm512_set1_ps
#define add _mm512_add_ps
#define subtract _mm512_sub_ps
#define multiply _mm512_mul_ps
#define divide _mm512_div_ps
#define lesser_of _mm512_min_ps
#define greater_of _mm512_max_ps
#define least _mm512_reduce_min_ps

static inline void store(sl_lane_values *to, lanes values) {
    _mm512_storeu_ps(to->lane, values);
}

static inline lanes gather(const sl_lane_values *from, const int32_t *sources) {
    return _mm512_permutexvar_ps(_mm512_loadu_si512(sources), load_row(from->lane));
}

static inline flags below(lanes a, lanes b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

static inline flags at_most(lanes a, lanes b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
}

static inline flags both(flags a, flags b) {
    return a & b;
}

static inline flags either(flags a, flags b) {
    return a | b;
}

static inline flags except(flags a, flags b) {
    return a & (flags)~b;
}

static inline lanes choose(flags where, lanes then, lanes otherwise) {
    return _mm512_mask_blend_ps(where, otherwise, then);
}

static inline flags flags_of(uint32_t bits) {
    return (flags)bits;
}

static inline uint32_t bits_of(flags set) {
    return set;
}

#endif
