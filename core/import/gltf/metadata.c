/// The binary table format is that of the 3D Metadata Specification.
#include "import/gltf/metadata.h"

#include "base/error.h"
#include "import/input/json.h"
#include "import/input/utf8.h"

#include <stdio.h>
#include <string.h>
#include <xxhash.h>

typedef enum value_kind {
    NUMBER,
    TEXT,
    FLAG,
    ENUM,
} value_kind;

/// A row has one item, or an array of them. An item has `width` values.
struct sl_gltf_column {
    const char *name;
    value_kind kind;
    uint32_t row_count;
    uint32_t width;
    bool is_array;
    uint32_t array_length;     ///< Where there are no `array_offsets`.
    sl_span bytes;             ///< The values.
    sl_elements numbers;       ///< The same, one by one, unless they are text or flags.
    sl_elements array_offsets; ///< From a row to its first item.
    sl_elements text_offsets;  ///< From an item to its first byte.
    const sl_json *enumeration;
    const sl_json *offset;
    const sl_json *scale;
    const sl_json *no_data;
    const sl_json *fallback; ///< The value where there is no data.
};

bool sl_gltf_choose_ids(const sl_json *extension, sl_gltf_id_set *set) {
    const sl_json *sets = sl_json_member(extension, "featureIds");
    const sl_json *chosen = NULL;
    SL_JSON_EACH (candidate, sets) {
        bool better = !chosen || (sl_json_member(candidate, "propertyTable") &&
                                  !sl_json_member(chosen, "propertyTable"));
        chosen = better && !sl_json_member(candidate, "texture") ? candidate : chosen;
    }
    *set = (sl_gltf_id_set){.null_id = sl_gltf_whole(chosen, "nullFeatureId", SL_GLTF_NONE),
                            .table = sl_gltf_whole(chosen, "propertyTable", SL_GLTF_NONE)};
    if (sl_json_member(chosen, "attribute")) {
        snprintf(set->attribute, sizeof set->attribute, "_FEATURE_ID_%u",
                 sl_gltf_whole(chosen, "attribute", 0));
    }
    return chosen != NULL;
}

static const sl_json *named(const sl_json *object, const sl_json *name) {
    return sl_json_text(name) ? sl_json_member(object, sl_json_text(name)) : NULL;
}

static sl_elements whole_view(sl_span bytes, sl_component component, bool normalized) {
    size_t size = sl_component_size(component);
    return (sl_elements){bytes.bytes, size,      size ? (uint32_t)(bytes.size / size) : 0,
                         1,           component, normalized};
}

static sl_status read_offsets(sl_gltf *gltf, const sl_json *property, const char *view_key,
                              const char *type_key, sl_elements *offsets, sl_error *error) {
    const sl_json *view = sl_json_member(property, view_key);
    const sl_json *type = sl_json_member(property, type_key);
    sl_span bytes = {0};
    if (view) {
        SL_TRY(sl_gltf_view(gltf, view, &bytes, NULL, error));
    }
    *offsets = whole_view(bytes, type ? sl_component_named(type) : SL_UINT32, false);
    return SL_OK;
}

static uint64_t enum_key(const sl_json *enumeration, double value) {
    return XXH3_64bits_withSeed(&value, sizeof value, (uintptr_t)enumeration);
}

static bool list_enum_names(sl_gltf_metadata *self, const sl_json *schema) {
    const sl_json *enums = sl_json_member(schema, "enums");
    SL_JSON_EACH (enumeration, enums) {
        const sl_json *values = sl_json_member(enumeration, "values");
        SL_JSON_EACH (entry, values) {
            const sl_json *name = sl_json_member(entry, "name");
            double value = 0;
            if (name && sl_json_number(sl_json_member(entry, "value"), &value) &&
                !sl_map_put(&self->enum_names, enum_key(enumeration, value), (uintptr_t)name)) {
                return false;
            }
        }
    }
    return true;
}

