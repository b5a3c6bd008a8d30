/// Edges and pixel ranges, with no branches, so that loops over faces become vectors.
#ifndef SL_VIEW_EDGES_H
#define SL_VIEW_EDGES_H

#include "view/kernels/kernels.h"

#include <math.h>

/// An upright edge gets this slope, which moves it by far less than the margin.
static const float STEEPEST = 0x1p24F;

static inline float lesser(float a, float b) {
    return a < b ? a : b;
}

static inline float greater(float a, float b) {
    return a > b ? a : b;
}

/// Turns the half of the picture where line . (x, y, 1) >= 0 into an edge. A line of zeros is none.
static inline void edge_of_line(sl_vec3 line, float *slope, float *offset, float *inward) {
    float x = (float)line.x;
    float y = (float)line.y;
    float rise = greater(greater(fabsf(y), fabsf(x) / STEEPEST), 0x1p-100F);
    float scale = copysignf(1, y) / rise;
    *slope = -x * scale;
    *offset = -(float)line.z * scale;
    *inward = (fabsf(x) + fabsf(y)) * scale;
}

/// The first and last pixel centres in a range, with a margin, among `count`.
static inline void pixels_between(float low, float high, int count, int32_t *first, int32_t *last) {
    float end = (float)count;
    *first = count - (int32_t)(end - lesser(greater(low - 2 * SL_MARGIN_PX, 0), end));
    *last = (int32_t)greater(lesser(high + (1 + 2 * SL_MARGIN_PX), end), 0) - 1;
}

#endif
