/// Objects that reach below the file's lowest point. No prism speaks for a sightline down there,
/// but none gets there except past an edge of the ground.
#ifndef SL_EDIT_SUNKEN_H
#define SL_EDIT_SUNKEN_H

#include "geometry/vector.h"
#include "scene/scene.h"

static inline bool sl_is_sunken(const sl_scene *scene, sl_box bounds) {
    return bounds.min.z < sl_float_down(scene->info.bounds.min.z);
}

/// Whether some of an object may be seen from `cell` below the file's lowest point.
bool sl_may_show_from_beneath(const sl_scene *scene, uint32_t object, sl_box cell);

#endif
