// The stored form of a cell: a header, the virtual occluders, and the objects as pairs of varints
// (how many to skip, how many to take). The checksum covers all that follows it.
#include "region/pvs.h"

#include "base/error.h"
#include "base/varint.h"

#include <string.h>
#include <xxhash.h>

enum {
    STORED_VERSION = 2
};

typedef struct stored_header {
    uint64_t checksum;
    uint32_t version;
    uint32_t occluder_count;
    sl_box bounds;
} stored_header;

enum {
    COORDINATES = 3 * SL_OCCLUDER_CORNERS,
    CODE_BYTES = 3,
    LONGEST_OCCLUDER = CODE_BYTES + sizeof(sl_occluder)
};

/// Most corners repeat one another's coordinates. Two bits for each coordinate say how many corners
/// back it was last given, or with 0 that a float follows. Returns the size.
static size_t write_occluder(const sl_occluder *occluder, uint8_t *out) {
    uint32_t codes = 0;
    size_t size = CODE_BYTES;
    for (uint32_t i = 0; i < COORDINATES; i++) {
        float value = occluder->corners[i / 3][i % 3];
        uint32_t back = i / 3;
        while (back > 0 && occluder->corners[i / 3 - back][i % 3] != value) {
            back--;
        }
        codes |= back << 2 * i;
        if (back == 0) {
            memcpy(out + size, &value, sizeof value);
            size += sizeof value;
        }
    }
    memcpy(out, &codes, CODE_BYTES);
    return size;
}

static void read_bytes(sl_reader *reader, void *out, size_t size) {
    reader->failed |= size > reader->left;
    if (!reader->failed) {
        memcpy(out, reader->bytes, size);
        reader->bytes += size;
        reader->left -= size;
    }
}

static void read_occluder(sl_reader *reader, sl_occluder *occluder) {
    uint32_t codes = 0;
    read_bytes(reader, &codes, CODE_BYTES);
    for (uint32_t i = 0; i < COORDINATES && !reader->failed; i++, codes >>= 2) {
        uint32_t back = codes & 3;
        float *value = &occluder->corners[i / 3][i % 3];
        if (back > i / 3) {
            reader->failed = true;
        } else if (back > 0) {
            *value = occluder->corners[i / 3 - back][i % 3];
        } else {
            read_bytes(reader, value, sizeof *value);
        }
    }
}

/// Returns the size of the runs, and writes them unless `out` is NULL.
static size_t write_runs(const sl_u32s *objects, uint8_t *out) {
    size_t size = 0;
    uint32_t next = 0;
    for (size_t first = 0, end = 1; first < objects->count; first = end++) {
        while (end < objects->count && objects->items[end] == objects->items[end - 1] + 1) {
            end++;
        }
        uint8_t pair[2 * SL_VARINT_MAX_BYTES];
        size_t pair_size = sl_store_varint(pair, objects->items[first] - next);
        pair_size += sl_store_varint(pair + pair_size, end - first);
        if (out) {
            memcpy(out + size, pair, pair_size);
        }
        size += pair_size;
        next = objects->items[end - 1] + 1;
    }
    return size;
}

static uint64_t checksum_of(const uint8_t *bytes, size_t size) {
    return XXH3_64bits(bytes + sizeof(uint64_t), size - sizeof(uint64_t));
}

size_t sl_pvs_encode(const sl_pvs *pvs, uint8_t *bytes, size_t capacity) {
    stored_header header = {0, STORED_VERSION, (uint32_t)pvs->occluder_count, pvs->bounds};
    uint8_t occluders[SL_MOST_OCCLUDERS * LONGEST_OCCLUDER];
    size_t runs_at = sizeof header;
    for (size_t i = 0; i < pvs->occluder_count; i++) {
        runs_at += write_occluder(&pvs->occluders[i], occluders + (runs_at - sizeof header));
    }
    size_t size = runs_at + write_runs(&pvs->objects, NULL);
    if (size <= capacity) {
        memcpy(bytes, &header, sizeof header);
        memcpy(bytes + sizeof header, occluders, runs_at - sizeof header);
        write_runs(&pvs->objects, bytes + runs_at);
        header.checksum = checksum_of(bytes, size);
        memcpy(bytes, &header, sizeof header);
    }
    return size;
}

static sl_status read_runs(sl_reader reader, uint32_t object_count, sl_u32s *objects,
                           sl_error *error) {
    for (uint64_t next = 0; reader.left > 0;) {
        uint64_t skipped = sl_read_varint(&reader);
        uint64_t taken = sl_read_varint(&reader);
        if (reader.failed || skipped > object_count - next ||
            taken > object_count - next - skipped) {
            return SL_FAIL(error, SL_ERROR_FORMAT,
                           "a stored cell names objects that the scene lacks");
        }
        for (next += skipped; taken > 0; taken--, next++) {
            if (!SL_PUSH(objects, (uint32_t)next)) {
                return SL_FAIL_MEMORY(error);
            }
        }
    }
    return SL_OK;
}

sl_status sl_pvs_decode(sl_pvs *pvs, const sl_scene *scene, const uint8_t *bytes, size_t size,
                        sl_error *error) {
    stored_header header = {0};
    if (size >= sizeof header) {
        memcpy(&header, bytes, sizeof header);
    }
    if (size < sizeof header || header.checksum != checksum_of(bytes, size)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a stored cell is damaged");
    }
    if (header.version != STORED_VERSION || header.occluder_count > SL_MOST_OCCLUDERS) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "a stored cell needs a newer Sightline");
    }
    sl_pvs draft = {.bounds = header.bounds, .occluder_count = header.occluder_count};
    sl_reader reader = {bytes + sizeof header, size - sizeof header, false};
    for (size_t i = 0; i < draft.occluder_count; i++) {
        read_occluder(&reader, &draft.occluders[i]);
    }
    if (reader.failed) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a stored cell has a damaged virtual occluder");
    }
    return sl_pvs_finish(
        pvs, &draft,
        read_runs(reader, sl_scene_get_info(scene)->object_count, &draft.objects, error));
}
