/// Removes the inner vertices of a surface that it can do without.
#ifndef SL_DETAIL_SURFACE_COLLAPSE_H
#define SL_DETAIL_SURFACE_COLLAPSE_H

#include "detail/surface.h"

/// A triangle that has gone keeps its place, and has two corners alike.
static inline bool sl_is_collapsed(const sl_triangle *triangle) {
    const uint32_t *corners = triangle->corners;
    return corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0];
}

/// Equal points must have one number. Changes only triangles and `errors_m`, none of which it
/// raises above `most_error_m`. Returns false when out of memory.
bool sl_collapse_edges(sl_surface *surface, double most_error_m);

#endif
