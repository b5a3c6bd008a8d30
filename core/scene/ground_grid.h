/// The lowest and highest ground in each square of a grid, and in squares 2, 4, 8... times as wide.
/// Levels are stored finest first, row by row. It lets viewcells follow the ground.
#ifndef SL_SCENE_GROUND_GRID_H
#define SL_SCENE_GROUND_GRID_H

#include "base/array.h"
#include "base/parallel.h"
#include "geometry/polygon.h"
#include "scene/format.h"

/// Where there is no ground, `low` is above `high`.
typedef struct sl_ground_range {
    float low;
    float high;
} sl_ground_range;

typedef struct sl_ground_grid {
    sl_ground_layout layout;
    SL_ARRAY(sl_ground_range) ranges;
} sl_ground_grid;

/// Lays an empty grid over `bounds`, which may be empty. Returns false when out of memory.
bool sl_ground_grid_begin(sl_ground_grid *grid, sl_box bounds);
/// Touches only `band`, of the finest level's rows from its lowest.
void sl_ground_grid_add(sl_ground_grid *grid, sl_slice band, const sl_polygon *triangle);
/// Fills in the coarser levels.
void sl_ground_grid_finish(sl_ground_grid *grid);

/// Whether a stored layout is sound and has `range_count` squares in all.
bool sl_ground_layout_fits(const sl_ground_layout *layout, size_t range_count);

/// A range that holds all ground over `area`. A larger area never gives a narrower range.
sl_ground_range sl_ground_range_over(const sl_ground_layout *layout, const sl_ground_range *ranges,
                                     sl_box area);

#endif
