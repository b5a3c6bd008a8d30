// Each thread encodes its share in a builder of its own, whose objects then move to the real one.
#include "scene/mesh_queue.h"

#include "base/error.h"
#include "base/parallel.h"
#include "scene/draft.h"

enum {
    /// A task takes a few milliseconds, and a flush has some dozens of them.
    TASK_SOURCES = 128,
    MOST_WAITING_BYTES = 16 << 20,
};

/// The pointers of `mesh` and `extrusion` are stale. Their arrays are at these offsets.
typedef struct waiting {
    uint32_t feature;
    sl_kind kind;
    bool is_extrusion;
    sl_source_mesh mesh;
    sl_source_extrusion extrusion;
    size_t vertices;
    size_t indices;
    size_t materials;
} waiting;

struct sl_mesh_queue {
    sl_builder *builder;
    SL_ARRAY(sl_builder *) workers;
    SL_ARRAY(waiting) sources;
    sl_bytes vertices;
    sl_bytes numbers;
};

sl_mesh_queue *sl_mesh_queue_create(sl_builder *builder, uint32_t threads) {
    sl_mesh_queue *queue = calloc(1, sizeof *queue);
    bool ok = queue && SL_RESERVE(&queue->workers, threads);
    for (uint32_t i = 0; ok && i < threads; i++) {
        queue->workers.items[i] = sl_builder_create();
        ok = queue->workers.items[queue->workers.count++] != NULL;
    }
    if (!ok) {
        sl_mesh_queue_destroy(queue);
        return NULL;
    }
    queue->builder = builder;
    return queue;
}

void sl_mesh_queue_destroy(sl_mesh_queue *queue) {
    if (!queue) {
        return;
    }
    for (size_t i = 0; i < queue->workers.count; i++) {
        sl_builder_destroy(queue->workers.items[i]);
    }
    SL_RELEASE(&queue->workers);
    SL_RELEASE(&queue->sources);
    SL_RELEASE(&queue->vertices);
    SL_RELEASE(&queue->numbers);
    free(queue);
}

static sl_status encode(const sl_mesh_queue *queue, waiting source, sl_builder *own,
                        sl_error *error) {
    const void *vertices = queue->vertices.items + source.vertices;
    const uint32_t *indices = (const uint32_t *)(queue->numbers.items + source.indices);
    if (source.is_extrusion) {
        source.extrusion.vertices = vertices;
        source.extrusion.indices = indices;
        return sl_builder_add_extrusion(own, SL_NO_FEATURE, source.kind, &source.extrusion, error);
    }
    source.mesh.vertices = vertices;
    source.mesh.indices = indices;
    source.mesh.materials = (const uint32_t *)(queue->numbers.items + source.materials);
    return sl_builder_add_mesh(own, SL_NO_FEATURE, source.kind, &source.mesh, error);
}

static sl_status encode_share(void *context, size_t index, uint32_t worker, sl_error *error) {
    const sl_mesh_queue *queue = context;
    sl_builder *own = queue->workers.items[worker];
    sl_slice share = sl_slice_at(index, queue->sources.count, TASK_SOURCES);
    own->entries.count = 0;
    own->geometry.count = 0;
    own->group_count = 0;
    for (size_t i = share.first; i < share.end; i++) {
        size_t first = own->entries.count;
        SL_TRY(encode(queue, queue->sources.items[i], own, error));
        for (size_t e = first; e < own->entries.count; e++) {
            own->entries.items[e].object.feature = queue->sources.items[i].feature;
        }
    }
    return SL_OK;
}

static sl_status move_objects(void *context, size_t index, uint32_t worker, sl_error *error) {
    (void)index;
    const sl_mesh_queue *queue = context;
    const sl_builder *own = queue->workers.items[worker];
    sl_builder *builder = queue->builder;
    bool ok = true;
    for (size_t i = 0; ok && i < own->entries.count; i++) {
        sl_draft_entry entry = own->entries.items[i];
        entry.object.group += builder->group_count;
        entry.geometry_offset += builder->geometry.count;
        ok = SL_PUSH(&builder->entries, entry);
    }
    builder->group_count += own->group_count;
    for (size_t i = 0; i < own->materials.count; i++) {
        sl_draft_note_use(builder, (uint32_t)i, own->materials.items[i].use);
    }
    return ok && sl_bytes_append(&builder->geometry, own->geometry.items, own->geometry.count)
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

sl_status sl_mesh_queue_flush(sl_mesh_queue *queue, sl_error *error) {
    for (size_t i = 0; i < queue->workers.count; i++) {
        sl_builder *own = queue->workers.items[i];
        while (own->materials.count < queue->builder->materials.count) {
            SL_TRY(sl_builder_reserve_material(own, false, &(uint32_t){0}, error));
        }
    }
    sl_status status = sl_run_tasks_in_order(sl_slice_count(queue->sources.count, TASK_SOURCES),
                                             (uint32_t)queue->workers.count, encode_share,
                                             move_objects, queue, error);
    queue->sources.count = 0;
    queue->vertices.count = 0;
    queue->numbers.count = 0;
    return status;
}

static bool copy(sl_bytes *to, const void *items, size_t size, size_t *offset) {
    *offset = to->count;
    return SL_RESERVE(to, 1) && sl_bytes_append(to, items, size);
}

static sl_status flush_if_full(sl_mesh_queue *queue, sl_error *error) {
    return queue->vertices.count + queue->numbers.count < MOST_WAITING_BYTES
               ? SL_OK
               : sl_mesh_queue_flush(queue, error);
}

sl_status sl_mesh_queue_add(sl_mesh_queue *queue, uint32_t feature, sl_kind kind,
                            const sl_source_mesh *mesh, sl_error *error) {
    waiting added = {.feature = feature, .kind = kind, .mesh = *mesh};
    size_t number_bytes = mesh->triangle_count * sizeof(uint32_t);
    bool ok = copy(&queue->vertices, mesh->vertices, mesh->vertex_count * sizeof(sl_vec3),
                   &added.vertices) &&
              copy(&queue->numbers, mesh->indices, 3 * number_bytes, &added.indices) &&
              copy(&queue->numbers, mesh->materials, number_bytes, &added.materials) &&
              SL_PUSH(&queue->sources, added);
    return ok ? flush_if_full(queue, error) : SL_FAIL_MEMORY(error);
}

sl_status sl_mesh_queue_add_extrusion(sl_mesh_queue *queue, uint32_t feature, sl_kind kind,
                                      const sl_source_extrusion *extrusion, sl_error *error) {
    waiting added = {
        .feature = feature, .kind = kind, .is_extrusion = true, .extrusion = *extrusion};
    bool ok = copy(&queue->vertices, extrusion->vertices, extrusion->vertex_count * sizeof(sl_vec2),
                   &added.vertices) &&
              copy(&queue->numbers, extrusion->indices,
                   3 * extrusion->triangle_count * sizeof(uint32_t), &added.indices) &&
              SL_PUSH(&queue->sources, added);
    return ok ? flush_if_full(queue, error) : SL_FAIL_MEMORY(error);
}
