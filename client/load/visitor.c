// Geometry goes through the client library's replica. Peers go no further than a table, as nobody
// draws them.
#include "load/visitor.h"

#include "base/clock.h"
#include "base/error.h"
#include "geometry/vector.h"
#include "walker_wire.h"

/// Ten a second is plenty. This is a little less, so that rounding never skips a frame more.
static const double EYE_INTERVAL_MS = 90;
static const double PING_INTERVAL_MS = 2000;

static void put_message(sl_visitor *visitor, bool is_encoded) {
    sl_bytes *message = &visitor->party->message;
    if (!is_encoded) {
        sl_wire_close(&visitor->wire, &(sl_error){SL_ERROR_MEMORY, "out of memory"});
    }
    sl_wire_put(&visitor->wire, message->items, message->count);
    message->count = 0;
}

static void put_stream_messages(sl_visitor *visitor) {
    while (visitor->wire.state == SL_WIRE_OPEN && sl_replica_has_output(&visitor->replica, true)) {
        put_message(visitor, sl_replica_write(&visitor->replica, true, &visitor->party->message));
    }
    visitor->owes_credit = false;
}

static void put_join(sl_visitor *visitor) {
    sl_bytes *out = &visitor->party->message;
    Sightline__Join join = SIGHTLINE__JOIN__INIT;
    join.room = (char *)visitor->party->room;
    put_message(visitor, SL_ENCODE_CLIENT(out, JOIN, join, &join));

    char name[SL_MOST_NAME_BYTES];
    snprintf(name, sizeof name, "Walker %u", visitor->number + 1);
    Sightline__Profile profile = sl_walker_profile(&visitor->walker, name);
    Sightline__Publish publish = SIGHTLINE__PUBLISH__INIT;
    publish.profiles = &(Sightline__Profile *){&profile};
    publish.n_profiles = 1;
    put_message(visitor, SL_ENCODE_CLIENT(out, PUBLISH, publish, &publish));
}

static void put_pose(sl_visitor *visitor) {
    Sightline__Pose pose = sl_walker_pose(&visitor->walker);
    pose.correction = visitor->correction;
    Sightline__Publish publish = SIGHTLINE__PUBLISH__INIT;
    publish.poses = &(Sightline__Pose *){&pose};
    publish.n_poses = 1;
    publish.peers_taken = visitor->peers.taken;
    put_message(visitor, SL_ENCODE_CLIENT(&visitor->party->message, PUBLISH, publish, &publish));
}

static void on_opened(void *context) {
    sl_visitor *visitor = context;
    put_stream_messages(visitor);
    if (visitor->party->room) {
        put_join(visitor);
    }
    sl_wire_flush(&visitor->wire);
}

static void let_in(sl_visitor *visitor) {
    visitor->party->tally.joined += !visitor->is_let_in;
    visitor->is_let_in = true;
}

static sl_status take_welcome(sl_visitor *visitor, const Sightline__Welcome *welcome,
                              sl_error *error) {
    if (!visitor->party->room) {
        let_in(visitor);
    } else if (!sl_has_capability(welcome->capabilities, welcome->n_capabilities,
                                  SL_CAPABILITY_PRESENCE)) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "the server has no rooms; pass --no-presence");
    }
    return SL_OK;
}

static sl_status take_joined(sl_visitor *visitor, const Sightline__Joined *joined,
                             sl_error *error) {
    if (joined->refusal[0]) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "the room refused it: %s", joined->refusal);
    }
    let_in(visitor);
    visitor->id = joined->id;
    if (joined->top_speed > 0) {
        visitor->walker.speed_m_per_s = sl_min(visitor->walker.speed_m_per_s, joined->top_speed);
    }
    return SL_OK;
}

static sl_status take_peers(sl_visitor *visitor, const Sightline__Peers *peers, sl_error *error) {
    sl_tally *tally = &visitor->party->tally;
    tally->presence_messages++;
    tally->peers_entered += peers->n_entered;
    if (peers->correction) {
        sl_vec3 eye = sl_vec3_from_wire(peers->correction->position);
        if (!(sl_vec3_length(eye) <= SL_FARTHEST_EYE_M)) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "a correction is out of range");
        }
        tally->corrections++;
        visitor->correction = peers->correction->number;
        sl_walker_put(&visitor->walker, eye);
    }
    return sl_peer_table_take(&visitor->peers, peers, NULL, error);
}

static sl_status take_stream_message(sl_visitor *visitor, const uint8_t *bytes, size_t size,
                                     sl_error *error) {
    sl_tally *tally = &visitor->party->tally;
    tally->geometry_bytes += size;
    SL_TRY(sl_replica_receive(&visitor->replica, bytes, size, error));
    visitor->owes_credit = visitor->replica.has_eye;
    if (!visitor->has_had_view && visitor->replica.stats.first_view_bytes > 0) {
        visitor->has_had_view = true;
        sl_timings_add(&tally->first_views, sl_clock_ms(CLOCK_MONOTONIC) - visitor->started_ms);
    }
    return SL_OK;
}

