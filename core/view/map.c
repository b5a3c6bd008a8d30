#include "view/map.h"

#include <string.h>

const sl_tile sl_blank_tile = {0};

bool sl_occlusion_map_reset(sl_occlusion_map *map, int width, int height) {
    int strips = (width + SL_TILE_WIDTH - 1) / SL_TILE_WIDTH;
    int bands = (height + SL_TILE_HEIGHT - 1) / SL_TILE_HEIGHT;
    size_t count = (size_t)strips * (size_t)bands;
    if (!SL_RESIZE(&map->floors, count + SL_LANES) || !SL_RESIZE(&map->has_detail, count)) {
        return false;
    }
    if (count > map->tile_capacity) {
        sl_tile *tiles = aligned_alloc(_Alignof(sl_tile), count * sizeof *tiles);
        if (!tiles) {
            return false;
        }
        free(map->tiles);
        map->tiles = tiles;
        map->tile_capacity = count;
    }
    map->width = width;
    map->height = height;
    map->strips = strips;
    map->bands = bands;
    memset(map->has_detail.items, 0, count);
    memset(map->floors.items, 0, map->floors.count * sizeof *map->floors.items);
    return true;
}

void sl_occlusion_map_release(sl_occlusion_map *map) {
    free(map->tiles);
    SL_RELEASE(&map->floors);
    SL_RELEASE(&map->has_detail);
    *map = (sl_occlusion_map){0};
}

void sl_occlusion_map_close(sl_occlusion_map *map, const uint32_t *open, float nearness) {
    for (int t = 0; t < map->strips * map->bands; t++, open += SL_TILE_WIDTH) {
        uint32_t in_any = 0;
        uint32_t in_all = UINT32_MAX;
        for (int i = 0; i < SL_TILE_WIDTH; i++) {
            in_any |= open[i];
            in_all &= open[i];
        }
        *sl_tile_floor(map, t / map->bands, t % map->bands) = in_any == 0 ? nearness : 0;
        map->has_detail.items[t] = in_any != 0 && in_all != UINT32_MAX;
        for (int i = 0; map->has_detail.items[t] && i < SL_TILE_WIDTH; i++) {
            map->tiles[t].covered[i] = ~open[i];
            map->tiles[t].front.lane[i] = open[i] == UINT32_MAX ? 0 : nearness;
            map->tiles[t].back.lane[i] = open[i] == 0 ? nearness : 0;
        }
    }
}

int sl_tile_count_open(const sl_tile *tile, float nearness) {
    int count = 0;
    for (int i = 0; i < SL_TILE_WIDTH; i++) {
        count += nearness > tile->front.lane[i]  ? SL_TILE_HEIGHT
                 : nearness > tile->back.lane[i] ? __builtin_popcount(~tile->covered[i])
                                                 : 0;
    }
    return count;
}
