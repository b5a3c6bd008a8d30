#include "import/gltf/primitives.h"

#include "base/error.h"
#include "import/gltf/draco.h"

#include <stdio.h>

enum {
    MODE_TRIANGLES = 4,
    MODE_STRIP = 5,
    MODE_FAN = 6
};

/// About what the decoder holds for each vertex and triangle.
static const uint64_t DRACO_WORKING_BYTES = 64;

typedef struct reader {
    sl_gltf *gltf;
    sl_gltf_primitive *primitive;
    sl_draco *draco;
    const sl_json *draco_ids; ///< By the name of an attribute.
    sl_elements indices;
    sl_elements feature_ids;
    uint32_t null_id;
} reader;

static sl_status read_draco_attribute(reader *self, uint32_t id, const sl_json *accessor,
                                      uint32_t least_width, sl_elements *elements,
                                      sl_error *error) {
    sl_draco_attribute attribute;
    if (!sl_draco_describe(self->draco, id, &attribute) || attribute.width < least_width ||
        attribute.width > SL_WIDEST_ELEMENT) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the Draco data lacks it");
    }
    sl_gltf_entry *entry = NULL;
    SL_TRY(sl_gltf_find(self->gltf, SL_GLTF_ACCESSORS, accessor, &entry, error));
    *elements =
        (sl_elements){.stride = attribute.width * sl_component_size((sl_component)attribute.type),
                      .count = sl_draco_vertex_count(self->draco),
                      .width = attribute.width,
                      .component = (sl_component)attribute.type,
                      .normalized = sl_gltf_is_true(sl_json_member(entry->json, "normalized"))};
    void *values = NULL;
    SL_TRY(sl_gltf_allocate(self->gltf, elements->count * elements->stride, &values, error));
    sl_draco_copy_values(self->draco, id, values);
    elements->bytes = values;
    return SL_OK;
}

static sl_status read_attribute(reader *self, const char *name, uint32_t least_width,
                                sl_elements *elements, sl_error *error) {
    const sl_json *accessor =
        sl_json_member(sl_json_member(self->primitive->json, "attributes"), name);
    uint32_t id = sl_gltf_whole(self->draco_ids, name, SL_GLTF_NONE);
    sl_status status = accessor && id != SL_GLTF_NONE
                           ? read_draco_attribute(self, id, accessor, least_width, elements, error)
                           : sl_gltf_accessor(self->gltf, accessor, least_width,
                                              self->primitive->positions.count, elements, error);
    if (status == SL_OK && accessor && elements->count < self->primitive->positions.count) {
        status = SL_FAIL(error, SL_ERROR_FORMAT, "it has fewer elements than POSITION");
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "%s", name);
    }
    return status;
}

static sl_status read_numbered(reader *self, const char *name, uint32_t number,
                               uint32_t least_width, sl_elements *elements, sl_error *error) {
    char numbered[32];
    snprintf(numbered, sizeof numbered, "%s_%u", name, number);
    return read_attribute(self, numbered, least_width, elements, error);
}

static sl_status read_feature_ids(reader *self, sl_error *error) {
    static const char *const BATCH_IDS[] = {"_BATCHID", "BATCHID"};
    sl_gltf_primitive *primitive = self->primitive;
    const sl_json *extension = sl_gltf_extension(primitive->json, "EXT_mesh_features");
    sl_gltf_id_set set;
    if (sl_gltf_choose_ids(extension, &set) && set.attribute[0]) {
        primitive->table = set.table;
        self->null_id = set.null_id;
        return read_attribute(self, set.attribute, 1, &self->feature_ids, error);
    }
    if (extension) {
        sl_report_tally(self->gltf->source->report,
                        "primitives kept whole, as their features are texels or single vertices");
    }
    for (size_t i = 0; i < SL_LENGTH(BATCH_IDS) && !primitive->has_batch_ids; i++) {
        SL_TRY(read_attribute(self, BATCH_IDS[i], 1, &self->feature_ids, error));
        primitive->has_batch_ids = self->feature_ids.count > 0;
    }
    // The draft of EXT_mesh_features has the same attribute, and tables that are not read.
    return primitive->has_batch_ids || extension
               ? SL_OK
               : read_attribute(self, "_FEATURE_ID_0", 1, &self->feature_ids, error);
}

static sl_status read_attributes(reader *self, sl_error *error) {
    sl_gltf_primitive *primitive = self->primitive;
    sl_elements positions;
    SL_TRY(read_attribute(self, "POSITION", 3, &positions, error));
    primitive->positions = positions;
    if (primitive->material.look.image != SL_NO_IMAGE) {
        SL_TRY(
            read_numbered(self, "TEXCOORD", primitive->material.uv_set, 2, &primitive->uvs, error));
    }
    SL_TRY(read_attribute(self, "COLOR_0", 3, &primitive->colors, error));
    for (uint32_t i = 0; i < SL_LENGTH(primitive->joints); i++) {
        SL_TRY(read_numbered(self, "JOINTS", i, 4, &primitive->joints[i], error));
        SL_TRY(read_numbered(self, "WEIGHTS", i, 4, &primitive->weights[i], error));
    }
    return read_feature_ids(self, error);
}

