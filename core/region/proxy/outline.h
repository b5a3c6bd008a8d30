/// Builds the outline that stands in for an object as a target. See `sl_outline_point`.
#ifndef SL_REGION_PROXY_OUTLINE_H
#define SL_REGION_PROXY_OUTLINE_H

#include "geometry/vector.h"
#include "scene/weld.h"

typedef struct sl_outline_edge {
    uint32_t ends[2];
    uint32_t apex; ///< The third corner of the first triangle at this edge.
    double apex_side;
    bool needed;
    bool shared;
} sl_outline_edge;

/// A zeroed one is ready.
typedef struct sl_outliner {
    /// The result: runs of points, parted by a point whose height is minus infinity.
    SL_ARRAY(sl_vec3) points;

    double width_m;
    sl_welder welder;
    SL_ARRAY(sl_vec3) peaks;
    sl_u32s peak_of_vertex;
    SL_ARRAY(sl_outline_edge) edges;
    sl_map edge_numbers;
    SL_ARRAY(sl_vec2) hull;
} sl_outliner;

/// Returns false when out of memory.
bool sl_outline_mesh(sl_outliner *outliner, const sl_mesh *mesh);

void sl_outliner_release(sl_outliner *outliner);

#endif
