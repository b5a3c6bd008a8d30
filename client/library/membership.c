#include "library/membership.h"

#include "base/options.h"
#include "geometry/vector.h"

#include <stdio.h>

/// Until the server has said.
static const double USUAL_TICK_MS = 50;
static const double LONGEST_TICK_MS = 60000;
/// However many entities are driven, the server is not flooded.
static const double MS_PER_MESSAGE = 5;
/// Leaves time for the poll that sends it to come a frame late.
static const double TAKEN_DELAY_MS = SL_TAKEN_WITHIN_MS * 0.75;

static void forget_room(sl_membership *membership) {
    sl_held_peers_drop(&membership->peers, &membership->options);
    membership->room = (sl_client_room){.corrections = membership->room.corrections,
                                        .bytes_received = membership->room.bytes_received};
    membership->taken_sent = 0;
    sl_cast_start_over(&membership->cast);
}

void sl_membership_start_over(sl_membership *membership) {
    forget_room(membership);
    membership->is_unsent = membership->wants_room;
    membership->has_no_rooms = false;
    membership->refusal[0] = '\0';
}

sl_status sl_membership_join(sl_membership *membership, const sl_join_options *options,
                             sl_error *error) {
    sl_join_options own = SL_JOIN_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    const char *room = own.room ? own.room : "";
    const char *key = own.driver_key ? own.driver_key : "";
    SL_TRY(sl_check_name(room, "a room's name", error));
    if (strlen(key) > SL_MOST_KEY_BYTES || !sl_is_utf8(key)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a driver's key is at most %d bytes of UTF-8",
                       SL_MOST_KEY_BYTES);
    }
    forget_room(membership);
    membership->wants_room = true;
    membership->is_unsent = true;
    membership->options = own;
    memcpy(membership->room_name, room, strlen(room) + 1);
    memcpy(membership->driver_key, key, strlen(key) + 1);
    membership->join_number++;
    membership->refusal[0] = '\0';
    return SL_OK;
}

void sl_membership_leave(sl_membership *membership) {
    forget_room(membership);
    membership->is_unsent |= membership->wants_room;
    membership->wants_room = false;
    membership->refusal[0] = '\0';
}

sl_status sl_membership_set_profile(sl_membership *membership, uint32_t entity,
                                    const sl_profile *profile, sl_error *error) {
    if (entity != SL_SELF && membership->driver_key[0] == '\0') {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "entity %u is not SL_SELF; to drive it, join with a driver's key first",
                       entity);
    }
    return sl_cast_set_profile(&membership->cast, entity, profile, error);
}

/// Cuts a long reason short between characters.
static void refuse(sl_membership *membership, const char *reason) {
    size_t size = strnlen(reason, SL_MOST_REFUSAL_BYTES);
    while (((uint8_t)reason[size] & 0xc0) == 0x80) {
        size--;
    }
    snprintf(membership->refusal, sizeof membership->refusal, "%.*s", (int)size, reason);
}

void sl_membership_welcome(sl_membership *membership, const Sightline__Welcome *welcome) {
    membership->has_no_rooms =
        !sl_has_capability(welcome->capabilities, welcome->n_capabilities, SL_CAPABILITY_PRESENCE);
}

const sl_client_room *sl_membership_room(sl_membership *membership) {
    bool is_in_vain = membership->wants_room && membership->has_no_rooms;
    membership->room.refusal = is_in_vain ? "this server has no rooms" : membership->refusal;
    return &membership->room;
}

static double limit_of(float value) {
    return value > 0 && isfinite(value) ? value : 0;
}

sl_status sl_membership_take_joined(sl_membership *membership, const Sightline__Joined *joined,
                                    sl_error *error) {
    if (!membership->wants_room || membership->is_unsent ||
        joined->number != membership->join_number) {
        return SL_OK; // It crossed a later Join, or a Leave.
    }
    sl_client_room *room = &membership->room;
    bool is_sound = joined->id > 0 && joined->id <= SL_LAST_PEER_ID && joined->tick_ms >= 1 &&
                    joined->tick_ms <= LONGEST_TICK_MS;
    if (room->joined || (joined->refusal[0] == '\0' && !is_sound)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a Joined comes twice, or has a bad id or tick");
    }
    refuse(membership, joined->refusal);
    if (joined->refusal[0] == '\0') {
        room->joined = true;
        room->id = joined->id;
        room->tick_ms = joined->tick_ms;
        room->top_speed_m_per_s = limit_of(joined->top_speed);
        room->climb_m_per_s = limit_of(joined->climb_speed);
        room->largest_radius_m = limit_of(joined->largest_radius);
        room->largest_height_m = limit_of(joined->largest_height);
        room->solid_walls = joined->solid_walls;
        room->hearing_m = limit_of(joined->hearing);
    }
    return SL_OK;
}

