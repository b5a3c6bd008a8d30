/// One client's side of the protocol: messages in, messages out, and no socket. Times are
/// milliseconds on any steady clock.
#ifndef SL_SERVER_SESSION_H
#define SL_SERVER_SESSION_H

#include "codec.h"
#include "session/link.h"
#include "session/orders.h"
#include "session/presence.h"
#include "session/textures.h"

typedef enum sl_phase {
    SL_PHASE_AWAITING_HELLO,
    SL_PHASE_WELCOMING,
    SL_PHASE_STREAMING,
    SL_PHASE_REFUSING, ///< The Error is next.
    SL_PHASE_ENDED,    ///< The Error has been given out: close the connection.
} sl_phase;

enum {
    SL_REASON_BYTES = 120 ///< Fits in a websocket close frame.
};

/// It must not move between its beginning and its release.
typedef struct sl_session {
    sl_cell_waiter waiter;
    void (*wake)(void *context);
    void *context;

    double begun_ms;
    sl_motion next_eye; ///< The latest, while it waits for the link's pace.
    sl_phase phase;
    bool resumed;
    bool has_eye;
    bool has_next_eye;
    bool takes_stand_ins; ///< It can decode them, and the scene has some.
    bool takes_orders;
    bool takes_presence;
    bool wants_occluders;
    bool is_orders_turn; ///< The last message of data was of geometry.
    size_t ids_stated;   ///< In Holding messages.
    double solve_ms;
    sl_link link;
    sl_schedule schedule;
    sl_texture_feed textures;
    sl_order_feed orders;
    sl_presence_feed presence;

    Sightline__Error__Code code; ///< With the next, why it was refused.
    char reason[SL_REASON_BYTES];
} sl_session;

/// `wake` is called when a cell or an order is ready, so that there may be more to send.
void sl_session_begin(sl_session *session, sl_stream *stream, void (*wake)(void *context),
                      void *context, double now_ms);
void sl_session_release(sl_session *session);

/// Call this for every session, straight after `sl_stream_publish`.
void sl_session_revise(sl_session *session);

/// Takes one whole message. A bad one gets the session refused. Returns false if it cannot have
/// given the session anything to send.
bool sl_session_receive(sl_session *session, const uint8_t *bytes, size_t size, double now_ms);

/// Stops all work, and makes an Error the next and last message. The first reason stands.
/// `reason` is ASCII.
void sl_session_refuse(sl_session *session, Sightline__Error__Code code, const char *reason);

/// Call this a few times a second. Returns true if time has made a message due.
bool sl_session_tick(sl_session *session, double now_ms);

/// After an idle step: when to step again even if nothing happens, or infinity. It is too soon and
/// too exact to be left to ticks.
double sl_session_due_ms(const sl_session *session);

/// Appends the next message to `out`, if there is one and credit allows. After `SL_STEP_FAILED`,
/// `error` is for the operator and the session has been refused: call again for its Error.
sl_step sl_session_step(sl_session *session, double now_ms, sl_bytes *out, sl_error *error);

/// The same for news of peers alone: call it when a tick has ended.
sl_step sl_session_step_peers(sl_session *session, double now_ms, sl_bytes *out, sl_error *error);

#endif
