// Each stand-in is made from its children's shapes, and a leaf from its members. Small subtrees are
// tasks for the threads. What is above them has shrunk so much that one thread does it.
#include "detail/stand_ins.h"

#include "base/error.h"
#include "base/parallel.h"
#include "detail/block_encode.h"
#include "detail/block_fit.h"
#include "detail/block_merge.h"
#include "detail/forest.h"
#include "detail/surface.h"
#include "scene/record_bounds.h"

enum {
    MOST_MEMBERS_A_TASK = 16384,
    /// Well inside the protocol's largest message.
    MOST_GEOMETRY_BYTES = 4 << 20,
};

/// Of a stand-in's error. Most numbers of a block then take one byte.
static const double STEP_SHARE = 0.125;
/// Things stand on the ground, so a gap beneath them shows sooner than any other error.
static const double SURFACE_SHARE = 0.5;
/// A stand-in that is larger than this share of what it replaces is left out.
static const double WORTHWHILE_SHARE = 0.8;
/// Footings are not always sunk to the last centimetre.
static const double GROUND_CONTACT_M = 0.25;

typedef struct shape {
    sl_blocks blocks;
    sl_surface surface;
    bool is_textured;     ///< A surface that would lose its pictures gets no stand-in.
    uint64_t least_bytes; ///< Of any way to send all its members.
} shape;

typedef struct scratch {
    sl_mesh mesh;
    sl_columns columns;
    sl_mesh_encoder encoder;
    sl_bytes geometry; ///< Of one task.
} scratch;

typedef struct maker {
    const sl_stand_in_source *source;
    sl_stand_ins *out;
    shape *shapes; ///< For each record, from when it is made until its parent is.
    scratch *workers;
    sl_u32s tasks; ///< The root of each.
} maker;

static void release_shape(shape *done) {
    SL_RELEASE(&done->blocks);
    sl_surface_release(&done->surface);
}

static bool is_grounded(const sl_stand_in_source *source, const sl_draft_object *object) {
    sl_ground_range ground =
        sl_ground_range_over(&source->ground->layout, source->ground->ranges.items, object->bounds);
    // The grid gives a range, so only a building is trusted to stand on the high end of it.
    double ground_z = object->kind == SL_KIND_BUILDING ? ground.high : ground.low;
    return object->bounds.min.z <=
           (ground.low <= ground.high ? ground_z : source->lowest_z) + GROUND_CONTACT_M;
}

