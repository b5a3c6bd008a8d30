/// The occlusion map: bit coverage, and a depth estimate at two levels.
///
/// Depths are kept as nearness, the inverse of depth, which is linear across a flat face and is
/// zero where nothing is. The map never overstates it.
///
/// A tile that a face covers whole gets one nearness, its floor. Only tiles on an edge get detail:
/// for each column of 32 pixels, a bit a pixel and two nearnesses. Walls are upright, so along a
/// column their depth hardly changes and their corners fall between columns. That makes the
/// estimate nearly exact for buildings, where square blocks are not.
#ifndef SL_VIEW_MAP_H
#define SL_VIEW_MAP_H

#include "base/array.h"
#include "lanes/lanes.h"

enum {
    SL_TILE_WIDTH = SL_LANES,
    SL_TILE_HEIGHT = 32
};

/// The detail of a tile. Its floor may be above any of these.
typedef struct sl_tile {
    _Alignas(64) uint32_t covered[SL_TILE_WIDTH]; ///< Bit 0 is the top pixel.
    sl_lane_values front; ///< The pixels in `covered` are at least this near.
    sl_lane_values back;  ///< All pixels are. It is never above `front`.
} sl_tile;

/// A zeroed one is empty.
typedef struct sl_occlusion_map {
    int width;
    int height;
    int strips;     ///< Tiles across.
    int bands;      ///< Tiles down.
    sl_tile *tiles; ///< Strip by strip.
    size_t tile_capacity;
    /// For each tile, band by band, a nearness that all its pixels have. A whole vector may be read
    /// and written back at any entry.
    SL_ARRAY(float) floors;
    sl_bytes has_detail; ///< Strip by strip. Other tiles hold what earlier frames left.
} sl_occlusion_map;

extern const sl_tile sl_blank_tile;

static inline int sl_tile_number(const sl_occlusion_map *map, int strip, int band) {
    return strip * map->bands + band;
}

static inline const sl_tile *sl_tile_detail(const sl_occlusion_map *map, int number) {
    return map->has_detail.items[number] ? &map->tiles[number] : &sl_blank_tile;
}

static inline float *sl_tile_floor(const sl_occlusion_map *map, int strip, int band) {
    return &map->floors.items[band * map->strips + strip];
}

static inline float sl_nearness_at(const sl_occlusion_map *map, int x, int y) {
    int strip = x / SL_TILE_WIDTH;
    int band = y / SL_TILE_HEIGHT;
    int lane = x % SL_TILE_WIDTH;
    const sl_tile *tile = sl_tile_detail(map, sl_tile_number(map, strip, band));
    float own = tile->covered[lane] >> y % SL_TILE_HEIGHT & 1 ? tile->front.lane[lane]
                                                              : tile->back.lane[lane];
    float floor = *sl_tile_floor(map, strip, band);
    return own > floor ? own : floor;
}

/// Whether the floors alone hide a rectangle of pixels, the last ones included. It is false for one
/// that spans more than three tiles by two, and has no branch to mispredict.
static inline bool sl_floors_hide(const sl_occlusion_map *map, int left, int top, int right,
                                  int bottom, float nearness) {
    const int strips[] = {left / SL_TILE_WIDTH, (left + right) / 2 / SL_TILE_WIDTH,
                          right / SL_TILE_WIDTH};
    const int bands[] = {top / SL_TILE_HEIGHT, bottom / SL_TILE_HEIGHT};
    int is_hidden = (strips[1] - strips[0] < 2) & (strips[2] - strips[1] < 2);
    is_hidden &= bands[1] - bands[0] < 2;
    for (int i = 0; i < 6; i++) {
        is_hidden &= *sl_tile_floor(map, strips[i % 3], bands[i / 3]) >= nearness;
    }
    return is_hidden;
}

/// Empties the map, at a new size. Returns false when out of memory.
bool sl_occlusion_map_reset(sl_occlusion_map *map, int width, int height);
void sl_occlusion_map_release(sl_occlusion_map *map);

/// In an empty map, gives `nearness` to every pixel that has no bit in `open`, which holds a word
/// for each column of each tile.
void sl_occlusion_map_close(sl_occlusion_map *map, const uint32_t *open, float nearness);

/// The pixels of a tile where its detail does not hide something at `nearness`.
int sl_tile_count_open(const sl_tile *tile, float nearness);

#endif
