#include "view/map.h"

#include <float.h>
#include <string.h>

bool sl_occlusion_map_reset(sl_occlusion_map *map, int width, int height) {
    int strips = (width + SL_TILE_WIDTH - 1) / SL_TILE_WIDTH;
    int bands = (height + SL_TILE_HEIGHT - 1) / SL_TILE_HEIGHT;
    size_t count = (size_t)strips * (size_t)bands;
    if (!SL_RESIZE(&map->floors, count + SL_LANES)) {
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
    memset(map->tiles, 0, count * sizeof *map->tiles);
    memset(map->floors.items, 0, map->floors.count * sizeof *map->floors.items);
    // Columns beyond the picture must not keep their tiles from filling.
    for (int x = width; x < strips * SL_TILE_WIDTH; x++) {
        for (int band = 0; band < bands; band++) {
            sl_tile *tile = sl_map_tile(map, strips - 1, band);
            tile->front.lane[x % SL_TILE_WIDTH] = tile->back.lane[x % SL_TILE_WIDTH] = FLT_MAX;
        }
    }
    return true;
}

void sl_occlusion_map_release(sl_occlusion_map *map) {
    free(map->tiles);
    SL_RELEASE(&map->floors);
    *map = (sl_occlusion_map){0};
}

void sl_occlusion_map_close(sl_occlusion_map *map, const uint32_t *open, float nearness) {
    for (int t = 0; t < map->strips * map->bands; t++, open += SL_TILE_WIDTH) {
        sl_tile *tile = &map->tiles[t];
        for (int i = 0; i < SL_TILE_WIDTH; i++) {
            tile->covered[i] = ~open[i];
            tile->front.lane[i] = open[i] == UINT32_MAX ? 0 : nearness;
            tile->back.lane[i] = open[i] == 0 ? nearness : 0;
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
