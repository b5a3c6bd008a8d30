#include "scene/recentre.h"

#include "base/error.h"
#include "base/parallel.h"
#include "scene/draft.h"

#include <string.h>

enum {
    BATCH_OBJECTS = 4096
};

/// Only the anchor changes. It is seldom longer than before, so most objects stay where they are.
static bool move_objects(sl_builder *builder, sl_vec3 origin) {
    sl_bytes moved = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < builder->entries.count; i++) {
        sl_draft_entry *entry = &builder->entries.items[i];
        uint8_t *bytes = builder->geometry.items + entry->geometry_offset;
        moved.count = 0;
        ok = sl_encode_recentred(bytes, entry->geometry_size, origin, &moved);
        if (ok && moved.count <= entry->geometry_size) {
            memcpy(bytes, moved.items, moved.count);
        } else if (ok) {
            entry->geometry_offset = builder->geometry.count;
            ok = sl_bytes_append(&builder->geometry, moved.items, moved.count);
        }
        entry->geometry_size = (uint32_t)moved.count;
    }
    SL_RELEASE(&moved);
    return ok;
}

static sl_status measure_batch(void *context, size_t index, uint32_t worker, sl_error *error) {
    (void)worker;
    sl_builder *builder = context;
    sl_slice batch = sl_slice_at(index, builder->entries.count, BATCH_OBJECTS);
    sl_mesh mesh = {0};
    sl_status status = SL_OK;
    for (size_t i = batch.first; status == SL_OK && i < batch.end; i++) {
        status = sl_builder_object_mesh(builder, (uint32_t)i, &mesh, error);
        sl_box bounds = sl_box_empty();
        for (size_t v = 0; v < mesh.vertices.count; v++) {
            bounds = sl_box_add_point(bounds, mesh.vertices.items[v]);
        }
        builder->entries.items[i].object.bounds = bounds;
    }
    sl_mesh_release(&mesh);
    return status;
}

sl_status sl_recentre(sl_builder *builder, sl_vec3 origin, uint32_t threads, sl_box *bounds,
                      sl_error *error) {
    if (!move_objects(builder, origin)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_run_tasks(sl_slice_count(builder->entries.count, BATCH_OBJECTS), threads,
                        measure_batch, builder, error));
    *bounds = sl_box_empty();
    for (size_t i = 0; i < builder->entries.count; i++) {
        *bounds = sl_box_union(*bounds, builder->entries.items[i].object.bounds);
    }
    return SL_OK;
}
