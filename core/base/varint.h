/// Base-128 integers as protobuf writes them. Signed ones are zigzag-coded.
#ifndef SL_BASE_VARINT_H
#define SL_BASE_VARINT_H

#include "base/array.h"

enum {
    SL_VARINT_MAX_BYTES = 10
};

/// Reading past the end, or an overlong number, sets `failed` and yields zeros from then on.
typedef struct sl_reader {
    const uint8_t *bytes;
    size_t left;
    bool failed;
} sl_reader;

static inline uint64_t sl_read_varint(sl_reader *reader) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && reader->left > 0; shift += 7) {
        uint8_t byte = *reader->bytes++;
        reader->left--;
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80) {
            return value;
        }
    }
    reader->left = 0;
    reader->failed = true;
    return 0;
}

static inline uint64_t sl_zigzag(int64_t value) {
    return ((uint64_t)value << 1) ^ (value < 0 ? UINT64_MAX : 0);
}

static inline int64_t sl_unzigzag(uint64_t coded) {
    return (int64_t)(coded >> 1) ^ -(int64_t)(coded & 1);
}

static inline int64_t sl_read_signed(sl_reader *reader) {
    return sl_unzigzag(sl_read_varint(reader));
}

/// Writes at most `SL_VARINT_MAX_BYTES`, and returns how many.
static inline size_t sl_store_varint(uint8_t *out, uint64_t value) {
    size_t size = 0;
    for (; value >= 0x80; value >>= 7) {
        out[size++] = (uint8_t)(value | 0x80);
    }
    out[size++] = (uint8_t)value;
    return size;
}

static inline bool sl_write_varint(sl_bytes *out, uint64_t value) {
    uint8_t coded[SL_VARINT_MAX_BYTES];
    return sl_bytes_append(out, coded, sl_store_varint(coded, value));
}

static inline bool sl_write_signed(sl_bytes *out, int64_t value) {
    return sl_write_varint(out, sl_zigzag(value));
}

#endif
