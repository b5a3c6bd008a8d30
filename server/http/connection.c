#include "http/connection.h"

#include "base/clock.h"
#include "cli/print.h"
#include "geometry/vector.h"
#include "session/revisions.h"

enum {
    /// After this many steps, other connections get their turn.
    STEPS_A_TURN = 8,
    /// How long a refused client has to read why.
    FAREWELL_S = 5,
    /// How long it has to finish a message. Closing sooner would fail its write, and many
    /// websocket libraries would then report that and not the reason.
    LAST_MESSAGE_US = 1000000,
};

static void wake(void *context) {
    sl_connection *connection = context;
    if (connection->session.phase >= SL_PHASE_REFUSING && !connection->has_deadline) {
        connection->has_deadline = true;
        lws_set_timeout(connection->socket, PENDING_TIMEOUT_USER_OK, FAREWELL_S);
    }
    lws_callback_on_writable(connection->socket);
}

void sl_connection_open(sl_connections *all, sl_connection *connection, struct lws *socket) {
    connection->socket = socket;
    sl_session_begin(&connection->session, &all->stream, wake, connection,
                     sl_clock_ms(CLOCK_MONOTONIC));
    LIST_INSERT_HEAD(&all->open, connection, link);
    all->traffic.sessions++;
    all->traffic.sessions_opened++;
}

void sl_connection_receive(sl_connections *all, sl_connection *connection, const uint8_t *piece,
                           size_t size) {
    sl_session *session = &connection->session;
    sl_bytes *partial = &connection->partial;
    all->traffic.bytes_received += size;
    connection->in_message = !lws_is_final_fragment(connection->socket);
    if (session->phase >= SL_PHASE_REFUSING) {
        if (!connection->in_message) {
            wake(connection);
        }
        return;
    }
    size_t to_come = lws_remaining_packet_payload(connection->socket);
    if (!lws_frame_is_binary(connection->socket)) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__MALFORMED,
                          "a message is text; send binary protobuf messages");
    } else if (to_come > SL_MOST_CLIENT_MESSAGE_BYTES ||
               partial->count + size + to_come > SL_MOST_CLIENT_MESSAGE_BYTES) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__TOO_LARGE,
                          "a message is over the limit of 65536 bytes");
    } else if (!sl_bytes_append(partial, piece, size)) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__INTERNAL, "out of memory");
    } else if (!connection->in_message) {
        bool may_have_work = sl_session_receive(session, partial->items, partial->count,
                                                sl_clock_ms(CLOCK_MONOTONIC));
        SL_RELEASE(partial);
        if (!may_have_work) {
            return;
        }
    }
    wake(connection);
}

static enum lws_close_status close_status_of(Sightline__Error__Code code) {
    switch (code) {
    case SIGHTLINE__ERROR__CODE__TOO_LARGE:
        return LWS_CLOSE_STATUS_MESSAGE_TOO_LARGE;
    case SIGHTLINE__ERROR__CODE__SHUTDOWN:
        return LWS_CLOSE_STATUS_GOINGAWAY;
    case SIGHTLINE__ERROR__CODE__INTERNAL:
        return LWS_CLOSE_STATUS_UNEXPECTED_CONDITION;
    default:
        return LWS_CLOSE_STATUS_POLICY_VIOLATION;
    }
}

bool sl_connection_time_up(sl_connection *connection) {
    sl_session *session = &connection->session;
    if (!connection->is_closing) {
        wake(connection);
        return true;
    }
    lws_close_reason(connection->socket, close_status_of(session->code),
                     (unsigned char *)session->reason, strlen(session->reason));
    return false;
}

static void wake_when_due(sl_connection *connection) {
    double due_ms = sl_session_due_ms(&connection->session);
    if (due_ms < INFINITY) {
        double wait_ms = sl_max(due_ms - sl_clock_ms(CLOCK_MONOTONIC), 0);
        lws_set_timer_usecs(connection->socket, (lws_usec_t)ceil(wait_ms) * LWS_US_PER_MS);
    }
}

static bool send_message(sl_connections *all, sl_connection *connection) {
    size_t size = all->out.count - LWS_PRE;
    all->traffic.messages_sent++;
    all->traffic.bytes_sent += size;
    return lws_write(connection->socket, all->out.items + LWS_PRE, size, LWS_WRITE_BINARY) >= 0;
}

