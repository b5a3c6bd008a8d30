/// The limits, checks and move records of presence, as the schema has them.
#ifndef SL_PROTO_PRESENCE_WIRE_H
#define SL_PROTO_PRESENCE_WIRE_H

#include "base/varint.h"
#include "codec.h"

#define SL_CAPABILITY_PRESENCE "presence"

enum {
    SL_MOST_NAME_BYTES = 64,
    SL_MOST_STATE_BYTES = 256,
    SL_MOST_KEY_BYTES = 256,
    SL_MOST_PLACES = 1 << 16,
    SL_LAST_PEER_ID = (1 << 30) - 1,
    SL_LARGEST_ENTITY_M = 1000,
    SL_FASTEST_ENTITY_M_PER_S = 1000000,
    SL_FARTHEST_POSE_M = 10000000,
    SL_STEPS_PER_M = 128,
    SL_HEADINGS = 256,
    SL_SLOWEST_PACE = 3,
    /// How long a client may keep `peers_taken` to itself.
    SL_TAKEN_WITHIN_MS = 200,
    /// Four varints of 32 bits, and a heading.
    SL_MOST_MOVE_BYTES = 21,
};

/// The flags and fields of the first varint of a move.
enum {
    SL_MOVE_CLIMBED = 1,
    SL_MOVE_TURNED = 2,
    SL_MOVE_PACE_SHIFT = 2,
    SL_MOVE_SKIP_SHIFT = 4,
};

/// A position and a heading, quantised.
typedef struct sl_spot {
    int32_t steps[3];
    uint32_t heading;
} sl_spot;

/// `position` is within 16,000 km of the origin, and `heading_rad` is finite.
sl_spot sl_spot_of(sl_vec3 position, double heading_rad);
sl_vec3 sl_spot_position(sl_spot spot);
/// From 0 up to a whole turn.
double sl_spot_heading_rad(sl_spot spot);

static inline bool sl_spots_equal(const sl_spot *a, const sl_spot *b) {
    return ((a->steps[0] ^ b->steps[0]) | (a->steps[1] ^ b->steps[1]) |
            (a->steps[2] ^ b->steps[2])) == 0 &&
           a->heading == b->heading;
}

/// Writes one record of `Peers.moves`, of at most `SL_MOST_MOVE_BYTES`, and returns its size.
static inline size_t sl_store_move(uint8_t *out, uint32_t skip, uint32_t pace, const sl_spot *from,
                                   const sl_spot *to) {
    bool climbed = from->steps[2] != to->steps[2];
    bool turned = from->heading != to->heading;
    size_t size =
        sl_store_varint(out, skip << SL_MOVE_SKIP_SHIFT | pace << SL_MOVE_PACE_SHIFT |
                                 (turned ? SL_MOVE_TURNED : 0) | (climbed ? SL_MOVE_CLIMBED : 0));
    for (int axis = 0; axis < 2 + climbed; axis++) {
        int32_t change = (int32_t)((uint32_t)to->steps[axis] - (uint32_t)from->steps[axis]);
        size += sl_store_varint(out + size, sl_zigzag(change));
    }
    out[size] = (uint8_t)to->heading;
    return size + turned;
}

/// These fail with `SL_ERROR_ARGUMENT`. Their messages are ASCII, and quote nothing of the input.
/// `what` is such as "a room's name".
sl_status sl_check_name(const char *name, const char *what, sl_error *error);
sl_status sl_check_profile(const Sightline__Profile *profile, sl_error *error);
sl_status sl_check_pose(const Sightline__Pose *pose, sl_error *error);

/// For entity 0, with no correction.
Sightline__Pose sl_pose_to_wire(sl_vec3 position, sl_vec3 velocity, double heading_rad);

/// Where the unit cube goes to hold an entity whose eye is at `position`.
sl_affine sl_entity_box_at(sl_vec3 position, double radius_m, double height_m, double eye_height_m);

/// A profile that owns its name and state, and may be copied.
typedef struct sl_kept_profile {
    char name[SL_MOST_NAME_BYTES + 1];
    uint8_t state[SL_MOST_STATE_BYTES];
    size_t state_size;
    float radius_m;
    float height_m;
    float eye_height_m;
    float top_speed_m_per_s;
    float climb_m_per_s;
} sl_kept_profile;

/// `profile` has been checked.
void sl_keep_profile(sl_kept_profile *kept, const Sightline__Profile *profile);

/// The pace that this server gives a peer, by the square of its distance: every tick within 32 m,
/// and half as often beyond that, beyond 128 m and beyond 256 m. A client with nobody near it then
/// needs a message only in every other tick.
static inline uint32_t sl_pace_at(float squared_m2) {
    return (uint32_t)(squared_m2 >= 32 * 32) + (squared_m2 >= 128 * 128) +
           (squared_m2 >= 256 * 256);
}

#endif
