/// beams_portable.h in one 256-bit register.
#ifndef SL_REGION_SOUP_BEAMS_H
#define SL_REGION_SOUP_BEAMS_H

#include "region/soup/flood.h"

#include <immintrin.h>

typedef __m256i beam_set;

#define beams_both _mm256_and_si256
#define beams_either _mm256_or_si256

static inline beam_set load_beams(const sl_beams *from) {
    return _mm256_loadu_si256((const __m256i *)from);
}

static inline void store_beams(sl_beams *to, beam_set beams) {
    _mm256_storeu_si256((__m256i *)to, beams);
}

static inline beam_set beams_crossing(uint32_t first, uint32_t second) {
#ifdef __AVX512VL__
    return _mm256_maskz_set1_epi16((__mmask16)second, (short)first);
#else
    const __m256i bits = _mm256_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096,
                                           8192, 16384, INT16_MIN);
    __m256i rows =
        _mm256_cmpeq_epi16(_mm256_and_si256(_mm256_set1_epi16((short)second), bits), bits);
    return _mm256_and_si256(rows, _mm256_set1_epi16((short)first));
#endif
}

static inline beam_set beams_except(beam_set a, beam_set b) {
    return _mm256_andnot_si256(b, a);
}

static inline bool beams_any(beam_set set) {
    return !_mm256_testz_si256(set, set);
}

#endif
