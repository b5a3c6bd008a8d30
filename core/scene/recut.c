// Level editors export one group for each material, and such a group is scraps of every room. Cut
// on its own it gives objects that are tiny or far-flung, so those groups are pooled first. A chair
// that was exported with them is told apart by being compact and sharing no corners with them.
#include "scene/recut.h"

#include "base/error.h"
#include "base/groups.h"
#include "scene/draft.h"

enum {
    /// Gives objects of 250 triangles or so.
    MOST_TRIANGLES = 384,
    /// With fewer, the groups are likely to be things after all: "floor", "walls" and "crates".
    FEWEST_SCATTERED = 4,
    FEWEST_POOLED_TRIANGLES = 4 * MOST_TRIANGLES,
};

/// Of the scene's diagonal.
static const double LEAST_SCATTERED_SPAN = 0.25;
/// Of the scene's triangles.
static const double LEAST_SCATTERED_SHARE = 0.25;
/// A patch of wall shares at least this many of its corners with the wall around it.
static const double LEAST_STITCHED_SHARE = 0.2;

/// Consecutive objects of one feature and kind.
typedef struct run {
    size_t first;
    size_t end;
    bool is_plain;     ///< Of one material, with no attributes.
    bool is_scattered; ///< Plain, wide, and in several pieces.
    bool is_pooled;
} run;

typedef struct cutter {
    sl_builder *builder;
    sl_draft_entries entries; ///< What the builder held, like the next.
    sl_bytes geometry;
    SL_ARRAY(run) runs;
    int decimals; ///< The finest of any object.
    sl_mesh mesh;
    sl_u32s parts;
    sl_welder pool; ///< The corners of the scattered runs.
} cutter;

static const sl_draft_object *object_at(const cutter *self, size_t number) {
    return &self->entries.items[number].object;
}

static sl_status decode(cutter *self, size_t number, sl_error *error) {
    const sl_draft_entry *entry = &self->entries.items[number];
    return sl_mesh_decode(&self->mesh, self->geometry.items + entry->geometry_offset,
                          entry->geometry_size, error);
}

static sl_status find_runs(cutter *self, sl_error *error) {
    for (size_t i = 0; i < self->entries.count; i++) {
        const sl_draft_object *own = object_at(self, i);
        bool continues = i > 0 && own->feature == object_at(self, i - 1)->feature &&
                         own->kind == object_at(self, i - 1)->kind;
        if (!continues && !SL_PUSH(&self->runs, (run){.first = i})) {
            return SL_FAIL_MEMORY(error);
        }
        self->runs.items[self->runs.count - 1].end = i + 1;
        SL_TRY(decode(self, i, error));
        self->decimals =
            self->mesh.decimals > self->decimals ? self->mesh.decimals : self->decimals;
    }
    return SL_OK;
}

/// Adds a run to the triangles that the builder has gathered.
static sl_status gather(cutter *self, const run *own, sl_error *error) {
    static const sl_vec2 NO_UVS[3] = {0};
    const sl_mesh *mesh = &self->mesh;
    for (size_t number = own->first; number < own->end; number++) {
        SL_TRY(decode(self, number, error));
        for (size_t i = 0; i < mesh->materials.count; i++) {
            sl_vec3 corners[3];
            sl_mesh_corners(mesh, i, corners);
            uint32_t material = mesh->materials.items[i];
            const sl_vec2 *uvs = mesh->uvs.count ? &mesh->uvs.items[3 * i] : NO_UVS;
            bool is_mapped = sl_builder_material_use(self->builder, material) == SL_MATERIAL_MAPPED;
            SL_TRY(sl_draft_gather_triangle(self->builder, corners, is_mapped ? uvs : NULL,
                                            material, self->decimals, error));
        }
    }
    return SL_OK;
}

static sl_status gather_alone(cutter *self, const run *own, sl_error *error) {
    SL_TRY(sl_draft_begin_group(self->builder, SL_NO_FEATURE, self->decimals, error));
    return gather(self, own, error);
}

static double span_m(const cutter *self, size_t first, size_t end) {
    sl_box bounds = sl_box_empty();
    for (size_t i = first; i < end; i++) {
        bool counts = object_at(self, i)->kind == SL_KIND_OTHER;
        bounds = counts ? sl_box_union(bounds, object_at(self, i)->bounds) : bounds;
    }
    return sl_vec3_length(sl_box_size(bounds));
}

/// Judges a run whose triangles are gathered. Returns false when out of memory.
static bool judge(cutter *self, run *own, double scene_span_m) {
    const sl_builder *builder = self->builder;
    const sl_triangle *triangles = builder->triangles.items;
    size_t part_count = builder->welder.points.count;
    if (!sl_groups_reset(&self->parts, part_count)) {
        return false;
    }
    own->is_plain = true;
    for (size_t i = 0; i < builder->triangles.count; i++) {
        own->is_plain = own->is_plain && triangles[i].material == triangles[0].material;
        for (int corner = 1; corner < 3; corner++) {
            uint32_t a = sl_groups_find(&self->parts, triangles[i].corners[0]);
            uint32_t b = sl_groups_find(&self->parts, triangles[i].corners[corner]);
            part_count -= a != b;
            sl_groups_join(&self->parts, a, b);
        }
    }
    own->is_scattered = own->is_plain && part_count > 1 &&
                        span_m(self, own->first, own->end) >= LEAST_SCATTERED_SPAN * scene_span_m;
    bool ok = true;
    for (size_t i = 0; ok && own->is_scattered && i < builder->welder.points.count; i++) {
        uint32_t number = 0;
        ok = sl_weld(&self->pool, builder->welder.points.items[i], &number);
    }
    return ok;
}

