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
static inline void fuse(sl_occlusion_map *map, int strip, int band, words pixels, lanes nearness) {
    const int number = sl_tile_number(map, strip, band);
    const sl_tile *old = sl_tile_detail(map, number);
    sl_tile *tile = &map->tiles[number];
    const lanes floor = splat(*sl_tile_floor(map, strip, band));
    const words all = splat_word(-1);
    words covered = load_words(old->covered);
    lanes front = greater_of(load_row(old->front.lane), floor);
    lanes back = greater_of(load_row(old->back.lane), floor);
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
    map->has_detail.items[number] = true;
}

ALWAYS_INLINE bool draw_in_tile(void *context, sl_occlusion_map *map, const sl_figure *figure,
                                const columns *cut, int strip, int band) {
    (void)context;
    const float down = figure->plane[1];
    lanes start = splat((float)(band * SL_TILE_HEIGHT));
    lanes farthest_row = down > 0
                             ? greater_of(cut->span.top, start)
                             : lesser_of(cut->span.bottom, add(start, splat(SL_TILE_HEIGHT - 1)));
    // Rows below the picture must not keep their columns from filling.
    words end = choose_words(below(cut->span.bottom, splat((float)(map->height - 1))), cut->end,
                             splat_word(map->height + SL_TILE_HEIGHT));
    fuse(map, strip, band, rows_in_band(cut->top, end, band),
         add(cut->nearness, multiply(farthest_row, splat(down))));
    return false;
}

static void draw_figure(sl_occlusion_map *map, const sl_figure *figure) {
    // Copies, which the compiler knows that stores to tiles do not change.
    sl_occlusion_map own_map = *map;
    const sl_figure own = *figure;
    walk_figure(&own_map, &own, true, draw_in_tile, NULL);
}

#endif
