/// Edges and pixel ranges of several faces at once, in the compiler's own vectors: as many faces as
/// one register holds floats for, up to a group. The width changes no result.
#ifndef SL_VIEW_EDGES_H
#define SL_VIEW_EDGES_H

#include "view/kernels/kernels.h"

#include <math.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#ifdef __AVX2__
#define FACES_AT_ONCE 8
#else
#define FACES_AT_ONCE 4
#endif

typedef float floats __attribute__((vector_size(4 * FACES_AT_ONCE), aligned(4), may_alias));
/// Whole numbers, or what comparisons give: -1 where they hold, and 0 elsewhere.
typedef int32_t wholes __attribute__((vector_size(4 * FACES_AT_ONCE), aligned(4), may_alias));

/// An upright edge gets this slope, which moves it by far less than the margin.
static const float STEEPEST = 0x1p24F;

static inline floats all_of(float value) {
    return value - (floats){0};
}

static inline floats pick(wholes where, floats then, floats otherwise) {
    return (floats)((where & (wholes)then) | (~where & (wholes)otherwise));
}

/// Gives `b` where `a` is not a number, as does `greater`.
static inline floats lesser(floats a, floats b) {
#ifdef __AVX2__
    return _mm256_min_ps(a, b);
#else
    return pick(a < b, a, b);
#endif
}

static inline floats greater(floats a, floats b) {
#ifdef __AVX2__
    return _mm256_max_ps(a, b);
#else
    return pick(a > b, a, b);
#endif
}

/// A bit for each face where a comparison held.
static inline uint32_t bits_where(wholes holds) {
#ifdef __AVX2__
    return (uint32_t)_mm256_movemask_ps((floats)holds);
#elif defined __SSE2__
    return (uint32_t)_mm_movemask_ps((floats)holds);
#else
    holds &= (wholes){1, 2, 4, 8};
    return (uint32_t)(holds[0] | holds[1] | holds[2] | holds[3]);
#endif
}

static inline floats size_of(floats a) {
    return (floats)((wholes)a & INT32_MAX);
}

/// 1 or -1, by the sign bit, so that opposite values give opposite signs even at zero.
static inline floats sign_of(floats a) {
    return (floats)(((wholes)a & INT32_MIN) | (wholes)all_of(1));
}

/// The fields of `sl_edge`.
typedef struct edges {
    floats slope;
    floats top;
    floats bottom;
    floats inward;
} edges;

/// The halves of the picture where a x + b y + c >= 0. Where a and b are zero, there is no edge.
static inline edges edges_of_lines(floats a, floats b, floats c) {
    floats rise = greater(greater(size_of(b), size_of(a) * (1 / STEEPEST)), all_of(0x1p-100F));
    floats scale = sign_of(b) / rise;
    floats offset = -c * scale;
    floats inward = (size_of(a) + size_of(b)) * scale;
    return (edges){-a * scale, pick(inward > 0, offset, all_of(-INFINITY)),
                   pick(inward < 0, offset, all_of(INFINITY)), inward};
}

/// The first of `count` pixel centres from `low` on, with a margin.
static inline wholes first_pixel(floats low, int count) {
    floats end = all_of((float)count);
    floats place = lesser(greater(low - 2 * SL_MARGIN_PX, all_of(0)), end);
    return count - __builtin_convertvector(end - place, wholes);
}

static inline wholes last_pixel(floats high, int count) {
    floats place = greater(lesser(high + (1 + 2 * SL_MARGIN_PX), all_of((float)count)), all_of(0));
    return __builtin_convertvector(place, wholes) - 1;
}

/// Whether a place in the picture is within the margin of a whole number.
static inline wholes is_on_pixel(floats place) {
    floats shifted = lesser(greater(place + SL_MARGIN_PX, all_of(-0.5F)), all_of(0x1p14F + 0.5F));
    floats whole = __builtin_convertvector(__builtin_convertvector(shifted, wholes), floats);
    return size_of(shifted - whole) < 2 * SL_MARGIN_PX;
}

#endif
