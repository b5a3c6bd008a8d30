/// What a client knows of its peers: Peers messages in, places and positions out.
#ifndef SL_PROTO_PEER_TABLE_H
#define SL_PROTO_PEER_TABLE_H

#include "presence_wire.h"

typedef struct sl_peer_place {
    uint32_t id; ///< Zero if the place is free.
    sl_spot spot;
} sl_peer_place;

/// A zeroed one is empty. Release `places`.
typedef struct sl_peer_table {
    SL_ARRAY(sl_peer_place) places;
    size_t peer_count;
    uint32_t taken; ///< For `Publish.peers_taken`.
} sl_peer_table;

/// Each may be NULL. The table still has a peer that leaves, and already has the other changes.
typedef struct sl_peer_events {
    void (*left)(void *context, uint32_t place);
    /// `peer` has been checked. Unless `is_new`, its profile has changed.
    sl_status (*entered)(void *context, const Sightline__Peer *peer, bool is_new, sl_error *error);
    void (*moved)(void *context, uint32_t place, uint32_t pace);
    void *context;
} sl_peer_events;

/// Takes all but the correction. Safe on a hostile message, of which a part may then have been
/// taken. `events` may be NULL.
sl_status sl_peer_table_take(sl_peer_table *table, const Sightline__Peers *message,
                             const sl_peer_events *events, sl_error *error);

/// The part of a peer that is a profile. It points into `peer`.
Sightline__Profile sl_profile_of_peer(const Sightline__Peer *peer);

#endif
