/// The occlusion map: bit coverage, and a depth estimate at three levels.
///
/// Depths are kept as nearness, the inverse of depth, which is linear across a flat face and is
/// zero where nothing is. The map never overstates it.
///
/// The unit is a column of 32 pixels: a bit for each, and two nearnesses. Walls are upright, so
/// along a column their depth hardly changes and their corners fall between columns. That makes
/// this estimate nearly exact for buildings, where square blocks are not.
#ifndef SL_VIEW_MAP_H
#define SL_VIEW_MAP_H

#include "base/array.h"
#include "lanes/lanes.h"

enum {
    SL_TILE_WIDTH = SL_LANES,
    SL_TILE_HEIGHT = 32
};

typedef struct sl_tile {
    _Alignas(64) uint32_t covered[SL_TILE_WIDTH]; ///< Bit 0 is the top pixel.
    sl_lane_values front; ///< The pixels in `covered` are at least this near.
    sl_lane_values back;  ///< All pixels are. It is never above `front`.
} sl_tile;

/// A zeroed one is empty.
typedef struct sl_occlusion_map {
    int width;
    int height;
    int strips; ///< Tiles across.
    int bands;  ///< Tiles down.
    sl_tile *tiles; ///< Strip by strip.
    size_t tile_capacity;
    /// For each tile, band by band, a nearness that all its pixels have. It lags behind the tile
    /// until a test has had to look inside. A whole vector may be read at any entry.
    SL_ARRAY(float) floors;
} sl_occlusion_map;

static inline sl_tile *sl_map_tile(const sl_occlusion_map *map, int strip, int band) {
    return &map->tiles[strip * map->bands + band];
}

static inline float *sl_map_floor(const sl_occlusion_map *map, int strip, int band) {
    return &map->floors.items[band * map->strips + strip];
}

static inline float sl_map_nearness(const sl_occlusion_map *map, int x, int y) {
    const sl_tile *tile = sl_map_tile(map, x / SL_TILE_WIDTH, y / SL_TILE_HEIGHT);
    int lane = x % SL_TILE_WIDTH;
    return tile->covered[lane] >> y % SL_TILE_HEIGHT & 1 ? tile->front.lane[lane]
                                                         : tile->back.lane[lane];
}

/// Empties the map, at a new size. Returns false when out of memory.
bool sl_occlusion_map_reset(sl_occlusion_map *map, int width, int height);
void sl_occlusion_map_release(sl_occlusion_map *map);

/// In an empty map, gives `nearness` to every pixel that has no bit in `open`, which holds a word
/// for each column of each tile.
void sl_occlusion_map_close(sl_occlusion_map *map, const uint32_t *open, float nearness);

/// The pixels of a tile that something at `nearness` would show in.
int sl_tile_count_open(const sl_tile *tile, float nearness);

#endif
