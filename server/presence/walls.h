/// Whether a straight move meets a triangle. Glass stops it like any other.
#ifndef SL_SERVER_WALLS_H
#define SL_SERVER_WALLS_H

#include "base/array.h"
#include "base/map.h"

#include <sightline/mesh.h>
#include <sightline/scene.h>

/// The triangles of the objects lately met. A zeroed one is empty. One thread at a time may use it.
typedef struct sl_walls {
    sl_mesh *mesh;
    sl_u32s near;
    SL_ARRAY(sl_vec3) corners; ///< Three a triangle.
    sl_map runs;               ///< From objects to their first corner and count, 32 bits each.
} sl_walls;

/// A move that ends within a millimetre of a triangle is blocked too, so that none can start in
/// one.
sl_status sl_walls_test(sl_walls *walls, const sl_scene *scene, sl_vec3 from, sl_vec3 to,
                        bool *is_blocked, sl_error *error);

/// Call this before a test on another scene than the last.
void sl_walls_forget(sl_walls *walls);
void sl_walls_release(sl_walls *walls);

#endif
