// A session's life, and what it says. What the client says is in session_intake.c.
#include "session/session.h"

#include "geometry/vector.h"
#include "session/eyes.h"
#include "session/greeting.h"
#include "session/occluders.h"
#include "session/revisions.h"

#include <stdio.h>

static const double HELLO_TIMEOUT_MS = 10000;
/// This crosses a street cell less often than a client at rest is pinged.
static const double STROLL_M_PER_S = 3;
/// Like the delay, the solve time rises at once and falls slowly.
static const double SOLVE_FALL_SHARE = 0.1;

/// Whether its delay is worth measuring often. In a room, others move even if it does not.
static bool is_moving(const sl_session *session) {
    double speed = sl_vec3_length(session->schedule.motion.velocity);
    return speed > (session->link.is_steady ? STROLL_M_PER_S : 0) || session->presence.viewer.self;
}

void sl_session_refuse(sl_session *session, Sightline__Error__Code code, const char *reason) {
    if (session->phase < SL_PHASE_REFUSING) {
        session->phase = SL_PHASE_REFUSING;
        session->code = code;
        snprintf(session->reason, sizeof session->reason, "%.*s", SL_REASON_BYTES - 1, reason);
        sl_session_release(session);
    }
}

double sl_session_due_ms(const sl_session *session) {
    if (session->phase != SL_PHASE_STREAMING) {
        return INFINITY;
    }
    return sl_min(sl_next_eye_due_ms(session),
                  sl_link_may_send(&session->link)
                      ? sl_order_feed_due_ms(&session->orders, &session->schedule)
                      : INFINITY);
}

bool sl_session_tick(sl_session *session, double now_ms) {
    sl_link_tick(&session->link, now_ms);
    if (session->phase == SL_PHASE_AWAITING_HELLO &&
        now_ms - session->begun_ms > HELLO_TIMEOUT_MS) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__TIMEOUT, "no Hello came in time");
    } else if (sl_link_is_dead(&session->link, now_ms)) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__TIMEOUT, "no Pong came in time");
    }
    return session->phase == SL_PHASE_REFUSING || sl_session_due_ms(session) <= now_ms ||
           (session->phase == SL_PHASE_STREAMING &&
            sl_link_ping_is_due(&session->link, is_moving(session), now_ms));
}

static bool write_ping(sl_session *session, double now_ms, sl_bytes *out) {
    Sightline__Ping message = SIGHTLINE__PING__INIT;
    message.token = sl_link_ping(&session->link, now_ms);
    message.delay_ms = (float)session->link.delay_ms;
    message.solve_ms = (float)session->solve_ms;
    return SL_ENCODE_SERVER(out, PING, ping, &message);
}

static bool write_error(sl_session *session, sl_bytes *out) {
    Sightline__Error message = SIGHTLINE__ERROR__INIT;
    message.code = session->code;
    message.reason = session->reason;
    message.retry = session->code == SIGHTLINE__ERROR__CODE__TIMEOUT ||
                    session->code == SIGHTLINE__ERROR__CODE__SHUTDOWN ||
                    session->code == SIGHTLINE__ERROR__CODE__INTERNAL;
    return SL_ENCODE_SERVER(out, ERROR, error, &message);
}

/// The eye's own cell goes before an order. Prefetch and orders take turns, so that neither can
/// starve the other.
static sl_step write_geometry_or_order(sl_session *session, double now_ms, sl_bytes *out,
                                       sl_error *error) {
    const sl_agenda *agenda = &session->schedule.agenda;
    bool order_first = session->is_orders_turn && agenda->wanted_count > 0 &&
                       agenda->cells.items[0].progress.complete;
    sl_step step =
        order_first ? sl_order_feed_step(&session->orders, now_ms, out, error) : SL_STEP_IDLE;
    session->is_orders_turn = step == SL_STEP_IDLE;
    step = step == SL_STEP_IDLE ? sl_schedule_step(&session->schedule, out, error) : step;
    return step == SL_STEP_IDLE ? sl_order_feed_step(&session->orders, now_ms, out, error) : step;
}

