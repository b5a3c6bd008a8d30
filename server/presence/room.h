/// One room: its entities by slot, and its ticks.
#ifndef SL_SERVER_ROOM_H
#define SL_SERVER_ROOM_H

#include "geometry/vector.h"
#include "presence/entity.h"
#include "presence/walls.h"

/// What the last tick made known of a slot. Every visible pair reads one, so it is small.
typedef struct sl_shown {
    sl_spot spot;
    uint32_t revision;
} sl_shown;

/// An entity's part of a snapshot, besides its actor.
typedef struct sl_stride {
    sl_vec3 position; ///< With a path, where that starts. The work moves it on as far as is clear.
    sl_vec3 drift;
    double heading_rad;
    size_t path_start; ///< In the snapshot's waypoints.
    size_t path_count;
    bool is_blocked;
} sl_stride;

/// The worker's from the beginning of a tick to its end.
typedef struct sl_snapshot {
    SL_ARRAY(sl_actor) actors;
    SL_ARRAY(sl_stride) strides;
    sl_waypoints waypoints;
    sl_interest *interest; ///< NULL until the first tick, and after a failure.
    const sl_interest_news *news;
    sl_error failure; ///< Its status is `SL_OK` if there was none.
} sl_snapshot;

/// Set the first four fields and zero the rest.
typedef struct sl_room {
    sl_venue *venue;
    const sl_room_rules *rules;
    double tick_ms;
    char name[SL_MOST_NAME_BYTES + 1];

    SL_ARRAY(sl_entity *) entities; ///< By slot. NULL where it is free.
    SL_ARRAY(sl_shown) shown;
    sl_u32s free_slots;
    sl_map ids;        ///< Its keys are those in use.
    size_t live_count; ///< Of the entities that are not gone.
    uint32_t tick;     ///< How many have ended.
    uint64_t pairs_shown;

    bool is_ticking;
    sl_snapshot snapshot;
} sl_room;

sl_status sl_room_add(sl_room *room, size_t most_entities, sl_entity **entity, sl_error *error);
void sl_room_remove(sl_room *room, sl_entity *entity);

/// The three parts of a tick, as for a venue. A failure in any is returned by the last, which then
/// hides everyone from everyone until the next tick.
void sl_room_begin_tick(sl_room *room, double overrun_s, double now_ms);
void sl_room_work(sl_room *room, const sl_scene *scene, const sl_region_options *region,
                  sl_walls *walls);
sl_status sl_room_end_tick(sl_room *room, sl_error *error);

void sl_room_release(sl_room *room);

#endif
