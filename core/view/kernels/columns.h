/// Walks the tiles of a convex figure: sixteen tiles at a time against their floors, and then
/// sixteen columns at a time in those that are left. Include a lanes header first.
#ifndef SL_VIEW_COLUMNS_H
#define SL_VIEW_COLUMNS_H

#include "view/kernels/kernels.h"

#include <math.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

static const float LANE_NUMBERS[SL_LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

/// A tile across which an occluder's nearness changes by more than this share gets detail.
static const float MOST_FLAT_CHANGE = 0.1F;

enum {
    BLOCK_BANDS = 32, ///< As many as a word has bits.
    MOST_UNSIFTED_TILES = 4
};

/// The first and last row of a figure at sixteen places along x.
typedef struct rows {
    lanes top;
    lanes bottom;
} rows;

/// What a figure covers in one strip.
typedef struct columns {
    rows span; ///< Whole numbers. An unused column has its top below its bottom.
    words top;
    words end;
    lanes nearness; ///< Of the figure's plane at row 0.
} columns;

static inline int strip_of(int x) {
    return (int)((unsigned)x / SL_TILE_WIDTH);
}

static inline int band_of(int y) {
    return (int)((unsigned)y / SL_TILE_HEIGHT);
}

static inline lanes columns_of(int strip) {
    return add(splat((float)(strip * SL_TILE_WIDTH)), load_row(LANE_NUMBERS));
}

static inline flags within(lanes x, sl_patch patch) {
    return both(at_most(splat(patch.left), x), at_most(x, splat(patch.right)));
}

/// The bits of the rows from `top` up to `end`, in one band.
static inline words rows_in_band(words top, words end, int band) {
    words start = splat_word(band * SL_TILE_HEIGHT);
    return bits_except(bits_from(subtract_words(top, start)),
                       bits_from(subtract_words(end, start)));
}

ALWAYS_INLINE columns cut_strip(const sl_figure *figure, int edge_count, int strip) {
    const lanes beyond = splat(0x1p20F);
    lanes x = columns_of(strip);
    lanes top = choose(within(x, figure->patch), splat(figure->patch.top), beyond);
    lanes bottom = splat(figure->patch.bottom);
    for (int i = 0; i < edge_count; i++) {
        lanes y = multiply(x, splat(figure->slopes[i]));
        top = greater_of(add(y, splat(figure->tops[i])), top);
        bottom = lesser_of(add(y, splat(figure->bottoms[i])), bottom);
    }
    top = round_up(lesser_of(top, beyond));
    bottom = round_down(greater_of(bottom, splat(-1)));
    return (columns){{top, bottom},
                     to_words(top),
                     to_words(add(bottom, splat(1))),
                     add(multiply(x, splat(figure->plane[0])), splat(figure->plane[2]))};
}

/// A figure over sixteen strips.
typedef struct strips {
    rows outer;    ///< No column reaches farther.
    rows inner;    ///< Every column reaches so far.
    lanes nearest; ///< At row 0, like the next.
    lanes farthest;
} strips;

ALWAYS_INLINE strips cut_strips(const sl_figure *figure, int edge_count, int first, int width) {
    const sl_patch patch = figure->patch;
    lanes start = multiply(add(splat((float)first), load_row(LANE_NUMBERS)), splat(SL_TILE_WIDTH));
    lanes end = lesser_of(add(start, splat(SL_TILE_WIDTH - 1)), splat((float)(width - 1)));
    lanes left = greater_of(start, splat(patch.left));
    lanes right = lesser_of(end, splat(patch.right));
    const lanes never = splat(INFINITY);
    strips cut = {
        .outer = {choose(at_most(left, right), splat(patch.top), never), splat(patch.bottom)},
        .inner = {choose(both(within(start, patch), within(end, patch)), splat(patch.top), never),
                  splat(patch.bottom)}};
    for (int i = 0; i < edge_count; i++) {
        lanes at_left = multiply(left, splat(figure->slopes[i]));
        lanes at_right = multiply(right, splat(figure->slopes[i]));
        lanes low = lesser_of(at_left, at_right);
        lanes high = greater_of(at_left, at_right);
        cut.outer.top = greater_of(add(low, splat(figure->tops[i])), cut.outer.top);
        cut.inner.top = greater_of(add(high, splat(figure->tops[i])), cut.inner.top);
        cut.outer.bottom = lesser_of(add(high, splat(figure->bottoms[i])), cut.outer.bottom);
        cut.inner.bottom = lesser_of(add(low, splat(figure->bottoms[i])), cut.inner.bottom);
    }
    lanes at_left = add(multiply(left, splat(figure->plane[0])), splat(figure->plane[2]));
    lanes at_right = add(multiply(right, splat(figure->plane[0])), splat(figure->plane[2]));
    cut.nearest = greater_of(at_left, at_right);
    cut.farthest = lesser_of(at_left, at_right);
    return cut;
}

/// For each of sixteen strips, gives a bit for each band from `first_band` on where the figure may
/// be in front of the floor. With `draws`, it raises the floors of tiles that it covers instead.
ALWAYS_INLINE words sift_block(sl_occlusion_map *map, const sl_figure *figure, const strips *cut,
                               int first_strip, int first_band, int last_band, bool draws) {
    const float down = figure->plane[1];
    const lanes least_flat =
        multiply(subtract(cut->nearest, cut->farthest), splat(1 / MOST_FLAT_CHANGE));
    const lanes near_step = splat(down > 0 ? down * (SL_TILE_HEIGHT - 1) : 0);
    const lanes far_step = splat(down > 0 ? 0 : down * (SL_TILE_HEIGHT - 1));
    const lanes nearest = add(cut->nearest, near_step);
    const lanes farthest = add(cut->farthest, far_step);
    const lanes last_row = splat((float)(map->height - 1));
    const lanes most = splat(figure->patch.nearness);
    const size_t stride = (size_t)map->strips;
    float *floors = sl_tile_floor(map, first_strip, first_band);
    lanes top = splat((float)(first_band * SL_TILE_HEIGHT));
    words left = splat_word(0);
    for (int band = first_band; band <= last_band; band++, floors += stride) {
        lanes bottom = lesser_of(add(top, splat(SL_TILE_HEIGHT - 1)), last_row);
        lanes fall = multiply(top, splat(down));
        lanes floor = load_row(floors);
        flags is_left = both(both(at_most(cut->outer.top, bottom), at_most(top, cut->outer.bottom)),
                             below(floor, lesser_of(add(nearest, fall), most)));
        if (draws) {
            lanes nearness = add(farthest, fall);
            flags is_covered =
                both(both(at_most(cut->inner.top, top), at_most(bottom, cut->inner.bottom)),
                     at_most(least_flat, nearness));
            store_row(floors, choose(is_covered, greater_of(nearness, floor), floor));
            is_left = except(is_left, is_covered);
        }
        words bit = splat_word((int32_t)(1U << (band - first_band)));
        left = choose_words(is_left, bits_in_either(left, bit), left);
        top = add(top, splat(SL_TILE_HEIGHT));
    }
    return left;
}

/// Returns true to end the walk.
typedef bool tile_visitor(void *context, sl_occlusion_map *map, const sl_figure *figure,
                          const columns *cut, int strip, int band);

ALWAYS_INLINE bool walk_every_tile(sl_occlusion_map *map, const sl_figure *figure, int edge_count,
                                   tile_visitor *visit, void *context) {
    const sl_patch patch = figure->patch;
    for (int strip = strip_of(patch.left); strip <= strip_of(patch.right); strip++) {
        const columns cut = cut_strip(figure, edge_count, strip);
        for (int band = band_of(patch.top); band <= band_of(patch.bottom); band++) {
            if (visit(context, map, figure, &cut, strip, band)) {
                return true;
            }
        }
    }
    return false;
}

ALWAYS_INLINE bool walk_with_edges(sl_occlusion_map *map, const sl_figure *figure, int edge_count,
                                   bool draws, tile_visitor *visit, void *context) {
    const int last_strip = strip_of(figure->patch.right);
    const int last_band = band_of(figure->patch.bottom);
    if ((last_strip - strip_of(figure->patch.left) + 1) *
            (last_band - band_of(figure->patch.top) + 1) <=
        MOST_UNSIFTED_TILES) {
        return walk_every_tile(map, figure, edge_count, visit, context);
    }
    for (int first = strip_of(figure->patch.left); first <= last_strip; first += SL_LANES) {
        const strips wide = cut_strips(figure, edge_count, first, map->width);
        for (int top = band_of(figure->patch.top); top <= last_band; top += BLOCK_BANDS) {
            int bottom = last_band < top + BLOCK_BANDS ? last_band : top + BLOCK_BANDS - 1;
            words left = sift_block(map, figure, &wide, first, top, bottom, draws);
            uint32_t bands_of[SL_LANES];
            store_words(bands_of, left);
            for (uint32_t used = bits_of(same_words(left, splat_word(0))) ^ SL_ALL_LANES; used;
                 used &= used - 1) {
                int strip = first + __builtin_ctz(used);
                const columns cut = cut_strip(figure, edge_count, strip);
                for (uint32_t bands = bands_of[strip - first]; bands; bands &= bands - 1) {
                    if (visit(context, map, figure, &cut, strip, top + __builtin_ctz(bands))) {
                        return true;
                    }
                }
            }
        }
    }
    return false;
}

/// Visits the tiles where a figure may be in front of the floor. Returns whether it was ended.
ALWAYS_INLINE bool walk_figure(sl_occlusion_map *map, const sl_figure *figure, bool draws,
                               tile_visitor *visit, void *context) {
    // Most figures are whole faces, and their loops over edges unroll.
    return figure->edge_count == SL_FACE_CORNERS
               ? walk_with_edges(map, figure, SL_FACE_CORNERS, draws, visit, context)
               : walk_with_edges(map, figure, figure->edge_count, draws, visit, context);
}

#endif
