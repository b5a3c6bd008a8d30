/// What a convex figure covers in a strip of sixteen columns. Include a lanes header first.
#ifndef SL_VIEW_COLUMNS_H
#define SL_VIEW_COLUMNS_H

#include "view/kernels/kernels.h"

static const float LANE_NUMBERS[SL_LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

typedef struct columns {
    lanes top; ///< The first and last row in each column.
    lanes bottom;
    flags is_used;
    lanes nearness; ///< Of the figure's plane at row 0.
    int first_band;
    int last_band;
} columns;

static inline lanes columns_of(int strip) {
    return add(splat((float)(strip * SL_TILE_WIDTH)), load_row(LANE_NUMBERS));
}

static inline flags within(lanes x, sl_patch patch) {
    return both(at_most(splat(patch.left), x), at_most(x, splat(patch.right)));
}

/// Returns false if the figure has no pixel in the strip.
static inline bool cut_strip(const sl_figure *figure, int strip, columns *out) {
    lanes x = columns_of(strip);
    lanes top = splat(figure->patch.top);
    lanes bottom = splat(figure->patch.bottom);
    for (int i = 0; i < figure->edge_count; i++) {
        lanes y = multiply(x, splat(figure->slopes[i]));
        top = greater_of(add(y, splat(figure->tops[i])), top);
        bottom = lesser_of(add(y, splat(figure->bottoms[i])), bottom);
    }
    const lanes beyond = splat(0x1p20F);
    top = round_up(lesser_of(top, beyond));
    bottom = round_down(greater_of(bottom, splat(-1)));
    out->is_used = both(at_most(top, bottom), within(x, figure->patch));
    if (!bits_of(out->is_used)) {
        return false;
    }
    out->top = choose(out->is_used, top, beyond);
    out->bottom = choose(out->is_used, bottom, splat(-1));
    out->nearness = add(multiply(x, splat(figure->plane[0])), splat(figure->plane[2]));
    out->first_band = figure->patch.top / SL_TILE_HEIGHT;
    out->last_band = figure->patch.bottom / SL_TILE_HEIGHT;
    if (out->last_band - out->first_band > 1) {
        out->first_band = (int)least(out->top) / SL_TILE_HEIGHT;
        out->last_band = (int)-least(subtract(splat(0), out->bottom)) / SL_TILE_HEIGHT;
    }
    return true;
}

/// The bits of the rows from `top` up to `end`, in one band.
static inline words rows_in_band(words top, words end, int band) {
    words start = splat_word(band * SL_TILE_HEIGHT);
    return bits_except(bits_from(subtract_words(top, start)), bits_from(subtract_words(end, start)));
}

#endif
