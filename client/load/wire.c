// The framing is that of RFC 6455, sections 4.1 and 5.2.
#include "load/wire.h"

#include "base/clock.h"
#include "base/error.h"
#include "base/random.h"
#include "codec.h"
#include "library/address.h"

#include <libwebsockets.h>
#include <netdb.h>

enum {
    READ_BYTES = 64 << 10,
    MOST_HANDSHAKE_BYTES = 16 << 10,

    FINAL = 0x80,
    MASKED = 0x80,
    OPCODE_BITS = 0x0f,
    CONTINUATION = 0,
    BINARY = 2,
    CLOSE = 8,
    PING = 9,
    PONG = 10,
    TWO_BYTE_SIZE = 126,
    EIGHT_BYTE_SIZE = 127,
};

typedef struct delayed {
    double due_ms;
    sl_wire *wire;
    bool is_outward;
    sl_bytes bytes; ///< None stands for the end of the stream.
} delayed;

struct sl_network {
    uv_loop_t *loop;
    sl_address address;
    struct sockaddr_storage server;
    sl_wire_events events;
    double one_way_ms;
    SL_ARRAY(delayed) line; ///< The delay is the same for all, so the first is due first.
    sl_random random;
    uint64_t bytes_sent;
    char buffer[READ_BYTES];
};

static const sl_error NO_MEMORY = {SL_ERROR_MEMORY, "out of memory"};

