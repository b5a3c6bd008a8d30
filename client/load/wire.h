/// Many websockets to one server, on one event loop. Unlike libwebsockets, it sends all that a
/// client has to say in one system call, which is most of what a simulated client costs.
#ifndef SL_LOAD_WIRE_H
#define SL_LOAD_WIRE_H

#include "base/array.h"

#include <sightline/base.h>

#include <uv.h>

/// What the wires share: the server's address, and a delay that each direction adds.
typedef struct sl_network sl_network;

typedef struct sl_wire_events {
    void (*opened)(void *context);
    /// On failure the wire closes, with that reason.
    sl_status (*received)(void *context, const uint8_t *bytes, size_t size, sl_error *error);
    /// The answer to `sl_wire_put_ping`.
    void (*ponged)(void *context);
    /// All that has arrived has been received.
    void (*drained)(void *context);
    /// Once. The wire is not used again.
    void (*closed)(void *context, const sl_error *why);
} sl_wire_events;

/// Zero it first. It must stay in place until it is closed and the loop has run on.
typedef struct sl_wire {
    uv_tcp_t socket;
    uv_connect_t connecting;
    sl_network *network;
    void *context;
    enum {
        SL_WIRE_IDLE,
        SL_WIRE_CONNECTING,
        SL_WIRE_OPEN,
        SL_WIRE_CLOSED
    } state;
    sl_bytes in;        ///< The start of a frame.
    sl_bytes fragments; ///< The start of a message.
    sl_bytes framed;    ///< Not yet flushed.
    sl_bytes refused;   ///< What the kernel had no room for.
} sl_wire;

/// Looks the host up, which may block.
sl_status sl_network_create(uv_loop_t *loop, const char *url, double one_way_ms,
                            sl_wire_events events, sl_network **network, sl_error *error);
void sl_network_destroy(sl_network *network);

/// Lets through what has been delayed long enough. The delay is as exact as this is frequent.
void sl_network_pump(sl_network *network);
uint64_t sl_network_bytes_sent(const sl_network *network);

void sl_wire_connect(sl_wire *wire, sl_network *network, void *context);

/// Adds a binary message to the next flush.
void sl_wire_put(sl_wire *wire, const uint8_t *bytes, size_t size);
void sl_wire_put_ping(sl_wire *wire);
void sl_wire_flush(sl_wire *wire);

/// Whether the server has yet to take what was flushed before. Then put no more.
bool sl_wire_is_choked(const sl_wire *wire);

/// With no `why`, raises no event.
void sl_wire_close(sl_wire *wire, const sl_error *why);

#endif
