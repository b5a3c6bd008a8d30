/// An object as a grid of upright columns, each with one span of heights.
#ifndef SL_DETAIL_COLUMNS_H
#define SL_DETAIL_COLUMNS_H

#include "detail/block.h"

enum {
    SL_MOST_COLUMNS_A_SIDE = 256
};

/// It is empty if `low` is above `high`. Heights count from the object's lowest point.
typedef struct sl_span {
    float low;
    float high;
} sl_span;

typedef struct sl_column {
    sl_span solid;
    sl_span near;    ///< What it and its eight neighbours span.
    sl_span crossed; ///< The lowest and the highest face that its axis passes through.
    bool has_floor;  ///< The lowest of those faces down.
} sl_column;

/// The grid fits the object's bounds exactly, in the axes of a block that runs `along`.
typedef struct sl_columns {
    SL_ARRAY(sl_column) cells; ///< Row by row.
    SL_ARRAY(sl_vec3) points;  ///< The mesh's vertices, with x and y in columns.
    int count[2];
    sl_vec2 corner;
    sl_vec2 pitch_m;
    double base_z;
} sl_columns;

/// Columns are at most `pitch_m` wide, unless that would take too many. With `is_solid`, all that
/// is under a roof and over no floor is filled. Returns false when out of memory.
bool sl_columns_draw(sl_columns *columns, const sl_mesh *mesh, sl_vec2 along, double pitch_m,
                     bool is_solid);
void sl_columns_release(sl_columns *columns);

static inline sl_column *sl_column_at(const sl_columns *columns, int x, int y) {
    return &columns->cells.items[(size_t)y * (size_t)columns->count[0] + (size_t)x];
}

#define SL_EMPTY_SPAN ((sl_span){INFINITY, -INFINITY})

static inline sl_span sl_span_union(sl_span a, sl_span b) {
    return (sl_span){a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
}

#endif
