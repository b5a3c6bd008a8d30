#include "codec.h"

#include "base/error.h"

#include <string.h>

enum {
    /// A byte of a packed array becomes four.
    MEMORY_PER_WIRE_BYTE = 4,
    /// For structs, and for the record that protobuf-c keeps of each field while it parses.
    SPARE_MEMORY_BYTES = 1 << 20,
    DECODED_PIXEL_BYTES = 4,
};

typedef union sl_message_block {
    union sl_message_block *next;
    max_align_t alignment;
} block;

bool sl_has_capability(char *const *capabilities, size_t count, const char *name) {
    bool has = false;
    for (size_t i = 0; i < count; i++) {
        has |= strcmp(capabilities[i], name) == 0;
    }
    return has;
}

uint64_t sl_texture_cost(sl_texture texture) {
    // Past any budget, more pixels change nothing, and sums must not wrap.
    uint64_t pixels = (uint64_t)texture.width * texture.height;
    return texture.size + DECODED_PIXEL_BYTES * (pixels < UINT32_MAX ? pixels : UINT32_MAX);
}

bool sl_encode(const ProtobufCMessage *message, sl_bytes *out) {
    if (!SL_RESERVE(out, out->count + protobuf_c_message_get_packed_size(message))) {
        return false;
    }
    out->count += protobuf_c_message_pack(message, out->items + out->count);
    return true;
}

static void *allocate(void *context, size_t size) {
    sl_message_memory *memory = context;
    if (size > memory->bytes_left || size + sizeof(block) > memory->bytes_left) {
        return NULL;
    }
    block *added = malloc(sizeof *added + size);
    if (!added) {
        return NULL;
    }
    memory->bytes_left -= sizeof *added + size;
    added->next = memory->blocks;
    memory->blocks = added;
    return added + 1;
}

/// All blocks go together, so that the limit also bounds the work that a message can cause.
static void free_later(void *context, void *pointer) {
    (void)context;
    (void)pointer;
}

void sl_message_memory_release(sl_message_memory *memory) {
    while (memory->blocks) {
        block *next = memory->blocks->next;
        free(memory->blocks);
        memory->blocks = next;
    }
}

/// After the table of well-formed byte sequences in the Unicode standard.
bool sl_is_utf8(const char *text) {
    for (const uint8_t *at = (const uint8_t *)text; *at;) {
        uint8_t lead = *at++;
        if (lead >= 0x80 && (lead < 0xc2 || lead > 0xf4)) {
            return false;
        }
        int low = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
        int high = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
        for (int left = (lead >= 0xc2) + (lead >= 0xe0) + (lead >= 0xf0); left > 0; left--, at++) {
            if (*at < low || *at > high) {
                return false;
            }
            low = 0x80;
            high = 0xbf;
        }
    }
    return true;
}

/// Recurs no deeper than the schema nests.
static bool text_is_utf8(const ProtobufCMessage *message) {
    const char *base = (const char *)message;
    for (unsigned i = 0; i < message->descriptor->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &message->descriptor->fields[i];
        bool is_text = field->type == PROTOBUF_C_TYPE_STRING;
        if (!is_text && field->type != PROTOBUF_C_TYPE_MESSAGE) {
            continue;
        }
        const void *const *values = (const void *const *)(base + field->offset);
        size_t count = 1;
        if (field->label == PROTOBUF_C_LABEL_REPEATED) {
            count = *(const size_t *)(base + field->quantifier_offset);
            values = *values;
        } else if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) {
            count = *(const uint32_t *)(base + field->quantifier_offset) == field->id;
        }
        for (size_t k = 0; k < count; k++) {
            if (values[k] && !(is_text ? sl_is_utf8(values[k]) : text_is_utf8(values[k]))) {
                return false;
            }
        }
    }
    return true;
}

static sl_status decode(const ProtobufCMessageDescriptor *type, size_t most_bytes,
                        const uint8_t *bytes, size_t size, sl_message_memory *memory,
                        ProtobufCMessage **message, sl_error *error) {
    if (size > most_bytes) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "a message is over the limit of %zu bytes",
                       most_bytes);
    }
    memory->bytes_left = size * MEMORY_PER_WIRE_BYTE + SPARE_MEMORY_BYTES;
    ProtobufCAllocator allocator = {allocate, free_later, memory};
    *message = protobuf_c_message_unpack(type, &allocator, size, bytes);
    if (!*message) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a message is not a %s, or has too many fields",
                       type->name);
    }
    if (!text_is_utf8(*message)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a message has text that is not UTF-8");
    }
    return SL_OK;
}

sl_status sl_decode_client(const uint8_t *bytes, size_t size, sl_message_memory *memory,
                           const Sightline__ClientMessage **message, sl_error *error) {
    ProtobufCMessage *decoded = NULL;
    SL_TRY(decode(&sightline__client_message__descriptor, SL_MOST_CLIENT_MESSAGE_BYTES, bytes, size,
                  memory, &decoded, error));
    *message = (const Sightline__ClientMessage *)decoded;
    return SL_OK;
}

sl_status sl_decode_server(const uint8_t *bytes, size_t size, sl_message_memory *memory,
                           const Sightline__ServerMessage **message, sl_error *error) {
    ProtobufCMessage *decoded = NULL;
    SL_TRY(decode(&sightline__server_message__descriptor, SL_MOST_SERVER_MESSAGE_BYTES, bytes, size,
                  memory, &decoded, error));
    *message = (const Sightline__ServerMessage *)decoded;
    return SL_OK;
}

sl_vec3 sl_vec3_from_wire(const Sightline__Vec3 *wire) {
    return wire ? (sl_vec3){wire->x, wire->y, wire->z} : (sl_vec3){0, 0, 0};
}

sl_box sl_box_from_wire(const Sightline__Box *wire) {
    return (sl_box){sl_vec3_from_wire(wire ? wire->min : NULL),
                    sl_vec3_from_wire(wire ? wire->max : NULL)};
}

Sightline__Vec3 sl_vec3_to_wire(sl_vec3 point) {
    return (Sightline__Vec3){PROTOBUF_C_MESSAGE_INIT(&sightline__vec3__descriptor), point.x,
                             point.y, point.z};
}

Sightline__Box *sl_box_to_wire(sl_box box, sl_wire_box *storage) {
    *storage =
        (sl_wire_box){SIGHTLINE__BOX__INIT, sl_vec3_to_wire(box.min), sl_vec3_to_wire(box.max)};
    storage->box.min = &storage->min;
    storage->box.max = &storage->max;
    return &storage->box;
}
