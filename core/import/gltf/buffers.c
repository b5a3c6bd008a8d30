/// Buffers, buffer views and accessors: from a number in the JSON to checked bytes.
#include "base/error.h"
#include "import/gltf/document.h"
#include "import/gltf/meshopt.h"

#include <string.h>

static sl_status load_buffer(sl_gltf *gltf, sl_gltf_entry *buffer, sl_error *error) {
    const char *uri = sl_json_text(sl_json_member(buffer->json, "uri"));
    if (!uri || !uri[0]) {
        buffer->bytes = gltf->binary_chunk;
        return buffer->bytes.bytes ? SL_OK
                                   : SL_FAIL(error, SL_ERROR_FORMAT,
                                             "it has no URI, and the file has no binary chunk");
    }
    sl_source source;
    sl_bytes bytes = {0};
    sl_status status = sl_budget_fetch(gltf->budget, gltf->source, uri, &source, &bytes, error);
    sl_source_close(&source);
    if (status == SL_OK && !SL_PUSH(&gltf->blocks, bytes.items)) {
        status = SL_FAIL_MEMORY(error);
    }
    if (status != SL_OK) {
        SL_RELEASE(&bytes);
        if (strncasecmp(uri, "data:", strlen("data:")) != 0) {
            sl_error_prefix(error, "%.200s", uri);
        }
    }
    buffer->bytes = (sl_span){bytes.items, bytes.count};
    return status;
}

/// The part of a buffer that a buffer view, or its compressed form, names.
static sl_status find_range(sl_gltf *gltf, const sl_json *range, sl_span *bytes, sl_error *error) {
    sl_gltf_entry *buffer = NULL;
    SL_TRY(sl_gltf_find(gltf, SL_GLTF_BUFFERS, sl_json_member(range, "buffer"), &buffer, error));
    sl_status status = buffer->made ? SL_OK : load_buffer(gltf, buffer, error);
    if (status != SL_OK) {
        sl_error_prefix(error, "buffer %u", buffer->index);
        return status;
    }
    buffer->made = true;
    sl_span rest = buffer->bytes;
    if (!sl_span_take(&rest, sl_gltf_whole(range, "byteOffset", 0), bytes) ||
        !sl_span_take(&rest, sl_gltf_whole(range, "byteLength", SL_GLTF_NONE), bytes)) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "it reaches past the %zu bytes of buffer %u, which may be cut short",
                       buffer->bytes.size, buffer->index);
    }
    return SL_OK;
}

static sl_status load_view(sl_gltf *gltf, sl_gltf_entry *view, sl_error *error) {
    const sl_json *packing = sl_gltf_extension(view->json, "EXT_meshopt_compression");
    packing = packing ? packing : sl_gltf_extension(view->json, "KHR_meshopt_compression");
    if (!packing) {
        return find_range(gltf, view->json, &view->bytes, error);
    }
    sl_meshopt_stream stream = {.count = sl_gltf_whole(packing, "count", 0),
                                .stride = sl_gltf_whole(packing, "byteStride", 0),
                                .mode = sl_json_member(packing, "mode"),
                                .filter = sl_json_member(packing, "filter")};
    SL_TRY(find_range(gltf, packing, &stream.bytes, error));
    void *block = NULL;
    SL_TRY(sl_gltf_allocate(gltf, stream.count * stream.stride, &block, error));
    view->bytes = (sl_span){block, stream.count * stream.stride};
    return sl_meshopt_decode(&stream, block, error);
}

sl_status sl_gltf_view(sl_gltf *gltf, const sl_json *reference, sl_span *bytes, size_t *stride,
                       sl_error *error) {
    sl_gltf_entry *view = NULL;
    SL_TRY(sl_gltf_find(gltf, SL_GLTF_VIEWS, reference, &view, error));
    sl_status status = view->made ? SL_OK : load_view(gltf, view, error);
    if (status != SL_OK) {
        sl_error_prefix(error, "buffer view %u", view->index);
        return status;
    }
    view->made = true;
    *bytes = view->bytes;
    if (stride) {
        *stride = sl_gltf_whole(view->json, "byteStride", 0);
    }
    return SL_OK;
}

