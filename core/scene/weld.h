/// Gives equal points one number.
#ifndef SL_SCENE_WELD_H
#define SL_SCENE_WELD_H

#include "base/map.h"
#include "scene/mesh.h"

/// A zeroed one is empty.
typedef struct sl_welder {
    SL_ARRAY(sl_grid_point) points;
    sl_map numbers;
} sl_welder;

/// Finds `point` in `welder->points`, adding it if new. Returns false when out of memory.
bool sl_weld(sl_welder *welder, sl_grid_point point, uint32_t *number);
bool sl_welder_has(const sl_welder *welder, sl_grid_point point);

/// The nearest grid point.
sl_grid_point sl_quantise(sl_vec3 position, int decimals);
sl_vec3 sl_unquantise(sl_grid_point point, int decimals);

void sl_welder_clear(sl_welder *welder);
void sl_welder_release(sl_welder *welder);

#endif
