/// The step of Gilbert, Johnson and Keerthi's search for the point of a convex set nearest zero.
#ifndef SL_LAYERS_SIMPLEX_H
#define SL_LAYERS_SIMPLEX_H

#include <sightline/base.h>

/// Set `count` to zero to begin.
typedef struct sl_simplex {
    sl_vec3 corners[3];
    int count;
} sl_simplex;

/// Adds a point that lies at or past zero in the last direction, and keeps the corners that are
/// nearest zero. Gives the direction from them to zero, or returns false if they hold it.
///
/// Directions are cross products, never differences of near points, so they stay true when the gap
/// is a billionth of the set's size.
bool sl_simplex_add(sl_simplex *simplex, sl_vec3 point, sl_vec3 *direction);

#endif