/// `definition` is the class's side of a property, and `stored` the table's, which may be NULL.
static sl_status read_column(sl_gltf *gltf, const sl_json *schema, const sl_json *definition,
                             const sl_json *stored, sl_gltf_column *column, sl_error *error) {
    const sl_json *type = sl_json_member(definition, "type");
    column->name = sl_json_key(definition);
    column->fallback = sl_json_member(definition, "default");
    if (!stored) {
        column->row_count = 0;
        return SL_OK;
    }
    column->kind = sl_json_text_is(type, "STRING")    ? TEXT
                   : sl_json_text_is(type, "BOOLEAN") ? FLAG
                   : sl_json_text_is(type, "ENUM")    ? ENUM
                                                      : NUMBER;
    column->width = column->kind == NUMBER ? sl_width_named(type) : 1;
    column->is_array = sl_gltf_is_true(sl_json_member(definition, "array"));
    column->array_length = column->is_array ? sl_gltf_whole(definition, "count", 0) : 1;
    column->enumeration =
        named(sl_json_member(schema, "enums"), sl_json_member(definition, "enumType"));
    column->no_data = sl_json_member(definition, "noData");
    column->offset =
        sl_json_member(sl_json_member(stored, "offset") ? stored : definition, "offset");
    column->scale = sl_json_member(sl_json_member(stored, "scale") ? stored : definition, "scale");
    SL_TRY(sl_gltf_view(gltf, sl_json_member(stored, "values"), &column->bytes, NULL, error));
    const sl_json *component = column->kind == ENUM
                                   ? sl_json_member(column->enumeration, "valueType")
                                   : sl_json_member(definition, "componentType");
    column->numbers =
        whole_view(column->bytes, component ? sl_component_named(component) : SL_UINT16,
                   sl_gltf_is_true(sl_json_member(definition, "normalized")));
    SL_TRY(read_offsets(gltf, stored, "arrayOffsets", "arrayOffsetType", &column->array_offsets,
                        error));
    return read_offsets(gltf, stored, "stringOffsets", "stringOffsetType", &column->text_offsets,
                        error);
}

