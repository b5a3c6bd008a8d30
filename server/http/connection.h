/// Carries sessions over websockets.
#ifndef SL_SERVER_CONNECTION_H
#define SL_SERVER_CONNECTION_H

#include "presence/ticker.h"
#include "session/session.h"

#include <libwebsockets.h>
#include <uv.h>

/// libwebsockets allocates and zeroes it.
typedef struct sl_connection {
    sl_session session;
    struct sl_connections *all;
    struct lws *socket; ///< NULL until the handshake is done.
    sl_bytes partial;   ///< The pieces of a message so far.
    bool in_message;    ///< More pieces of a message are to come.
    bool has_deadline;
    bool is_closing; ///< No more is written to it.
    bool is_ready;
    double due_ms; ///< While it sleeps, and infinite otherwise.
    LIST_ENTRY(sl_connection) link;
    TAILQ_ENTRY(sl_connection) in_ready;
    LIST_ENTRY(sl_connection) in_sleeping;
} sl_connection;

typedef struct sl_traffic {
    uint64_t sessions;
    uint64_t sessions_opened;
    uint64_t sessions_refused;
    uint64_t messages_sent;
    uint64_t writes;
    uint64_t bytes_sent;
    uint64_t bytes_received;
} sl_traffic;

/// All open websockets. Zero it, start it, and set up `stream`.
typedef struct sl_connections {
    sl_stream stream;
    LIST_HEAD(, sl_connection) open;
    TAILQ_HEAD(, sl_connection) ready; ///< Those that may have something to send.
    size_t ready_count;
    double round_ended_ms;
    uv_idle_t round; ///< Gives each of them a turn, between polls.
    LIST_HEAD(, sl_connection) sleeping;
    uv_timer_t alarm;
    double alarm_ms;
    sl_bytes out;
    sl_traffic traffic;
    sl_ticker ticker;
} sl_connections;

/// Returns 0 or a libuv error. The caller closes `round` and `alarm`.
int sl_connections_start(sl_connections *all, uv_loop_t *loop);

/// These answer libwebsockets' events.
void sl_connection_open(sl_connections *all, sl_connection *connection, struct lws *socket);
void sl_connection_receive(sl_connections *all, sl_connection *connection, const uint8_t *piece,
                           size_t size);
void sl_connection_writable(sl_connection *connection);
void sl_connection_time_up(sl_connection *connection); ///< Then close it.
void sl_connection_close(sl_connections *all, sl_connection *connection);

/// Sends the pings and enforces the time-outs that are due.
void sl_connections_tick(sl_connections *all);

/// Makes a later revision the scene that is served, and takes a reference to it. Revisions between
/// may be left out.
void sl_connections_publish(sl_connections *all, const sl_scene *revision);

/// Sends every client its news of peers, once a tick has ended.
void sl_connections_send_peers(sl_connections *all);

/// Tells every client that the server is stopping.
void sl_connections_dismiss(sl_connections *all);

void sl_connections_release(sl_connections *all);

#endif
