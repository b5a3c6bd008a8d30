#include "render/own_order.h"

#include "base/error.h"
#include "geometry/affine.h"

static sl_status shape_figure(const sl_stage *stage, const sl_figure *figure, sl_shape **shape,
                              sl_error *error) {
    size_t count = 3 * figure->face_count;
    sl_vec3 *corners = calloc(count, sizeof *corners);
    uint32_t *indices = calloc(count, sizeof *indices);
    sl_status status = corners && indices ? SL_OK : SL_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < count && status == SL_OK; i++) {
        corners[i] = stage->faces.items[figure->first_face + i / 3].corners[i % 3];
        indices[i] = i;
    }
    if (status == SL_OK) {
        status = sl_shape_create(corners, count, indices, figure->face_count, shape, error);
    }
    free(corners);
    free(indices);
    return status;
}

sl_status sl_stage_sort(const sl_stage *stage, sl_sorter *sorter, const sl_order **order,
                        sl_error *error) {
    sl_placed_shape *objects = calloc(stage->figures.count + 1, sizeof *objects);
    sl_status status = objects ? SL_OK : SL_FAIL_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0; i < stage->figures.count && status == SL_OK; i++) {
        const sl_figure *figure = &stage->figures.items[i];
        if (sl_figure_is_in_a_sprite(stage, figure)) {
            sl_shape *shape = NULL;
            status = shape_figure(stage, figure, &shape, error);
            objects[count++] = (sl_placed_shape){figure->id, shape, sl_affine_identity()};
        }
    }
    if (status == SL_OK) {
        status = sl_sorter_sort(sorter, (sl_vec3){0, 0, 0}, objects, count, order, error);
    }
    for (size_t i = 0; i < count; i++) {
        sl_shape_destroy((sl_shape *)objects[i].shape);
    }
    free(objects);
    return status;
}
