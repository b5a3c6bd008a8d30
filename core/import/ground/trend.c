#include "import/ground/trend.h"

#include "import/ground/parts.h"

/// About the spacing of houses.
static const double FINEST_SQUARE_M = 32;
/// What the level above counts for in a square, against 1 for each height that lies in it.
static const double WEIGHT_OF_LEVEL_ABOVE = 0.5;

sl_trend sl_trend_empty(double width_m) {
    sl_trend trend = {0};
    while (ldexp(FINEST_SQUARE_M, trend.top_level) < width_m) {
        trend.top_level++;
    }
    return trend;
}

void sl_trend_release(sl_trend *trend) {
    sl_map_release(&trend->index);
    SL_RELEASE(&trend->squares);
}

/// Returns SIZE_MAX when out of memory.
static size_t find_square(sl_trend *trend, int level, int64_t x, int64_t y) {
    if (!SL_RESERVE(&trend->squares, trend->squares.count + 1)) {
        return SIZE_MAX;
    }
    const uint64_t *number =
        sl_map_find_or_add(&trend->index, sl_lattice_key(level, x, y), trend->squares.count);
    if (number && *number == trend->squares.count) {
        trend->squares.items[trend->squares.count++] = (sl_trend_square){0, 0, NAN};
    }
    return number ? *number : SIZE_MAX;
}

bool sl_trend_add(sl_trend *trend, sl_vec2 place, double height) {
    int64_t x = (int64_t)(place.x / FINEST_SQUARE_M);
    int64_t y = (int64_t)(place.y / FINEST_SQUARE_M);
    for (int level = 0; level <= trend->top_level; level++) {
        size_t number = find_square(trend, level, x >> level, y >> level);
        if (number == SIZE_MAX) {
            return false;
        }
        trend->squares.items[number].sum += height;
        trend->squares.items[number].weight++;
    }
    return true;
}

static bool blend(sl_trend *trend, int level, sl_vec2 place, double *height);

static bool square_height(sl_trend *trend, int level, int64_t x, int64_t y, double *height) {
    size_t number = find_square(trend, level, x, y);
    if (number == SIZE_MAX) {
        return false;
    }
    sl_trend_square square = trend->squares.items[number];
    *height = square.height;
    if (isnan(square.height)) {
        double weight = level < trend->top_level ? WEIGHT_OF_LEVEL_ABOVE : 0;
        double above = 0;
        sl_vec2 middle = {((double)x + 0.5) / 2, ((double)y + 0.5) / 2};
        if (weight > 0 && !blend(trend, level + 1, middle, &above)) {
            return false;
        }
        *height = (square.sum + weight * above) / (square.weight + weight);
        trend->squares.items[number].height = *height;
    }
    return true;
}

/// Interpolates between the middles of four squares. `place` is measured in squares.
static bool blend(sl_trend *trend, int level, sl_vec2 place, double *height) {
    double last = ldexp(1, trend->top_level - level) - 1;
    sl_vec2 at = {sl_clamp(place.x - 0.5, 0, last), sl_clamp(place.y - 0.5, 0, last)};
    sl_vec2 share = {at.x - floor(at.x), at.y - floor(at.y)};
    *height = 0;
    for (int corner = 0; corner < 4; corner++) {
        int east = corner & 1;
        int north = corner >> 1;
        double weight = (east ? share.x : 1 - share.x) * (north ? share.y : 1 - share.y);
        double own = 0;
        if (weight > 0 &&
            !square_height(trend, level, (int64_t)at.x + east, (int64_t)at.y + north, &own)) {
            return false;
        }
        *height += weight * own;
    }
    return true;
}

bool sl_trend_height(sl_trend *trend, sl_vec2 place, double *height) {
    return blend(trend, 0, sl_vec2_scale(place, 1 / FINEST_SQUARE_M), height);
}
