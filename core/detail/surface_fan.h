/// Weighs the ways to remove one vertex of a surface, by moving it onto a neighbour.
#ifndef SL_DETAIL_SURFACE_FAN_H
#define SL_DETAIL_SURFACE_FAN_H

#include "geometry/vector.h"

enum {
    /// A vertex with more triangles stays. Weighing it would take long and leave only slivers.
    SL_FAN_MOST_SPOKES = 32
};

/// An edge from the hub, and the triangle between it and the next.
typedef struct sl_spoke {
    sl_vec3 end; ///< From the hub, in grid steps, so that the signs of areas are exact.
    uint32_t vertex;
    uint32_t corner; ///< The hub's, as three times the triangle's number plus 0, 1 or 2.
    uint32_t material;
    bool ends_on_border;

    // Set by `sl_fan_measure`.
    sl_vec3 normal;
    sl_vec2 place; ///< `end` as seen along the fan's axis, from where the spokes turn left.
    double height; ///< Of `end` along that axis, over the fan's mean plane.
} sl_spoke;

/// The triangles round a vertex, which close in one ring.
typedef struct sl_fan {
    int count;
    sl_spoke spokes[SL_FAN_MOST_SPOKES];

    // Set by `sl_fan_measure`.
    sl_vec3 normal;
    sl_vec3 axis;
    bool is_folded;   ///< Whether it overlaps itself as seen along the axis.
    double up;        ///< 1 if no triangle faces down, -1 if none faces up, and otherwise 0.
    double thickness; ///< The range of the heights.
    int seam_count;
    int seams[SL_FAN_MOST_SPOKES]; ///< The spokes that part two materials.
} sl_fan;

static inline int sl_fan_next(const sl_fan *fan, int spoke) {
    return spoke + 1 == fan->count ? 0 : spoke + 1;
}

/// Comes before the calls below. In those, the hub moves to the end of spoke `to`.
void sl_fan_measure(sl_fan *fan);

/// Whether every triangle that is left has an area, and faces much as it did.
bool sl_fan_keeps_facing(const sl_fan *fan, int to);

/// A bound on the distance between the surfaces before and after, if it keeps facing.
/// One that is under `negligible` may be loose.
double sl_fan_shape_change(const sl_fan *fan, int to, double negligible);

/// How far the lines between materials move.
double sl_fan_paint_change(const sl_fan *fan, int to);

/// Gives each triangle its material for after the move. One that is narrower than `width` takes
/// that of the ground that it comes to cover, so that a lane cannot swell into a blot. A strip
/// along the border takes the material within it: the border cannot move, so no collapse would
/// close it.
void sl_fan_melt(const sl_fan *fan, int to, double width, uint32_t *materials);

#endif
