/// All rooms and their entities, with no clock, socket or thread. Times are milliseconds on any
/// steady clock. One thread makes every call but `sl_venue_work`.
#ifndef SL_SERVER_VENUE_H
#define SL_SERVER_VENUE_H

#include "cells/cache.h"
#include "presence/options.h"
#include "presence_wire.h"

typedef struct sl_venue sl_venue;
/// Lasts until it is removed.
typedef struct sl_entity sl_entity;

/// What `options` points to must last. `cells` may be NULL: then no virtual occluders are offered.
sl_status sl_venue_create(const sl_presence_options *options, const sl_region_options *region,
                          sl_cell_cache *cells, sl_venue **venue, sl_error *error);
/// Takes the entities that are left with it. No tick's work may be running.
void sl_venue_destroy(sl_venue *venue);

/// Adds an entity that sees nothing and that no rule binds, to a room that is made if need be. It
/// is present once it has a profile and then a pose. Fails with `SL_ERROR_LIMIT` if the room is
/// full, or there are too many rooms.
sl_status sl_venue_add(sl_venue *venue, const char *room_name, sl_entity **entity, sl_error *error);
void sl_entity_remove(sl_entity *entity);

/// These check their input, and pay no heed to its `entity` field.
sl_status sl_entity_set_profile(sl_entity *entity, const Sightline__Profile *profile,
                                sl_error *error);
sl_status sl_entity_set_pose(sl_entity *entity, const Sightline__Pose *pose, double now_ms,
                             sl_error *error);

/// What peers know it by.
uint32_t sl_entity_id(const sl_entity *entity);

/// A tick is these three in turn. The first takes a snapshot, and returns false if there is no
/// room, and so no more to do. The second may run on any thread, while entities come, move and go.
/// The third tells the viewers. `scene` is the last tick's, or a later revision of it.
bool sl_venue_begin_tick(sl_venue *venue, const sl_scene *scene, double now_ms);
void sl_venue_work(sl_venue *venue);
/// A room whose tick has failed shows nobody, and starts afresh in the next.
sl_status sl_venue_end_tick(sl_venue *venue, double now_ms, sl_error *error);

const sl_presence_options *sl_venue_options(const sl_venue *venue);

/// In the last tick, over all rooms.
uint64_t sl_venue_pairs_shown(const sl_venue *venue);

#endif
