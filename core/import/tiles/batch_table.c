#include "import/tiles/batch_table.h"

#include "base/error.h"
#include "import/gltf/metadata.h"

#include <string.h>
#include <xxhash.h>

struct sl_batch_column {
    const char *name;
    size_t first_cell;
    size_t cell_count;
    sl_elements binary; ///< Where there are no cells.
};

struct sl_batch_class {
    size_t first_column;
    size_t end_column;
    uint32_t instance_count; ///< So far.
};

struct sl_batch_instance {
    uint32_t class;
    uint32_t row;
    size_t first_parent;
    size_t end_parent;
};

static sl_status read_column(sl_batch_table *self, const sl_json *json, uint32_t row_count,
                             uint32_t width, sl_batch_column *column, sl_error *error) {
    *column =
        (sl_batch_column){.name = json ? sl_json_key(json) : "", .first_cell = self->cells.count};
    if (!sl_json_is(json, SL_JSON_ARRAY)) {
        column->binary = (sl_elements){.count = row_count, .width = width, .component = SL_UINT16};
        return sl_table_bind(self->table, json, &column->binary, error);
    }
    SL_JSON_EACH (cell, json) {
        if (!SL_PUSH(&self->cells, cell)) {
            return SL_FAIL_MEMORY(error);
        }
        column->cell_count++;
    }
    return SL_OK;
}

