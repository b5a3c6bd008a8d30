/// Convex shapes on the map: blocks, lots and the floors of towers.
#ifndef SL_GENERATE_OUTLINE_H
#define SL_GENERATE_OUTLINE_H

#include "geometry/vector.h"

enum {
    SL_OUTLINE_MOST_CORNERS = 32
};

/// Counter-clockwise. Side `i` starts at corner `i`. One with no corners is empty.
typedef struct sl_outline {
    sl_vec2 corners[SL_OUTLINE_MOST_CORNERS];
    int tags[SL_OUTLINE_MOST_CORNERS]; ///< One for each side, kept through cuts.
    int count;
} sl_outline;

typedef struct sl_extent {
    double low;
    double high;
} sl_extent;

static inline sl_vec2 sl_vec2_left(sl_vec2 a) {
    return (sl_vec2){-a.y, a.x};
}

static inline sl_vec2 sl_vec2_unit(sl_vec2 a) {
    return sl_vec2_scale(a, 1 / sl_vec2_length(a));
}

static inline sl_vec2 sl_vec2_step(sl_vec2 from, sl_vec2 direction, double distance) {
    return sl_vec2_add(from, sl_vec2_scale(direction, distance));
}

/// The first side runs in the unit direction `along`, and is `length` long.
sl_outline sl_outline_rectangle(sl_vec2 center, sl_vec2 along, double length, double depth);

/// From the start of a side to its end.
sl_vec2 sl_outline_side(const sl_outline *outline, int side);
sl_vec2 sl_outline_longest_direction(const sl_outline *outline);
/// The centre of area.
sl_vec2 sl_outline_center(const sl_outline *outline);
double sl_outline_area(const sl_outline *outline);
sl_extent sl_outline_extent(const sl_outline *outline, sl_vec2 direction);
/// The least distance between two parallel lines that hold it.
double sl_outline_width(const sl_outline *outline);

/// Keeps the part where dot(normal, point) <= limit, and gives the new side `tag`.
void sl_outline_clip(sl_outline *outline, sl_vec2 normal, double limit, int tag);

/// Moves each side in by its own distance. Short sides may vanish; the rest are tagged with their
/// numbers in `outline`.
sl_outline sl_outline_inset_by(const sl_outline *outline, const double *distances);
sl_outline sl_outline_inset(const sl_outline *outline, double distance);

/// Scales it about `center`.
sl_outline sl_outline_shrink(const sl_outline *outline, sl_vec2 center, double share);

/// Cuts off each corner whose sides turn by more than the angle with this cosine.
sl_outline sl_outline_chamfer(const sl_outline *outline, double turn_cosine, double distance);

bool sl_outline_holds(const sl_outline *outer, const sl_outline *inner);
/// Whether a side of either has the other at least `gap` beyond it.
bool sl_outlines_are_apart(const sl_outline *a, const sl_outline *b, double gap);

#endif
