/// Draws an occluder's figure into the map. Include a lanes header first.
#ifndef SL_VIEW_DRAW_KERNEL_H
#define SL_VIEW_DRAW_KERNEL_H

#include "view/kernels/columns.h"

/// Fuses pixels at one nearness in each column with what the tile holds.
///
/// That makes three layers: the nearer of the old and the new, the rest of the two, and the back.
/// Once the first two cover the column, the back is gone. Until then the middle layer must join a
/// neighbour, and it joins the one whose nearness is closer by ratio. The bits of a float are about
/// its logarithm, and an empty back is far from everything, so coverage builds up.
static inline void fuse(sl_tile *tile, words pixels, lanes nearness) {
    const words all = splat_word(-1);
    words covered = load_words(tile->covered);
    lanes front = load_row(tile->front.lane);
    lanes back = load_row(tile->back.lane);
    flags adds = except(below(back, nearness), same_words(pixels, splat_word(0)));
    words together = bits_in_either(covered, pixels);
    words nearest = choose_words(below(front, nearness), pixels, covered);
    lanes first = greater_of(front, nearness);
    lanes second = choose(same_words(nearest, together), first, lesser_of(front, nearness));
    flags is_full = same_words(together, all);
    flags joins = except(words_below(subtract_words(as_words(first), as_words(second)),
                                     subtract_words(as_words(second), as_words(back))),
                         is_full);
    store_words(tile->covered, choose_words(adds, choose_words(joins, together, nearest), covered));
    store(&tile->front, choose(adds, choose(joins, second, first), front));
    store(&tile->back, choose(both(adds, is_full), second, back));
}

static void draw_figure(sl_occlusion_map *map, const sl_figure *figure) {
    const float down = figure->plane[1];
    // The row of a band, or of a column's span, where the figure is farthest.
    const int far_row = down > 0 ? 0 : SL_TILE_HEIGHT - 1;
    for (int strip = figure->patch.left / SL_TILE_WIDTH;
         strip <= figure->patch.right / SL_TILE_WIDTH; strip++) {
        columns cut;
        if (!cut_strip(figure, strip, &cut)) {
            continue;
        }
        lanes farthest = add(cut.nearness, multiply(down > 0 ? cut.top : cut.bottom, splat(down)));
        words top = to_words(cut.top);
        // Rows below the picture must not keep their columns from filling.
        words end = choose_words(below(cut.bottom, splat((float)(map->height - 1))),
                                 to_words(add(cut.bottom, splat(1))),
                                 splat_word(map->height + SL_TILE_HEIGHT));
        for (int band = cut.first_band; band <= cut.last_band; band++) {
            lanes nearness =
                add(cut.nearness, splat(down * (float)(band * SL_TILE_HEIGHT + far_row)));
            fuse(sl_map_tile(map, strip, band), rows_in_band(top, end, band),
                 greater_of(nearness, farthest));
        }
    }
}

#endif
