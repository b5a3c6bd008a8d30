/// Finds a large convex region that no obstacle enters.
#ifndef SL_REGION_PROXY_CLEARING_H
#define SL_REGION_PROXY_CLEARING_H

#include "base/array.h"
#include "geometry/convex.h"
#include "geometry/polygon.h"

typedef SL_ARRAY(sl_segment) sl_obstacles;

/// Adds the edges of a polygon, as seen from above. Returns false when out of memory.
bool sl_add_obstacle(sl_obstacles *obstacles, const sl_polygon *polygon);

/// Cuts `region` down until no obstacle lies inside it, keeping `seed`. It ends up empty if the
/// seed is on an obstacle. `obstacles` is used up, and must start within `region`. Returns how many
/// times it looked at one.
size_t sl_clear_region(sl_convex *region, sl_vec2 seed, sl_obstacles *obstacles);

/// Cuts away the parts of the obstacles that lie outside `region`.
void sl_trim_obstacles(sl_obstacles *obstacles, const sl_convex *region);

#endif
