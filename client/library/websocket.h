/// One websocket at a time to one address, in whole binary messages.
#ifndef SL_CLIENT_WEBSOCKET_H
#define SL_CLIENT_WEBSOCKET_H

#include "base/array.h"

#include <sightline/base.h>

typedef struct sl_websocket sl_websocket;

/// Called from `sl_websocket_connect` and `sl_websocket_serve`.
typedef struct sl_websocket_events {
    /// Returns false to close.
    bool (*receive)(void *context, const uint8_t *bytes, size_t size);
    /// Appends one message to `out`, or nothing. Returns false to close.
    bool (*write)(void *context, sl_bytes *out);
    /// The connection has ended, or could not be made. Any status but `SL_ERROR_IO` means that the
    /// server is at fault.
    void (*closed)(void *context, const sl_error *why);
    void *context;
} sl_websocket_events;

sl_status sl_websocket_create(const char *url, sl_websocket_events events, sl_websocket **socket,
                              sl_error *error);
/// Raises no event.
void sl_websocket_destroy(sl_websocket *socket);

/// Whether it is neither connected nor connecting.
bool sl_websocket_is_closed(const sl_websocket *socket);
void sl_websocket_connect(sl_websocket *socket);

/// Asks for a `write` event, if connected.
void sl_websocket_want_write(sl_websocket *socket);

/// Raises the events that are ready, or waits up to `timeout_ms` for one. Returns whether anything
/// was read or written.
bool sl_websocket_serve(sl_websocket *socket, double timeout_ms);

#endif
