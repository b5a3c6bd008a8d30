/// A tile of 3D Tiles 1.0 starts with its magic, its version and its length, as 32-bit words.
/// In b3dm and i3dm the sizes of four table parts follow, then those parts, then the glTF.
#include "import/tiles/content.h"

#include "base/error.h"
#include "import/tiles/batch_table.h"
#include "import/tiles/instances.h"

#include <string.h>

enum {
    WORD_SIZE = 4,
    LENGTH_WORD = 2,
    FIRST_OWN_WORD = 3,
    DEEPEST_COMPOSITE = 16,
};

typedef struct tile {
    sl_gltf_input *input;
    const sl_source *source;
    sl_gltf_use use;
    sl_tile_table features;
    sl_tile_table batches;
    sl_batch_table batch;
    sl_gltf_copies copies;
} tile;

bool sl_is_tile_format(sl_span bytes) {
    return sl_span_starts_with(bytes, "b3dm") || sl_span_starts_with(bytes, "i3dm") ||
           sl_span_starts_with(bytes, "cmpt") || sl_span_starts_with(bytes, "pnts");
}

/// Gives 0 past the end, where taking the header then fails.
static uint32_t word_at(sl_span bytes, size_t index) {
    return (index + 1) * WORD_SIZE <= bytes.size
               ? (uint32_t)sl_read_unsigned(bytes.bytes + index * WORD_SIZE, WORD_SIZE)
               : 0;
}

static sl_status fail_short(sl_error *error) {
    return SL_FAIL(error, SL_ERROR_FORMAT, "the tile is cut short, or its header is damaged");
}

static sl_status read_model(sl_gltf_input *input, const sl_source *source, sl_span bytes,
                            const sl_gltf_use *use, sl_error *error) {
    sl_gltf gltf = {.source = source, .budget = &input->budget};
    sl_gltf_layout layout = {0};
    sl_status status = sl_gltf_parse(&gltf, bytes, error);
    if (status == SL_OK) {
        status = sl_gltf_lay_out(&gltf, input->job, &layout, error);
    }
    if (status == SL_OK) {
        status = sl_gltf_add_features(input, &gltf, &layout, use, error);
    }
    sl_gltf_layout_release(&layout);
    sl_gltf_release(&gltf);
    return status;
}

/// Cuts the header and the tables off the front of `rest`, and applies RTC_CENTER.
static sl_status read_tables(tile *self, sl_span *rest, size_t header_words, const uint32_t *sizes,
                             sl_vec3 *center, sl_error *error) {
    sl_span header;
    if (!sl_span_take(rest, header_words * WORD_SIZE, &header) ||
        !sl_span_take(rest, sizes[0], &self->features.text) ||
        !sl_span_take(rest, sizes[1], &self->features.body) ||
        !sl_span_take(rest, sizes[2], &self->batches.text) ||
        !sl_span_take(rest, sizes[3], &self->batches.body)) {
        return fail_short(error);
    }
    const char *part = "the feature table";
    sl_status status = sl_table_parse(&self->features, error);
    if (status == SL_OK) {
        part = "the batch table";
        status = sl_table_parse(&self->batches, error);
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", part);
        return status;
    }
    double offset[3] = {0, 0, 0};
    SL_TRY(sl_table_global(&self->features, "RTC_CENTER", SL_FLOAT32, 3, offset, error));
    *center = sl_vec3_from(offset);
    self->use.transform = sl_affine_compose(self->use.transform, sl_affine_shift(*center));
    return SL_OK;
}

static sl_status read_batch(tile *self, double length, sl_error *error) {
    self->batch = (sl_batch_table){.table = &self->batches, .budget = &self->input->budget};
    self->use.write_batch = sl_batch_table_write;
    self->use.batch_table = &self->batch;
    return sl_batch_table_read(&self->batch, (uint32_t)sl_clamp(length, 0, SL_GLTF_NONE), error);
}

static sl_status read_batched(tile *self, sl_span bytes, sl_error *error) {
    // Two older headers are shorter. Where they end, the text of JSON or "glTF" reads as a size
    // that no table has.
    static const uint32_t LEAST_TEXT = (uint32_t)'"' << 24;
    uint32_t sizes[] = {word_at(bytes, 3), word_at(bytes, 4), word_at(bytes, 5), word_at(bytes, 6)};
    size_t header_words = 7;
    double length = 0;
    if (sizes[2] >= LEAST_TEXT) {
        header_words = 5;
        length = sizes[0];
        memcpy(sizes, (uint32_t[]){0, 0, sizes[1], 0}, sizeof sizes);
    } else if (sizes[3] >= LEAST_TEXT) {
        header_words = 6;
        length = sizes[2];
        memcpy(sizes, (uint32_t[]){0, 0, sizes[0], sizes[1]}, sizeof sizes);
    }
    sl_vec3 center;
    SL_TRY(read_tables(self, &bytes, header_words, sizes, &center, error));
    SL_TRY(sl_table_global(&self->features, "BATCH_LENGTH", SL_UINT32, 1, &length, error));
    SL_TRY(read_batch(self, length, error));
    if (!sl_span_starts_with(bytes, "glTF")) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "no binary glTF follows the tile's tables");
    }
    return read_model(self->input, self->source, bytes, &self->use, error);
}