static void log_failure(const sl_error *error) {
    fputs("sightline: dropped a client: ", stderr);
    sl_print_plain_text(stderr, error->message);
    fputc('\n', stderr);
}

bool sl_connection_write(sl_connections *all, sl_connection *connection) {
    sl_session *session = &connection->session;
    if (session->phase == SL_PHASE_ENDED) {
        // Closing from this event loses the close frame: on libuv, libwebsockets 4.1 closes twice.
        lws_set_timer_usecs(connection->socket, connection->in_message ? LAST_MESSAGE_US : 0);
        connection->is_closing = true;
        return true;
    }
    for (int left = STEPS_A_TURN; left > 0 && session->phase != SL_PHASE_ENDED; left--) {
        if (!SL_RESIZE(&all->out, LWS_PRE)) { // Room for the frame's header.
            return false;
        }
        sl_error error;
        sl_step step = sl_session_step(session, sl_clock_ms(CLOCK_MONOTONIC), &all->out, &error);
        if (step == SL_STEP_IDLE) {
            wake_when_due(connection);
            return true;
        }
        if (step == SL_STEP_FAILED) {
            log_failure(&error);
        } else if (step == SL_STEP_MESSAGE && !send_message(all, connection)) {
            return false;
        } else if (step == SL_STEP_MESSAGE && lws_send_pipe_choked(connection->socket)) {
            break;
        }
    }
    wake(connection);
    return true;
}

void sl_connection_close(sl_connections *all, sl_connection *connection) {
    if (!connection->socket) {
        return;
    }
    all->traffic.sessions--;
    all->traffic.sessions_refused += connection->session.phase >= SL_PHASE_REFUSING;
    LIST_REMOVE(connection, link);
    sl_session_release(&connection->session);
    SL_RELEASE(&connection->partial);
    connection->socket = NULL;
}

/// Takes one step without asking whether the socket can be written, which costs more system calls
/// than the write. If it cannot, libwebsockets keeps that one message, and the next waits.
static void step_at_once(sl_connections *all, sl_connection *connection,
                         sl_step (*step_of)(sl_session *, double, sl_bytes *, sl_error *),
                         double now_ms) {
    if (lws_partial_buffered(connection->socket) || !SL_RESIZE(&all->out, LWS_PRE)) {
        wake(connection);
        return;
    }
    sl_error error;
    sl_step step = step_of(&connection->session, now_ms, &all->out, &error);
    if (step == SL_STEP_FAILED) {
        log_failure(&error);
        wake(connection);
    } else if (step == SL_STEP_MESSAGE && !send_message(all, connection)) {
        sl_presence_feed_leave(&connection->session.presence);
        lws_set_timeout(connection->socket, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_ASYNC);
    } else if (sl_session_due_ms(&connection->session) < INFINITY) {
        wake(connection);
    }
}

void sl_connections_send_peers(sl_connections *all) {
    for (sl_connection *each = LIST_FIRST(&all->open); each; each = LIST_NEXT(each, link)) {
        double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
        if (sl_presence_feed_is_due(&each->session.presence, now_ms)) {
            step_at_once(all, each, sl_session_step_peers, now_ms);
        }
    }
}

void sl_connections_tick(sl_connections *all) {
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    for (sl_connection *each = LIST_FIRST(&all->open); each; each = LIST_NEXT(each, link)) {
        sl_session *session = &each->session;
        if (!sl_session_tick(session, now_ms)) {
            continue;
        }
        // With no eye, all that can be due is a ping.
        if (session->phase == SL_PHASE_STREAMING && !session->has_eye) {
            step_at_once(all, each, sl_session_step, sl_clock_ms(CLOCK_MONOTONIC));
        } else {
            wake(each);
        }
    }
}

void sl_connections_publish(sl_connections *all, const sl_scene *revision) {
    sl_stream_publish(&all->stream, revision);
    for (sl_connection *each = LIST_FIRST(&all->open); each; each = LIST_NEXT(each, link)) {
        sl_session_revise(&each->session);
    }
}

void sl_connections_dismiss(sl_connections *all) {
    for (sl_connection *each = LIST_FIRST(&all->open); each; each = LIST_NEXT(each, link)) {
        sl_session_refuse(&each->session, SIGHTLINE__ERROR__CODE__SHUTDOWN,
                          "the server is stopping");
        wake(each);
    }
}

void sl_connections_release(sl_connections *all) {
    sl_stream_release(&all->stream);
    SL_RELEASE(&all->out);
}
