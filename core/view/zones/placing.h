/// Checks the maps that place portals and regions of influence.
#ifndef SL_VIEW_ZONES_PLACING_H
#define SL_VIEW_ZONES_PLACING_H

#include "base/error.h"
#include "geometry/affine.h"
#include "view/tree.h"

static inline bool sl_affine_is_finite(const sl_affine *map) {
    return sl_vec3_is_finite(map->x) && sl_vec3_is_finite(map->y) && sl_vec3_is_finite(map->z) &&
           sl_vec3_is_finite(map->origin);
}

/// Inverts a map, which an error calls `name`, that must keep `own_bounds` in a tree's reach.
static inline sl_status sl_invert_placement(const sl_affine *map, const char *name,
                                            sl_box own_bounds, sl_affine *inverse,
                                            sl_error *error) {
    *inverse = sl_affine_inverse(map);
    if (!sl_affine_is_finite(map) || !sl_affine_is_finite(inverse)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "its %s must be finite, and not flatten space",
                       name);
    }
    sl_box bounds = sl_affine_box(map, own_bounds);
    if (!(sl_vec3_length(bounds.min) + sl_vec3_length(bounds.max) < SL_TREE_REACH_M / 2)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "it reaches over 1e11 m from the origin");
    }
    return SL_OK;
}

#endif
