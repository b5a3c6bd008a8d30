#include "bench/presence_bytes.h"

#include "crowd/sightings.h"
#include "support/files.h"
#include "walker_wire.h"

#include <stdio.h>

typedef struct sighting {
    uint32_t peer;
    bool is_taken;
    sl_spot spot;
} sighting;

typedef struct pricing {
    const test_film *film;
    test_audience audience;
    bool thins_out;
    sl_spot *spots; ///< Like the film's eyes.

    size_t viewer;
    size_t frame;
    sighting *places;
    bool *has_place;
    uint32_t *left;
    size_t left_count;
    uint8_t *moves;
} pricing;

static double distance_m(const pricing *p, size_t peer) {
    const sl_vec3 *eyes = p->film->eyes + p->frame * p->film->walkers;
    return sl_vec3_length(sl_vec3_sub(eyes[peer], eyes[p->viewer]));
}

static bool is_chosen(const pricing *p, size_t peer) {
    if (p->audience == TEST_AS_TOLD) {
        return test_film_knows(p->film, p->frame, p->viewer, peer);
    }
    return peer != p->viewer &&
           (p->audience == TEST_EVERYONE || distance_m(p, peer) <= TEST_RADIUS_M);
}

/// What an entry adds to a message.
static size_t price_entry(uint32_t place, const sighting *seen) {
    char name[SL_MOST_NAME_BYTES];
    snprintf(name, sizeof name, "Walker %u", seen->peer + 1);
    const Sightline__Profile profile = sl_walker_profile(&(sl_walker){0}, name);
    Sightline__Peer peer = SIGHTLINE__PEER__INIT;
    peer.place = place;
    peer.id = SL_LAST_PEER_ID;
    peer.name = name;
    peer.radius = profile.radius;
    peer.height = profile.height;
    peer.eye_height = profile.eye_height;
    peer.x = seen->spot.steps[0];
    peer.y = seen->spot.steps[1];
    peer.z = seen->spot.steps[2];
    peer.heading = seen->spot.heading;
    Sightline__Peers message = SIGHTLINE__PEERS__INIT;
    message.entered = &(Sightline__Peer *){&peer};
    message.n_entered = 1;
    return protobuf_c_message_get_packed_size(&message.base);
}

/// Each takes the lowest free place, which keeps skips short.
static size_t enter_newcomers(pricing *p, const sl_spot *spots) {
    size_t size = 0;
    uint32_t place = 0;
    for (uint32_t peer = 0; peer < p->film->walkers; peer++) {
        if (!p->has_place[peer] && is_chosen(p, peer)) {
            while (p->places[place].is_taken) {
                place++;
            }
            p->places[place] = (sighting){peer, true, spots[peer]};
            p->has_place[peer] = true;
            size += p->frame > 0 ? price_entry(place, &p->places[place]) : 0;
        }
    }
    return size;
}

/// Returns the size of the moves.
static size_t move_and_drop(pricing *p, const sl_spot *spots) {
    size_t size = 0;
    uint32_t next_place = 0;
    p->left_count = 0;
    for (uint32_t place = 0; place < p->film->walkers; place++) {
        sighting *seen = &p->places[place];
        if (!seen->is_taken) {
            continue;
        }
        if (!is_chosen(p, seen->peer)) {
            seen->is_taken = p->has_place[seen->peer] = false;
            p->left[p->left_count++] = place;
            continue;
        }
        double far_m = p->thins_out ? distance_m(p, seen->peer) : 0;
        uint32_t pace = sl_pace_at((float)(far_m * far_m));
        bool is_due = (p->frame + p->viewer) % (1U << pace) == 0;
        if (is_due && !sl_spots_equal(&seen->spot, &spots[seen->peer])) {
            size += sl_store_move(p->moves + size, place - next_place, pace, &seen->spot,
                                  &spots[seen->peer]);
            seen->spot = spots[seen->peer];
            next_place = place + 1;
        }
    }
    return size;
}

static size_t price_message(pricing *p) {
    const sl_spot *spots = p->spots + p->frame * p->film->walkers;
    Sightline__Peers message = SIGHTLINE__PEERS__INIT;
    message.moves = (ProtobufCBinaryData){move_and_drop(p, spots), p->moves};
    message.left = p->left;
    message.n_left = p->left_count;
    size_t body = protobuf_c_message_get_packed_size(&message.base) + enter_newcomers(p, spots);
    uint8_t header[SL_MOST_MOVE_BYTES];
    size_t tag = sl_store_varint(header, SIGHTLINE__SERVER_MESSAGE__BODY_PEERS << 3);
    return body > 0 ? tag + sl_store_varint(header, body) + body : 0;
}

static uint64_t price_viewer(pricing p) {
    size_t walkers = p.film->walkers;
    sighting *places = calloc(walkers, sizeof *places);
    bool *has_place = calloc(walkers, sizeof *has_place);
    uint32_t *left = calloc(walkers, sizeof *left);
    uint8_t *moves = calloc(walkers, SL_MOST_MOVE_BYTES);
    TEST_REQUIRE(places && has_place && left && moves, "out of memory");
    p.places = places;
    p.has_place = has_place;
    p.left = left;
    p.moves = moves;
    uint64_t bytes = 0;
    for (p.frame = 0; p.frame < p.film->frames; p.frame++) {
        bytes += price_message(&p);
    }
    free(places);
    free(has_place);
    free(left);
    free(moves);
    return bytes;
}

uint64_t test_price_film(const test_film *film, test_audience audience, bool thins_out) {
    sl_spot *spots = calloc(film->frames * film->walkers, sizeof *spots);
    TEST_REQUIRE(spots, "out of memory");
    for (size_t i = 0; i < film->frames * film->walkers; i++) {
        spots[i] = sl_spot_of(film->eyes[i], film->headings_rad[i]);
    }
    pricing p = {.film = film, .audience = audience, .thins_out = thins_out, .spots = spots};
    uint64_t bytes = 0;
    for (p.viewer = 0; p.viewer < film->walkers; p.viewer++) {
        bytes += price_viewer(p);
    }
    free(spots);
    return bytes;
}