static sl_status decode_draco(reader *self, const sl_json *extension, sl_error *error) {
    sl_span bytes;
    SL_TRY(sl_gltf_view(self->gltf, sl_json_member(extension, "bufferView"), &bytes, NULL, error));
    uint64_t promised = sl_draco_promised_count(bytes.bytes, bytes.size);
    SL_TRY(sl_budget_spend(self->gltf->budget,
                           bytes.size + promised * DRACO_WORKING_BYTES / SL_BYTES_A_TRIANGLE,
                           error));
    self->draco = sl_draco_decode(bytes.bytes, bytes.size);
    if (!self->draco || sl_draco_triangle_count(self->draco) >= UINT32_MAX / 3) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "its Draco data is damaged");
    }
    self->draco_ids = sl_json_member(extension, "attributes");
    uint32_t count = 3 * sl_draco_triangle_count(self->draco);
    void *corners = NULL;
    SL_TRY(sl_gltf_allocate(self->gltf, count * sizeof(uint32_t), &corners, error));
    sl_draco_copy_corners(self->draco, corners);
    self->indices = (sl_elements){corners, sizeof(uint32_t), count, 1, SL_UINT32, false};
    return SL_OK;
}

/// Where a triangle's corner is in the run of indices.
static size_t corner_at(uint32_t mode, size_t triangle, size_t corner) {
    if (mode == MODE_STRIP) {
        return triangle + (triangle % 2 && corner > 0 ? 3 - corner : corner);
    }
    if (mode == MODE_FAN) {
        return corner == 2 ? 0 : triangle + corner + 1;
    }
    return 3 * triangle + corner;
}

static int compare_triangles(const void *a, const void *b) {
    const sl_gltf_triangle *first = a;
    const sl_gltf_triangle *second = b;
    int order = sl_compare_u32(&first->feature_id, &second->feature_id);
    for (int i = 0; i < 3 && order == 0; i++) {
        order = sl_compare_u32(&first->corners[i], &second->corners[i]);
    }
    return order;
}

sl_box sl_gltf_measure(const sl_gltf_primitive *primitive) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < 3 * primitive->triangle_count; i++) {
        sl_vec3 point =
            sl_element_vec3(&primitive->positions, primitive->triangles[i / 3].corners[i % 3]);
        bounds = sl_vec3_is_finite(point) ? sl_box_add_point(bounds, point) : bounds;
    }
    return bounds;
}

static sl_status list_triangles(reader *self, uint32_t mode, sl_error *error) {
    sl_gltf_primitive *primitive = self->primitive;
    bool indexed = self->indices.width > 0;
    size_t run = indexed ? self->indices.count : primitive->positions.count;
    size_t count = mode == MODE_TRIANGLES ? run / 3 : run < 3 ? 0 : run - 2;
    void *block = NULL;
    SL_TRY(sl_gltf_allocate(self->gltf, count * sizeof(sl_gltf_triangle), &block, error));
    sl_gltf_triangle *triangles = block;
    bool sorted = true;
    for (size_t i = 0; i < count; i++) {
        for (size_t corner = 0; corner < 3; corner++) {
            size_t at = corner_at(mode, i, corner);
            uint32_t vertex = indexed ? sl_element_index(&self->indices, at) : (uint32_t)at;
            if (vertex >= primitive->positions.count) {
                return SL_FAIL(error, SL_ERROR_FORMAT, "triangle %zu uses vertex %u, of only %u", i,
                               vertex, primitive->positions.count);
            }
            triangles[i].corners[corner] = vertex;
        }
        uint32_t id = sl_element_index(&self->feature_ids, triangles[i].corners[0]);
        triangles[i].feature_id = id == self->null_id ? SL_GLTF_NONE : id;
        sorted = sorted && (i == 0 || triangles[i - 1].feature_id <= triangles[i].feature_id);
    }
    if (!sorted) {
        qsort(triangles, count, sizeof *triangles, compare_triangles);
    }
    primitive->triangles = triangles;
    primitive->triangle_count = count;
    primitive->bounds = sl_gltf_measure(primitive);
    return SL_OK;
}

static sl_status read_geometry(reader *self, uint32_t mode, sl_error *error) {
    const sl_json *json = self->primitive->json;
    const sl_json *draco = sl_gltf_extension(json, "KHR_draco_mesh_compression");
    SL_TRY(draco ? decode_draco(self, draco, error)
                 : sl_gltf_accessor(self->gltf, sl_json_member(json, "indices"), 1, 0,
                                    &self->indices, error));
    SL_TRY(read_attributes(self, error));
    return list_triangles(self, draco ? MODE_TRIANGLES : mode, error);
}

sl_status sl_gltf_read_primitive(sl_gltf *gltf, sl_import_job *job, const sl_json *json,
                                 sl_gltf_primitive *primitive, sl_error *error) {
    *primitive = (sl_gltf_primitive){.json = json, .table = SL_GLTF_NONE};
    uint32_t mode = sl_gltf_whole(json, "mode", MODE_TRIANGLES);
    if (mode > MODE_FAN) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "a primitive's mode is not from 0 to 6");
    }
    if (mode < MODE_TRIANGLES) {
        sl_report_tally(&job->report, "primitives of points or lines skipped");
        return SL_OK;
    }
    if (!sl_json_member(sl_json_member(json, "attributes"), "POSITION")) {
        sl_report_tally(&job->report, "primitives skipped for having no positions");
        return SL_OK;
    }
    SL_TRY(sl_gltf_read_material(gltf, job, sl_json_member(json, "material"), &primitive->material,
                                 error));
    reader self = {.gltf = gltf, .primitive = primitive, .null_id = SL_GLTF_NONE};
    sl_status status = read_geometry(&self, mode, error);
    sl_draco_destroy(self.draco);
    return status;
}
