/// The inside of a canvas, and the steps of its work, for passes.
#ifndef SL_VIEW_CANVAS_STATE_H
#define SL_VIEW_CANVAS_STATE_H

#include "view/canvas.h"
#include "view/figures.h"

struct sl_canvas {
    const sl_view_kernels *kernels;
    int forgiven; ///< The open pixels that a tile may have and count as closed.
    sl_lens lens;
    sl_vec3 eye;
    sl_affine from_image;
    float clip_plane[3];
    sl_occlusion_map map;
    sl_projection projection; ///< The model last projected.
    SL_ARRAY(sl_face_images) images;
    sl_u32s marks; ///< A bit for each pixel, laid out as the map is. All are clear between calls.
    uint64_t polygons_tested;
    uint64_t polygons_drawn;
    sl_seams seams;
};

/// `canvas` must be zeroed.
void sl_canvas_set_up(sl_canvas *canvas, const sl_view_options *options);
void sl_canvas_release(sl_canvas *canvas);

sl_box_lens sl_canvas_box_lens(const sl_canvas *canvas, sl_vec3 origin);

/// Returns false if a box in the world holds no pixel's centre.
bool sl_canvas_project_box(const sl_canvas *canvas, sl_box box, sl_patch *patch, float *distance_m);

/// Readies a model for the two calls below. Returns false when out of memory.
bool sl_canvas_project(sl_canvas *canvas, const sl_model *model, const sl_affine *placement);
bool sl_canvas_sees_projected(sl_canvas *canvas, sl_glimpse *glimpse);
void sl_canvas_draw_projected(sl_canvas *canvas, const sl_affine *placement);

static inline bool sl_canvas_sees_patch(sl_canvas *canvas, sl_patch patch, sl_glimpse *glimpse) {
    return canvas->kernels->sees_patch(&canvas->map, patch, canvas->forgiven, glimpse);
}

#endif
