#include "peer_table.h"

#include "base/error.h"

static bool is_taken(const sl_peer_table *table, uint64_t place) {
    return place < table->places.count && table->places.items[place].id != 0;
}

Sightline__Profile sl_profile_of_peer(const Sightline__Peer *peer) {
    Sightline__Profile profile = SIGHTLINE__PROFILE__INIT;
    profile.name = peer->name;
    profile.radius = peer->radius;
    profile.height = peer->height;
    profile.eye_height = peer->eye_height;
    profile.state = peer->state;
    return profile;
}

static sl_status take_left(sl_peer_table *table, uint32_t place, const sl_peer_events *events,
                           sl_error *error) {
    if (!is_taken(table, place)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a peer left place %u, which is empty", place);
    }
    if (events->left) {
        events->left(events->context, place);
    }
    table->places.items[place].id = 0;
    table->peer_count--;
    return SL_OK;
}

static sl_status take_entered(sl_peer_table *table, const Sightline__Peer *peer,
                              const sl_peer_events *events, sl_error *error) {
    bool is_new = !is_taken(table, peer->place);
    Sightline__Profile profile = sl_profile_of_peer(peer);
    if (peer->place >= SL_MOST_PLACES || peer->id == 0 || peer->id > SL_LAST_PEER_ID ||
        (!is_new && table->places.items[peer->place].id != peer->id) ||
        peer->heading >= SL_HEADINGS || sl_check_profile(&profile, NULL) != SL_OK) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "peer %u has a bad id, place, heading or profile",
                       peer->id);
    }
    while (table->places.count <= peer->place) {
        if (!SL_PUSH(&table->places, (sl_peer_place){0})) {
            return SL_FAIL_MEMORY(error);
        }
    }
    table->places.items[peer->place] =
        (sl_peer_place){peer->id, {{peer->x, peer->y, peer->z}, peer->heading}};
    table->peer_count += is_new;
    return events->entered ? events->entered(events->context, peer, is_new, error) : SL_OK;
}

/// Reads what follows the first varint of a move.
static bool read_changes(sl_reader *reader, uint64_t head, sl_spot *spot) {
    for (int axis = 0; axis < (head & SL_MOVE_CLIMBED ? 3 : 2); axis++) {
        spot->steps[axis] =
            (int32_t)((uint32_t)spot->steps[axis] + (uint32_t)sl_read_signed(reader));
    }
    if (head & SL_MOVE_TURNED) {
        if (reader->left == 0) {
            return false;
        }
        spot->heading = *reader->bytes++;
        reader->left--;
    }
    return !reader->failed;
}

static sl_status take_moves(sl_peer_table *table, sl_reader reader, const sl_peer_events *events,
                            sl_error *error) {
    for (uint64_t place = 0; reader.left > 0; place++) {
        uint64_t head = sl_read_varint(&reader);
        place += head >> SL_MOVE_SKIP_SHIFT;
        if (!is_taken(table, place) ||
            !read_changes(&reader, head, &table->places.items[place].spot)) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "a move is cut short, or is of no peer");
        }
        if (events->moved) {
            events->moved(events->context, (uint32_t)place,
                          (uint32_t)(head >> SL_MOVE_PACE_SHIFT) & SL_SLOWEST_PACE);
        }
    }
    return SL_OK;
}

sl_status sl_peer_table_take(sl_peer_table *table, const Sightline__Peers *message,
                             const sl_peer_events *events, sl_error *error) {
    static const sl_peer_events NO_EVENTS = {0};
    events = events ? events : &NO_EVENTS;
    table->taken++;
    for (size_t i = 0; i < message->n_left; i++) {
        SL_TRY(take_left(table, message->left[i], events, error));
    }
    for (size_t i = 0; i < message->n_entered; i++) {
        SL_TRY(take_entered(table, message->entered[i], events, error));
    }
    return take_moves(table, (sl_reader){message->moves.data, message->moves.len, false}, events,
                      error);
}
