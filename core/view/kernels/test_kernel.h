/// Holds patches and figures against the map. Include a lanes header first.
#ifndef SL_VIEW_TEST_KERNEL_H
#define SL_VIEW_TEST_KERNEL_H

#include "view/kernels/columns.h"

/// Those of `pixels` where something at `nearness` is not hidden.
static inline words open_pixels(const sl_tile *tile, words pixels, lanes nearness) {
    words behind_front =
        choose_words(below(load_row(tile->back.lane), nearness),
                     bits_except(pixels, load_words(tile->covered)), splat_word(0));
    return choose_words(below(load_row(tile->front.lane), nearness), pixels, behind_front);
}

/// Finds one of the `open` pixels of a tile, if there are any.
static inline bool glimpse_in(int strip, int band, words open,
                              lanes nearness, sl_glimpse *glimpse) {
    uint32_t used = bits_of(same_words(open, splat_word(0))) ^ SL_ALL_LANES;
    if (!used) {
        return false;
    }
    uint32_t rows[SL_LANES];
    sl_lane_values values;
    store_words(rows, open);
    store(&values, nearness);
    int lane = __builtin_ctz(used);
    *glimpse = (sl_glimpse){(int16_t)(strip * SL_TILE_WIDTH + lane),
                            (int16_t)(band * SL_TILE_HEIGHT + __builtin_ctz(rows[lane])),
                            values.lane[lane]};
    return true;
}

static inline bool is_forgiven(const sl_tile *tile, float nearness, int forgiven) {
    return forgiven > 0 && sl_tile_count_open(tile, nearness) <= forgiven;
}

/// A bit for each of the sixteen tiles from `strip` on that the patch has, and is not behind.
static inline uint32_t doubtful_tiles(const sl_occlusion_map *map, sl_patch patch, int strip,
                                      int band) {
    int count = patch.right / SL_TILE_WIDTH - strip + 1;
    return bits_of(below(load_row(sl_map_floor(map, strip, band)), splat(patch.nearness))) &
           (count < SL_LANES ? (1U << count) - 1 : SL_ALL_LANES);
}

static bool sees_patch(sl_occlusion_map *map, sl_patch patch, int forgiven, sl_glimpse *glimpse) {
    const lanes nearness = splat(patch.nearness);
    for (int band = patch.top / SL_TILE_HEIGHT; band <= patch.bottom / SL_TILE_HEIGHT; band++) {
        words rows = rows_in_band(splat_word(patch.top), splat_word(patch.bottom + 1), band);
        for (int first = patch.left / SL_TILE_WIDTH; first <= patch.right / SL_TILE_WIDTH;
             first += SL_LANES) {
            for (uint32_t left = doubtful_tiles(map, patch, first, band); left; left &= left - 1) {
                int strip = first + __builtin_ctz(left);
                const sl_tile *tile = sl_map_tile(map, strip, band);
                words pixels = choose_words(within(columns_of(strip), patch), rows, splat_word(0));
                if (glimpse_in(strip, band, open_pixels(tile, pixels, nearness), nearness,
                               glimpse) &&
                    !is_forgiven(tile, patch.nearness, forgiven)) {
                    return true;
                }
                *sl_map_floor(map, strip, band) = least(load_row(tile->back.lane));
            }
        }
    }
    return false;
}

/// The greatest nearness of a figure in each column of a tile.
static inline lanes nearest_in_band(const sl_figure *figure, const columns *cut, int band) {
    const float down = figure->plane[1];
    lanes start = splat((float)(band * SL_TILE_HEIGHT));
    lanes row = down > 0 ? lesser_of(cut->bottom, add(start, splat(SL_TILE_HEIGHT - 1)))
                         : greater_of(cut->top, start);
    return lesser_of(add(cut->nearness, multiply(row, splat(down))), splat(figure->patch.nearness));
}

static inline words pixels_in_band(const columns *cut, int band) {
    return rows_in_band(to_words(cut->top), to_words(add(cut->bottom, splat(1))), band);
}

static bool sees_figure(const sl_occlusion_map *map, const sl_figure *figure, int forgiven,
                        sl_glimpse *glimpse) {
    for (int strip = figure->patch.left / SL_TILE_WIDTH;
         strip <= figure->patch.right / SL_TILE_WIDTH; strip++) {
        columns cut;
        if (!cut_strip(figure, strip, &cut)) {
            continue;
        }
        for (int band = cut.first_band; band <= cut.last_band; band++) {
            const sl_tile *tile = sl_map_tile(map, strip, band);
            lanes nearness = nearest_in_band(figure, &cut, band);
            words open = open_pixels(tile, pixels_in_band(&cut, band), nearness);
            if (glimpse_in(strip, band, open, nearness, glimpse) &&
                !is_forgiven(tile, figure->patch.nearness, forgiven)) {
                return true;
            }
        }
    }
    return false;
}

static uint32_t mark_figure(const sl_occlusion_map *map, const sl_figure *figure, uint32_t *bits) {
    uint32_t count = 0;
    for (int strip = figure->patch.left / SL_TILE_WIDTH;
         strip <= figure->patch.right / SL_TILE_WIDTH; strip++) {
        columns cut;
        if (!cut_strip(figure, strip, &cut)) {
            continue;
        }
        for (int band = cut.first_band; band <= cut.last_band; band++) {
            const sl_tile *tile = sl_map_tile(map, strip, band);
            uint32_t *marked = bits + (tile - map->tiles) * SL_TILE_WIDTH;
            words open =
                open_pixels(tile, pixels_in_band(&cut, band), nearest_in_band(figure, &cut, band));
            uint64_t fresh[SL_LANES / 2];
            store_words(fresh, bits_except(open, load_words(marked)));
            store_words(marked, bits_in_either(open, load_words(marked)));
            for (int i = 0; i < SL_LANES / 2; i++) {
                count += (uint32_t)__builtin_popcountll(fresh[i]);
            }
        }
    }
    return count;
}

#endif
