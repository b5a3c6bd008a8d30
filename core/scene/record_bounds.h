/// The bounds in an object's record, as a box.
#ifndef SL_SCENE_RECORD_BOUNDS_H
#define SL_SCENE_RECORD_BOUNDS_H

#include "geometry/vector.h"
#include "scene/format.h"

static inline sl_box sl_record_bounds(const sl_object_record *record) {
    return (sl_box){{record->min[0], record->min[1], record->min[2]},
                    {record->max[0], record->max[1], record->max[2]}};
}

/// Rounds outward.
static inline void sl_record_set_bounds(sl_object_record *record, sl_box bounds) {
    for (int axis = 0; axis < 3; axis++) {
        record->min[axis] = sl_float_down(sl_along(bounds.min, axis));
        record->max[axis] = sl_float_up(sl_along(bounds.max, axis));
    }
}

#endif
