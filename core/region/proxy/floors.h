/// Tells the faces that someone could stand on from the undersides of solids.
#ifndef SL_REGION_PROXY_FLOORS_H
#define SL_REGION_PROXY_FLOORS_H

#include "region/proxy/rims.h"
#include "region/proxy/surface.h"

/// With this much room over a floor, someone could be there.
#define SL_HEADROOM_M 1.0

/// Faces that are joined by their vertices.
typedef struct sl_floor_part {
    sl_box bounds;
    double lowest_hole_z; ///< Infinite if it is closed, but for cracks.
} sl_floor_part;

/// A zeroed one is ready.
typedef struct sl_floor_finder {
    const sl_face_set *surface;
    sl_u32s groups;
    SL_ARRAY(sl_floor_part) parts; ///< By the vertex that stands for each.
    sl_rims rims;
    size_t visits;
} sl_floor_finder;

typedef struct sl_face_role {
    sl_floor_part part;
    bool is_inside; ///< Just above the face is inside its part.
    bool is_floor;  ///< There is air just above it, or a way in.
} sl_face_role;

/// No steeper than 60 degrees.
bool sl_is_level(const sl_vec3 *corners);

/// `surface` must have its edge counts, and outlive the questions. False when out of memory.
bool sl_floor_finder_begin(sl_floor_finder *finder, const sl_face_set *surface,
                           double smallest_gap_m);

/// `face` must be level. In doubt it is a floor.
sl_face_role sl_role_of_face(sl_floor_finder *finder, uint32_t face);

void sl_floor_finder_release(sl_floor_finder *finder);

#endif
