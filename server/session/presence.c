#include "session/presence.h"

#include "base/error.h"
#include "presence/room.h"

#include <string.h>

/// While a message has gone untaken for this much longer than it should, no more moves are sent.
/// The next message makes up for them all.
static const double PATIENCE_MS = SL_TAKEN_WITHIN_MS + 200;
/// Entries and leavings must not be late, so they stop only for a client that has stalled.
static const double EVENT_PATIENCE_MS = 2000;

static sl_entity *entity_at_address(uint64_t address) {
    return (sl_entity *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr)
}

void sl_presence_feed_leave(sl_presence_feed *feed) {
    for (size_t i = 0; i < feed->driven.capacity; i++) {
        if (feed->driven.slots[i].used) {
            sl_entity_remove(entity_at_address(feed->driven.slots[i].value));
        }
    }
    sl_map_release(&feed->driven);
    if (feed->viewer.self) {
        sl_entity_remove(feed->viewer.self);
    }
    sl_viewer_release(&feed->viewer);
    *feed = (sl_presence_feed){.stream = feed->stream, .link = feed->link};
}

/// Its time does not depend on how much of the key is right.
static bool is_key(const char *given, const char *key) {
    size_t key_size = strlen(key);
    size_t given_size = strlen(given);
    unsigned difference = given_size != key_size;
    for (size_t i = 0; i < given_size; i++) {
        difference |= (unsigned)(given[i] ^ key[i % (key_size + 1)]);
    }
    return difference == 0;
}

sl_status sl_presence_feed_join(sl_presence_feed *feed, const Sightline__Join *join,
                                sl_error *error) {
    SL_TRY(sl_check_name(join->room, "a room's name", error));
    feed->join_number = join->number;
    feed->owes_joined = true;
    const char *key = sl_venue_options(feed->stream->venue)->driver_key;
    bool would_drive = join->driver_key[0] != '\0';
    if (would_drive && !(key && is_key(join->driver_key, key))) {
        feed->refusal = key ? "the driver's key is wrong" : "this server lets no client drive";
        return SL_OK;
    }
    sl_entity *self = NULL;
    sl_status status = sl_venue_add(feed->stream->venue, join->room, &self, error);
    if (status == SL_ERROR_LIMIT) {
        feed->refusal = "the room is full, or no more rooms can be made";
        return SL_OK;
    }
    SL_TRY(status);
    self->viewer = &feed->viewer;
    self->link = feed->link;
    self->is_ruled = !would_drive;
    feed->viewer.self = self;
    feed->is_driver = would_drive;
    return SL_OK;
}

static sl_status find_entity(const sl_presence_feed *feed, uint32_t number, sl_entity **entity,
                             sl_error *error) {
    const uint64_t *address = number == 0 ? NULL : sl_map_find(&feed->driven, number);
    if (number != 0 && !address) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "entity %u has no profile", number);
    }
    *entity = address ? entity_at_address(*address) : feed->viewer.self;
    return SL_OK;
}

static sl_status remove_driven(sl_presence_feed *feed, uint32_t number, sl_error *error) {
    const uint64_t *address = sl_map_find(&feed->driven, number);
    if (!address) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "entity %u is removed, but is not driven", number);
    }
    sl_entity_remove(entity_at_address(*address));
    sl_map_remove(&feed->driven, number);
    return SL_OK;
}

static sl_status add_driven(sl_presence_feed *feed, uint32_t number, sl_error *error) {
    if (!feed->is_driver) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "entity %u needs a driver's key", number);
    }
    sl_entity *entity = NULL;
    SL_TRY(sl_venue_add(feed->stream->venue, feed->viewer.self->room->name, &entity, error));
    if (!sl_map_put(&feed->driven, number, (uintptr_t)entity)) {
        sl_entity_remove(entity);
        return SL_FAIL_MEMORY(error);
    }
    entity->link = feed->link;
    return SL_OK;
}

sl_status sl_presence_feed_publish(sl_presence_feed *feed, const Sightline__Publish *publish,
                                   double now_ms, sl_error *error) {
    if (!feed->viewer.self) {
        return SL_OK;
    }
    if (publish->peers_taken - feed->taken > feed->sent - feed->taken) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "peers_taken has fallen, or is more than were sent");
    }
    feed->taken = publish->peers_taken;
    for (size_t i = 0; i < publish->n_removed; i++) {
        SL_TRY(remove_driven(feed, publish->removed[i], error));
    }
    sl_entity *entity = NULL;
    for (size_t i = 0; i < publish->n_profiles; i++) {
        uint32_t number = publish->profiles[i]->entity;
        if (number != 0 && !sl_map_find(&feed->driven, number)) {
            SL_TRY(add_driven(feed, number, error));
        }
        SL_TRY(find_entity(feed, number, &entity, error));
        SL_TRY(sl_entity_set_profile(entity, publish->profiles[i], error));
    }
    for (size_t i = 0; i < publish->n_poses; i++) {
        SL_TRY(find_entity(feed, publish->poses[i]->entity, &entity, error));
        SL_TRY(sl_entity_set_pose(entity, publish->poses[i], now_ms, error));
    }
    return SL_OK;
}

bool sl_presence_feed_write_joined(sl_presence_feed *feed, sl_bytes *out) {
    const sl_entity *self = feed->viewer.self;
    Sightline__Joined message = SIGHTLINE__JOINED__INIT;
    message.number = feed->join_number;
    if (self) {
        const sl_room_rules *rules = self->room->rules;
        message.id = self->id;
        message.tick_ms = (float)self->room->tick_ms;
        message.top_speed = (float)rules->top_speed_m_per_s;
        message.climb_speed = (float)rules->climb_m_per_s;
        message.largest_radius = (float)rules->largest_radius_m;
        message.largest_height = (float)rules->largest_height_m;
        message.solid_walls = rules->solid_walls;
        message.hearing = (float)rules->hearing_m;
    } else {
        message.refusal = (char *)feed->refusal;
    }
    feed->owes_joined = false;
    return SL_ENCODE_SERVER(out, JOINED, joined, &message);
}

bool sl_presence_feed_is_due(const sl_presence_feed *feed, double now_ms) {
    const sl_viewer *viewer = &feed->viewer;
    if (!viewer->self || feed->owes_joined || !sl_viewer_is_behind(viewer)) {
        return false;
    }
    uint32_t untaken = feed->sent - feed->taken;
    if (untaken == 0) {
        return true;
    }
    double overdue_ms =
        now_ms - feed->sent_ms[feed->taken % SL_MOST_UNTAKEN_PEERS] - feed->link->least_delay_ms;
    return untaken < SL_MOST_UNTAKEN_PEERS &&
           overdue_ms < (sl_viewer_has_event(viewer) ? EVENT_PATIENCE_MS : PATIENCE_MS);
}

sl_step sl_presence_feed_step(sl_presence_feed *feed, double now_ms, sl_bytes *out,
                              sl_error *error) {
    size_t start = out->count;
    if (sl_presence_feed_is_due(feed, now_ms) &&
        !sl_viewer_write(&feed->viewer, &feed->stream->peers, out)) {
        return sl_step_written(false, error);
    }
    if (out->count == start) {
        return SL_STEP_IDLE;
    }
    feed->stream->peers_messages++;
    feed->stream->peers_bytes += out->count - start;
    feed->sent_ms[feed->sent++ % SL_MOST_UNTAKEN_PEERS] = now_ms;
    return SL_STEP_MESSAGE;
}