sl_status sl_network_create(uv_loop_t *loop, const char *url, double one_way_ms,
                            sl_wire_events events, sl_network **network, sl_error *error) {
    sl_address address;
    SL_TRY(sl_address_parse(url, &address, error));
    char port[sizeof "65535"];
    snprintf(port, sizeof port, "%u", (uint16_t)address.port);
    const struct addrinfo hints = {.ai_family = strchr(address.host, ':') ? AF_INET6 : AF_INET,
                                   .ai_socktype = SOCK_STREAM};
    struct addrinfo *found = NULL;
    int failure = getaddrinfo(address.host, port, &hints, &found);
    if (failure != 0) {
        return SL_FAIL(error, SL_ERROR_IO, "%s: cannot find the host: %s", url,
                       gai_strerror(failure));
    }
    sl_network *made = calloc(1, sizeof *made);
    if (made) {
        made->loop = loop;
        made->address = address;
        made->events = events;
        made->one_way_ms = one_way_ms;
        made->random.state = uv_hrtime();
        memcpy(&made->server, found->ai_addr, found->ai_addrlen);
    }
    freeaddrinfo(found);
    *network = made;
    return made ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_network_destroy(sl_network *network) {
    if (network) {
        for (size_t i = 0; i < network->line.count; i++) {
            SL_RELEASE(&network->line.items[i].bytes);
        }
        SL_RELEASE(&network->line);
        free(network);
    }
}

uint64_t sl_network_bytes_sent(const sl_network *network) {
    return network->bytes_sent;
}

static void on_socket_closed(uv_handle_t *socket) {
    sl_wire *wire = socket->data;
    SL_RELEASE(&wire->in);
    SL_RELEASE(&wire->fragments);
    SL_RELEASE(&wire->framed);
    SL_RELEASE(&wire->refused);
}

void sl_wire_close(sl_wire *wire, const sl_error *why) {
    if (wire->state == SL_WIRE_CONNECTING || wire->state == SL_WIRE_OPEN) {
        wire->state = SL_WIRE_CLOSED;
        uv_close((uv_handle_t *)&wire->socket, on_socket_closed);
        if (why) {
            wire->network->events.closed(wire->context, why);
        }
    }
}

static void fail(sl_wire *wire, const char *cause) {
    sl_error why;
    sl_error_set(&why, SL_ERROR_IO, "%s: %s",
                 wire->state == SL_WIRE_OPEN ? "the connection was lost" : "cannot connect", cause);
    sl_wire_close(wire, &why);
}

static void transmit(sl_wire *wire, const uint8_t *bytes, size_t size) {
    sl_bytes *pending = &wire->refused;
    if (!sl_bytes_append(pending, bytes, size)) {
        sl_wire_close(wire, &NO_MEMORY);
        return;
    }
    uv_buf_t buffer = {(char *)pending->items, pending->count};
    int sent = uv_try_write((uv_stream_t *)&wire->socket, &buffer, 1);
    if (sent > 0) {
        wire->network->bytes_sent += (size_t)sent;
        pending->count -= (size_t)sent;
        memmove(pending->items, pending->items + sent, pending->count);
    } else if (sent != UV_EAGAIN) {
        fail(wire, uv_strerror(sent));
    }
}

static void delay(sl_wire *wire, bool is_outward, const uint8_t *bytes, size_t size) {
    sl_network *network = wire->network;
    delayed packet = {sl_clock_ms(CLOCK_MONOTONIC) + network->one_way_ms, wire, is_outward, {0}};
    if (!sl_bytes_append(&packet.bytes, bytes, size) || !SL_PUSH(&network->line, packet)) {
        SL_RELEASE(&packet.bytes);
        sl_wire_close(wire, &NO_MEMORY);
    }
}

static void put_frame(sl_wire *wire, uint8_t opcode, const uint8_t *bytes, size_t size) {
    uint8_t header[2 + sizeof(uint64_t) + sizeof(uint32_t)] = {FINAL | opcode};
    size_t size_bytes = size < TWO_BYTE_SIZE ? 0 : size <= UINT16_MAX ? 2 : 8;
    header[1] = MASKED | (size_bytes == 0   ? (uint8_t)size
                          : size_bytes == 2 ? TWO_BYTE_SIZE
                                            : EIGHT_BYTE_SIZE);
    for (size_t i = 0; i < size_bytes; i++) {
        header[2 + i] = (uint8_t)((uint64_t)size >> 8 * (size_bytes - 1 - i));
    }
    uint8_t *mask = header + 2 + size_bytes;
    uint32_t mask_bits = (uint32_t)sl_random_bits(&wire->network->random);
    memcpy(mask, &mask_bits, sizeof mask_bits);
    if (!sl_bytes_append(&wire->framed, header, 2 + size_bytes + sizeof mask_bits) ||
        !sl_bytes_append(&wire->framed, bytes, size)) {
        sl_wire_close(wire, &NO_MEMORY);
        return;
    }
    uint8_t *payload = wire->framed.items + wire->framed.count - size;
    for (size_t i = 0; i < size; i++) {
        payload[i] ^= mask[i % sizeof mask_bits];
    }
}

void sl_wire_put(sl_wire *wire, const uint8_t *bytes, size_t size) {
    if (wire->state == SL_WIRE_OPEN) {
        put_frame(wire, BINARY, bytes, size);
    }
}

void sl_wire_put_ping(sl_wire *wire) {
    if (wire->state == SL_WIRE_OPEN) {
        put_frame(wire, PING, (const uint8_t *)"", 0);
    }
}

void sl_wire_flush(sl_wire *wire) {
    if (wire->state != SL_WIRE_OPEN) {
        return;
    }
    if (wire->network->one_way_ms > 0 && wire->framed.count > 0) {
        delay(wire, true, wire->framed.items, wire->framed.count);
        wire->framed.count = 0;
    }
    if (wire->framed.count > 0 || wire->refused.count > 0) {
        transmit(wire, wire->framed.items, wire->framed.count);
        wire->framed.count = 0;
    }
}

bool sl_wire_is_choked(const sl_wire *wire) {
    return wire->refused.count > 0;
}

static sl_status take_frame(sl_wire *wire, uint8_t first_byte, const uint8_t *payload, size_t size,
                            sl_error *error) {
    switch (first_byte & OPCODE_BITS) {
    case CLOSE:
        return SL_FAIL(error, SL_ERROR_IO, "the server closed the connection");
    case PING:
        put_frame(wire, PONG, payload, size);
        return SL_OK;
    case PONG:
        wire->network->events.ponged(wire->context);
        return SL_OK;
    case BINARY:
    case CONTINUATION:
        break;
    default:
        return SL_FAIL(error, SL_ERROR_FORMAT, "it sent text, so is no Sightline server");
    }
    if (!sl_bytes_append(&wire->fragments, payload, size)) {
        return SL_FAIL_MEMORY(error);
    }
    if (!(first_byte & FINAL)) {
        return SL_OK;
    }
    size_t whole = wire->fragments.count;
    wire->fragments.count = 0;
    return wire->network->events.received(wire->context, wire->fragments.items, whole, error);
}

/// Moves `used` past each whole frame.
static sl_status take_frames(sl_wire *wire, size_t *used, sl_error *error) {
    while (wire->state == SL_WIRE_OPEN && wire->in.count - *used >= 2) {
        const uint8_t *frame = wire->in.items + *used;
        size_t left = wire->in.count - *used;
        size_t size_bytes = frame[1] == TWO_BYTE_SIZE ? 2 : frame[1] == EIGHT_BYTE_SIZE ? 8 : 0;
        if (left < 2 + size_bytes) {
            break;
        }
        uint64_t size = size_bytes > 0 ? 0 : frame[1];
        for (size_t i = 0; i < size_bytes; i++) {
            size = size << 8 | frame[2 + i];
        }
        if (frame[1] & MASKED || size > SL_MOST_SERVER_MESSAGE_BYTES - wire->fragments.count) {
            return SL_FAIL(error, SL_ERROR_FORMAT,
                           "a message is masked, or over the limit of %d bytes",
                           SL_MOST_SERVER_MESSAGE_BYTES);
        }
        if (left - 2 - size_bytes < size) {
            break;
        }
        *used += 2 + size_bytes + size;
        SL_TRY(take_frame(wire, frame[0], frame + 2 + size_bytes, size, error));
    }
    return SL_OK;
}

/// The status alone is checked: whatever else answers 101 fails at its first message.
static sl_status take_handshake(sl_wire *wire, size_t *used, sl_error *error) {
    static const char ACCEPTED[] = "HTTP/1.1 101 ";
    static const char END[] = "\r\n\r\n";
    const uint8_t *end = memmem(wire->in.items, wire->in.count, END, strlen(END));
    if (!end && wire->in.count < MOST_HANDSHAKE_BYTES) {
        return SL_OK;
    }
    if (!end || strncmp((const char *)wire->in.items, ACCEPTED, strlen(ACCEPTED)) != 0) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot connect: the server refused the websocket");
    }
    *used = (size_t)(end - wire->in.items) + strlen(END);
    wire->state = SL_WIRE_OPEN;
    wire->network->events.opened(wire->context);
    return SL_OK;
}

