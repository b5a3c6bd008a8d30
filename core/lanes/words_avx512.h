/// words_portable.h in one AVX-512 register.
#ifndef SL_LANES_WORDS_H
#define SL_LANES_WORDS_H

#include "lanes/floats_avx512.h"

typedef __m512i words;

#define splat_word _mm512_set1_epi32
#define load_words _mm512_loadu_si512
#define store_words _mm512_storeu_si512
#define store_row _mm512_storeu_ps
#define as_words _mm512_castps_si512
#define to_words _mm512_cvttps_epi32
#define round_down _mm512_floor_ps
#define round_up _mm512_ceil_ps
#define subtract_words _mm512_sub_epi32
#define bits_in_both _mm512_and_si512
#define bits_in_either _mm512_or_si512
#define same_words _mm512_cmpeq_epi32_mask
#define words_below _mm512_cmplt_epi32_mask
#define root _mm512_sqrt_ps

static inline words bits_except(words a, words b) {
    return _mm512_andnot_si512(b, a);
}

static inline words bits_from(words place) {
    return _mm512_sllv_epi32(splat_word(-1), _mm512_max_epi32(place, splat_word(0)));
}

static inline words choose_words(flags where, words then, words otherwise) {
    return _mm512_mask_blend_epi32(where, otherwise, then);
}

#endif