static sl_status on_received(void *context, const uint8_t *bytes, size_t size, sl_error *error) {
    sl_visitor *visitor = context;
    sl_message_memory memory = {0};
    const Sightline__ServerMessage *message = NULL;
    sl_status status = sl_decode_server(bytes, size, &memory, &message, error);
    if (status == SL_OK && message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_PEERS) {
        visitor->party->tally.presence_bytes += size;
        status = take_peers(visitor, message->peers, error);
    } else if (status == SL_OK && message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_JOINED) {
        visitor->party->tally.presence_bytes += size;
        visitor->replica.exchange.credit_owed += (uint32_t)size;
        status = take_joined(visitor, message->joined, error);
    } else if (status == SL_OK && message->body_case == SIGHTLINE__SERVER_MESSAGE__BODY_WELCOME) {
        status = take_stream_message(visitor, bytes, size, error);
        status = status == SL_OK ? take_welcome(visitor, message->welcome, error) : status;
    } else if (status == SL_OK) {
        status = take_stream_message(visitor, bytes, size, error);
    }
    sl_message_memory_release(&memory);
    return status;
}

static void on_ponged(void *context) {
    sl_visitor *visitor = context;
    if (visitor->awaits_pong) {
        visitor->awaits_pong = false;
        sl_timings_add(&visitor->party->tally.round_trips,
                       sl_clock_ms(CLOCK_MONOTONIC) - visitor->pinged_ms);
    }
}

/// All else waits for the next frame, and shares its system call.
static void on_drained(void *context) {
    sl_visitor *visitor = context;
    if (visitor->owes_credit || visitor->replica.exchange.owes_pong) {
        put_stream_messages(visitor);
        sl_wire_flush(&visitor->wire);
    }
}

static void on_closed(void *context, const sl_error *why) {
    const sl_visitor *visitor = context;
    sl_tally *tally = &visitor->party->tally;
    if (tally->errors++ == 0) {
        tally->first_error = *why;
    }
}

const sl_wire_events SL_VISITOR_EVENTS = {on_opened, on_received, on_ponged, on_drained, on_closed};

void sl_visitor_start(sl_visitor *visitor, sl_network *network, double now_ms) {
    visitor->started_ms = visitor->walked_ms = now_ms;
    visitor->replica.options = (sl_client_options)SL_CLIENT_OPTIONS_INIT;
    visitor->replica.options.top_speed_m_per_s = visitor->walker.speed_m_per_s;
    sl_wire_connect(&visitor->wire, network, visitor);
    if (!sl_replica_connect(&visitor->replica)) {
        sl_wire_close(&visitor->wire, &(sl_error){SL_ERROR_MEMORY, "out of memory"});
    }
}

sl_status sl_visitor_walk(sl_visitor *visitor, double now_ms, sl_error *error) {
    double seconds = (now_ms - visitor->walked_ms) / 1e3;
    visitor->walked_ms = sl_max(now_ms, visitor->walked_ms);
    return sl_walker_advance(&visitor->walker, visitor->party->streets, seconds, error);
}

static void look(sl_visitor *visitor, double now_ms) {
    const sl_walker *walker = &visitor->walker;
    if (now_ms >= visitor->eye_due_ms) {
        visitor->eye_due_ms = now_ms + EYE_INTERVAL_MS;
        sl_vec3 ahead = {walker->leg.heading.x, walker->leg.heading.y, 0};
        sl_replica_set_eye(&visitor->replica,
                           (sl_eye){sl_walker_eye(walker), walker->velocity, ahead});
    }
    const sl_known_cell *cell = sl_known_cells_at(&visitor->replica.cells, sl_walker_eye(walker));
    visitor->party->tally.incomplete_frames += visitor->has_had_view && !(cell && cell->complete);
}

sl_status sl_visitor_run_frame(sl_visitor *visitor, double now_ms, sl_error *error) {
    if (visitor->wire.state != SL_WIRE_OPEN) {
        return SL_OK;
    }
    SL_TRY(sl_visitor_walk(visitor, now_ms, error));
    sl_tally *tally = &visitor->party->tally;
    size_t peer_count = visitor->peers.peer_count;
    tally->frames++;
    tally->peer_frames += peer_count;
    tally->most_peers = peer_count > tally->most_peers ? peer_count : tally->most_peers;
    if (!visitor->party->presence_only) {
        look(visitor, now_ms);
    }
    if (!sl_wire_is_choked(&visitor->wire)) {
        if (visitor->party->room) {
            put_pose(visitor);
        }
        put_stream_messages(visitor);
        if (!visitor->awaits_pong && now_ms >= visitor->pinged_ms + PING_INTERVAL_MS) {
            visitor->awaits_pong = true;
            visitor->pinged_ms = now_ms;
            sl_wire_put_ping(&visitor->wire);
        }
    }
    sl_wire_flush(&visitor->wire);
    return SL_OK;
}

void sl_visitor_release(sl_visitor *visitor) {
    sl_replica_release(&visitor->replica);
    SL_RELEASE(&visitor->peers.places);
}
