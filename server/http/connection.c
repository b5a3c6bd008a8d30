// Connections with something to send take short turns, round and round. A turn's messages go to the
// kernel in one call, without asking first whether the socket can be written: asking costs four
// system calls. If it cannot, libwebsockets keeps the rest, and there is no turn until that has
// gone.
#include "http/connection.h"

#include "base/clock.h"
#include "cli/print.h"
#include "geometry/vector.h"
#include "http/frames.h"
#include "session/revisions.h"

enum {
    /// A turn ends with the message that reaches this. A street view and its neighbours fit.
    TURN_BYTES = 24 << 10,
    /// How long a refused client has to read why.
    FAREWELL_S = 5,
    /// How long it has to finish a message. Closing sooner would fail its write, and many
    /// websocket libraries would then report that and not the reason.
    LAST_MESSAGE_US = 1000000,
};

/// Or with the step that passes this, which is a few times what a write costs.
static const double TURN_MS = 0.2;

/// While there is more to read, libuv goes on for up to 48 polls of 1,024 sockets without a pause.
static const double LONGEST_READING_MS = 5;

typedef sl_step stepper(sl_session *session, double now_ms, sl_bytes *out, sl_error *error);

static void on_round(uv_idle_t *round);
static void on_alarm(uv_timer_t *alarm);

static void leave_ready(sl_connection *connection) {
    if (connection->is_ready) {
        connection->is_ready = false;
        connection->all->ready_count--;
        TAILQ_REMOVE(&connection->all->ready, connection, in_ready);
    }
}

static void stop_sleeping(sl_connection *connection) {
    if (connection->due_ms < INFINITY) {
        connection->due_ms = INFINITY;
        LIST_REMOVE(connection, in_sleeping);
    }
}

static void wake(void *context) {
    sl_connection *connection = context;
    sl_connections *all = connection->all;
    if (connection->session.phase >= SL_PHASE_REFUSING && !connection->has_deadline) {
        connection->has_deadline = true;
        lws_set_timeout(connection->socket, PENDING_TIMEOUT_USER_OK, FAREWELL_S);
    }
    if (!connection->is_ready) {
        connection->is_ready = true;
        all->ready_count++;
        TAILQ_INSERT_TAIL(&all->ready, connection, in_ready);
        uv_idle_start(&all->round, on_round);
    }
}

static void set_alarm(sl_connections *all, double due_ms, double now_ms) {
    if (due_ms < all->alarm_ms) {
        all->alarm_ms = due_ms;
        uv_update_time(all->alarm.loop);
        uv_timer_start(&all->alarm, on_alarm, (uint64_t)sl_max(ceil(due_ms - now_ms), 1), 0);
    }
}

static void on_alarm(uv_timer_t *alarm) {
    sl_connections *all = alarm->data;
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    double next_ms = INFINITY;
    for (sl_connection *each = LIST_FIRST(&all->sleeping), *next = NULL; each; each = next) {
        next = LIST_NEXT(each, in_sleeping);
        if (each->due_ms <= now_ms) {
            stop_sleeping(each);
            wake(each);
        }
        next_ms = sl_min(next_ms, each->due_ms);
    }
    all->alarm_ms = INFINITY;
    set_alarm(all, next_ms, now_ms);
}

static void sleep_until_due(sl_connection *connection, double now_ms) {
    stop_sleeping(connection);
    connection->due_ms = sl_session_due_ms(&connection->session);
    if (connection->due_ms < INFINITY) {
        LIST_INSERT_HEAD(&connection->all->sleeping, connection, in_sleeping);
        set_alarm(connection->all, connection->due_ms, now_ms);
    }
}

int sl_connections_start(sl_connections *all, uv_loop_t *loop) {
    TAILQ_INIT(&all->ready);
    all->round.data = all->alarm.data = all;
    all->alarm_ms = INFINITY;
    int failure = uv_idle_init(loop, &all->round);
    return failure ? failure : uv_timer_init(loop, &all->alarm);
}

void sl_connection_open(sl_connections *all, sl_connection *connection, struct lws *socket) {
    connection->all = all;
    connection->socket = socket;
    connection->due_ms = INFINITY;
    sl_session_begin(&connection->session, &all->stream, wake, connection,
                     sl_clock_ms(CLOCK_MONOTONIC));
    LIST_INSERT_HEAD(&all->open, connection, link);
    all->traffic.sessions++;
    all->traffic.sessions_opened++;
}

static void take_piece(sl_connection *connection, const uint8_t *piece, size_t size,
                       double now_ms) {
    sl_session *session = &connection->session;
    sl_bytes *partial = &connection->partial;
    connection->in_message = !lws_is_final_fragment(connection->socket);
    if (session->phase >= SL_PHASE_REFUSING) {
        if (!connection->in_message) {
            wake(connection);
        }
        return;
    }
    bool is_whole = partial->count == 0 && !connection->in_message;
    size_t to_come = lws_remaining_packet_payload(connection->socket);
    if (!lws_frame_is_binary(connection->socket)) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__MALFORMED,
                          "a message is text; send binary protobuf messages");
    } else if (to_come > SL_MOST_CLIENT_MESSAGE_BYTES ||
               partial->count + size + to_come > SL_MOST_CLIENT_MESSAGE_BYTES) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__TOO_LARGE,
                          "a message is over the limit of 65536 bytes");
    } else if (!is_whole && !sl_bytes_append(partial, piece, size)) {
        sl_session_refuse(session, SIGHTLINE__ERROR__CODE__INTERNAL, "out of memory");
    } else if (!connection->in_message) {
        bool may_have_work = sl_session_receive(session, is_whole ? piece : partial->items,
                                                is_whole ? size : partial->count, now_ms);
        SL_RELEASE(partial);
        if (!may_have_work) {
            return;
        }
    }
    wake(connection);
}