static sl_status find_scattered(cutter *self, bool *is_by_material, sl_error *error) {
    double scene_span_m = span_m(self, 0, self->entries.count);
    double all_triangles = 0;
    double scattered_triangles = 0;
    size_t scattered_count = 0;
    for (size_t i = 0; self->runs.count >= FEWEST_SCATTERED && i < self->runs.count; i++) {
        run *own = &self->runs.items[i];
        const sl_draft_object *object = object_at(self, own->first);
        if (object->kind != SL_KIND_OTHER || object->feature == SL_NO_FEATURE) {
            continue;
        }
        SL_TRY(gather_alone(self, own, error));
        bool has_attributes = self->builder->features.items[object->feature].attributes != 0;
        if (!has_attributes && !judge(self, own, scene_span_m)) {
            return SL_FAIL_MEMORY(error);
        }
        all_triangles += (double)self->builder->triangles.count;
        scattered_triangles += own->is_scattered ? (double)self->builder->triangles.count : 0;
        scattered_count += own->is_scattered;
    }
    *is_by_material = scattered_count >= FEWEST_SCATTERED &&
                      scattered_triangles >= FEWEST_POOLED_TRIANGLES &&
                      scattered_triangles >= LEAST_SCATTERED_SHARE * all_triangles;
    return SL_OK;
}

/// Pools the scattered runs, and the plain ones that are stitched to them.
static sl_status choose_pool(cutter *self, sl_error *error) {
    const sl_welder *gathered = &self->builder->welder;
    for (size_t i = 0; i < self->runs.count; i++) {
        run *own = &self->runs.items[i];
        if (!own->is_plain) {
            continue;
        }
        SL_TRY(gather_alone(self, own, error));
        double shared = 0;
        for (size_t point = 0; point < gathered->points.count; point++) {
            shared += sl_welder_has(&self->pool, gathered->points.items[point]);
        }
        own->is_pooled = shared >= LEAST_STITCHED_SHARE * (double)gathered->points.count;
        if (own->is_pooled &&
            !SL_PUSH(&self->builder->merged_features, object_at(self, own->first)->feature)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status add_pool(cutter *self, sl_error *error) {
    SL_TRY(sl_draft_begin_group(self->builder, SL_NO_FEATURE, self->decimals, error));
    for (size_t i = 0; i < self->runs.count; i++) {
        SL_TRY(self->runs.items[i].is_pooled ? gather(self, &self->runs.items[i], error) : SL_OK);
    }
    return sl_draft_add_rooms(self->builder, SL_NO_FEATURE, self->decimals, MOST_TRIANGLES, error);
}

static sl_status keep_run(cutter *self, const run *own, sl_error *error) {
    sl_builder *builder = self->builder;
    for (size_t i = own->first; i < own->end; i++) {
        sl_draft_entry entry = self->entries.items[i];
        const uint8_t *bytes = self->geometry.items + entry.geometry_offset;
        entry.geometry_offset = builder->geometry.count;
        builder->group_count +=
            i == own->first || entry.object.group != object_at(self, i - 1)->group;
        entry.object.group = builder->group_count;
        if (!sl_bytes_append(&builder->geometry, bytes, entry.geometry_size) ||
            !SL_PUSH(&builder->entries, entry)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static sl_status add_run(cutter *self, const run *own, sl_error *error) {
    const sl_draft_object *object = object_at(self, own->first);
    bool is_small = own->end == own->first + 1 && object->triangle_count <= MOST_TRIANGLES;
    if (is_small || object->kind != SL_KIND_OTHER) {
        return keep_run(self, own, error);
    }
    SL_TRY(gather_alone(self, own, error));
    return sl_draft_add_rooms(self->builder, object->feature, self->decimals, MOST_TRIANGLES,
                              error);
}

static sl_status recut(cutter *self, sl_error *error) {
    bool is_by_material = false;
    SL_TRY(find_runs(self, error));
    SL_TRY(find_scattered(self, &is_by_material, error));
    if (is_by_material) {
        SL_TRY(choose_pool(self, error));
        SL_TRY(add_pool(self, error));
    }
    for (size_t i = 0; i < self->runs.count; i++) {
        SL_TRY(self->runs.items[i].is_pooled ? SL_OK : add_run(self, &self->runs.items[i], error));
    }
    return SL_OK;
}

sl_status sl_builder_recut(sl_builder *builder, uint64_t *merged_count, sl_error *error) {
    cutter self = {.builder = builder, .entries = builder->entries, .geometry = builder->geometry};
    builder->entries = (sl_draft_entries){0};
    builder->geometry = (sl_bytes){0};
    sl_status status = recut(&self, error);
    *merged_count = builder->merged_features.count;
    SL_RELEASE(&self.entries);
    SL_RELEASE(&self.geometry);
    SL_RELEASE(&self.runs);
    SL_RELEASE(&self.parts);
    sl_mesh_release(&self.mesh);
    sl_welder_release(&self.pool);
    return status;
}
