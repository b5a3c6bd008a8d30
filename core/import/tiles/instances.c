#include "import/tiles/instances.h"

#include "base/error.h"
#include "import/gltf/earth.h"

enum {
    POSITION,
    QUANTIZED,
    UP,
    RIGHT,
    UP_OCTAHEDRAL,
    RIGHT_OCTAHEDRAL,
    SCALE,
    SCALES,
    BATCH_ID,
    COLUMN_COUNT
};

static const struct {
    const char *name;
    sl_elements type;
} SEMANTICS[COLUMN_COUNT] = {
    {"POSITION", {.width = 3, .component = SL_FLOAT32}},
    {"POSITION_QUANTIZED", {.width = 3, .component = SL_UINT16, .normalized = true}},
    {"NORMAL_UP", {.width = 3, .component = SL_FLOAT32}},
    {"NORMAL_RIGHT", {.width = 3, .component = SL_FLOAT32}},
    {"NORMAL_UP_OCT32P", {.width = 2, .component = SL_UINT16, .normalized = true}},
    {"NORMAL_RIGHT_OCT32P", {.width = 2, .component = SL_UINT16, .normalized = true}},
    {"SCALE", {.width = 1, .component = SL_FLOAT32}},
    {"SCALE_NON_UNIFORM", {.width = 3, .component = SL_FLOAT32}},
    {"BATCH_ID", {.width = 1, .component = SL_UINT16}},
};

typedef struct instancer {
    sl_elements columns[COLUMN_COUNT];
    sl_affine volume; ///< From the unit cube to the quantised volume.
    sl_vec3 center;
    bool east_north_up;
} instancer;

/// Cigolle et al., "A Survey of Efficient Representations for Independent Unit Vectors", 2014.
static sl_vec3 unfold_octahedron(const sl_elements *column, size_t index) {
    double x = 2 * sl_element_part(column, index, 0) - 1;
    double y = 2 * sl_element_part(column, index, 1) - 1;
    sl_vec3 v = {x, y, 1 - fabs(x) - fabs(y)};
    if (v.z < 0) {
        v.x = copysign(1 - fabs(y), x);
        v.y = copysign(1 - fabs(x), y);
    }
    return sl_vec3_scale(v, 1 / sl_vec3_length(v));
}

static sl_affine place(const instancer *self, size_t index) {
    const sl_elements *columns = self->columns;
    sl_vec3 position =
        columns[POSITION].count > 0
            ? sl_element_vec3(&columns[POSITION], index)
            : sl_affine_point(&self->volume, sl_element_vec3(&columns[QUANTIZED], index));
    sl_affine frame = sl_affine_identity();
    if (columns[UP].count > 0 && columns[RIGHT].count > 0) {
        frame.x = sl_element_vec3(&columns[RIGHT], index);
        frame.y = sl_element_vec3(&columns[UP], index);
    } else if (columns[UP_OCTAHEDRAL].count > 0 && columns[RIGHT_OCTAHEDRAL].count > 0) {
        frame.x = unfold_octahedron(&columns[RIGHT_OCTAHEDRAL], index);
        frame.y = unfold_octahedron(&columns[UP_OCTAHEDRAL], index);
    } else if (self->east_north_up) {
        frame = sl_earth_frame(sl_vec3_add(self->center, position));
    }
    frame.z = sl_vec3_cross(frame.x, frame.y);
    frame.origin = position;
    sl_vec3 scales =
        columns[SCALES].count > 0 ? sl_element_vec3(&columns[SCALES], index) : (sl_vec3){1, 1, 1};
    double scale = columns[SCALE].count > 0 ? sl_element_part(&columns[SCALE], index, 0) : 1;
    return sl_affine_scaled(frame, sl_vec3_scale(scales, scale));
}

static sl_status read_volume(const sl_tile_table *table, sl_affine *volume, sl_error *error) {
    double offset[3] = {NAN, NAN, NAN};
    double size[3] = {NAN, NAN, NAN};
    SL_TRY(sl_table_global(table, "QUANTIZED_VOLUME_OFFSET", SL_FLOAT32, 3, offset, error));
    SL_TRY(sl_table_global(table, "QUANTIZED_VOLUME_SCALE", SL_FLOAT32, 3, size, error));
    *volume = sl_affine_scaled(sl_affine_shift(sl_vec3_from(offset)), sl_vec3_from(size));
    return SL_OK;
}

sl_status sl_read_instances(const sl_tile_table *table, sl_vec3 center, sl_budget *budget,
                            sl_gltf_copies *copies, sl_error *error) {
    double count = -1;
    SL_TRY(sl_table_global(table, "INSTANCES_LENGTH", SL_UINT32, 1, &count, error));
    if (!(count >= 0 && count < SL_GLTF_NONE)) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "the feature table has no valid INSTANCES_LENGTH");
    }
    instancer self = {.center = center,
                      .east_north_up =
                          sl_gltf_is_true(sl_json_member(table->json, "EAST_NORTH_UP"))};
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        self.columns[i] = SEMANTICS[i].type;
        self.columns[i].count = (uint32_t)count;
        SL_TRY(sl_table_bind(table, sl_json_member(table->json, SEMANTICS[i].name),
                             &self.columns[i], error));
    }
    SL_TRY(read_volume(table, &self.volume, error));
    bool quantized = self.columns[QUANTIZED].count > 0 &&
                     sl_vec3_is_finite(sl_affine_point(&self.volume, (sl_vec3){1, 1, 1}));
    if (count >= 1 && self.columns[POSITION].count == 0 && !quantized) {
        return SL_FAIL(
            error, SL_ERROR_FORMAT,
            "the instances have neither POSITION, nor POSITION_QUANTIZED and its volume");
    }
    SL_TRY(sl_budget_spend(budget, (uint64_t)count * SL_COST_OF_PLACEMENT, error));
    const sl_elements *ids = &self.columns[BATCH_ID];
    for (uint32_t i = 0; i < (uint32_t)count; i++) {
        sl_gltf_copy copy = {place(&self, i), ids->count > 0 ? sl_element_index(ids, i) : i};
        if (!SL_PUSH(copies, copy)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}
