/// The peers that a client has been told of, and where each is between the server's updates.
#ifndef SL_CLIENT_PEERS_H
#define SL_CLIENT_PEERS_H

#include "base/map.h"
#include "peer_table.h"

#include <sightline/presence.h>

/// A zeroed one is empty.
typedef struct sl_held_peers {
    sl_peer_table table;
    SL_ARRAY(struct sl_held_peer *) by_place; ///< NULL where a place is free.
    sl_map places;                            ///< From ids.
    SL_ARRAY(const sl_peer *) list;           ///< It has room for all.
} sl_held_peers;

/// Takes a Peers message, but for its correction, from a server that may be hostile.
sl_status sl_held_peers_take(sl_held_peers *peers, const Sightline__Peers *message,
                             const sl_join_options *events, double tick_ms, double now_ms,
                             sl_error *error);

/// Moves them to where they are at that time, and fills in `list`.
void sl_held_peers_list(sl_held_peers *peers, double time_ms);
const sl_peer *sl_held_peers_find(const sl_held_peers *peers, uint32_t id);

/// Makes them all leave, and frees the memory.
void sl_held_peers_drop(sl_held_peers *peers, const sl_join_options *events);

#endif
