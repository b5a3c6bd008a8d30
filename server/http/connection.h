/// Carries sessions over websockets.
#ifndef SL_SERVER_CONNECTION_H
#define SL_SERVER_CONNECTION_H

#include "presence/ticker.h"
#include "session/session.h"

#include <libwebsockets.h>

/// libwebsockets allocates and zeroes it.
typedef struct sl_connection {
    sl_session session;
    struct lws *socket; ///< NULL until the handshake is done.
    sl_bytes partial;   ///< The pieces of a message so far.
    bool in_message;    ///< More pieces of a message are to come.
    bool has_deadline;
    bool is_closing; ///< Its timer is set to close it, and not to wake it.
    LIST_ENTRY(sl_connection) link;
} sl_connection;

typedef struct sl_traffic {
    uint64_t sessions;
    uint64_t sessions_opened;
    uint64_t sessions_refused;
    uint64_t messages_sent;
    uint64_t bytes_sent;
    uint64_t bytes_received;
} sl_traffic;

/// All open websockets. Set up `stream` and zero the rest.
typedef struct sl_connections {
    sl_stream stream;
    LIST_HEAD(, sl_connection) open;
    sl_bytes out;
    sl_traffic traffic;
    sl_ticker ticker;
} sl_connections;

/// These answer libwebsockets' events. A false result closes the connection.
void sl_connection_open(sl_connections *all, sl_connection *connection, struct lws *socket);
void sl_connection_receive(sl_connections *all, sl_connection *connection, const uint8_t *piece,
                           size_t size);
bool sl_connection_write(sl_connections *all, sl_connection *connection);
bool sl_connection_time_up(sl_connection *connection);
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