static sl_step write_data(sl_session *session, double now_ms, sl_bytes *out, sl_error *error) {
    sl_step step = sl_revisions_step(&session->schedule, out, error);
    if (step != SL_STEP_IDLE) {
        return step;
    }
    if (sl_order_feed_start(&session->orders, &session->schedule, now_ms, error) != SL_OK) {
        return SL_STEP_FAILED;
    }
    step = write_geometry_or_order(session, now_ms, out, error);
    if (step == SL_STEP_IDLE && session->wants_occluders) {
        step = sl_occluders_step(&session->schedule, out, error);
    }
    bool has_room = step == SL_STEP_IDLE && sl_link_has_spare(&session->link);
    return has_room && session->schedule.holding.takes_textures
               ? sl_texture_feed_step(&session->textures, &session->schedule, out, error)
               : step;
}

static sl_step write_next(sl_session *session, double now_ms, sl_bytes *out, sl_error *error) {
    switch (session->phase) {
    case SL_PHASE_WELCOMING:
        session->phase = SL_PHASE_STREAMING;
        return sl_step_written(sl_write_welcome(session, out), error);
    case SL_PHASE_STREAMING:
        if (sl_follow_next_eye(session, now_ms, error) != SL_OK) {
            return SL_STEP_FAILED;
        }
        if (sl_link_ping_is_due(&session->link, is_moving(session), now_ms)) {
            return sl_step_written(write_ping(session, now_ms, out), error);
        }
        if (session->presence.owes_joined) {
            return sl_step_written(sl_presence_feed_write_joined(&session->presence, out), error);
        }
        return sl_link_may_send(&session->link) ? write_data(session, now_ms, out, error)
                                                : SL_STEP_IDLE;
    case SL_PHASE_REFUSING:
        session->phase = SL_PHASE_ENDED;
        return sl_step_written(write_error(session, out), error);
    default:
        return SL_STEP_IDLE;
    }
}

static void refuse_for_failure(sl_session *session) {
    sl_session_refuse(session, SIGHTLINE__ERROR__CODE__INTERNAL,
                      "the server failed; its log says why");
}

sl_step sl_session_step_peers(sl_session *session, double now_ms, sl_bytes *out, sl_error *error) {
    sl_step step = sl_presence_feed_step(&session->presence, now_ms, out, error);
    if (step == SL_STEP_MESSAGE) {
        sl_order_feed_follow_peers(&session->orders);
    } else if (step == SL_STEP_FAILED) {
        refuse_for_failure(session);
    }
    return step;
}

sl_step sl_session_step(sl_session *session, double now_ms, sl_bytes *out, sl_error *error) {
    sl_step step = sl_session_step_peers(session, now_ms, out, error);
    if (step != SL_STEP_IDLE) {
        return step;
    }
    size_t start = out->count;
    step = write_next(session, now_ms, out, error);
    if (step == SL_STEP_MESSAGE) {
        sl_link_sent(&session->link, out->count - start);
    } else if (step == SL_STEP_FAILED) {
        refuse_for_failure(session);
    }
    return step;
}

static void on_cell_ready(sl_cell_waiter *waiter, double waited_ms) {
    sl_session *session = (sl_session *)waiter;
    session->solve_ms =
        sl_max(waited_ms, session->solve_ms + (waited_ms - session->solve_ms) * SOLVE_FALL_SHARE);
    session->wake(session->context);
}

void sl_session_begin(sl_session *session, sl_stream *stream, void (*wake)(void *context),
                      void *context, double now_ms) {
    *session = (sl_session){
        .waiter = {.notify = on_cell_ready},
        .wake = wake,
        .context = context,
        .begun_ms = now_ms,
        .link = sl_link_begin(now_ms),
        .schedule = sl_schedule_begin(stream, &session->waiter),
        .textures = {.scene = stream->scene},
        .orders = {.wake = wake, .context = context, .viewer = &session->presence.viewer},
        .presence = {.stream = stream, .link = &session->link}};
}

void sl_session_revise(sl_session *session) {
    session->schedule.holding.scene = session->textures.scene = session->schedule.stream->scene;
    session->textures.has_plan = false;
    session->wake(session->context);
}

void sl_session_release(sl_session *session) {
    sl_schedule_release(&session->schedule);
    sl_texture_feed_release(&session->textures);
    sl_order_feed_release(&session->orders);
    sl_presence_feed_leave(&session->presence);
}
