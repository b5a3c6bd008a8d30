/// Builds the outlines that stand in for an object as a target. See `sl_outline_record`.
#ifndef SL_REGION_PROXY_OUTLINE_H
#define SL_REGION_PROXY_OUTLINE_H

#include "geometry/vector.h"
#include "scene/weld.h"

/// An edge of the mesh.
typedef struct sl_crease {
    uint32_t ends[2];
    uint32_t apex; ///< The third corner of the first triangle at this edge.
    double fold_m; ///< Infinite unless all its triangles are in about one plane.
    bool has_two_sides;
} sl_crease;

/// An edge of the outline: the highest of the creases between two places on the map.
typedef struct sl_ridge {
    uint32_t places[2];
    sl_vec3 ends[2];
} sl_ridge;

/// A zeroed one is ready.
typedef struct sl_outliner {
    /// The result: for each outline, runs of points parted by one whose height is minus infinity.
    SL_ARRAY(sl_vec3) points;
    sl_u32s ends; ///< Where each outline's points end.

    const sl_mesh *mesh;
    sl_welder welder;
    sl_u32s place_of_vertex;
    sl_u32s triangles;
    SL_ARRAY(sl_crease) creases;
    SL_ARRAY(sl_ridge) ridges;
    sl_map numbers;
    SL_ARRAY(sl_vec2) hull;
} sl_outliner;

/// Returns false when out of memory.
bool sl_outline_mesh(sl_outliner *outliner, const sl_mesh *mesh);

void sl_outliner_release(sl_outliner *outliner);

#endif
