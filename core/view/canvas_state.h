/// The inside of a canvas, and the steps of its work, for passes.
#ifndef SL_VIEW_CANVAS_STATE_H
#define SL_VIEW_CANVAS_STATE_H

#include "view/canvas.h"
#include "view/figures.h"
#include "view/seams.h"
#include "view/write_queue.h"

typedef struct sl_canvas_work {
    uint64_t occluders;
    uint64_t occluders_drawn; ///< At least in part.
    uint64_t polygons_tested;
    uint64_t polygons_drawn;
} sl_canvas_work;

struct sl_canvas {
    const sl_view_kernels *kernels;
    int forgiven; ///< The open pixels that a tile may have and count as closed.
    sl_lens lens;
    sl_affine from_image; ///< Its origin is the eye.
    sl_occlusion_map map;
    sl_projections projections;
    sl_write_queue queue;
    sl_u32s marks; ///< A bit for each pixel, laid out as the map is. All are clear between calls.
    sl_canvas_work work;
    sl_seams seams;
};

/// `canvas` must be zeroed.
void sl_canvas_set_up(sl_canvas *canvas, const sl_view_options *options);
void sl_canvas_release(sl_canvas *canvas);

sl_box_lens sl_canvas_box_lens(const sl_canvas *canvas, sl_vec3 origin);

/// Returns false if a box in the world holds no pixel's centre.
bool sl_canvas_project_box(const sl_canvas *canvas, sl_box box, sl_patch *patch, float *distance_m);

/// The result lasts until the next call. Returns NULL when out of memory.
sl_projection *sl_canvas_project(sl_canvas *canvas, const sl_model *model,
                                 const sl_affine *placement);

/// These draw what is in the queue as far as they need to, and say where they saw something.
bool sl_canvas_sees_patch(sl_canvas *canvas, sl_patch patch, sl_glimpse *glimpse);
bool sl_canvas_sees_projection(sl_canvas *canvas, const sl_projection *projection,
                               sl_glimpse *glimpse);
bool sl_canvas_sees_glimpse(sl_canvas *canvas, sl_glimpse glimpse);

/// Makes the last projection an occluder. Group g of its faces is drawn now if `urgent` has bit
/// g % 32, and otherwise waits in the queue: if it is then needed, `credit` gains that bit.
void sl_canvas_occlude(sl_canvas *canvas, uint32_t urgent, uint32_t *credit);

/// Draws what is in the queue and may hide a glimpse. Returns false if nothing was.
bool sl_canvas_draw_over(sl_canvas *canvas, sl_glimpse glimpse);
void sl_canvas_flush(sl_canvas *canvas);

#endif