static sl_status read_linked_model(tile *self, sl_span padded_uri, sl_error *error) {
    char *uri = strndup((const char *)padded_uri.bytes, padded_uri.size);
    if (!uri) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t length = strlen(uri); length > 0 && uri[length - 1] == ' ';) {
        uri[--length] = 0;
    }
    sl_source source;
    sl_bytes bytes = {0};
    sl_status status =
        sl_budget_fetch(&self->input->budget, self->source, uri, &source, &bytes, error);
    if (status == SL_OK) {
        status = read_model(self->input, &source, (sl_span){bytes.items, bytes.count}, &self->use,
                            error);
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "%.200s", uri);
    }
    sl_source_close(&source);
    SL_RELEASE(&bytes);
    free(uri);
    return status;
}

static sl_status read_instanced(tile *self, sl_span bytes, sl_error *error) {
    uint32_t sizes[] = {word_at(bytes, 3), word_at(bytes, 4), word_at(bytes, 5), word_at(bytes, 6)};
    bool is_embedded = word_at(bytes, 7) != 0;
    sl_vec3 center;
    SL_TRY(read_tables(self, &bytes, 8, sizes, &center, error));
    SL_TRY(sl_read_instances(&self->features, center, &self->input->budget, &self->copies, error));
    if (self->copies.count == 0) {
        return SL_OK;
    }
    double length = 0;
    for (size_t i = 0; i < self->copies.count; i++) {
        length = sl_max(length, self->copies.items[i].batch_id + 1.0);
    }
    SL_TRY(read_batch(self, length, error));
    self->use.copies = self->copies.items;
    self->use.copy_count = self->copies.count;
    return is_embedded ? read_model(self->input, self->source, bytes, &self->use, error)
                       : read_linked_model(self, bytes, error);
}

static sl_status read_tile(const tile *outer, sl_span bytes, int depth, sl_error *error);

static sl_status read_composite(const tile *self, sl_span bytes, int depth, sl_error *error) {
    if (depth == DEEPEST_COMPOSITE) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "composite tiles nest more than %d deep", depth);
    }
    uint32_t count = word_at(bytes, FIRST_OWN_WORD);
    sl_span inner;
    if (!sl_span_take(&bytes, (uint64_t)(FIRST_OWN_WORD + 1) * WORD_SIZE, &inner)) {
        return fail_short(error);
    }
    for (uint32_t i = 0; i < count; i++) {
        if (!sl_span_take(&bytes, word_at(bytes, LENGTH_WORD), &inner) || inner.size == 0) {
            return fail_short(error);
        }
        sl_status status = read_tile(self, inner, depth + 1, error);
        if (status != SL_OK) {
            if (depth == 0) {
                sl_error_prefix(error, "inner tile %u", i);
            }
            return status;
        }
    }
    return SL_OK;
}

static sl_status read_tile(const tile *outer, sl_span bytes, int depth, sl_error *error) {
    if (sl_span_starts_with(bytes, "cmpt")) {
        return read_composite(outer, bytes, depth, error);
    }
    if (sl_span_starts_with(bytes, "pnts") || sl_span_starts_with(bytes, "vctr") ||
        sl_span_starts_with(bytes, "geom")) {
        sl_report_tally(&outer->input->job->report, "tiles of %s skipped",
                        bytes.bytes[0] == 'p' ? "points" : "draft vector data");
        return SL_OK;
    }
    tile self = *outer;
    sl_status status = sl_span_starts_with(bytes, "b3dm") ? read_batched(&self, bytes, error)
                       : sl_span_starts_with(bytes, "i3dm")
                           ? read_instanced(&self, bytes, error)
                           : read_model(self.input, self.source, bytes, &self.use, error);
    SL_RELEASE(&self.features.tape);
    SL_RELEASE(&self.batches.tape);
    sl_batch_table_release(&self.batch);
    SL_RELEASE(&self.copies);
    return status;
}

sl_status sl_read_content(sl_gltf_input *input, const sl_source *source, sl_span bytes,
                          const sl_gltf_use *use, sl_error *error) {
    return read_tile(&(tile){.input = input, .source = source, .use = *use}, bytes, 0, error);
}
