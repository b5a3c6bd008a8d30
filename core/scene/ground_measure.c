// Each task takes a band of the grid's rows, so no two write to one square.
#include "scene/ground_measure.h"

#include "base/error.h"
#include "scene/mesh.h"

/// A kilometre or more, so that few objects lie in two bands.
enum {
    BAND_ROWS = 64
};

typedef struct measuring {
    const sl_builder *builder;
    sl_ground_grid *grid;
    sl_u32s objects;
} measuring;

static sl_status measure_band(void *context, size_t index, uint32_t worker, sl_error *error) {
    (void)worker;
    const measuring *self = context;
    const sl_ground_layout *layout = &self->grid->layout;
    sl_slice rows = sl_slice_at(index, layout->count[1], BAND_ROWS);
    double south = (layout->first[1] + (double)rows.first) * layout->spacing_m;
    double north = (layout->first[1] + (double)rows.end) * layout->spacing_m;
    sl_mesh mesh = {0};
    sl_status status = SL_OK;
    for (size_t i = 0; status == SL_OK && i < self->objects.count; i++) {
        sl_box bounds = sl_builder_object(self->builder, self->objects.items[i]).bounds;
        if (bounds.max.y < south || bounds.min.y > north) {
            continue;
        }
        status = sl_builder_object_mesh(self->builder, self->objects.items[i], &mesh, error);
        for (size_t at = 0; status == SL_OK && at < mesh.indices.count; at += 3) {
            sl_polygon triangle;
            sl_polygon_set_triangle(&triangle, mesh.vertices.items, &mesh.indices.items[at]);
            sl_ground_grid_add(self->grid, rows, &triangle);
        }
    }
    sl_mesh_release(&mesh);
    return status;
}

sl_status sl_measure_ground(const sl_builder *builder, uint32_t threads, sl_ground_grid *grid,
                            sl_error *error) {
    measuring self = {.builder = builder, .grid = grid};
    sl_box bounds = sl_box_empty();
    bool ok = true;
    for (uint32_t i = 0; ok && i < sl_builder_object_count(builder); i++) {
        sl_draft_object object = sl_builder_object(builder, i);
        if (object.kind == SL_KIND_GROUND) {
            bounds = sl_box_union(bounds, object.bounds);
            ok = SL_PUSH(&self.objects, i);
        }
    }
    sl_status status = ok && sl_ground_grid_begin(grid, bounds)
                           ? sl_run_tasks(sl_slice_count(grid->layout.count[1], BAND_ROWS), threads,
                                          measure_band, &self, error)
                           : SL_FAIL_MEMORY(error);
    if (status == SL_OK) {
        sl_ground_grid_finish(grid);
    }
    SL_RELEASE(&self.objects);
    return status;
}
