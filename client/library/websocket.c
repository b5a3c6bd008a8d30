#include "library/websocket.h"

#include "base/clock.h"
#include "base/error.h"
#include "codec.h"
#include "library/address.h"

#include <libwebsockets.h>

enum {
    PIECE_BYTES = 32 << 10,
    CONNECT_TIMEOUT_S = 10,
    /// Left alone, libwebsockets makes tables for every descriptor that the process could open.
    MOST_DESCRIPTORS = 8,
};

/// A live server sends a Ping every five seconds at least.
static const double SILENCE_TIMEOUT_MS = 20000;

struct sl_websocket {
    lws_sorted_usec_list_t alarm;
    sl_websocket_events events;
    sl_address address;

    struct lws_context *context;
    bool busy;              ///< Connecting or connected.
    struct lws *connection; ///< NULL unless connected.
    double heard_ms;
    bool active;
    sl_error why;
    sl_bytes in;
    sl_bytes out;
};

static void end(sl_websocket *socket) {
    socket->connection = NULL;
    SL_RELEASE(&socket->in);
    if (socket->busy) {
        socket->busy = false;
        socket->events.closed(socket->events.context, &socket->why);
    }
}

static bool receive(sl_websocket *socket, const uint8_t *piece, size_t size) {
    struct lws *connection = socket->connection;
    socket->active = true;
    socket->heard_ms = sl_clock_ms(CLOCK_MONOTONIC);
    if (!lws_frame_is_binary(connection)) {
        sl_error_set(&socket->why, SL_ERROR_FORMAT, "it sent text, so is no Sightline server");
        return false;
    }
    size_t to_come = lws_remaining_packet_payload(connection);
    if (to_come > SL_MOST_SERVER_MESSAGE_BYTES ||
        socket->in.count + size + to_come > SL_MOST_SERVER_MESSAGE_BYTES) {
        sl_error_set(&socket->why, SL_ERROR_LIMIT, "a message is over the limit of %d bytes",
                     SL_MOST_SERVER_MESSAGE_BYTES);
        return false;
    }
    if (!sl_bytes_append(&socket->in, piece, size)) {
        sl_error_set(&socket->why, SL_ERROR_MEMORY, "out of memory");
        return false;
    }
    if (!lws_is_final_fragment(connection)) {
        return true;
    }
    size_t whole = socket->in.count;
    socket->in.count = 0;
    return socket->events.receive(socket->events.context, socket->in.items, whole);
}

static bool write_messages(sl_websocket *socket) {
    sl_bytes *out = &socket->out;
    do {
        if (!SL_RESIZE(out, LWS_PRE) || !socket->events.write(socket->events.context, out)) {
            return false;
        }
        if (out->count == LWS_PRE) {
            return true;
        }
        socket->active = true;
        if (lws_write(socket->connection, out->items + LWS_PRE, out->count - LWS_PRE,
                      LWS_WRITE_BINARY) < 0) {
            return false;
        }
    } while (!lws_send_pipe_choked(socket->connection));
    sl_websocket_want_write(socket);
    return true;
}

static int on_event(struct lws *connection, enum lws_callback_reasons reason, void *user,
                    void *data, size_t size) {
    (void)user;
    sl_websocket *socket = lws_context_user(lws_get_context(connection));
    switch (reason) {
    case LWS_CALLBACK_CLIENT_ESTABLISHED:
        socket->connection = connection;
        socket->heard_ms = sl_clock_ms(CLOCK_MONOTONIC);
        sl_error_set(&socket->why, SL_ERROR_IO, "the connection was lost");
        sl_websocket_want_write(socket);
        return 0;
    case LWS_CALLBACK_CLIENT_RECEIVE:
        return socket->busy && receive(socket, data, size) ? 0 : -1;
    case LWS_CALLBACK_CLIENT_WRITEABLE:
        return socket->busy && write_messages(socket) ? 0 : -1;
    case LWS_CALLBACK_CLIENT_CONNECTION_ERROR:
        sl_error_set(
            &socket->why, SL_ERROR_IO,
            "cannot connect (%s); check the address, and that `sightline serve` is running",
            data ? (const char *)data : "no answer");
        end(socket);
        return 0;
    case LWS_CALLBACK_CLIENT_CLOSED:
        end(socket);
        return 0;
    default:
        return 0;
    }
}

