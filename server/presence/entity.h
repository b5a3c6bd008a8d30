/// One entity as its owner last reported it, held to its room's rules.
#ifndef SL_SERVER_ENTITY_H
#define SL_SERVER_ENTITY_H

#include "presence/interest.h"
#include "presence/venue.h"
#include "session/link.h"

typedef SL_ARRAY(sl_vec3) sl_waypoints;

struct sl_entity {
    struct sl_room *room;
    uint32_t slot;
    uint32_t id;
    // A session sets these three on a new one.
    struct sl_viewer *viewer; ///< NULL unless it sees.
    const sl_link *link;      ///< NULL for the server's own.
    bool is_ruled;

    bool has_pose;
    bool has_appeared; ///< In a snapshot, so that others may know of it.
    bool has_looked;   ///< A tick with it has ended, so its peers are known.
    bool is_gone;      ///< It is kept until they have all been made to forget it.
    uint32_t revision; ///< Of its profile. Zero until it has one.
    sl_vec3 position;
    sl_vec3 velocity;
    double heading_rad;
    double posed_ms;

    /// How far it may yet move, over the map and up or down, as of `posed_ms`.
    double reach_m;
    double climb_reach_m;
    sl_vec3 cleared;   ///< It has come this far through no wall.
    sl_waypoints path; ///< Its positions since, which are still to be tested.
    uint32_t corrections;
    Sightline__Correction__Reason correction_reason;

    sl_kept_profile profile;
};

/// Puts it at rest at `position`, and ignores its poses until they show that it has been told.
void sl_entity_correct(sl_entity *entity, sl_vec3 position, Sightline__Correction__Reason reason);

/// It has a pose. `overrun_s` is how much longer than a tick the news of one may have to last.
sl_actor sl_entity_actor(const sl_entity *entity, double overrun_s, double now_ms);

/// How far it has likely gone since its pose, so that it shows no judder where poses and ticks are
/// out of step.
sl_vec3 sl_entity_drift(const sl_entity *entity, double now_ms);

#endif
