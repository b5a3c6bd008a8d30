/// The library decodes all of EXT_meshopt_compression. What KHR_meshopt_compression adds to that,
/// version 1 of the attribute stream and the colour filter, is newer than Debian's library, and
/// follows the appendices of that extension.
#include "import/gltf/meshopt.h"

#include "base/error.h"

#include <meshoptimizer.h>
#include <string.h>

enum {
    WIDEST_STRIDE = 256,
    CHANNEL_SIZE = 4, ///< Bytes of an element that are predicted in one way.
    GROUP_SIZE = 16,
    LONGEST_BLOCK = 256,
    BLOCK_BYTES = 8192,
    SHORTEST_TAIL = 24,
};

static unsigned two_bits(const uint8_t *bytes, size_t index) {
    return bytes[index / 4] >> index % 4 * 2 & 3;
}

/// Sixteen deltas of `bits` bits. Under 8 bits, all ones means that the delta follows as a byte.
static bool read_group(sl_span *rest, size_t bits, uint8_t *deltas) {
    sl_span packed;
    if (!sl_span_take(rest, GROUP_SIZE * bits / 8, &packed)) {
        return false;
    }
    unsigned ones = (1U << bits) - 1;
    for (size_t i = 0; bits > 0 && i < GROUP_SIZE; i++) {
        size_t shift = bits == 1 ? i % 8 : 8 - bits - i * bits % 8;
        deltas[i] = (uint8_t)((unsigned)packed.bytes[i * bits / 8] >> shift & ones);
        if (bits < 8 && deltas[i] == ones) {
            sl_span whole;
            if (!sl_span_take(rest, 1, &whole)) {
                return false;
            }
            deltas[i] = whole.bytes[0];
        }
    }
    return true;
}

/// The deltas of one byte of each element in a block. They start as zeros.
static bool read_deltas(sl_span *rest, unsigned control, size_t count, uint8_t *deltas) {
    enum {
        ALL_ZERO = 2,
        LITERAL = 3
    };
    static const size_t BITS[] = {0, 1, 2, 4, 8};
    size_t group_count = (count + GROUP_SIZE - 1) / GROUP_SIZE;
    sl_span head;
    if (control == ALL_ZERO) {
        return true;
    }
    if (!sl_span_take(rest, control == LITERAL ? count : (group_count + 3) / 4, &head)) {
        return false;
    }
    if (control == LITERAL) {
        memcpy(deltas, head.bytes, count);
        return true;
    }
    bool ok = true;
    for (size_t group = 0; ok && group < group_count; group++) {
        ok = read_group(rest, BITS[control + two_bits(head.bytes, group)],
                        deltas + group * GROUP_SIZE);
    }
    return ok;
}

/// One channel of an element, from that of the element before.
static uint32_t apply_delta(uint32_t before, uint32_t delta, unsigned mode) {
    enum {
        PAIRS = 1,
        ROTATED_XOR = 2
    };
    if ((mode & 15) == ROTATED_XOR) {
        unsigned turn = mode >> 4;
        return before ^ (delta >> turn | delta << ((32 - turn) & 31));
    }
    unsigned bits = mode == PAIRS ? 16 : 8;
    uint32_t ones = (1U << bits) - 1;
    uint32_t value = 0;
    for (unsigned shift = 0; shift < 32; shift += bits) {
        uint32_t zigzag = delta >> shift & ones;
        value |= (((before >> shift) + (zigzag >> 1 ^ -(zigzag & 1))) & ones) << shift;
    }
    return value;
}

static bool read_block(sl_span *rest, size_t count, size_t stride, const uint8_t *modes,
                       const uint8_t *before, uint8_t *out) {
    sl_span controls;
    if (!sl_span_take(rest, stride / CHANNEL_SIZE, &controls)) {
        return false;
    }
    for (size_t first = 0; first < stride; first += CHANNEL_SIZE) {
        uint8_t deltas[CHANNEL_SIZE][LONGEST_BLOCK] = {0};
        for (size_t byte = 0; byte < CHANNEL_SIZE; byte++) {
            if (!read_deltas(rest, two_bits(controls.bytes, first + byte), count, deltas[byte])) {
                return false;
            }
        }
        uint32_t value = (uint32_t)sl_read_unsigned(before + first, CHANNEL_SIZE);
        for (size_t i = 0; i < count; i++) {
            uint8_t delta[] = {deltas[0][i], deltas[1][i], deltas[2][i], deltas[3][i]};
            value = apply_delta(value, (uint32_t)sl_read_unsigned(delta, CHANNEL_SIZE),
                                modes[first / CHANNEL_SIZE]);
            sl_write_unsigned(out + i * stride + first, CHANNEL_SIZE, value);
        }
    }
    return true;
}

