/// What a simulated walker says of itself, as a client or as one of the server's bots.
#ifndef SL_PROTO_WALKER_WIRE_H
#define SL_PROTO_WALKER_WIRE_H

#include "crowd/walker.h"
#include "geometry/vector.h"
#include "presence_wire.h"
#include "scene/survey.h"

/// The result points to `name`.
static inline Sightline__Profile sl_walker_profile(const sl_walker *walker, char *name) {
    Sightline__Profile profile = SIGHTLINE__PROFILE__INIT;
    profile.name = name;
    profile.radius = (float)SL_WALKER_RADIUS_M;
    profile.height = (float)SL_WALKER_HEIGHT_M;
    profile.eye_height = (float)SL_EYE_HEIGHT_M;
    profile.top_speed = sl_float_up(walker->speed_m_per_s);
    profile.climb_speed = sl_float_up(sl_min(walker->speed_m_per_s, SL_WALKER_CLIMB_M_PER_S));
    return profile;
}

static inline Sightline__Pose sl_walker_pose(const sl_walker *walker) {
    return sl_pose_to_wire(sl_walker_eye(walker), walker->velocity, sl_walker_heading_rad(walker));
}

#endif