void sl_connection_receive(sl_connections *all, sl_connection *connection, const uint8_t *piece,
                           size_t size) {
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    all->traffic.bytes_received += size;
    if (all->ready_count > 0 && now_ms > all->round_ended_ms + LONGEST_READING_MS) {
        on_round(&all->round);
        now_ms = all->round_ended_ms;
    }
    take_piece(connection, piece, size, now_ms);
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

void sl_connection_time_up(sl_connection *connection) {
    sl_session *session = &connection->session;
    lws_close_reason(connection->socket, close_status_of(session->code),
                     (unsigned char *)session->reason, strlen(session->reason));
}

static void log_failure(const sl_error *error) {
    fputs("sightline: dropped a client: ", stderr);
    sl_print_plain_text(stderr, error->message);
    fputc('\n', stderr);
}

/// Adds the next message to `out` as a frame, if there is one.
static sl_step add_frame(sl_connection *connection, stepper *step_of, double now_ms) {
    sl_connections *all = connection->all;
    const size_t start = all->out.count;
    sl_error error;
    sl_step step = sl_frame_begin(&all->out)
                       ? step_of(&connection->session, now_ms, &all->out, &error)
                       : sl_step_written(false, &error);
    size_t size = 0;
    if (step == SL_STEP_MESSAGE) {
        step = sl_step_written(sl_frame_end(&all->out, start, &size), &error);
    }
    if (step == SL_STEP_MESSAGE) {
        all->traffic.messages_sent++;
        all->traffic.bytes_sent += size;
        return step;
    }
    all->out.count = start;
    if (step == SL_STEP_FAILED) {
        log_failure(&error);
        sl_session_refuse(&connection->session, SIGHTLINE__ERROR__CODE__INTERNAL, "out of memory");
    }
    return step;
}

static void flush(sl_connection *connection) {
    sl_connections *all = connection->all;
    sl_bytes *out = &all->out;
    all->traffic.writes += out->count > 0;
    if (out->count > 0 &&
        lws_write(connection->socket, out->items, out->count, LWS_WRITE_RAW) < 0) {
        connection->is_closing = true;
        sl_presence_feed_leave(&connection->session.presence);
        lws_set_timeout(connection->socket, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_ASYNC);
    }
    out->count = 0;
}

/// If not, `sl_connection_writable` follows once it can be written, or once it should be closed.
static bool may_write(sl_connection *connection) {
    if (connection->session.phase == SL_PHASE_ENDED || lws_partial_buffered(connection->socket)) {
        lws_callback_on_writable(connection->socket);
        return false;
    }
    return !connection->is_closing;
}

static void take_turn(sl_connection *connection) {
    if (!may_write(connection)) {
        return;
    }
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    const double end_ms = now_ms + TURN_MS;
    sl_step step = SL_STEP_AGAIN;
    while (step != SL_STEP_IDLE && now_ms < end_ms && connection->all->out.count < TURN_BYTES) {
        step = add_frame(connection, sl_session_step, now_ms);
        now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    }
    flush(connection);
    if (step != SL_STEP_IDLE || connection->session.phase >= SL_PHASE_REFUSING) {
        wake(connection);
    } else {
        sleep_until_due(connection, now_ms);
    }
}

/// One that wants more waits for the next round, and so for all that has come in meanwhile.
static void on_round(uv_idle_t *round) {
    sl_connections *all = round->data;
    for (size_t left = all->ready_count; left > 0 && all->ready_count > 0; left--) {
        sl_connection *first = TAILQ_FIRST(&all->ready);
        leave_ready(first);
        take_turn(first);
    }
    all->round_ended_ms = sl_clock_ms(CLOCK_MONOTONIC);
    if (all->ready_count == 0) {
        uv_idle_stop(round);
    }
}

void sl_connection_writable(sl_connection *connection) {
    if (connection->session.phase == SL_PHASE_ENDED) {
        // Closing from this event loses the close frame: on libuv, libwebsockets 4.1 closes twice.
        lws_set_timer_usecs(connection->socket, connection->in_message ? LAST_MESSAGE_US : 0);
    } else {
        wake(connection);
    }
}

void sl_connection_close(sl_connections *all, sl_connection *connection) {
    if (!connection->socket) {
        return;
    }
    all->traffic.sessions--;
    all->traffic.sessions_refused += connection->session.phase >= SL_PHASE_REFUSING;
    LIST_REMOVE(connection, link);
    sl_session_release(&connection->session);
    leave_ready(connection);
    stop_sleeping(connection);
    SL_RELEASE(&connection->partial);
    connection->socket = NULL;
}

void sl_connections_send_peers(sl_connections *all) {
    for (sl_connection *each = LIST_FIRST(&all->open); each; each = LIST_NEXT(each, link)) {
        double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
        if (!sl_presence_feed_is_due(&each->session.presence, now_ms) || !may_write(each)) {
            continue;
        }
        sl_step step = add_frame(each, sl_session_step_peers, now_ms);
        flush(each);
        if (step == SL_STEP_FAILED || sl_session_due_ms(&each->session) < INFINITY) {
            wake(each);
        }
    }
}

void sl_connections_tick(sl_connections *all) {
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    for (sl_connection *each = LIST_FIRST(&all->open); each; each = LIST_NEXT(each, link)) {
        if (sl_session_tick(&each->session, now_ms)) {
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
