/// Regions of influence: how far a light or a sound reaches. A frame reports those that touch
/// something visible, and what they touch. docs/portals.md is the guide.
#ifndef SIGHTLINE_INFLUENCE_H
#define SIGHTLINE_INFLUENCE_H

#include <sightline/world.h>

/// The region is all that lies within `radius_m` of `box`: a sphere if the box is a point, and the
/// box itself if the radius is zero. Objects do not block it.
typedef struct sl_influence_options {
    uint32_t size;
    /// It also spills into other zones, through the open doors that it reaches.
    uint32_t zone;
    /// The caller's name for the region, which is what a view reports.
    uint64_t id;
    sl_box box;
    double radius_m;
    /// From the region's coordinates to the world's. It scales the radius too.
    sl_affine placement;
} sl_influence_options;

#define SL_INFLUENCE_OPTIONS_INIT                                                                  \
    {                                                                                              \
        sizeof(sl_influence_options), 0, 0, {{0, 0, 0}, {0, 0, 0}}, 0.0,                           \
            {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}},                                          \
    }

/// `handle` may be NULL. On failure, these calls change nothing.
SL_API sl_status sl_world_add_influence(sl_world *world, const sl_influence_options *options,
                                        sl_handle *handle, sl_error *error);
/// Puts it in `zone`, which may be the one that it is in.
SL_API sl_status sl_world_move_influence(sl_world *world, sl_handle handle, uint32_t zone,
                                         const sl_affine *placement, sl_error *error);
SL_API sl_status sl_world_remove_influence(sl_world *world, sl_handle handle, sl_error *error);

#endif
