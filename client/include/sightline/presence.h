/// Shares a scene with others: say where you are, and learn of those whom you may see.
///
/// All that is set here lasts through reconnects. A client that sets no eye gets peers and no
/// geometry. docs/presence.md gives the rules.
#ifndef SIGHTLINE_PRESENCE_H
#define SIGHTLINE_PRESENCE_H

#include <sightline/client.h>

/// Another's entity: an upright cylinder.
typedef struct sl_peer {
    uint32_t id;      ///< Random and never zero. All who see the peer know it by this.
    const char *name; ///< UTF-8 from another user. Show it as text, never as markup.
    const uint8_t *state;
    size_t state_size;
    double radius_m;
    double height_m;
    double eye_height_m;
    sl_vec3 position; ///< Its eye, which is `eye_height_m` above its foot.
    sl_vec3 velocity;
    double heading_rad; ///< From +X towards +Y.
} sl_peer;

/// In frames and orders, a peer goes by this plus its id.
#define SL_CLIENT_FIRST_PEER (UINT64_C(1) << 63)

/// Later versions may add values.
typedef enum sl_correction_reason {
    SL_CORRECTION_UNKNOWN = 0,
    SL_CORRECTION_SPEED = 1,
    SL_CORRECTION_WALL = 2,
    SL_CORRECTION_SPAWN = 3, ///< Everyone enters the room at one point.
} sl_correction_reason;

typedef struct sl_join_options {
    uint32_t size;
    /// At most 64 bytes of UTF-8, with no control characters. NULL or "" is the default room.
    const char *room;
    /// The operator's key, for a program that drives entities. May be NULL.
    const char *driver_key;
    /// Each may be NULL, and may call nothing of the client's. Every peer that enters leaves too,
    /// unless the client is destroyed first: all do when the connection is lost or the room is
    /// left.
    void (*on_enter)(void *context, const sl_peer *peer);
    void (*on_change)(void *context, const sl_peer *peer); ///< Of its name, size or state.
    void (*on_leave)(void *context, const sl_peer *peer);
    /// The server refused a move. The client's pose is now at `position`: go on from there.
    void (*on_correction)(void *context, sl_vec3 position, sl_correction_reason reason);
    void *context;
} sl_join_options;

#define SL_JOIN_OPTIONS_INIT                                                                       \
    { sizeof(sl_join_options), NULL, NULL, NULL, NULL, NULL, NULL, NULL }

/// Asks to enter a room, leaving any other. `options` may be NULL. `sl_client_get_room` tells what
/// came of it. Fails, changing nothing, on a bad name or key.
SL_API sl_status sl_client_join(sl_client *client, const sl_join_options *options, sl_error *error);
/// Profiles and poses are kept for the next room.
SL_API void sl_client_leave(sl_client *client);

typedef struct sl_client_room {
    bool joined;
    /// The first news has come, a tick after the first pose. Until then, having no peers means
    /// nothing.
    bool informed;
    /// Why the server will not have the client in the room, or "". It is asked again only by a new
    /// join, or after a reconnect.
    const char *refusal;
    uint32_t id; ///< What peers know the client by. It is new after each join and reconnect.
    double tick_ms;
    /// The room's rules. Zero means no limit. Profiles are cut down to them.
    double top_speed_m_per_s;
    double climb_m_per_s;
    double largest_radius_m;
    double largest_height_m;
    bool solid_walls;
    double hearing_m; ///< Peers within this distance are shown, seen or not.
    uint64_t corrections;
    uint64_t bytes_received; ///< Of news of peers, without websocket headers.
} sl_client_room;

/// Lasts until the next poll, join or leave.
SL_API const sl_client_room *sl_client_get_room(sl_client *client);

/// The entity that is the client itself. A driver gives any other numbers to those that it drives.
#define SL_SELF UINT32_C(0)

typedef struct sl_profile {
    uint32_t size;
    const char *name;  ///< At most 64 bytes of UTF-8, with no control characters. May be NULL.
    const void *state; ///< At most 256 bytes, which peers get as they are.
    size_t state_size;
    double radius_m; ///< With the next, up to 1,000 m.
    double height_m;
    double eye_height_m; ///< How far its position is above its foot: up to `height_m`.
    /// The most that it may move at without notice, over the map and up or down. Too little makes
    /// it and its peers appear late to each other; too much shows them early.
    double top_speed_m_per_s;
    double climb_m_per_s;
} sl_profile;

/// A person who may run.
#define SL_PROFILE_INIT                                                                            \
    { sizeof(sl_profile), NULL, NULL, 0, 0.3, 1.8, 1.7, 7.0, 3.0 }

/// Says what an entity is, and makes it if it is new. `profile` is copied; NULL is the default,
/// which `SL_SELF` has to begin with. Fails, changing nothing, on a value that is out of range, or
/// on another entity than `SL_SELF` unless the last join gave a driver's key.
SL_API sl_status sl_client_set_profile(sl_client *client, uint32_t entity,
                                       const sl_profile *profile, sl_error *error);

/// Says where an entity's eye is. Until it has a pose, it neither sees nor is seen. Call this every
/// frame, and with no velocity on stopping. Fails, changing nothing, on an unknown entity, a value
/// that is not finite or a position over 10,000 km away.
SL_API sl_status sl_client_set_pose(sl_client *client, uint32_t entity, sl_vec3 position,
                                    sl_vec3 velocity, double heading_rad, sl_error *error);

/// Takes a driven entity away. Fails on an unknown one, and on `SL_SELF`.
SL_API sl_status sl_client_withdraw(sl_client *client, uint32_t entity, sl_error *error);

/// Seconds on the steady clock that peers move by.
SL_API double sl_client_time_s(void);

/// Moves the peers to where they are at `time_s`, which is now or when the frame will show, and
/// lists them. They glide between the positions that the server gave, and never run ahead of those.
/// `sl_client_cull` takes them as listed, or as of a later poll. The list lasts until the next
/// poll, join, leave or such call.
SL_API const sl_peer *const *sl_client_get_peers(sl_client *client, double time_s, size_t *count);

/// NULL if the client has no such peer. Lasts until it leaves.
SL_API const sl_peer *sl_client_find_peer(const sl_client *client, uint32_t id);

#endif
