// The stored form of a cell: a header, the virtual occluders, and the objects as pairs of varints
// (how many to skip, how many to take). The checksum covers all that follows it.
#include "region/pvs.h"

#include "base/error.h"
#include "base/varint.h"

#include <string.h>
#include <xxhash.h>

enum {
    STORED_VERSION = 1
};

typedef struct stored_header {
    uint64_t checksum;
    uint32_t version;
    uint32_t occluder_count;
    sl_box bounds;
} stored_header;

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
    size_t runs_at = sizeof header + pvs->occluder_count * sizeof(sl_occluder);
    size_t size = runs_at + write_runs(&pvs->objects, NULL);
    if (size <= capacity) {
        memcpy(bytes, &header, sizeof header);
        memcpy(bytes + sizeof header, pvs->occluders, runs_at - sizeof header);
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
    size_t runs_at = sizeof header + header.occluder_count * sizeof(sl_occluder);
    if (header.version != STORED_VERSION || header.occluder_count > SL_MOST_OCCLUDERS ||
        runs_at > size) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "a stored cell needs a newer Sightline");
    }
    sl_pvs draft = {.bounds = header.bounds, .occluder_count = header.occluder_count};
    memcpy(draft.occluders, bytes + sizeof header, runs_at - sizeof header);
    sl_reader reader = {bytes + runs_at, size - runs_at, false};
    return sl_pvs_finish(
        pvs, &draft,
        read_runs(reader, sl_scene_get_info(scene)->object_count, &draft.objects, error));
}
