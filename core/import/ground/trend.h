/// A smooth surface through scattered heights, by pull-push (Gortler et al., "The Lumigraph",
/// 1996). The pyramid is sparse, so empty land costs nothing. Places are not negative.
#ifndef SL_IMPORT_GROUND_TREND_H
#define SL_IMPORT_GROUND_TREND_H

#include "base/array.h"
#include "base/map.h"
#include "geometry/vector.h"

typedef struct sl_trend_square {
    double sum;
    double weight;
    double height; ///< NAN until it is first needed.
} sl_trend_square;

typedef struct sl_trend {
    int top_level; ///< Has one square.
    sl_map index;
    SL_ARRAY(sl_trend_square) squares;
} sl_trend;

sl_trend sl_trend_empty(double width_m);
void sl_trend_release(sl_trend *trend);

/// Add at least one height, and all of them before reading any. Both calls return false when out of
/// memory.
bool sl_trend_add(sl_trend *trend, sl_vec2 place, double height);
bool sl_trend_height(sl_trend *trend, sl_vec2 place, double *height);

#endif