static sl_status read_table(sl_gltf *gltf, sl_gltf_metadata *self, const sl_json *schema,
                            const sl_json *table, sl_error *error) {
    const sl_json *definitions = sl_json_member(
        named(sl_json_member(schema, "classes"), sl_json_member(table, "class")), "properties");
    const sl_json *stored = sl_json_member(table, "properties");
    SL_JSON_EACH (definition, definitions) {
        // Each is searched for among the stored ones.
        SL_TRY(sl_budget_spend(gltf->budget,
                               SL_COST_OF_PLACEMENT + (stored ? stored->size : 0) / 256, error));
        sl_gltf_column column = {.row_count = sl_gltf_whole(table, "count", 0)};
        sl_status status =
            read_column(gltf, schema, definition, sl_json_member(stored, sl_json_key(definition)),
                        &column, error);
        if (status != SL_OK) {
            sl_error_prefix(error, "property \"%.80s\"", column.name);
            return status;
        }
        if (!SL_PUSH(&self->columns, column)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_PUSH(&self->table_ends, (uint32_t)self->columns.count) ? SL_OK
                                                                     : SL_FAIL_MEMORY(error);
}

static sl_status fetch_schema(sl_gltf *gltf, sl_gltf_metadata *self, const char *uri,
                              const sl_json **schema, sl_error *error) {
    sl_source source;
    sl_bytes bytes = {0};
    sl_status status = sl_budget_fetch(gltf->budget, gltf->source, uri, &source, &bytes, error);
    if (status == SL_OK) {
        status = sl_json_parse(bytes.items, bytes.count, &self->schema_tape, schema, error);
    }
    if (status == SL_ERROR_IO) {
        sl_report_tally(gltf->source->report, "metadata schemas missing, and their attributes");
        status = SL_OK;
    } else if (status != SL_OK) {
        sl_error_prefix(error, "the schema %.200s", uri);
    }
    sl_source_close(&source);
    SL_RELEASE(&bytes);
    return status;
}

sl_status sl_gltf_read_metadata(sl_gltf *gltf, sl_gltf_metadata *metadata, sl_error *error) {
    const sl_json *extension = sl_gltf_extension(gltf->root, "EXT_structural_metadata");
    const sl_json *tables = sl_json_member(extension, "propertyTables");
    const sl_json *schema = sl_json_member(extension, "schema");
    const char *uri = sl_json_text(sl_json_member(extension, "schemaUri"));
    if (tables && !schema && uri) {
        SL_TRY(fetch_schema(gltf, metadata, uri, &schema, error));
    }
    if (!list_enum_names(metadata, schema)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_JSON_EACH (table, tables) {
        SL_TRY(read_table(gltf, metadata, schema, table, error));
    }
    return SL_OK;
}

void sl_gltf_metadata_release(sl_gltf_metadata *metadata) {
    SL_RELEASE(&metadata->schema_tape);
    SL_RELEASE(&metadata->columns);
    SL_RELEASE(&metadata->table_ends);
    sl_map_release(&metadata->enum_names);
}

bool sl_write_key(sl_bytes *out, const char *key) {
    return (out->items[out->count - 1] == '{' || SL_PUSH(out, ',')) &&
           sl_append_json_string(out, key, strlen(key)) && SL_PUSH(out, ':');
}

/// An offset, a scale or a no-data value is shaped like the value: these step through all of them.
typedef struct shapes {
    const sl_json *offset;
    const sl_json *scale;
} shapes;

static shapes first_within(shapes outer) {
    return (shapes){sl_json_first(outer.offset), sl_json_first(outer.scale)};
}

static shapes next_within(shapes outer, shapes inner) {
    return (shapes){sl_json_next(outer.offset, inner.offset),
                    sl_json_next(outer.scale, inner.scale)};
}

static bool write_value(const sl_gltf_metadata *self, const sl_gltf_column *column, size_t index,
                        shapes shape, sl_bytes *out) {
    if (column->kind == TEXT) {
        uint32_t start = sl_element_index(&column->text_offsets, index);
        uint32_t end = sl_element_index(&column->text_offsets, index + 1);
        return start <= end && end <= column->bytes.size
                   ? sl_append_json_string(out, (const char *)column->bytes.bytes + start,
                                           end - start)
                   : sl_bytes_append(out, "null", strlen("null"));
    }
    if (column->kind == FLAG) {
        const char *text = column->bytes.bytes[index / 8] >> index % 8 & 1 ? "true" : "false";
        return sl_bytes_append(out, text, strlen(text));
    }
    double value = sl_element_part(&column->numbers, index, 0);
    const uint64_t *name =
        column->kind == ENUM ? sl_map_find(&self->enum_names, enum_key(column->enumeration, value))
                             : NULL;
    if (name) {
        return sl_json_write(out, (const sl_json *)*name); // NOLINT(performance-no-int-to-ptr)
    }
    if (!shape.offset && !shape.scale) {
        return sl_write_element_part(out, &column->numbers, index, 0);
    }
    double offset = 0;
    double scale = 1;
    sl_json_number(shape.offset, &offset);
    sl_json_number(shape.scale, &scale);
    return sl_write_number(out, offset + scale * value, false);
}

static bool write_item(const sl_gltf_metadata *self, const sl_gltf_column *column, size_t item,
                       shapes shape, sl_bytes *out) {
    if (column->width == 1) {
        return write_value(self, column, item, shape, out);
    }
    bool ok = SL_PUSH(out, '[');
    shapes inner = first_within(shape);
    for (size_t i = 0; ok && i < column->width; i++, inner = next_within(shape, inner)) {
        ok = (i == 0 || SL_PUSH(out, ',')) &&
             write_value(self, column, item * column->width + i, inner, out);
    }
    return ok && SL_PUSH(out, ']');
}

static bool write_items(const sl_gltf_metadata *self, const sl_gltf_column *column, size_t first,
                        size_t end, sl_bytes *out) {
    shapes shape = {column->offset, column->scale};
    if (!column->is_array) {
        return write_item(self, column, first, shape, out);
    }
    bool ok = SL_PUSH(out, '[');
    shapes inner = first_within(shape);
    for (size_t item = first; ok && item < end; item++, inner = next_within(shape, inner)) {
        ok = (item == first || SL_PUSH(out, ',')) && write_item(self, column, item, inner, out);
    }
    return ok && SL_PUSH(out, ']');
}

/// Finds a row's items. Returns false if the table does not hold them.
static bool find_items(const sl_gltf_column *column, uint32_t row, size_t *first, size_t *end) {
    if (row >= column->row_count || column->width == 0) {
        return false;
    }
    bool listed = column->is_array && column->array_offsets.count > 0;
    *first =
        listed ? sl_element_index(&column->array_offsets, row) : (size_t)row * column->array_length;
    *end = listed ? sl_element_index(&column->array_offsets, (size_t)row + 1)
                  : *first + column->array_length;
    size_t held = column->kind == TEXT   ? column->text_offsets.count
                  : column->kind == FLAG ? column->bytes.size * 8
                                         : column->numbers.count / column->width;
    return *first <= *end && *end <= held;
}

/// Whether the stored numbers from `*index` on are those in `expected`, however it is nested.
static bool numbers_match(const sl_elements *raw, const sl_json *expected, size_t *index,
                          size_t end) {
    double number = 0;
    if (sl_json_number(expected, &number)) {
        number = raw->component == SL_FLOAT32 ? (float)number : number;
        return *index < end && sl_element_part(raw, (*index)++, 0) == number;
    }
    bool same = true;
    SL_JSON_EACH (part, expected) {
        same = same && numbers_match(raw, part, index, end);
    }
    return same;
}

/// Numbers are compared as stored, and other values as written, from `start` to the end of `out`.
static bool is_no_data(const sl_gltf_column *column, size_t first, size_t end, sl_bytes *out,
                       size_t start) {
    if (column->kind == NUMBER) {
        sl_elements raw = column->numbers;
        raw.normalized = false;
        size_t index = first * column->width;
        return numbers_match(&raw, column->no_data, &index, end * column->width) &&
               index == end * column->width;
    }
    size_t size = out->count - start;
    bool same = sl_json_write(out, column->no_data) && out->count == start + 2 * size &&
                memcmp(out->items + start, out->items + start + size, size) == 0;
    out->count = start + size;
    return same;
}

static bool write_cell(const sl_gltf_metadata *self, const sl_gltf_column *column, uint32_t row,
                       sl_bytes *out) {
    size_t before = out->count;
    size_t first = 0;
    size_t end = 0;
    if (find_items(column, row, &first, &end)) {
        if (!sl_write_key(out, column->name)) {
            return false;
        }
        size_t start = out->count;
        if (!write_items(self, column, first, end, out)) {
            return false;
        }
        if (!column->no_data || !is_no_data(column, first, end, out, start)) {
            return true;
        }
        out->count = before;
    }
    return !column->fallback ||
           (sl_write_key(out, column->name) && sl_json_write(out, column->fallback));
}

sl_status sl_gltf_write_row(const sl_gltf_metadata *metadata, uint32_t table, uint32_t row,
                            sl_budget *budget, sl_bytes *out, sl_error *error) {
    if (table >= metadata->table_ends.count) {
        return SL_OK;
    }
    for (size_t i = table ? metadata->table_ends.items[table - 1] : 0;
         i < metadata->table_ends.items[table]; i++) {
        size_t before = out->count;
        if (!write_cell(metadata, &metadata->columns.items[i], row, out)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(sl_budget_spend(budget, 1 + (out->count - before) / SL_BYTES_A_TRIANGLE, error));
    }
    return SL_OK;
}