static void take_bytes(sl_wire *wire, const uint8_t *bytes, size_t size) {
    if (size == 0) {
        fail(wire, "the server hung up");
        return;
    }
    sl_error why;
    size_t used = 0;
    sl_status status = sl_bytes_append(&wire->in, bytes, size) ? SL_OK : SL_FAIL_MEMORY(&why);
    if (status == SL_OK && wire->state == SL_WIRE_CONNECTING) {
        status = take_handshake(wire, &used, &why);
    }
    status = status == SL_OK ? take_frames(wire, &used, &why) : status;
    if (status != SL_OK) {
        sl_wire_close(wire, &why);
    } else if (wire->state == SL_WIRE_OPEN) {
        wire->in.count -= used;
        memmove(wire->in.items, wire->in.items + used, wire->in.count);
        wire->network->events.drained(wire->context);
    }
}

void sl_network_pump(sl_network *network) {
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    size_t done = 0;
    for (; done < network->line.count && network->line.items[done].due_ms <= now_ms; done++) {
        delayed packet = network->line.items[done];
        if (packet.wire->state == SL_WIRE_OPEN) {
            (packet.is_outward ? transmit : take_bytes)(packet.wire, packet.bytes.items,
                                                        packet.bytes.count);
        }
        SL_RELEASE(&packet.bytes);
    }
    if (done > 0) {
        network->line.count -= done;
        memmove(network->line.items, network->line.items + done,
                network->line.count * sizeof(delayed));
    }
}

static void lend_buffer(uv_handle_t *socket, size_t suggested, uv_buf_t *buffer) {
    (void)suggested;
    const sl_wire *wire = socket->data;
    *buffer = (uv_buf_t){wire->network->buffer, READ_BYTES};
}

static void on_read(uv_stream_t *socket, ssize_t count, const uv_buf_t *buffer) {
    sl_wire *wire = socket->data;
    if (count == 0) {
        return;
    }
    if (count < 0) {
        uv_read_stop(socket);
    }
    size_t size = count > 0 ? (size_t)count : 0;
    if (wire->state == SL_WIRE_OPEN && wire->network->one_way_ms > 0) {
        delay(wire, false, (const uint8_t *)buffer->base, size);
    } else {
        take_bytes(wire, (const uint8_t *)buffer->base, size);
    }
}

static void on_connected(uv_connect_t *request, int status) {
    sl_wire *wire = request->handle->data;
    if (status == 0) {
        status = uv_read_start(request->handle, lend_buffer, on_read);
    }
    if (status != 0) {
        fail(wire, uv_strerror(status));
        return;
    }
    sl_network *network = wire->network;
    uint64_t nonce[2] = {sl_random_bits(&network->random), sl_random_bits(&network->random)};
    char key[2 * sizeof nonce];
    lws_b64_encode_string((const char *)nonce, sizeof nonce, key, sizeof key);
    int size =
        snprintf(network->buffer, READ_BYTES,
                 "GET %s HTTP/1.1\r\nHost: %s\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
                 "Sec-WebSocket-Key: %s\r\nSec-WebSocket-Version: 13\r\n\r\n",
                 network->address.path, network->address.authority, key);
    transmit(wire, (const uint8_t *)network->buffer, (size_t)size);
}

void sl_wire_connect(sl_wire *wire, sl_network *network, void *context) {
    *wire = (sl_wire){.network = network, .context = context, .state = SL_WIRE_CONNECTING};
    uv_tcp_init(network->loop, &wire->socket);
    wire->socket.data = wire;
    uv_tcp_nodelay(&wire->socket, 1);
    int status = uv_tcp_connect(&wire->connecting, &wire->socket,
                                (const struct sockaddr *)&network->server, on_connected);
    if (status != 0) {
        fail(wire, uv_strerror(status));
    }
}
