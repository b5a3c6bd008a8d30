#include "import/gltf/features.h"

#include "base/error.h"
#include "import/color.h"
#include "import/gltf/gather.h"
#include "import/input/json.h"
#include "import/model.h"

#include <stdio.h>
#include <string.h>

/// What a feature's number counts. Property table `n` is `IN_TABLE + n`.
enum {
    AMONG_PLACEMENTS,
    IN_BATCH,
    WITHOUT_TABLE,
    IN_TABLE
};

/// Triangles of one feature that are together in one primitive, in one place.
typedef struct piece {
    uint32_t scope;
    uint32_t number;
    uint32_t copy;
    uint32_t placement;
    uint32_t primitive;
    uint32_t first_triangle;
    uint32_t end_triangle;
} piece;

typedef struct grouper {
    sl_gltf_input *input;
    const sl_gltf_layout *layout;
    const sl_gltf_use *use;
    sl_affine centred; ///< From the model to a copy of it.
    sl_gltf_metadata metadata;
    SL_ARRAY(piece) pieces;
    int decimals;

    sl_gltf_mesh mesh;
    sl_bytes attributes;
    sl_bytes tape;
} grouper;

sl_vec3 sl_gltf_center(const sl_gltf *gltf) {
    double center[3] = {0, 0, 0};
    sl_gltf_vector(sl_gltf_extension(gltf->root, "CESIUM_RTC"), "center", center, 3);
    return sl_vec3_from(center);
}

static size_t copy_count(const sl_gltf_use *use) {
    return use->copies ? use->copy_count : 1;
}

static sl_affine transform_of_copy(const grouper *self, size_t copy) {
    const sl_gltf_use *use = self->use;
    return sl_affine_compose(
        use->transform, use->copies ? sl_affine_compose(use->copies[copy].transform, self->centred)
                                    : self->centred);
}

/// Pays for every triangle before the first is placed, so that too many are refused at once.
static sl_status pay(grouper *self, sl_error *error) {
    double cost = 0;
    for (size_t i = 0; i < self->layout->placements.count; i++) {
        cost += (double)self->layout->placements.items[i].triangle_count;
    }
    cost *= (double)copy_count(self->use) * (double)(1 + self->use->filter_cost);
    return sl_budget_spend(&self->input->budget, (uint64_t)sl_min(cost, 0x1p63), error);
}

static uint32_t scope_of_table(uint32_t table) {
    return table >= SL_GLTF_NONE - IN_TABLE ? WITHOUT_TABLE : IN_TABLE + table;
}