sl_status sl_websocket_create(const char *url, sl_websocket_events events, sl_websocket **socket,
                              sl_error *error) {
    static const struct lws_protocols PROTOCOLS[] = {
        {.name = "sightline", .callback = on_event, .rx_buffer_size = PIECE_BYTES}, {0}};
    sl_address address;
    SL_TRY(sl_address_parse(url, &address, error));
    sl_websocket *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->address = address;
    made->events = events;
    const struct lws_context_creation_info info = {
        .port = CONTEXT_PORT_NO_LISTEN,
        .protocols = PROTOCOLS,
        .options = strchr(address.host, ':') ? 0 : LWS_SERVER_OPTION_DISABLE_IPV6,
        .http_proxy_address = "", // Or $http_proxy is used, even for this machine.
        .timeout_secs = CONNECT_TIMEOUT_S,
        .connect_timeout_secs = CONNECT_TIMEOUT_S,
        .fd_limit_per_thread = MOST_DESCRIPTORS,
        .pt_serv_buf_size = PIECE_BYTES,
        .user = made,
        .gid = -1,
        .uid = -1,
    };
    lws_set_log_level(0, NULL);
    made->context = lws_create_context(&info);
    if (!made->context) {
        free(made);
        return SL_FAIL(error, SL_ERROR_IO, "libwebsockets would not start");
    }
    *socket = made;
    return SL_OK;
}

void sl_websocket_destroy(sl_websocket *socket) {
    if (socket) {
        socket->busy = false;
        lws_context_destroy(socket->context);
        SL_RELEASE(&socket->in);
        SL_RELEASE(&socket->out);
        free(socket);
    }
}

bool sl_websocket_is_closed(const sl_websocket *socket) {
    return !socket->busy;
}

void sl_websocket_connect(sl_websocket *socket) {
    const struct lws_client_connect_info info = {.context = socket->context,
                                                 .address = socket->address.host,
                                                 .port = socket->address.port,
                                                 .path = socket->address.path,
                                                 .host = socket->address.authority,
                                                 .ssl_connection = LCCSCF_HTTP_NO_FOLLOW_REDIRECT,
                                                 .local_protocol_name = "sightline"};
    socket->busy = true;
    sl_error_set(&socket->why, SL_ERROR_IO, "cannot connect; check the address");
    if (!lws_client_connect_via_info(&info)) {
        end(socket);
    }
}

void sl_websocket_want_write(sl_websocket *socket) {
    if (socket->connection) {
        lws_callback_on_writable(socket->connection);
    }
}

/// The alarm may go off just before libwebsockets waits, so it must also cut that wait short.
static void on_alarm(lws_sorted_usec_list_t *alarm) {
    lws_cancel_service(((sl_websocket *)alarm)->context);
}

bool sl_websocket_serve(sl_websocket *socket, double timeout_ms) {
    socket->active = false;
    if (timeout_ms > 0) {
        // libwebsockets rounds its waits down to whole milliseconds, and would spin on the rest.
        lws_usec_t wait_us = ((lws_usec_t)timeout_ms + 1) * LWS_US_PER_MS + LWS_US_PER_MS / 10;
        lws_sul_schedule(socket->context, 0, &socket->alarm, on_alarm, wait_us);
    }
    lws_service(socket->context, timeout_ms > 0 ? 0 : -1);
    lws_sul_cancel(&socket->alarm);
    if (socket->connection &&
        sl_clock_ms(CLOCK_MONOTONIC) - socket->heard_ms > SILENCE_TIMEOUT_MS) {
        sl_error_set(&socket->why, SL_ERROR_IO, "the server fell silent");
        lws_set_timeout(socket->connection, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_SYNC);
    }
    return socket->active;
}
