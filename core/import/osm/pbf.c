// Reads the PBF format, as fileformat.proto and osmformat.proto of OSM-binary define it. The schema
// is flat and frozen, so fields are read where they lie, and nothing is unpacked.
#include "import/osm/read.h"

#include "base/error.h"
#include "base/varint.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <zlib.h>

/// The format's own limits.
enum {
    LARGEST_HEADER = 64 << 10,
    LARGEST_BLOCK = 32 << 20
};

/// A real file grows a few times when unpacked. Deflate and the string table
/// could each multiply a file by a thousand.
enum {
    MOST_EXPANSION = 500,
    FREE_EXPANSION_BYTES = 64 << 20
};

static const double NANODEGREES_PER_DEGREE = 1e9;
static const uint64_t DEFAULT_GRANULARITY = 100;

// clang-format off
enum { WIRE_VARINT = 0, WIRE_64_BITS = 1, WIRE_BYTES = 2, WIRE_32_BITS = 5 };
enum { HEADER_TYPE = 1, HEADER_DATA_SIZE = 3 };
enum { BLOB_RAW = 1, BLOB_RAW_SIZE, BLOB_ZLIB, BLOB_LZMA, BLOB_BZIP2, BLOB_LZ4, BLOB_ZSTD };
enum { REQUIRED_FEATURE = 4 };
enum { BLOCK_STRINGS = 1, BLOCK_GROUP, BLOCK_GRANULARITY = 17, BLOCK_NORTH = 19, BLOCK_EAST };
enum { GROUP_NODE = 1, GROUP_DENSE_NODES, GROUP_WAY, GROUP_RELATION };
enum { ID = 1, KEYS, VALUES, INFO, DENSE_INFO };
enum { INFO_VERSION = 1, INFO_VISIBLE = 6 };
enum { NODE_LATITUDE = 8, NODE_LONGITUDE };
enum { WAY_NODES = 8, WAY_LATITUDES, WAY_LONGITUDES };
enum { RELATION_ROLES = 8, RELATION_MEMBERS, RELATION_TYPES };
enum { MEMBER_NODE, MEMBER_WAY, MEMBER_RELATION };
enum { FIELD_COUNT = BLOCK_EAST + 1 };
// clang-format on

/// The bytes of each field's last value. Those of a number read like a packed list of one.
typedef struct message {
    sl_reader fields[FIELD_COUNT];
} message;

typedef struct reader {
    sl_source *source;
    sl_osm_data *data;
    uint64_t position;
    uint64_t inflated_size;
    sl_bytes stored;
    sl_bytes inflated;
    sl_osm_draft draft;

    // The block in hand.
    SL_ARRAY(sl_reader) strings;
    double granularity;
    double north; ///< Offsets, in nanodegrees.
    double east;
} reader;

static sl_status check_whole(bool is_whole, sl_error *error) {
    return is_whole ? SL_OK : SL_FAIL(error, SL_ERROR_FORMAT, "it is damaged; get the file again");
}

/// Returns false at the end, and where `in` is damaged, which sets `in->failed`.
static bool next_field(sl_reader *in, uint64_t *number, sl_reader *value) {
    if (in->left == 0) {
        return false;
    }
    uint64_t key = sl_read_varint(in);
    uint64_t size = UINT64_MAX;
    if ((key & 7) == WIRE_VARINT) {
        sl_reader ahead = *in;
        sl_read_varint(&ahead);
        size = ahead.failed ? size : in->left - ahead.left;
    } else if ((key & 7) == WIRE_BYTES) {
        size = sl_read_varint(in);
    } else if ((key & 7) == WIRE_64_BITS || (key & 7) == WIRE_32_BITS) {
        size = (key & 7) == WIRE_64_BITS ? 8 : 4;
    }
    in->failed = in->failed || size > in->left;
    if (in->failed) {
        return false;
    }
    *number = key >> 3;
    *value = (sl_reader){in->bytes, size, false};
    in->bytes += size;
    in->left -= size;
    return true;
}