/// An instance is one feature, whatever ids its vertices have.
static sl_status cut_primitive(grouper *self, piece whole, sl_error *error) {
    const sl_gltf_primitive *primitive = &self->layout->primitives.items[whole.primitive];
    const sl_gltf_triangle *triangles = primitive->triangles;
    bool splits =
        !self->use->copies && !self->layout->placements.items[whole.placement].is_instance;
    for (uint32_t first = 0, end = 0; first < primitive->triangle_count; first = end) {
        uint32_t id = splits ? triangles[first].feature_id : SL_GLTF_NONE;
        end = splits ? first : (uint32_t)primitive->triangle_count;
        while (end < primitive->triangle_count && triangles[end].feature_id == id) {
            end++;
        }
        piece part = whole;
        part.first_triangle = first;
        part.end_triangle = end;
        if (id != SL_GLTF_NONE) {
            part.scope = primitive->has_batch_ids ? IN_BATCH : scope_of_table(primitive->table);
            part.number = id;
        }
        SL_TRY(sl_budget_spend(&self->input->budget, sizeof part / SL_BYTES_A_TRIANGLE, error));
        if (!SL_PUSH(&self->pieces, part)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static int compare_pieces(const void *a, const void *b) {
    const piece *first = a;
    const piece *second = b;
    int order = sl_compare_u32(&first->scope, &second->scope);
    order = order ? order : sl_compare_u32(&first->number, &second->number);
    order = order ? order : sl_compare_u32(&first->copy, &second->copy);
    order = order ? order : sl_compare_u32(&first->placement, &second->placement);
    return order ? order : sl_compare_u32(&first->primitive, &second->primitive);
}

static sl_status cut_into_pieces(grouper *self, sl_error *error) {
    for (uint32_t copy = 0; copy < copy_count(self->use); copy++) {
        for (uint32_t i = 0; i < self->layout->placements.count; i++) {
            const sl_gltf_placement *placement = &self->layout->placements.items[i];
            piece whole = {.scope = AMONG_PLACEMENTS, .number = i, .copy = copy, .placement = i};
            if (self->use->copies) {
                whole.scope = IN_BATCH;
                whole.number = self->use->copies[copy].batch_id;
            } else if (placement->feature_id != SL_GLTF_NONE) {
                whole.scope = scope_of_table(placement->table);
                whole.number = placement->feature_id;
            }
            for (size_t p = placement->first_primitive; p < placement->end_primitive; p++) {
                whole.primitive = (uint32_t)p;
                SL_TRY(cut_primitive(self, whole, error));
            }
        }
    }
    SL_SORT(&self->pieces, compare_pieces);
    return SL_OK;
}

static bool write_extras(sl_bytes *out, const sl_json *extras) {
    if (!sl_json_is(extras, SL_JSON_OBJECT)) {
        return !extras || (sl_write_key(out, "extras") && sl_json_write(out, extras));
    }
    bool ok = true;
    SL_JSON_EACH (member, extras) {
        ok = ok && sl_write_key(out, sl_json_key(member)) && sl_json_write(out, member);
    }
    return ok;
}

/// Leaves JSON text with a final NUL in `attributes`.
static sl_status write_attributes(grouper *self, const piece *first, sl_error *error) {
    sl_bytes *out = &self->attributes;
    sl_budget *budget = &self->input->budget;
    out->count = 0;
    bool ok = SL_PUSH(out, '{');
    if (ok && first->scope >= IN_TABLE) {
        SL_TRY(sl_gltf_write_row(&self->metadata, first->scope - IN_TABLE, first->number, budget,
                                 out, error));
    } else if (ok && first->scope == IN_BATCH && self->use->write_batch) {
        SL_TRY(self->use->write_batch(self->use->batch_table, first->number, out, error));
    } else if (ok && first->scope == AMONG_PLACEMENTS) {
        ok = write_extras(out, self->layout->placements.items[first->placement].extras);
        SL_TRY(sl_budget_spend(budget, out->count / SL_BYTES_A_TRIANGLE, error));
    }
    return ok && sl_bytes_append(out, "}", sizeof "}") ? SL_OK : SL_FAIL_MEMORY(error);
}

/// Finds the attribute that names a feature of a table. Leaves `id` as it is if there is none.
static sl_status find_id(grouper *self, const char **id, sl_error *error) {
    static const char *const KEYS[] = {"gml_id",        "gml:id",   "_gml_id",
                                       "identificatie", "GlobalId", "osm_id",
                                       "elementId",     "id",       "name"};
    const sl_json *attributes = NULL;
    SL_TRY(sl_json_parse(self->attributes.items, self->attributes.count, &self->tape, &attributes,
                         error));
    size_t best = SL_LENGTH(KEYS);
    SL_JSON_EACH (member, attributes) {
        const char *text = sl_json_text(member);
        for (size_t rank = 0; text && text[0] && rank < best; rank++) {
            if (strcasecmp(sl_json_key(member), KEYS[rank]) == 0) {
                best = rank;
                *id = text;
            }
        }
    }
    return SL_OK;
}

static sl_status gather_pieces(grouper *self, const piece *first, const piece *end,
                               sl_error *error) {
    sl_gltf_mesh_clear(&self->mesh);
    for (const piece *at = first; at < end; at++) {
        sl_gltf_run run = {
            &self->layout->primitives.items[at->primitive], at->first_triangle, at->end_triangle,
            sl_affine_compose(transform_of_copy(self, at->copy),
                              self->layout->placements.items[at->placement].transform),
            sl_wall_color(at->number)};
        SL_TRY(sl_gltf_gather(&self->mesh, self->input->job, self->use, &run, error));
    }
    return SL_OK;
}

static sl_status project_mesh(grouper *self, sl_error *error) {
    sl_gltf_input *input = self->input;
    sl_vec3s *vertices = &self->mesh.vertices;
    SL_TRY(sl_earth_choose_system(&input->system, input->job, vertices->items[0],
                                  self->use->transform.z, error));
    SL_TRY(sl_project(input->job->projection, vertices->items, vertices->count, error));
    if (!self->decimals) {
        sl_affine transform = transform_of_copy(self, 0);
        sl_vec3 size = sl_box_size(sl_affine_box(&transform, sl_gltf_bounds(self->layout)));
        sl_box bounds = {{0, 0, 0},
                         sl_vec3_scale(size, sl_projection_unit_m(input->job->projection))};
        self->decimals = sl_projection_scene_crs(input->job->projection) || self->use->copies
                             ? SL_DECIMALS_MILLIMETRE
                             : sl_model_decimals(bounds);
    }
    return SL_OK;
}

static void report_place(const grouper *self, const piece *first) {
    bool is_node = first->scope == AMONG_PLACEMENTS;
    const char *tile = self->use->tile;
    sl_report_place(&self->input->job->report, "%.120s%s%s %u", tile ? tile : "", tile ? ", " : "",
                    is_node ? "node" : "feature",
                    is_node ? self->layout->placements.items[first->placement].node->index
                            : first->number);
}

static sl_status add_feature(grouper *self, const piece *first, const piece *end, sl_error *error) {
    sl_import_job *job = self->input->job;
    sl_gltf_mesh *mesh = &self->mesh;
    report_place(self, first);
    SL_TRY(sl_report_progress(&job->report, job->report.progress.bytes_read,
                              job->report.progress.bytes_total, error));
    SL_TRY(gather_pieces(self, first, end, error));
    if (mesh->materials.count == 0) {
        return SL_OK;
    }
    SL_TRY(project_mesh(self, error));
    SL_TRY(write_attributes(self, first, error));
    char number[16];
    snprintf(number, sizeof number, "%u", first->number);
    const char *id = number;
    if (first->scope == AMONG_PLACEMENTS) {
        id = self->layout->placements.items[first->placement].name;
        SL_TRY(sl_budget_spend(&self->input->budget, id ? strlen(id) / SL_BYTES_A_TRIANGLE : 0,
                               error));
    } else {
        SL_TRY(find_id(self, &id, error));
    }
    bool has_attributes = self->attributes.count > sizeof "{}";
    SL_TRY(sl_job_begin_feature(job, id, has_attributes ? (char *)self->attributes.items : NULL,
                                error));
    sl_source_mesh part = {.vertices = mesh->vertices.items,
                           .vertex_count = mesh->vertices.count,
                           .indices = mesh->indices.items,
                           .materials = mesh->materials.items,
                           .triangle_count = mesh->materials.count,
                           .decimals = self->decimals,
                           .uvs = mesh->has_uvs ? mesh->uvs.items : NULL};
    SL_TRY(sl_job_add_part(job, SL_KIND_OTHER, &part, error));
    return sl_job_end_feature(job, error);
}

static sl_status add_features(grouper *self, sl_gltf *gltf, sl_error *error) {
    const sl_json *copyright = sl_json_member(sl_json_member(gltf->root, "asset"), "copyright");
    SL_TRY(pay(self, error));
    SL_TRY(sl_job_describe(self->input->job, NULL, sl_json_text(copyright), error));
    SL_TRY(sl_gltf_read_metadata(gltf, &self->metadata, error));
    SL_TRY(cut_into_pieces(self, error));
    self->input->mesh_count += self->layout->placements.count * copy_count(self->use);
    const piece *pieces = self->pieces.items;
    for (size_t first = 0, end = 0; first < self->pieces.count; first = end) {
        while (end < self->pieces.count && pieces[end].scope == pieces[first].scope &&
               pieces[end].number == pieces[first].number) {
            end++;
        }
        SL_TRY(add_feature(self, pieces + first, pieces + end, error));
    }
    return SL_OK;
}

sl_status sl_gltf_add_features(sl_gltf_input *input, sl_gltf *gltf, const sl_gltf_layout *layout,
                               const sl_gltf_use *use, sl_error *error) {
    grouper self = {.input = input,
                    .layout = layout,
                    .use = use,
                    .centred = sl_affine_compose(sl_affine_shift(sl_gltf_center(gltf)), use->up)};
    sl_status status = add_features(&self, gltf, error);
    sl_gltf_metadata_release(&self.metadata);
    SL_RELEASE(&self.pieces);
    sl_gltf_mesh_release(&self.mesh);
    SL_RELEASE(&self.attributes);
    SL_RELEASE(&self.tape);
    return status;
}