static sl_status add_members(const maker *self, const sl_stand_in_record *record, scratch *own,
                             shape *made, sl_error *error) {
    const sl_stand_in_source *source = self->source;
    const bool is_surface = sl_is_surface(source, record);
    made->least_bytes = record->object.geometry_offset;
    for (uint32_t i = record->first; i < record->end; i++) {
        SL_TRY(sl_builder_object_mesh(source->builder, source->order[i], &own->mesh, error));
        made->is_textured |= is_surface && own->mesh.uvs.count > 0;
        const sl_draft_object *member = &sl_member_at(source, i)->object;
        const sl_fit_request request = {&own->mesh, source->builder->colors.items,
                                        member->kind == SL_KIND_BUILDING,
                                        is_grounded(source, member), record->error_m};
        if (!(is_surface ? sl_surface_add_mesh(&made->surface, &own->mesh)
                         : sl_fit_blocks(&request, &own->columns, &made->blocks))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

static bool add_child(shape *made, shape *child) {
    bool ok = sl_surface_add_surface(&made->surface, &child->surface);
    for (size_t i = 0; ok && i < child->blocks.count; i++) {
        ok = SL_PUSH(&made->blocks, child->blocks.items[i]);
    }
    made->is_textured |= child->is_textured;
    made->least_bytes += child->least_bytes;
    release_shape(child);
    return ok;
}

/// Appends the geometry, if there is to be any, and sets the error that it has.
static bool simplify(shape *made, scratch *own, sl_stand_in_record *record) {
    const double aim_m = record->error_m;
    double error_m = aim_m;
    sl_surface *surface = &made->surface;
    bool ok = true;
    if (made->is_textured) {
        sl_surface_release(surface);
    } else if (surface->triangles.count > 0) {
        ok = sl_surface_simplify(surface, SURFACE_SHARE * aim_m) &&
             (surface->triangles.count == 0 ||
              sl_encode_triangles(&own->encoder, surface->decimals, surface->points.items,
                                  surface->triangles.items, surface->triangles.count,
                                  &own->geometry));
    } else if (made->blocks.count > 0) {
        ok = sl_merge_blocks(&made->blocks, aim_m) &&
             sl_encode_blocks(&made->blocks, STEP_SHARE * aim_m, &own->geometry, &error_m);
    }
    record->error_m = sl_float_up(error_m);
    return ok;
}

/// Gives the record the geometry from `start` on if that is worth it, and otherwise takes it back.
static sl_status keep_geometry(size_t start, shape *made, scratch *own, sl_object_record *object,
                               sl_error *error) {
    const size_t size = own->geometry.count - start;
    object->geometry_offset = start;
    if (size == 0 || size > MOST_GEOMETRY_BYTES ||
        (double)size > WORTHWHILE_SHARE * (double)made->least_bytes) {
        own->geometry.count = start;
        return SL_OK;
    }
    SL_TRY(sl_mesh_decode(&own->mesh, own->geometry.items + start, size, error));
    sl_box bounds = sl_record_bounds(object);
    for (size_t i = 0; i < own->mesh.vertices.count; i++) {
        bounds = sl_box_add_point(bounds, own->mesh.vertices.items[i]);
    }
    sl_record_set_bounds(object, bounds);
    object->geometry_size = (uint32_t)size;
    object->triangle_count = (uint32_t)own->mesh.materials.count;
    made->least_bytes = size;
    return SL_OK;
}

/// Its children have been made.
static sl_status make(const maker *self, uint32_t index, scratch *own, sl_error *error) {
    sl_stand_in_record *records = self->out->records.items;
    sl_stand_in_record *record = &records[index];
    shape *made = &self->shapes[index];
    SL_TRY(record->next == index + 1 ? add_members(self, record, own, made, error) : SL_OK);
    float children_error_m = 0;
    for (uint32_t i = index + 1; i < record->next; i = records[i].next) {
        if (!add_child(made, &self->shapes[i])) {
            return SL_FAIL_MEMORY(error);
        }
        sl_record_set_bounds(&record->object, sl_box_union(sl_record_bounds(&record->object),
                                                           sl_record_bounds(&records[i].object)));
        children_error_m = fmaxf(children_error_m, records[i].error_m);
    }
    const size_t start = own->geometry.count;
    if (!simplify(made, own, record)) {
        return SL_FAIL_MEMORY(error);
    }
    record->error_m = fmaxf(record->error_m, children_error_m);
    return keep_geometry(start, made, own, &record->object, error);
}

/// Moves a worker's geometry, which is that of the records from `first` up to `end`, to the
/// section.
static sl_status store(const maker *self, uint32_t first, uint32_t end, scratch *own,
                       sl_error *error) {
    for (uint32_t i = first; i < end; i++) {
        self->out->records.items[i].object.geometry_offset += self->out->geometry.count;
    }
    bool ok = sl_bytes_append(&self->out->geometry, own->geometry.items, own->geometry.count);
    own->geometry.count = 0;
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status make_subtree(void *context, size_t task, uint32_t worker, sl_error *error) {
    const maker *self = context;
    const uint32_t root = self->tasks.items[task];
    for (uint32_t i = self->out->records.items[root].next; i-- > root;) {
        SL_TRY(make(self, i, &self->workers[worker], error));
    }
    return SL_OK;
}

static sl_status store_subtree(void *context, size_t task, uint32_t worker, sl_error *error) {
    const maker *self = context;
    const uint32_t root = self->tasks.items[task];
    return store(self, root, self->out->records.items[root].next, &self->workers[worker], error);
}

/// Ground has few objects, each with many triangles, so bytes count as well as members.
static bool is_task(const sl_stand_in_record *record, uint32_t index) {
    return record->next == index + 1 || (record->end - record->first <= MOST_MEMBERS_A_TASK &&
                                         record->object.geometry_offset <= MOST_GEOMETRY_BYTES / 4);
}

static sl_status make_all(maker *self, sl_u32s *upper, sl_error *error) {
    const sl_stand_in_records *records = &self->out->records;
    for (uint32_t i = 0; i < records->count;) {
        bool is_small = is_task(&records->items[i], i);
        if (!SL_PUSH(is_small ? &self->tasks : upper, i)) {
            return SL_FAIL_MEMORY(error);
        }
        i = is_small ? records->items[i].next : i + 1;
    }
    SL_TRY(sl_run_tasks_in_order(self->tasks.count, self->source->threads, make_subtree,
                                 store_subtree, self, error));
    for (size_t i = upper->count; i-- > 0;) {
        SL_TRY(make(self, upper->items[i], self->workers, error));
        SL_TRY(store(self, upper->items[i], upper->items[i] + 1, self->workers, error));
    }
    return SL_OK;
}

sl_status sl_stand_ins_build(const sl_stand_in_source *source, sl_stand_ins *stand_ins,
                             sl_error *error) {
    if (!sl_plant_forest(source, &stand_ins->records)) {
        return SL_FAIL_MEMORY(error);
    }
    maker self = {.source = source,
                  .out = stand_ins,
                  .shapes = calloc(stand_ins->records.count + 1, sizeof *self.shapes),
                  .workers = calloc(source->threads, sizeof *self.workers)};
    sl_u32s upper = {0};
    sl_status status =
        self.shapes && self.workers ? make_all(&self, &upper, error) : SL_FAIL_MEMORY(error);
    for (size_t i = 0; self.shapes && i < stand_ins->records.count; i++) {
        release_shape(&self.shapes[i]);
    }
    for (uint32_t i = 0; self.workers && i < source->threads; i++) {
        sl_mesh_release(&self.workers[i].mesh);
        sl_columns_release(&self.workers[i].columns);
        sl_mesh_encoder_release(&self.workers[i].encoder);
        SL_RELEASE(&self.workers[i].geometry);
    }
    free(self.shapes);
    free(self.workers);
    SL_RELEASE(&self.tasks);
    SL_RELEASE(&upper);
    return status;
}

void sl_stand_ins_release(sl_stand_ins *stand_ins) {
    SL_RELEASE(&stand_ins->records);
    SL_RELEASE(&stand_ins->geometry);
}