/// Points `elements` at the buffer view and offset that `holder` names.
static sl_status bind_view(sl_gltf *gltf, const sl_json *holder, sl_elements *elements,
                           sl_error *error) {
    sl_span view;
    SL_TRY(
        sl_gltf_view(gltf, sl_json_member(holder, "bufferView"), &view, &elements->stride, error));
    if (!sl_elements_bind(elements, view, sl_gltf_whole(holder, "byteOffset", 0))) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "its %u elements do not fit the %zu bytes of their buffer view",
                       elements->count, view.size);
    }
    return SL_OK;
}

static sl_status apply_sparse(sl_gltf *gltf, const sl_json *sparse, const sl_elements *base,
                              uint8_t *dense, sl_error *error) {
    const sl_json *where = sl_json_member(sparse, "indices");
    sl_elements indices = {.count = sl_gltf_whole(sparse, "count", 0),
                           .width = 1,
                           .component = sl_component_named(sl_json_member(where, "componentType"))};
    sl_elements values = {
        .count = indices.count, .width = base->width, .component = base->component};
    SL_TRY(bind_view(gltf, where, &indices, error));
    SL_TRY(bind_view(gltf, sl_json_member(sparse, "values"), &values, error));
    SL_TRY(sl_budget_spend(gltf->budget, indices.count, error));
    size_t size = base->width * sl_component_size(base->component);
    for (size_t i = 0; i < indices.count; i++) {
        uint32_t index = sl_element_index(&indices, i);
        if (index >= base->count) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "a sparse index is beyond its %u elements",
                           base->count);
        }
        memcpy(dense + index * size, values.bytes + i * values.stride, size);
    }
    return SL_OK;
}

/// Writes out an accessor that is sparse, or has no buffer view and so starts as zeros.
static sl_status make_dense(sl_gltf *gltf, sl_gltf_entry *accessor, const sl_elements *base,
                            sl_error *error) {
    size_t size = base->width * sl_component_size(base->component);
    void *block = NULL;
    SL_TRY(sl_gltf_allocate(gltf, size * base->count, &block, error));
    uint8_t *dense = block;
    for (size_t i = 0; base->bytes && i < base->count; i++) {
        memcpy(dense + i * size, base->bytes + i * base->stride, size);
    }
    accessor->bytes = (sl_span){dense, size * base->count};
    const sl_json *sparse = sl_json_member(accessor->json, "sparse");
    return sparse ? apply_sparse(gltf, sparse, base, dense, error) : SL_OK;
}

static sl_status read_accessor(sl_gltf *gltf, sl_gltf_entry *accessor, uint32_t least_width,
                               uint32_t least_count, sl_elements *elements, sl_error *error) {
    const sl_json *json = accessor->json;
    *elements =
        (sl_elements){.count = sl_gltf_whole(json, "count", SL_GLTF_NONE),
                      .width = sl_width_named(sl_json_member(json, "type")),
                      .component = sl_component_named(sl_json_member(json, "componentType")),
                      .normalized = sl_gltf_is_true(sl_json_member(json, "normalized"))};
    if (elements->count == SL_GLTF_NONE || !elements->width || !elements->component) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "it lacks a valid count, type or componentType");
    }
    if (elements->width < least_width || elements->count < least_count) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "it has %u elements of %u numbers, too few for its use", elements->count,
                       elements->width);
    }
    if (sl_json_member(json, "bufferView")) {
        SL_TRY(bind_view(gltf, json, elements, error));
    }
    if (elements->bytes && !sl_json_member(json, "sparse")) {
        return SL_OK;
    }
    if (!accessor->made) {
        SL_TRY(make_dense(gltf, accessor, elements, error));
        accessor->made = true;
    }
    elements->stride = 0;
    sl_elements_bind(elements, accessor->bytes, 0);
    return SL_OK;
}

sl_status sl_gltf_accessor(sl_gltf *gltf, const sl_json *reference, uint32_t least_width,
                           uint32_t least_count, sl_elements *elements, sl_error *error) {
    *elements = (sl_elements){0};
    if (!reference) {
        return SL_OK;
    }
    sl_gltf_entry *accessor = NULL;
    SL_TRY(sl_gltf_find(gltf, SL_GLTF_ACCESSORS, reference, &accessor, error));
    sl_status status = read_accessor(gltf, accessor, least_width, least_count, elements, error);
    if (status != SL_OK) {
        sl_error_prefix(error, "accessor %u", accessor->index);
    }
    return status;
}
