#include "presence/room.h"

#include "base/error.h"
#include "presence/viewer.h"

#include <errno.h>
#include <string.h>
#include <sys/random.h>

/// What neither a tick nor a measured round trip covers: the time that sending to everyone takes,
/// the network's jitter, and a client's wait for its next frame.
static const double JITTER_S = 0.04;

/// No id tells how many came before it, or helps to guess another.
static sl_status draw_id(const sl_room *room, uint32_t *id, sl_error *error) {
    do {
        if (getentropy(id, sizeof *id) != 0) {
            return SL_FAIL(error, SL_ERROR_IO, "no random numbers: %s", strerror(errno));
        }
        *id &= SL_LAST_PEER_ID;
    } while (*id == 0 || sl_map_find(&room->ids, *id));
    return SL_OK;
}

/// `free_slots` has room for every slot, so that freeing one cannot fail.
static bool add_slot(sl_room *room) {
    size_t count = room->entities.count + 1;
    return SL_RESERVE(&room->free_slots, count) && SL_RESIZE(&room->shown, count) &&
           SL_PUSH(&room->entities, NULL) && SL_PUSH(&room->free_slots, (uint32_t)count - 1);
}

sl_status sl_room_add(sl_room *room, size_t most_entities, sl_entity **entity, sl_error *error) {
    // Those that are gone keep their slots for up to two ticks, and may all be coming back at once.
    bool has_slot = room->free_slots.count > 0 || room->entities.count < 2 * most_entities;
    if (room->live_count >= most_entities || !has_slot) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "the room is full");
    }
    uint32_t id = 0;
    SL_TRY(draw_id(room, &id, error));
    sl_entity *made = calloc(1, sizeof *made);
    if (!made || (room->free_slots.count == 0 && !add_slot(room)) ||
        !sl_map_put(&room->ids, id, 0)) {
        free(made);
        return SL_FAIL_MEMORY(error);
    }
    made->room = room;
    made->id = id;
    made->slot = room->free_slots.items[--room->free_slots.count];
    room->entities.items[made->slot] = made;
    room->live_count++;
    *entity = made;
    return SL_OK;
}

static void free_entity(sl_room *room, sl_entity *entity) {
    room->entities.items[entity->slot] = NULL;
    room->free_slots.items[room->free_slots.count++] = entity->slot;
    sl_map_remove(&room->ids, entity->id);
    SL_RELEASE(&entity->path);
    free(entity);
}

void sl_room_remove(sl_room *room, sl_entity *entity) {
    room->live_count--;
    entity->is_gone = true;
    entity->viewer = NULL;
    entity->link = NULL;
    if (!entity->has_appeared) {
        free_entity(room, entity);
    }
}

static bool take_stride(sl_snapshot *snapshot, sl_entity *entity, double now_ms) {
    sl_waypoints *waypoints = &snapshot->waypoints;
    if (!SL_RESERVE(waypoints, waypoints->count + entity->path.count)) {
        return false;
    }
    snapshot->strides.items[entity->slot] =
        (sl_stride){.position = entity->path.count > 0 ? entity->cleared : entity->position,
                    .drift = sl_entity_drift(entity, now_ms),
                    .heading_rad = entity->heading_rad,
                    .path_start = waypoints->count,
                    .path_count = entity->path.count};
    for (size_t i = 0; i < entity->path.count; i++) {
        waypoints->items[waypoints->count++] = entity->path.items[i];
    }
    entity->path.count = 0;
    entity->has_appeared = true;
    return true;
}

void sl_room_begin_tick(sl_room *room, double overrun_s, double now_ms) {
    sl_snapshot *snapshot = &room->snapshot;
    size_t count = room->entities.count;
    room->is_ticking = true;
    snapshot->waypoints.count = 0;
    snapshot->failure.status = SL_OK;
    bool ok = SL_RESIZE(&snapshot->actors, count) && SL_RESIZE(&snapshot->strides, count);
    for (size_t slot = 0; ok && slot < count; slot++) {
        sl_entity *entity = room->entities.items[slot];
        bool is_present = entity && entity->has_pose && !entity->is_gone;
        snapshot->actors.items[slot] =
            is_present ? sl_entity_actor(entity, overrun_s, now_ms) : (sl_actor){0};
        ok = !is_present || take_stride(snapshot, entity, now_ms);
    }
    if (!ok) {
        (void)SL_FAIL_MEMORY(&snapshot->failure);
    }
}

/// Stops the entity before its first move through a wall, so that no tick looks from beyond one.
static sl_status follow_path(sl_snapshot *snapshot, size_t slot, const sl_scene *scene,
                             sl_walls *walls, sl_error *error) {
    sl_stride *stride = &snapshot->strides.items[slot];
    for (size_t i = 0; i < stride->path_count && !stride->is_blocked; i++) {
        sl_vec3 next = snapshot->waypoints.items[stride->path_start + i];
        SL_TRY(sl_walls_test(walls, scene, stride->position, next, &stride->is_blocked, error));
        stride->position = stride->is_blocked ? stride->position : next;
    }
    stride->drift = stride->is_blocked ? (sl_vec3){0, 0, 0} : stride->drift;
    snapshot->actors.items[slot].foot =
        sl_vec3_sub(stride->position, (sl_vec3){0, 0, snapshot->actors.items[slot].eye_height_m});
    return SL_OK;
}

