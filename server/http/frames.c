// RFC 6455, section 5.2. A size must take the fewest bytes that hold it.
#include "http/frames.h"

#include <string.h>

enum {
    FINAL_BINARY = 0x82,
    TWO_BYTE_SIZE = 126,
    EIGHT_BYTE_SIZE = 127,
    /// That of a message of geometry, which therefore never moves.
    USUAL_HEADER_BYTES = 4,
};

bool sl_frame_begin(sl_bytes *out) {
    return SL_RESIZE(out, out->count + USUAL_HEADER_BYTES);
}

bool sl_frame_end(sl_bytes *out, size_t start, size_t *message_size) {
    const size_t size = out->count - start - USUAL_HEADER_BYTES;
    const size_t size_bytes = size < TWO_BYTE_SIZE ? 0 : size <= UINT16_MAX ? 2 : 8;
    const size_t header_bytes = 2 + size_bytes;
    if (!SL_RESERVE(out, start + header_bytes + size)) {
        return false;
    }
    uint8_t *frame = out->items + start;
    if (header_bytes != USUAL_HEADER_BYTES) {
        memmove(frame + header_bytes, frame + USUAL_HEADER_BYTES, size);
    }
    frame[0] = FINAL_BINARY;
    frame[1] = size_bytes == 0 ? (uint8_t)size : size_bytes == 2 ? TWO_BYTE_SIZE : EIGHT_BYTE_SIZE;
    for (size_t i = 0; i < size_bytes; i++) {
        frame[2 + i] = (uint8_t)((uint64_t)size >> 8 * (size_bytes - 1 - i));
    }
    out->count = start + header_bytes + size;
    *message_size = size;
    return true;
}