/// After a byte of header come the blocks, and then a tail that ends with the element before the
/// first and the mode of each channel.
static bool decode_version_1(const sl_meshopt_stream *stream, uint8_t *out) {
    size_t stride = stream->stride;
    size_t tail_used = stride + stride / CHANNEL_SIZE;
    size_t tail_size = tail_used > SHORTEST_TAIL ? tail_used : SHORTEST_TAIL;
    if (stream->bytes.size <= tail_size) {
        return false;
    }
    sl_span rest = {stream->bytes.bytes + 1, stream->bytes.size - 1 - tail_size};
    const uint8_t *before = stream->bytes.bytes + stream->bytes.size - tail_used;
    const uint8_t *modes = before + stride;
    size_t longest = BLOCK_BYTES / stride / GROUP_SIZE * GROUP_SIZE;
    longest = longest < LONGEST_BLOCK ? longest : LONGEST_BLOCK;
    for (size_t done = 0; done < stream->count; done += longest) {
        size_t count = stream->count - done < longest ? stream->count - done : longest;
        if (!read_block(&rest, count, stride, modes, before, out + done * stride)) {
            return false;
        }
        before = out + (done + count - 1) * stride;
    }
    return rest.size == 0;
}

/// From luma, two chromas and an alpha whose highest set bit gives the precision, to RGBA.
static void unfilter_colors(uint8_t *colors, size_t count, size_t stride) {
    size_t size = stride / 4;
    sl_elements chromas = {colors, stride, (uint32_t)count, 4, size == 1 ? SL_INT8 : SL_INT16,
                           false};
    double largest = size == 1 ? UINT8_MAX : UINT16_MAX;
    for (size_t i = 0; i < count; i++) {
        uint8_t *color = colors + i * stride;
        double luma = (double)sl_read_unsigned(color, size);
        double orange = sl_element_part(&chromas, i, 1);
        double green = sl_element_part(&chromas, i, 2);
        unsigned alpha = (unsigned)sl_read_unsigned(color + 3 * size, size);
        unsigned ones = UINT32_MAX >> __builtin_clz(alpha | 1);
        double parts[] = {luma + orange - green, luma + green, luma - orange - green,
                          (alpha << 1 | (alpha & 1)) & ones};
        for (size_t part = 0; part < 4; part++) {
            double value = round(sl_clamp(parts[part] / ones, 0, 1) * largest);
            sl_write_unsigned(color + part * size, size, (uint64_t)value);
        }
    }
}

static bool unfilter(const sl_meshopt_stream *stream, uint8_t *out) {
    bool four_parts = stream->stride == 4 || stream->stride == 8;
    if (sl_json_text_is(stream->filter, "OCTAHEDRAL") && four_parts) {
        meshopt_decodeFilterOct(out, stream->count, stream->stride);
    } else if (sl_json_text_is(stream->filter, "QUATERNION") && stream->stride == 8) {
        meshopt_decodeFilterQuat(out, stream->count, stream->stride);
    } else if (sl_json_text_is(stream->filter, "EXPONENTIAL")) {
        meshopt_decodeFilterExp(out, stream->count, stream->stride);
    } else if (sl_json_text_is(stream->filter, "COLOR") && four_parts) {
        unfilter_colors(out, stream->count, stream->stride);
    } else {
        return !stream->filter || sl_json_text_is(stream->filter, "NONE");
    }
    return true;
}

/// The library asserts its preconditions, so each is checked here.
static bool decode(const sl_meshopt_stream *stream, uint8_t *out) {
    size_t count = stream->count;
    size_t stride = stream->stride;
    sl_span in = stream->bytes;
    if (sl_json_text_is(stream->mode, "ATTRIBUTES")) {
        return stride > 0 && stride <= WIDEST_STRIDE && stride % CHANNEL_SIZE == 0 &&
               (sl_span_starts_with(in, "\xa1")
                    ? decode_version_1(stream, out)
                    : meshopt_decodeVertexBuffer(out, count, stride, in.bytes, in.size) == 0) &&
               unfilter(stream, out);
    }
    if (stride != sizeof(uint16_t) && stride != sizeof(uint32_t)) {
        return false;
    }
    if (sl_json_text_is(stream->mode, "TRIANGLES")) {
        return count % 3 == 0 &&
               meshopt_decodeIndexBuffer(out, count, stride, in.bytes, in.size) == 0;
    }
    return sl_json_text_is(stream->mode, "INDICES") &&
           meshopt_decodeIndexSequence(out, count, stride, in.bytes, in.size) == 0;
}

sl_status sl_meshopt_decode(const sl_meshopt_stream *stream, uint8_t *out, sl_error *error) {
    return decode(stream, out) ? SL_OK
                               : SL_FAIL(error, SL_ERROR_FORMAT,
                                         "its meshopt data is damaged, or does not match its mode, "
                                         "filter, count and byteStride");
}