static sl_status parse(sl_reader in, message *out, sl_error *error) {
    *out = (message){0};
    uint64_t number = 0;
    for (sl_reader value; next_field(&in, &number, &value);) {
        out->fields[number < FIELD_COUNT ? number : 0] = value;
    }
    return check_whole(!in.failed, error);
}

static uint64_t next_or(sl_reader *list, uint64_t fallback) {
    return list->left ? sl_read_varint(list) : fallback;
}

/// Sums wrap, as they do in the programs that write them.
static int64_t next_sum(sl_reader *differences, int64_t *sum) {
    *sum = (int64_t)((uint64_t)*sum + (uint64_t)sl_read_signed(differences));
    return *sum;
}

static bool spells(sl_reader text, const char *word) {
    return text.left == strlen(word) && memcmp(text.bytes, word, text.left) == 0;
}

static sl_status next_string(const reader *self, sl_reader *list, sl_reader *text,
                             sl_error *error) {
    uint64_t number = sl_read_varint(list);
    SL_TRY(check_whole(!list->failed && number < self->strings.count, error));
    *text = self->strings.items[number];
    return SL_OK;
}

static sl_status check_expansion(const reader *self, sl_error *error) {
    const sl_osm_data *data = self->data;
    uint64_t held = data->packed.count + data->nodes.count * sizeof(sl_osm_node) +
                    data->elements.count * sizeof(sl_osm_element);
    uint64_t most = FREE_EXPANSION_BYTES + MOST_EXPANSION * self->position;
    if (held > most || self->inflated_size > most) {
        return SL_FAIL(error, SL_ERROR_LIMIT,
                       "the file expands over %d times, which no real map does", MOST_EXPANSION);
    }
    return SL_OK;
}

static double to_degrees(const reader *self, double offset, int64_t steps) {
    return (offset + self->granularity * (double)steps) / NANODEGREES_PER_DEGREE;
}

