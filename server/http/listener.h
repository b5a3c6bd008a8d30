/// The listening socket. It is opened here, not by libwebsockets, which listens on every interface
/// for some addresses and does not say why it could not listen.
#ifndef SL_SERVER_LISTENER_H
#define SL_SERVER_LISTENER_H

#include <sightline/base.h>

typedef struct sl_listener {
    int socket;
    uint16_t port;
} sl_listener;

/// Listens on one address of `host`, and no other. Port 0 picks a free one.
sl_status sl_listen(const char *host, uint16_t port, sl_listener *listener, sl_error *error);

/// Returns a connection set up for streaming, or -1 with `errno` set.
int sl_accept(int listening_socket);

#endif