static sl_status take_correction(sl_membership *membership, const Sightline__Correction *correction,
                                 sl_error *error) {
    sl_cast_member *self = sl_cast_find(&membership->cast, SL_SELF);
    sl_vec3 position = sl_vec3_from_wire(correction->position);
    Sightline__Pose pose =
        sl_pose_to_wire(position, (sl_vec3){0, 0, 0}, self ? self->pose.heading : 0);
    if (!self || !self->has_pose || !correction->position || sl_check_pose(&pose, NULL) != SL_OK) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a Correction is of no pose, or is out of range");
    }
    pose.correction = correction->number;
    self->pose = pose;
    membership->room.corrections++;
    const sl_join_options *events = &membership->options;
    if (events->on_correction) {
        bool is_known = (uint32_t)correction->reason <= SL_CORRECTION_SPAWN;
        events->on_correction(events->context, position,
                              is_known ? (sl_correction_reason)correction->reason
                                       : SL_CORRECTION_UNKNOWN);
    }
    return SL_OK;
}

sl_status sl_membership_take_peers(sl_membership *membership, const Sightline__Peers *message,
                                   sl_error *error) {
    if (!membership->room.joined) {
        return SL_OK; // It is of a room that has been left.
    }
    if (membership->peers.table.taken == membership->taken_sent) {
        membership->taken_due_ms = membership->now_ms + TAKEN_DELAY_MS;
    }
    SL_TRY(sl_held_peers_take(&membership->peers, message, &membership->options,
                              membership->room.tick_ms, membership->now_ms, error));
    membership->room.informed = true;
    return message->correction ? take_correction(membership, message->correction, error) : SL_OK;
}

double sl_membership_due_ms(const sl_membership *membership) {
    if (membership->has_no_rooms) {
        return INFINITY;
    }
    if (membership->is_unsent) {
        return -INFINITY;
    }
    if (!membership->wants_room || membership->refusal[0] != '\0') {
        return INFINITY;
    }
    if (membership->cast.is_in_round) {
        return -INFINITY;
    }
    bool owes_taken = membership->peers.table.taken != membership->taken_sent;
    return sl_min(membership->cast.has_changed ? membership->round_due_ms : INFINITY,
                  owes_taken ? membership->taken_due_ms : INFINITY);
}

static bool write_join(sl_membership *membership, sl_bytes *out) {
    Sightline__Join message = SIGHTLINE__JOIN__INIT;
    message.number = membership->join_number;
    message.room = membership->room_name;
    message.driver_key = membership->driver_key;
    return SL_ENCODE_CLIENT(out, JOIN, join, &message);
}

/// Rounds may come twice a tick, so that at the usual frame rates a pose goes in the frame that set
/// it, and every tick has a fresh one.
static bool write_publish(sl_membership *membership, sl_bytes *out) {
    membership->round_messages = membership->cast.is_in_round ? membership->round_messages + 1 : 1;
    double tick_ms = membership->room.joined ? membership->room.tick_ms : USUAL_TICK_MS;
    membership->round_due_ms =
        membership->now_ms + sl_max(tick_ms / 2, membership->round_messages * MS_PER_MESSAGE);
    membership->taken_sent = membership->peers.table.taken;
    return sl_cast_write(&membership->cast, membership->driver_key[0] != '\0',
                         membership->taken_sent, out);
}

bool sl_membership_write(sl_membership *membership, sl_bytes *out) {
    if (!membership->is_unsent) {
        return write_publish(membership, out);
    }
    membership->is_unsent = false;
    Sightline__Leave leave = SIGHTLINE__LEAVE__INIT;
    return membership->wants_room ? write_join(membership, out)
                                  : SL_ENCODE_CLIENT(out, LEAVE, leave, &leave);
}

void sl_membership_release(sl_membership *membership) {
    sl_held_peers_drop(&membership->peers, &(sl_join_options)SL_JOIN_OPTIONS_INIT);
    sl_cast_release(&membership->cast);
}
