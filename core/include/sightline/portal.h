/// Doors, warps and mirrors between the zones of a world. docs/portals.md is the guide.
///
/// A zone is any number that objects and portals name. A camera sees its own zone, and others only
/// through portals.
#ifndef SIGHTLINE_PORTAL_H
#define SIGHTLINE_PORTAL_H

#include <sightline/world.h>

typedef enum sl_portal_kind {
    /// An opening between two zones that share their coordinates. It is seen through both ways, and
    /// an object that reaches it is seen from both zones.
    SL_PORTAL_DOOR = 0,
    /// Seen from the front, shows what lies behind its outline as placed by `exit`.
    SL_PORTAL_WARP = 1,
    /// Seen from the front, reflects its own zone.
    SL_PORTAL_MIRROR = 2,
} sl_portal_kind;

typedef struct sl_portal_options {
    uint32_t size;
    sl_portal_kind kind;
    /// The caller's name for the portal, which is what a pass reports.
    uint64_t id;
    uint32_t zone;      ///< The one in front of it.
    uint32_t next_zone; ///< The one that it leads to. A mirror has none.
    /// A flat outline, convex or not, that does not cross itself. From the front it runs
    /// counter-clockwise, before it is placed. It is copied.
    const sl_vec3 *corners;
    size_t corner_count; ///< 3 to 1,024.
    /// From the corners' coordinates to those of `zone`.
    sl_affine placement;
    /// Warps only: from the corners' coordinates to those of `next_zone`.
    sl_affine exit;
    /// Warps and mirrors only: whether it hides what is behind it in `zone`, from both sides and
    /// open or not. One that does not is a half-silvered pane.
    uint32_t is_opaque;
    /// Warps and mirrors only: how often one sightline may go through it. Zero means no limit.
    uint32_t most_repeats;
} sl_portal_options;

#define SL_PORTAL_OPTIONS_INIT                                                                     \
    {                                                                                              \
        sizeof(sl_portal_options), SL_PORTAL_DOOR, 0, 0, 0, NULL, 0,                               \
            {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}},                                          \
            {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, 0, 0                                     \
    }

/// A portal starts open. `handle` may be NULL. On failure, these calls change nothing.
SL_API sl_status sl_world_add_portal(sl_world *world, const sl_portal_options *options,
                                     sl_handle *handle, sl_error *error);
/// Either map may be NULL, and then stays as it is.
SL_API sl_status sl_world_move_portal(sl_world *world, sl_handle handle, const sl_affine *placement,
                                      const sl_affine *exit, sl_error *error);
SL_API sl_status sl_world_set_portal_open(sl_world *world, sl_handle handle, bool is_open,
                                          sl_error *error);
SL_API sl_status sl_world_remove_portal(sl_world *world, sl_handle handle, sl_error *error);

#endif
