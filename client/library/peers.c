// A peer glides from where it is drawn to its newest position, and takes a tick longer than the
// next position should take to come. So it never jumps, never runs into a wall on a guess, and does
// not halt for a message that is a little late. No clocks need agree.
#include "library/peers.h"

#include "base/error.h"
#include "geometry/vector.h"

typedef struct sl_held_peer {
    sl_peer peer;
    sl_kept_profile profile;
    sl_vec3 from;
    sl_vec3 to;
    double from_heading_rad;
    double turn_rad;
    double start_ms;
    double duration_ms;
} sl_held_peer;

/// What the events of one message need.
typedef struct news {
    sl_held_peers *peers;
    const sl_join_options *events;
    double tick_ms;
    double now_ms;
} news;

static double share_at(const sl_held_peer *held, double time_ms) {
    return sl_clamp((time_ms - held->start_ms) / held->duration_ms, 0, 1);
}

static void place_at(sl_held_peer *held, double time_ms) {
    double share = share_at(held, time_ms);
    double per_s = share < 1 ? 1e3 / held->duration_ms : 0;
    held->peer.position = share < 1 ? sl_vec3_lerp(held->from, held->to, share) : held->to;
    held->peer.velocity = sl_vec3_scale(sl_vec3_sub(held->to, held->from), per_s);
    held->peer.heading_rad = remainder(held->from_heading_rad + held->turn_rad * share, 2 * M_PI);
}

static void on_moved(void *context, uint32_t place, uint32_t pace) {
    const news *n = context;
    sl_held_peer *held = n->peers->by_place.items[place];
    sl_spot spot = n->peers->table.places.items[place].spot;
    double share = share_at(held, n->now_ms);
    held->from = sl_vec3_lerp(held->from, held->to, share);
    held->from_heading_rad = remainder(held->from_heading_rad + held->turn_rad * share, 2 * M_PI);
    held->to = sl_spot_position(spot);
    held->turn_rad = remainder(sl_spot_heading_rad(spot) - held->from_heading_rad, 2 * M_PI);
    held->start_ms = n->now_ms;
    held->duration_ms = ((1U << pace) + 1) * n->tick_ms;
}

static void on_left(void *context, uint32_t place) {
    const news *n = context;
    sl_held_peer *held = n->peers->by_place.items[place];
    if (n->events->on_leave) {
        n->events->on_leave(n->events->context, &held->peer);
    }
    sl_map_remove(&n->peers->places, held->peer.id);
    n->peers->by_place.items[place] = NULL;
    free(held);
}

static sl_status add_peer(const news *n, const Sightline__Peer *peer, sl_error *error) {
    sl_held_peers *peers = n->peers;
    if (sl_map_find(&peers->places, peer->id)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "peer %u has entered twice", peer->id);
    }
    bool ok = SL_RESERVE(&peers->list, peers->table.peer_count);
    while (ok && peers->by_place.count <= peer->place) {
        ok = SL_PUSH(&peers->by_place, NULL);
    }
    sl_held_peer *held = ok ? malloc(sizeof *held) : NULL;
    if (!held || !sl_map_put(&peers->places, peer->id, peer->place)) {
        free(held);
        return SL_FAIL_MEMORY(error);
    }
    sl_spot spot = peers->table.places.items[peer->place].spot;
    *held = (sl_held_peer){.peer = {.id = peer->id},
                           .from = sl_spot_position(spot),
                           .to = sl_spot_position(spot),
                           .from_heading_rad = sl_spot_heading_rad(spot),
                           .start_ms = n->now_ms,
                           .duration_ms = n->tick_ms};
    place_at(held, n->now_ms);
    peers->by_place.items[peer->place] = held;
    return SL_OK;
}

static sl_status on_entered(void *context, const Sightline__Peer *peer, bool is_new,
                            sl_error *error) {
    const news *n = context;
    if (is_new) {
        SL_TRY(add_peer(n, peer, error));
    } else {
        on_moved(context, peer->place, 0);
    }
    sl_held_peer *held = n->peers->by_place.items[peer->place];
    Sightline__Profile profile = sl_profile_of_peer(peer);
    sl_keep_profile(&held->profile, &profile);
    held->peer.name = held->profile.name;
    held->peer.state = held->profile.state;
    held->peer.state_size = held->profile.state_size;
    held->peer.radius_m = peer->radius;
    held->peer.height_m = peer->height;
    held->peer.eye_height_m = peer->eye_height;
    void (*tell)(void *, const sl_peer *) = is_new ? n->events->on_enter : n->events->on_change;
    if (tell) {
        tell(n->events->context, &held->peer);
    }
    return SL_OK;
}

sl_status sl_held_peers_take(sl_held_peers *peers, const Sightline__Peers *message,
                             const sl_join_options *events, double tick_ms, double now_ms,
                             sl_error *error) {
    news context = {peers, events, tick_ms, now_ms};
    const sl_peer_events own = {on_left, on_entered, on_moved, &context};
    return sl_peer_table_take(&peers->table, message, &own, error);
}

void sl_held_peers_list(sl_held_peers *peers, double time_ms) {
    peers->list.count = 0;
    for (size_t place = 0; place < peers->by_place.count; place++) {
        sl_held_peer *held = peers->by_place.items[place];
        if (held) {
            place_at(held, time_ms);
            peers->list.items[peers->list.count++] = &held->peer;
        }
    }
}

const sl_peer *sl_held_peers_find(const sl_held_peers *peers, uint32_t id) {
    const uint64_t *place = sl_map_find(&peers->places, id);
    return place ? &peers->by_place.items[*place]->peer : NULL;
}

void sl_held_peers_drop(sl_held_peers *peers, const sl_join_options *events) {
    for (uint32_t place = 0; place < peers->by_place.count; place++) {
        if (peers->by_place.items[place]) {
            on_left(&(news){.peers = peers, .events = events}, place);
        }
    }
    SL_RELEASE(&peers->table.places);
    SL_RELEASE(&peers->by_place);
    sl_map_release(&peers->places);
    SL_RELEASE(&peers->list);
    *peers = (sl_held_peers){0};
}