static sl_status add_class(sl_batch_table *self, const sl_json *columns, uint32_t row_count,
                           sl_error *error) {
    sl_batch_class class = {.first_column = self->columns.count};
    SL_JSON_EACH (json, columns) {
        // This leaves out `extensions`, `extras` and `HIERARCHY`.
        if (!sl_json_is(json, SL_JSON_ARRAY) && !sl_json_member(json, "byteOffset")) {
            continue;
        }
        sl_batch_column column;
        SL_TRY(read_column(self, json, row_count, 0, &column, error));
        if (!SL_PUSH(&self->columns, column)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    class.end_column = self->columns.count;
    return SL_PUSH(&self->classes, class) ? SL_OK : SL_FAIL_MEMORY(error);
}

static uint32_t index_at(const sl_batch_table *self, const sl_batch_column *column, size_t row) {
    uint32_t index = sl_element_index(&column->binary, row);
    if (row < column->cell_count) {
        sl_json_index(self->cells.items[column->first_cell + row], &index);
    }
    return index;
}

/// Lists the instances, with room for the parents of each.
static sl_status read_instances(sl_batch_table *self, const sl_json *hierarchy,
                                size_t *parent_count, sl_error *error) {
    uint32_t count = sl_gltf_whole(hierarchy, "instancesLength", 0);
    const sl_json *counted = sl_json_member(hierarchy, "parentCounts");
    sl_batch_column classes;
    sl_batch_column counts;
    SL_TRY(read_column(self, sl_json_member(hierarchy, "classIds"), count, 1, &classes, error));
    SL_TRY(read_column(self, counted, count, 1, &counts, error));
    for (size_t i = 0; i < count; i++) {
        uint32_t class = index_at(self, &classes, i);
        uint32_t parents = counted ? index_at(self, &counts, i) : 1;
        if (class >= self->classes.count - 1 || *parent_count + parents >= SL_GLTF_NONE) {
            return SL_FAIL(error, SL_ERROR_FORMAT,
                           "instance %zu of the hierarchy has no class, or no count of parents", i);
        }
        sl_batch_instance instance = {class + 1, self->classes.items[class + 1].instance_count++,
                                      *parent_count, *parent_count + parents};
        if (!SL_PUSH(&self->instances, instance)) {
            return SL_FAIL_MEMORY(error);
        }
        *parent_count += parents;
    }
    return SL_OK;
}

static sl_status read_hierarchy(sl_batch_table *self, const sl_json *hierarchy, sl_error *error) {
    const sl_json *classes = sl_json_member(hierarchy, "classes");
    SL_JSON_EACH (class, classes) {
        SL_TRY(add_class(self, sl_json_member(class, "instances"),
                         sl_gltf_whole(class, "length", 0), error));
    }
    size_t parent_count = 0;
    SL_TRY(read_instances(self, hierarchy, &parent_count, error));
    sl_batch_column parents;
    SL_TRY(read_column(self, sl_json_member(hierarchy, "parentIds"), (uint32_t)parent_count, 1,
                       &parents, error));
    for (size_t i = 0; i < parents.cell_count + parents.binary.count; i++) {
        if (!SL_PUSH(&self->parents, index_at(self, &parents, i))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

sl_status sl_batch_table_read(sl_batch_table *batch, uint32_t feature_count, sl_error *error) {
    const sl_json *json = batch->table->json;
    const sl_json *hierarchy = sl_gltf_extension(json, "3DTILES_batch_table_hierarchy");
    SL_TRY(add_class(batch, json, feature_count, error));
    return read_hierarchy(batch, hierarchy ? hierarchy : sl_json_member(json, "HIERARCHY"), error);
}

void sl_batch_table_release(sl_batch_table *batch) {
    SL_RELEASE(&batch->cells);
    SL_RELEASE(&batch->columns);
    SL_RELEASE(&batch->classes);
    SL_RELEASE(&batch->instances);
    SL_RELEASE(&batch->parents);
    SL_RELEASE(&batch->ancestors);
    sl_map_release(&batch->seen_ancestors);
    sl_map_release(&batch->seen_names);
}

static bool write_binary(const sl_elements *binary, uint32_t row, sl_bytes *out) {
    bool is_vector = binary->width > 1;
    bool ok = !is_vector || SL_PUSH(out, '[');
    for (size_t part = 0; ok && part < binary->width; part++) {
        ok = (part == 0 || SL_PUSH(out, ',')) && sl_write_element_part(out, binary, row, part);
    }
    return ok && (!is_vector || SL_PUSH(out, ']'));
}

/// Of two values with one name, the first stands.
static bool write_cell(sl_batch_table *self, const sl_batch_column *column, uint32_t row,
                       sl_bytes *out) {
    const sl_json *cell =
        row < column->cell_count ? self->cells.items[column->first_cell + row] : NULL;
    uint64_t name = XXH3_64bits(column->name, strlen(column->name));
    if ((sl_json_is(cell, SL_JSON_NULL) && row >= column->binary.count) ||
        sl_map_find(&self->seen_names, name)) {
        return true;
    }
    return sl_map_put(&self->seen_names, name, 0) && sl_write_key(out, column->name) &&
           (cell ? sl_json_write(out, cell) : write_binary(&column->binary, row, out));
}

static sl_status write_row(sl_batch_table *self, uint32_t class_index, uint32_t row, sl_bytes *out,
                           sl_error *error) {
    const sl_batch_class *class = &self->classes.items[class_index];
    for (size_t i = class->first_column; i < class->end_column; i++) {
        size_t before = out->count;
        if (!write_cell(self, &self->columns.items[i], row, out)) {
            return SL_FAIL_MEMORY(error);
        }
        SL_TRY(
            sl_budget_spend(self->budget, 1 + (out->count - before) / SL_BYTES_A_TRIANGLE, error));
    }
    return SL_OK;
}

/// Each is queued once, which also ends a cycle, and passes over one that is its own parent.
static sl_status queue_ancestor(sl_batch_table *self, uint32_t instance, sl_error *error) {
    if (instance < self->instances.count && !sl_map_find(&self->seen_ancestors, instance) &&
        !(sl_map_put(&self->seen_ancestors, instance, 0) && SL_PUSH(&self->ancestors, instance))) {
        return SL_FAIL_MEMORY(error);
    }
    return sl_budget_spend(self->budget, 1, error);
}

sl_status sl_batch_table_write(void *batch, uint32_t id, sl_bytes *out, sl_error *error) {
    sl_batch_table *self = batch;
    sl_map_clear(&self->seen_names);
    sl_map_clear(&self->seen_ancestors);
    self->ancestors.count = 0;
    SL_TRY(write_row(self, 0, id, out, error));
    SL_TRY(queue_ancestor(self, id, error));
    for (size_t i = 0; i < self->ancestors.count; i++) {
        const sl_batch_instance *instance = &self->instances.items[self->ancestors.items[i]];
        SL_TRY(write_row(self, instance->class, instance->row, out, error));
        for (size_t p = instance->first_parent; p < instance->end_parent && p < self->parents.count;
             p++) {
            SL_TRY(queue_ancestor(self, self->parents.items[p], error));
        }
    }
    return SL_OK;
}
