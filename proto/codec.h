/// Turns the messages of sightline.proto into bytes and back, for the server and the client.
#ifndef SL_PROTO_CODEC_H
#define SL_PROTO_CODEC_H

#include "base/array.h"

#include <sightline.pb-c.h>
#include <sightline/material.h>

/// The schema's comments give the meaning of these.
enum {
    SL_PROTOCOL_VERSION = 1,
    SL_MOST_CLIENT_MESSAGE_BYTES = 64 << 10,
    SL_MOST_SERVER_MESSAGE_BYTES = 16 << 20,
    SL_MOST_KNOWN_CELLS = 1024,
    SL_MOST_PAIRS_IN_A_MESSAGE = 4096,
    SL_DEFAULT_WINDOW_BYTES = 1 << 20,
    SL_DEFAULT_TOP_SPEED_M_PER_S = 15,
    SL_FARTHEST_EYE_M = 50000000,
};

#define SL_CAPABILITY_TEXTURES "textures"
#define SL_CAPABILITY_LAYERS "layers"

bool sl_has_capability(char *const *capabilities, size_t count, const char *name);

bool sl_is_utf8(const char *text);

/// What a texture counts against a client's budget: its file, and its pixels once decoded.
uint64_t sl_texture_cost(sl_texture texture);

/// Append one message to `out`: `SL_ENCODE_SERVER(out, PING, ping, &ping)`. They yield false when
/// out of memory.
#define SL_ENCODE_CLIENT(out, CASE, field, body)                                                   \
    sl_encode(&(Sightline__ClientMessage){PROTOBUF_C_MESSAGE_INIT(                                 \
                                              &sightline__client_message__descriptor),             \
                                          SIGHTLINE__CLIENT_MESSAGE__BODY_##CASE,                  \
                                          {.field = (body)}}                                       \
                   .base,                                                                          \
              (out))
#define SL_ENCODE_SERVER(out, CASE, field, body)                                                   \
    sl_encode(&(Sightline__ServerMessage){PROTOBUF_C_MESSAGE_INIT(                                 \
                                              &sightline__server_message__descriptor),             \
                                          SIGHTLINE__SERVER_MESSAGE__BODY_##CASE,                  \
                                          {.field = (body)}}                                       \
                   .base,                                                                          \
              (out))

bool sl_encode(const ProtobufCMessage *message, sl_bytes *out);

/// The memory of one decoded message. Zero it first, and release it whether or not decoding works.
typedef struct sl_message_memory {
    union sl_message_block *blocks;
    size_t bytes_left;
} sl_message_memory;

/// Safe on untrusted bytes: the size is within the protocol's limit, memory is at most four times
/// the size plus 1 MiB, and all text is UTF-8. The values are the caller's to check.
sl_status sl_decode_client(const uint8_t *bytes, size_t size, sl_message_memory *memory,
                           const Sightline__ClientMessage **message, sl_error *error);
sl_status sl_decode_server(const uint8_t *bytes, size_t size, sl_message_memory *memory,
                           const Sightline__ServerMessage **message, sl_error *error);
void sl_message_memory_release(sl_message_memory *memory);

/// An absent one is zero.
sl_vec3 sl_vec3_from_wire(const Sightline__Vec3 *wire);
sl_box sl_box_from_wire(const Sightline__Box *wire);

Sightline__Vec3 sl_vec3_to_wire(sl_vec3 point);

typedef struct sl_wire_box {
    Sightline__Box box;
    Sightline__Vec3 min;
    Sightline__Vec3 max;
} sl_wire_box;

/// The result points into `storage`.
Sightline__Box *sl_box_to_wire(sl_box box, sl_wire_box *storage);

#endif