/// Takes parallel lists of differences. A plain node is such lists of one.
static sl_status add_nodes(reader *self, sl_reader ids, sl_reader latitudes, sl_reader longitudes,
                           sl_reader visible, sl_error *error) {
    int64_t id = 0;
    int64_t north = 0;
    int64_t east = 0;
    while (ids.left > 0) {
        double latitude = to_degrees(self, self->north, next_sum(&latitudes, &north));
        double longitude = to_degrees(self, self->east, next_sum(&longitudes, &east));
        if (!sl_osm_add_node(self->data, next_sum(&ids, &id), longitude,
                             next_or(&visible, true) ? latitude : NAN)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(check_whole(!ids.failed && !latitudes.failed && !longitudes.failed, error));
        SL_TRY(check_expansion(self, error));
    }
    return SL_OK;
}

static sl_status read_tags(reader *self, sl_reader keys, sl_reader values, sl_error *error) {
    while (keys.left > 0) {
        sl_reader key;
        sl_reader value;
        SL_TRY(next_string(self, &keys, &key, error));
        SL_TRY(next_string(self, &values, &value, error));
        if (!sl_osm_draft_tag(&self->draft, (const char *)key.bytes, key.left,
                              (const char *)value.bytes, value.left)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(sl_osm_check_tags(&self->draft, error));
    }
    return SL_OK;
}

static sl_status read_way_nodes(reader *self, const sl_reader *fields, sl_error *error) {
    sl_reader ids = fields[WAY_NODES];
    for (int64_t id = 0; ids.left > 0;) {
        if (!SL_PUSH(&self->draft.members, (sl_osm_member){.id = next_sum(&ids, &id)})) {
            return SL_FAIL_MEMORY(error);
        }
    }
    SL_TRY(check_whole(!ids.failed, error));
    if (fields[WAY_LATITUDES].left == 0) {
        return SL_OK;
    }
    return add_nodes(self, fields[WAY_NODES], fields[WAY_LATITUDES], fields[WAY_LONGITUDES],
                     (sl_reader){0}, error);
}

static sl_status read_members(reader *self, sl_reader *fields, sl_error *error) {
    for (int64_t id = 0; fields[RELATION_MEMBERS].left > 0;) {
        sl_reader role;
        SL_TRY(next_string(self, &fields[RELATION_ROLES], &role, error));
        uint64_t type = sl_read_varint(&fields[RELATION_TYPES]);
        sl_osm_member member = {next_sum(&fields[RELATION_MEMBERS], &id),
                                type == MEMBER_WAY ? SL_OSM_WAY : SL_OSM_RELATION,
                                sl_osm_role_named((const char *)role.bytes, role.left)};
        if (type != MEMBER_NODE && !SL_PUSH(&self->draft.members, member)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return check_whole(!fields[RELATION_MEMBERS].failed && !fields[RELATION_TYPES].failed, error);
}

static sl_status read_element(reader *self, uint64_t kind, sl_reader in, sl_error *error) {
    message element;
    message info;
    sl_reader *fields = element.fields;
    SL_TRY(parse(in, &element, error));
    SL_TRY(parse(fields[kind == GROUP_DENSE_NODES ? DENSE_INFO : INFO], &info, error));
    if (kind == GROUP_NODE || kind == GROUP_DENSE_NODES) {
        return add_nodes(self, fields[ID], fields[NODE_LATITUDE], fields[NODE_LONGITUDE],
                         info.fields[INFO_VISIBLE], error);
    }
    sl_osm_draft *draft = &self->draft;
    sl_osm_draft_begin(draft, kind == GROUP_WAY ? SL_OSM_WAY : SL_OSM_RELATION,
                       (int64_t)sl_read_varint(&fields[ID]));
    uint64_t version = next_or(&info.fields[INFO_VERSION], 0);
    draft->element.version = version <= INT32_MAX ? (uint32_t)version : 0;
    draft->element.is_deleted = !next_or(&info.fields[INFO_VISIBLE], true);
    SL_TRY(read_tags(self, fields[KEYS], fields[VALUES], error));
    SL_TRY(kind == GROUP_WAY ? read_way_nodes(self, fields, error)
                             : read_members(self, fields, error));
    return sl_osm_add_draft(self->data, draft) ? check_expansion(self, error)
                                               : SL_FAIL_MEMORY(error);
}

static sl_status read_group(reader *self, sl_reader group, sl_error *error) {
    uint64_t kind = 0;
    for (sl_reader element; next_field(&group, &kind, &element);) {
        if (kind >= GROUP_NODE && kind <= GROUP_RELATION) {
            SL_TRY(read_element(self, kind, element, error));
        }
    }
    return check_whole(!group.failed, error);
}

static sl_status read_data_block(reader *self, sl_reader in, sl_error *error) {
    message block;
    SL_TRY(parse(in, &block, error));
    self->granularity = (double)next_or(&block.fields[BLOCK_GRANULARITY], DEFAULT_GRANULARITY);
    self->north = (double)(int64_t)next_or(&block.fields[BLOCK_NORTH], 0);
    self->east = (double)(int64_t)next_or(&block.fields[BLOCK_EAST], 0);
    self->strings.count = 0;
    uint64_t number = 0;
    for (sl_reader text; next_field(&block.fields[BLOCK_STRINGS], &number, &text);) {
        if (!SL_PUSH(&self->strings, text)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    for (sl_reader group; next_field(&in, &number, &group);) {
        if (number == BLOCK_GROUP) {
            SL_TRY(read_group(self, group, error));
        }
    }
    return check_whole(!block.fields[BLOCK_STRINGS].failed, error);
}

static sl_status read_header_block(sl_reader in, sl_error *error) {
    enum {
        LONGEST_QUOTE = 60
    };
    uint64_t number = 0;
    for (sl_reader name; next_field(&in, &number, &name);) {
        if (number == REQUIRED_FEATURE && !spells(name, "OsmSchema-V0.6") &&
            !spells(name, "DenseNodes") && !spells(name, "HistoricalInformation") &&
            !spells(name, "LocationsOnWays")) {
            return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                           "it requires the feature \"%.*s\", which Sightline does not know; save "
                           "the data as OSM XML",
                           name.left < LONGEST_QUOTE ? (int)name.left : LONGEST_QUOTE,
                           (const char *)name.bytes);
        }
    }
    return check_whole(!in.failed, error);
}

static sl_status unpack(reader *self, sl_reader *block, sl_error *error) {
    static const char *const METHODS[] = {
        [BLOB_LZMA] = "LZMA", [BLOB_BZIP2] = "bzip2", [BLOB_LZ4] = "LZ4", [BLOB_ZSTD] = "zstd"};
    message blob;
    SL_TRY(parse((sl_reader){self->stored.items, self->stored.count, false}, &blob, error));
    for (int method = BLOB_LZMA; method <= BLOB_ZSTD; method++) {
        if (blob.fields[method].bytes) {
            return SL_FAIL(error, SL_ERROR_UNSUPPORTED,
                           "it is compressed with %s, and only zlib is read; convert it with: "
                           "osmium cat FILE -o out.osm.pbf",
                           METHODS[method]);
        }
    }
    *block = blob.fields[BLOB_RAW];
    sl_reader deflated = blob.fields[BLOB_ZLIB];
    if (!deflated.bytes) {
        return check_whole(block->bytes, error);
    }
    uLongf size = next_or(&blob.fields[BLOB_RAW_SIZE], LARGEST_BLOCK);
    SL_TRY(check_whole(size <= LARGEST_BLOCK, error));
    if (!SL_RESERVE(&self->inflated, size + 1)) {
        return SL_FAIL_MEMORY(error);
    }
    int result = uncompress(self->inflated.items, &size, deflated.bytes, deflated.left);
    SL_TRY(check_whole(result == Z_OK, error));
    *block = (sl_reader){self->inflated.items, size, false};
    self->inflated_size += size;
    return check_expansion(self, error);
}

/// Replaces `stored`. Only if `ended` is given may there be nothing left to read.
static sl_status load(reader *self, uint64_t size, uint64_t most, bool *ended, sl_error *error) {
    SL_TRY(check_whole(size <= most, error));
    if (!SL_RESERVE(&self->stored, size + 1)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_source_read(self->source, self->stored.items, (unsigned)size, &self->stored.count,
                          error));
    self->position += self->stored.count;
    if (ended && self->stored.count == 0) {
        *ended = true;
    } else if (self->stored.count < size) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the file is cut short; get it again");
    }
    return SL_OK;
}

static sl_status read_block(reader *self, bool *ended, sl_error *error) {
    SL_TRY(load(self, sizeof(uint32_t), sizeof(uint32_t), ended, error));
    if (*ended) {
        return SL_OK;
    }
    uint64_t size = 0;
    for (size_t i = 0; i < self->stored.count; i++) {
        size = size << 8 | self->stored.items[i];
    }
    message header;
    SL_TRY(load(self, size, LARGEST_HEADER, NULL, error));
    SL_TRY(parse((sl_reader){self->stored.items, self->stored.count, false}, &header, error));
    bool is_header = spells(header.fields[HEADER_TYPE], "OSMHeader");
    bool is_data = spells(header.fields[HEADER_TYPE], "OSMData");
    size = next_or(&header.fields[HEADER_DATA_SIZE], UINT64_MAX);
    SL_TRY(load(self, size, LARGEST_BLOCK, NULL, error));
    if (!is_header && !is_data) {
        sl_report_place(self->source->report, "before byte %" PRIu64, self->position);
        sl_report_tally(self->source->report, "blocks of an unknown type passed over");
        return SL_OK;
    }
    sl_reader block;
    SL_TRY(unpack(self, &block, error));
    return is_header ? read_header_block(block, error) : read_data_block(self, block, error);
}

sl_status sl_osm_read_pbf(sl_source *source, sl_osm_data *data, sl_error *error) {
    reader self = {.source = source, .data = data};
    sl_status status = sl_source_rewind(source, error);
    for (bool ended = false; status == SL_OK && !ended;) {
        uint64_t start = self.position;
        status = read_block(&self, &ended, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "the block at byte %" PRIu64, start);
        }
    }
    SL_RELEASE(&self.stored);
    SL_RELEASE(&self.inflated);
    SL_RELEASE(&self.strings);
    sl_osm_draft_release(&self.draft);
    return status;
}