static sl_status work(sl_room *room, const sl_scene *scene, const sl_region_options *region,
                      sl_walls *walls, sl_error *error) {
    sl_snapshot *snapshot = &room->snapshot;
    if (!snapshot->interest) {
        const sl_interest_options options = {.region = region,
                                             .lead_s = room->tick_ms / 1e3 + JITTER_S,
                                             .hearing_m = room->rules->hearing_m};
        SL_TRY(sl_interest_create(&options, &snapshot->interest, error));
    }
    for (size_t slot = 0; snapshot->waypoints.count > 0 && slot < snapshot->actors.count; slot++) {
        if (snapshot->actors.items[slot].is_present) {
            SL_TRY(follow_path(snapshot, slot, scene, walls, error));
        }
    }
    return sl_interest_tick(snapshot->interest, scene, snapshot->actors.items,
                            snapshot->actors.count, &snapshot->news, error);
}

void sl_room_work(sl_room *room, const sl_scene *scene, const sl_region_options *region,
                  sl_walls *walls) {
    sl_error *failure = &room->snapshot.failure;
    if (failure->status == SL_OK) {
        failure->status = work(room, scene, region, walls, failure);
    }
}

static void stop_at_wall(sl_entity *entity) {
    entity->path.count = 0;
    sl_entity_correct(entity, entity->cleared, SIGHTLINE__CORRECTION__REASON__WALL);
}

static void make_known(sl_room *room, sl_entity *entity) {
    const sl_stride *stride = &room->snapshot.strides.items[entity->slot];
    entity->has_looked = true;
    entity->cleared = stride->position;
    if (stride->is_blocked) {
        stop_at_wall(entity);
    }
    room->shown.items[entity->slot] =
        (sl_shown){sl_spot_of(sl_vec3_add(stride->position, stride->drift), stride->heading_rad),
                   entity->revision};
}

static void tell(const sl_room *room, uint32_t viewer_slot, uint32_t slot, bool is_shown) {
    sl_viewer *viewer = room->entities.items[viewer_slot]->viewer;
    if (viewer && is_shown) {
        sl_viewer_show(viewer, slot);
    } else if (viewer) {
        sl_viewer_hide(viewer, slot);
    }
}

/// The paths of the failed tick were not all tested, so those who moved in it go back.
static void start_afresh(sl_room *room) {
    sl_interest_destroy(room->snapshot.interest);
    room->snapshot.interest = NULL;
    room->snapshot.news = NULL;
    room->pairs_shown = 0;
    for (size_t slot = 0; slot < room->entities.count; slot++) {
        sl_entity *entity = room->entities.items[slot];
        if (entity && entity->viewer) {
            sl_viewer_hide_all(entity->viewer);
        }
        if (entity && entity->is_gone) {
            free_entity(room, entity);
        } else if (entity && entity->is_ruled && room->rules->solid_walls &&
                   !sl_vec3_equals(entity->position, entity->cleared)) {
            stop_at_wall(entity);
        }
    }
}

sl_status sl_room_end_tick(sl_room *room, sl_error *error) {
    const sl_snapshot *snapshot = &room->snapshot;
    room->is_ticking = false;
    room->tick++;
    if (snapshot->failure.status != SL_OK) {
        start_afresh(room);
        return SL_FAIL(error, snapshot->failure.status, "%s", snapshot->failure.message);
    }
    room->pairs_shown = snapshot->news->pairs_shown;
    for (size_t i = 0; i < snapshot->news->change_count; i++) {
        const sl_pair_change *change = &snapshot->news->changes[i];
        tell(room, change->slots[0], change->slots[1], change->is_shown);
        tell(room, change->slots[1], change->slots[0], change->is_shown);
    }
    for (size_t slot = 0; slot < snapshot->actors.count; slot++) {
        sl_entity *entity = room->entities.items[slot];
        if (snapshot->actors.items[slot].is_present) {
            make_known(room, entity);
        } else if (entity && entity->is_gone) {
            free_entity(room, entity);
        }
    }
    return SL_OK;
}

void sl_room_release(sl_room *room) {
    for (size_t slot = 0; slot < room->entities.count; slot++) {
        if (room->entities.items[slot]) {
            free_entity(room, room->entities.items[slot]);
        }
    }
    SL_RELEASE(&room->entities);
    SL_RELEASE(&room->shown);
    SL_RELEASE(&room->free_slots);
    sl_map_release(&room->ids);
    sl_interest_destroy(room->snapshot.interest);
    SL_RELEASE(&room->snapshot.actors);
    SL_RELEASE(&room->snapshot.strides);
    SL_RELEASE(&room->snapshot.waypoints);
}
