/// One simulated user: a walker, with a connection of its own.
#ifndef SL_LOAD_VISITOR_H
#define SL_LOAD_VISITOR_H

#include "crowd/walker.h"
#include "library/replica.h"
#include "load/tally.h"
#include "load/wire.h"
#include "peer_table.h"

/// What the visitors share.
typedef struct sl_party {
    sl_streets *streets;
    const char *room; ///< NULL to join none.
    bool presence_only;
    sl_tally tally;
    sl_bytes message; ///< Scratch.
} sl_party;

/// Set `party`, `number` and `walker`, and zero the rest.
typedef struct sl_visitor {
    sl_party *party;
    uint32_t number;
    sl_walker walker;
    uint32_t id; ///< What peers know it by. Zero until it has joined.
    sl_peer_table peers;

    sl_wire wire;
    sl_replica replica;
    uint32_t correction;
    bool owes_credit; ///< For geometry, which the server may be waiting on.
    bool is_let_in;   ///< To its room, or to the server if it joins none.
    bool has_had_view;
    bool awaits_pong;
    double started_ms;
    double walked_ms;
    double eye_due_ms;
    double pinged_ms;
} sl_visitor;

/// Their context is the visitor.
extern const sl_wire_events SL_VISITOR_EVENTS;

void sl_visitor_start(sl_visitor *visitor, sl_network *network, double now_ms);
/// Walks on to this moment, and says nothing.
sl_status sl_visitor_walk(sl_visitor *visitor, double now_ms, sl_error *error);
/// Walks on, and tells the server.
sl_status sl_visitor_run_frame(sl_visitor *visitor, double now_ms, sl_error *error);
/// Its wire must have closed.
void sl_visitor_release(sl_visitor *visitor);

#endif
