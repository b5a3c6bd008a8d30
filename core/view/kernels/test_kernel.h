/// Holds patches and figures against the map. Include a lanes header first.
#ifndef SL_VIEW_TEST_KERNEL_H
#define SL_VIEW_TEST_KERNEL_H

#include "view/kernels/columns.h"

/// Those of a tile's `pixels` where something at `nearness` is not hidden.
static inline words open_pixels(const sl_tile *tile, float floor, words pixels, lanes nearness) {
    words open = choose_words(below(load_row(tile->front.lane), nearness), pixels,
                              bits_except(pixels, load_words(tile->covered)));
    return choose_words(below(greater_of(load_row(tile->back.lane), splat(floor)), nearness), open,
                        splat_word(0));
}

typedef struct search {
    int forgiven;
    float nearest; ///< Of all that is searched for.
    sl_glimpse *glimpse;
} search;

/// Looks for one of a tile's `pixels` that is open.
ALWAYS_INLINE bool glimpse_in(const search *s, const sl_occlusion_map *map, int strip, int band,
                              words pixels, lanes nearness) {
    const sl_tile *tile = sl_tile_detail(map, sl_tile_number(map, strip, band));
    words open = open_pixels(tile, *sl_tile_floor(map, strip, band), pixels, nearness);
    uint32_t used = bits_of(same_words(open, splat_word(0))) ^ SL_ALL_LANES;
    if (!used || (s->forgiven > 0 && sl_tile_count_open(tile, s->nearest) <= s->forgiven)) {
        return false;
    }
    uint32_t bits[SL_LANES];
    sl_lane_values values;
    store_words(bits, open);
    store(&values, nearness);
    int lane = __builtin_ctz(used);
    *s->glimpse = (sl_glimpse){(int16_t)(strip * SL_TILE_WIDTH + lane),
                               (int16_t)(band * SL_TILE_HEIGHT + __builtin_ctz(bits[lane])),
                               values.lane[lane]};
    return true;
}

/// Where the detail of a tile has filled it, lets later tests skip the detail.
static inline void raise_floor(sl_occlusion_map *map, int strip, int band) {
    const sl_tile *tile = sl_tile_detail(map, sl_tile_number(map, strip, band));
    float *floor = sl_tile_floor(map, strip, band);
    float filled = least(choose(below(columns_of(strip), splat((float)map->width)),
                                load_row(tile->back.lane), splat(INFINITY)));
    *floor = filled > *floor ? filled : *floor;
}

static bool sees_patch(sl_occlusion_map *map, sl_patch patch, int forgiven, sl_glimpse *glimpse) {
    const search s = {forgiven, patch.nearness, glimpse};
    const lanes nearness = splat(patch.nearness);
    const int last_strip = strip_of(patch.right);
    for (int first = strip_of(patch.left); first <= last_strip; first += SL_LANES) {
        const int count = last_strip - first + 1;
        const uint32_t in_patch = count < SL_LANES ? (1U << count) - 1 : SL_ALL_LANES;
        for (int band = band_of(patch.top); band <= band_of(patch.bottom); band++) {
            uint32_t left = bits_of(below(load_row(sl_tile_floor(map, first, band)), nearness));
            for (left &= in_patch; left; left &= left - 1) {
                int strip = first + __builtin_ctz(left);
                words pixels = choose_words(
                    within(columns_of(strip), patch),
                    rows_in_band(splat_word(patch.top), splat_word(patch.bottom + 1), band),
                    splat_word(0));
                if (glimpse_in(&s, map, strip, band, pixels, nearness)) {
                    return true;
                }
                raise_floor(map, strip, band);
            }
        }
    }
    return false;
}

/// The greatest nearness of a figure in each column of a tile.
static inline lanes nearest_in_band(const sl_figure *figure, const columns *cut, int band) {
    const float down = figure->plane[1];
    lanes start = splat((float)(band * SL_TILE_HEIGHT));
    lanes row = down > 0 ? lesser_of(cut->span.bottom, add(start, splat(SL_TILE_HEIGHT - 1)))
                         : greater_of(cut->span.top, start);
    return lesser_of(add(cut->nearness, multiply(row, splat(down))), splat(figure->patch.nearness));
}

ALWAYS_INLINE bool search_tile(void *context, sl_occlusion_map *map, const sl_figure *figure,
                               const columns *cut, int strip, int band) {
    return glimpse_in(context, map, strip, band, rows_in_band(cut->top, cut->end, band),
                      nearest_in_band(figure, cut, band));
}

static bool sees_figure(sl_occlusion_map *map, const sl_figure *figure, int forgiven,
                        sl_glimpse *glimpse) {
    return walk_figure(map, figure, false, search_tile,
                       &(search){forgiven, figure->patch.nearness, glimpse});
}

static int find_patch(const sl_patch_list *list, int start, sl_glimpse glimpse) {
    const lanes x = splat(glimpse.x);
    const lanes y = splat(glimpse.y);
    for (int i = start; i < list->count; i += SL_LANES) {
        flags across = both(at_most(load_row(list->sides[0] + i), x),
                            at_most(x, load_row(list->sides[2] + i)));
        flags down = both(at_most(load_row(list->sides[1] + i), y),
                          at_most(y, load_row(list->sides[3] + i)));
        uint32_t found = bits_of(
            both(both(across, down), below(splat(glimpse.nearness), load_row(list->nearness + i))));
        if (found) {
            return i + __builtin_ctz(found);
        }
    }
    return list->count;
}

typedef struct tally {
    uint32_t *bits;
    uint32_t count;
} tally;

static bool mark_tile(void *context, sl_occlusion_map *map, const sl_figure *figure,
                      const columns *cut, int strip, int band) {
    tally *t = context;
    const int number = sl_tile_number(map, strip, band);
    uint32_t *marked = t->bits + (size_t)number * SL_TILE_WIDTH;
    words open =
        open_pixels(sl_tile_detail(map, number), *sl_tile_floor(map, strip, band),
                    rows_in_band(cut->top, cut->end, band), nearest_in_band(figure, cut, band));
    uint64_t fresh[SL_LANES / 2];
    store_words(fresh, bits_except(open, load_words(marked)));
    store_words(marked, bits_in_either(open, load_words(marked)));
    for (int i = 0; i < SL_LANES / 2; i++) {
        t->count += (uint32_t)__builtin_popcountll(fresh[i]);
    }
    return false;
}

static uint32_t mark_figure(sl_occlusion_map *map, const sl_figure *figure, uint32_t *bits) {
    tally t = {bits, 0};
    walk_figure(map, figure, false, mark_tile, &t);
    return t.count;
}

#endif
