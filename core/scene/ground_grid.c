#include "scene/ground_grid.h"

/// The default width of a viewcell, so that one square answers for one cell.
static const double FINEST_SPACING_M = 16;
/// 65 km square at the finest spacing. Wider ground gets wider squares.
static const double MOST_SQUARES = 1 << 24;
static const sl_ground_range NO_GROUND = {INFINITY, -INFINITY};

typedef struct level {
    double spacing_m;
    int64_t first[2];
    int64_t last[2];
    size_t offset; ///< Of its first square, among those of all levels.
} level;

typedef struct span {
    int64_t first;
    int64_t last;
} span;

static level finest_level(const sl_ground_layout *layout) {
    level finest = {.spacing_m = layout->spacing_m};
    for (int axis = 0; axis < 2; axis++) {
        finest.first[axis] = layout->first[axis];
        finest.last[axis] = finest.first[axis] + layout->count[axis] - 1;
    }
    return finest;
}

static size_t index_of(const level *at, int64_t column, int64_t row) {
    int64_t width = at->last[0] - at->first[0] + 1;
    return at->offset + (size_t)((row - at->first[1]) * width + column - at->first[0]);
}

static size_t end_of(const level *at) {
    return index_of(at, at->first[0], at->last[1] + 1);
}

static bool is_coarsest(const level *at) {
    return at->last[0] - at->first[0] < 2 && at->last[1] - at->first[1] < 2;
}

static level coarser(const level *at) {
    return (level){at->spacing_m * 2,
                   {at->first[0] >> 1, at->first[1] >> 1},
                   {at->last[0] >> 1, at->last[1] >> 1},
                   end_of(at)};
}

static size_t square_count(const sl_ground_layout *layout) {
    level at = finest_level(layout);
    while (!is_coarsest(&at)) {
        at = coarser(&at);
    }
    return end_of(&at);
}

/// The squares that the half-open interval from `low` to `high` meets.
static span span_of(const level *at, int axis, double low, double high) {
    double first = floor(low / at->spacing_m);
    double last = sl_max(first, ceil(high / at->spacing_m) - 1);
    double lowest = (double)at->first[axis];
    double highest = (double)at->last[axis];
    return (span){(int64_t)sl_clamp(first, lowest, highest + 1),
                  (int64_t)sl_clamp(last, lowest - 1, highest)};
}

static void widen(sl_ground_range *range, sl_ground_range more) {
    range->low = more.low < range->low ? more.low : range->low;
    range->high = more.high > range->high ? more.high : range->high;
}

bool sl_ground_grid_begin(sl_ground_grid *grid, sl_box bounds) {
    sl_ground_layout *layout = &grid->layout;
    *layout = (sl_ground_layout){.spacing_m = FINEST_SPACING_M};
    if (bounds.min.x <= bounds.max.x) {
        sl_vec3 size = sl_box_size(bounds);
        while ((size.x / layout->spacing_m + 2) * (size.y / layout->spacing_m + 2) > MOST_SQUARES) {
            layout->spacing_m *= 2;
        }
        layout->first[0] = (int32_t)floor(bounds.min.x / layout->spacing_m);
        layout->first[1] = (int32_t)floor(bounds.min.y / layout->spacing_m);
        layout->count[0] =
            (uint32_t)(floor(bounds.max.x / layout->spacing_m) - layout->first[0] + 1);
        layout->count[1] =
            (uint32_t)(floor(bounds.max.y / layout->spacing_m) - layout->first[1] + 1);
    }
    if (!SL_RESIZE(&grid->ranges, square_count(layout))) {
        return false;
    }
    for (size_t i = 0; i < grid->ranges.count; i++) {
        grid->ranges.items[i] = NO_GROUND;
    }
    return true;
}

void sl_ground_grid_add(sl_ground_grid *grid, sl_slice band, const sl_polygon *triangle) {
    level at = finest_level(&grid->layout);
    sl_box bounds = sl_polygon_bounds(triangle);
    span columns = span_of(&at, 0, bounds.min.x, bounds.max.x);
    span rows = span_of(&at, 1, bounds.min.y, bounds.max.y);
    int64_t lowest = at.first[1] + (int64_t)band.first;
    int64_t highest = at.first[1] + (int64_t)band.end - 1;
    rows = (span){rows.first > lowest ? rows.first : lowest,
                  rows.last < highest ? rows.last : highest};
    for (int64_t row = rows.first; row <= rows.last; row++) {
        for (int64_t column = columns.first; column <= columns.last; column++) {
            sl_vec3 corner = {(double)column * at.spacing_m, (double)row * at.spacing_m, 0};
            sl_vec3 far_corner = {corner.x + at.spacing_m, corner.y + at.spacing_m, 0};
            sl_polygon part = *triangle;
            sl_polygon_clip_xy(&part, (sl_box){corner, far_corner});
            sl_box heights = sl_polygon_bounds(&part);
            widen(&grid->ranges.items[index_of(&at, column, row)],
                  (sl_ground_range){sl_float_down(heights.min.z), sl_float_up(heights.max.z)});
        }
    }
}

void sl_ground_grid_finish(sl_ground_grid *grid) {
    sl_ground_range *ranges = grid->ranges.items;
    for (level at = finest_level(&grid->layout); !is_coarsest(&at); at = coarser(&at)) {
        level next = coarser(&at);
        for (int64_t row = at.first[1]; row <= at.last[1]; row++) {
            for (int64_t column = at.first[0]; column <= at.last[0]; column++) {
                widen(&ranges[index_of(&next, column >> 1, row >> 1)],
                      ranges[index_of(&at, column, row)]);
            }
        }
    }
}

bool sl_ground_layout_fits(const sl_ground_layout *layout, size_t range_count) {
    bool empty = layout->count[0] == 0 && layout->count[1] == 0;
    double squares = (double)layout->count[0] * layout->count[1];
    return layout->spacing_m >= 1 && (empty || (squares > 0 && squares <= MOST_SQUARES)) &&
           square_count(layout) == range_count;
}

sl_ground_range sl_ground_range_over(const sl_ground_layout *layout, const sl_ground_range *ranges,
                                     sl_box area) {
    level at = finest_level(layout);
    double width = sl_max(area.max.x - area.min.x, area.max.y - area.min.y);
    while (at.spacing_m * 2 < width && !is_coarsest(&at)) {
        at = coarser(&at);
    }
    span columns = span_of(&at, 0, area.min.x, area.max.x);
    span rows = span_of(&at, 1, area.min.y, area.max.y);
    sl_ground_range range = NO_GROUND;
    for (int64_t row = rows.first; row <= rows.last; row++) {
        for (int64_t column = columns.first; column <= columns.last; column++) {
            widen(&range, ranges[index_of(&at, column, row)]);
        }
    }
    return range;
}
