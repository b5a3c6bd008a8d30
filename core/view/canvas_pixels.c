// The calls of a canvas that look at every pixel, and not just for one.
#include "view/canvas_state.h"

#include <math.h>
#include <string.h>

/// Marks the pixels where a model may be seen, and gives their count and a patch round them.
/// Returns false when out of memory.
static bool mark_model(sl_canvas *canvas, const sl_model *model, const sl_affine *placement,
                       uint32_t *count, sl_patch *extent) {
    sl_occlusion_map *map = &canvas->map;
    size_t had = canvas->marks.count;
    size_t words = (size_t)map->strips * (size_t)map->bands * SL_TILE_WIDTH;
    if (had < words) {
        if (!SL_RESIZE(&canvas->marks, words)) {
            return false;
        }
        memset(canvas->marks.items + had, 0, (words - had) * sizeof(uint32_t));
    }
    sl_canvas_flush(canvas);
    const sl_projection *projection = sl_canvas_project(canvas, model, placement);
    if (!projection) {
        return false;
    }
    *count = 0;
    *extent = (sl_patch){INT16_MAX, INT16_MAX, 0, 0, 0};
    for (uint32_t g = 0; g < sl_model_group_count(model); g++) {
        const sl_face_images *images = sl_group_images(&canvas->projections, projection, g);
        for (uint32_t left = sl_faces_with(images, SL_FACE_IS_IN_VIEW); left; left &= left - 1) {
            sl_figure figure;
            sl_figure_to_test(&canvas->projections, images, __builtin_ctz(left), &figure);
            *count += canvas->kernels->mark_figure(map, &figure, canvas->marks.items);
            *extent = sl_patch_union(*extent, figure.patch);
        }
    }
    return true;
}

static void clear_marks(sl_canvas *canvas, sl_patch extent) {
    int top = extent.top / SL_TILE_HEIGHT;
    int bands = extent.bottom / SL_TILE_HEIGHT - top + 1;
    for (int strip = extent.left / SL_TILE_WIDTH; strip <= extent.right / SL_TILE_WIDTH; strip++) {
        memset(canvas->marks.items + (size_t)(strip * canvas->map.bands + top) * SL_TILE_WIDTH, 0,
               (size_t)bands * SL_TILE_WIDTH * sizeof(uint32_t));
    }
}

uint32_t sl_canvas_count_pixels(sl_canvas *canvas, const sl_model *model,
                                const sl_affine *placement) {
    uint32_t count = 0;
    sl_patch extent;
    if (!mark_model(canvas, model, placement, &count, &extent)) {
        return (uint32_t)(canvas->lens.width * canvas->lens.height);
    }
    clear_marks(canvas, extent);
    return count;
}

/// Nearer than anything that is tested.
static float nearness_of_closed(const sl_lens *lens) {
    return (float)(2 / lens->near_m);
}

bool sl_canvas_begin_through(sl_canvas *canvas, const sl_lens *lens, sl_canvas *outer,
                             const sl_model *portal, const sl_affine *placement) {
    uint32_t count = 0;
    sl_patch extent;
    if (!sl_canvas_begin(canvas, lens) || !mark_model(outer, portal, placement, &count, &extent)) {
        return false;
    }
    sl_occlusion_map_close(&canvas->map, outer->marks.items, nearness_of_closed(lens));
    clear_marks(outer, extent);
    return true;
}

void sl_canvas_read_depths(sl_canvas *canvas, float *depths_m) {
    const float closed = nearness_of_closed(&canvas->lens);
    for (int y = 0; y < canvas->lens.height; y++) {
        for (int x = 0; x < canvas->lens.width; x++) {
            float nearness = sl_nearness_at(&canvas->map, x, y);
            *depths_m++ = nearness >= closed ? 0 : nearness > 0 ? 1 / nearness : INFINITY;
        }
    }
}
