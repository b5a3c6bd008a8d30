/// An occlusion map seen through a lens: draws models into it, and tests them against it.
#ifndef SL_VIEW_CANVAS_H
#define SL_VIEW_CANVAS_H

#include "view/lens.h"

typedef struct sl_canvas sl_canvas;

/// Empties the map. Returns false when out of memory.
bool sl_canvas_begin(sl_canvas *canvas, const sl_lens *lens);

/// The same, but closes every pixel where `portal`, as placed in the world of `outer`, cannot be
/// seen in `outer`. The two lenses have the same size.
bool sl_canvas_begin_through(sl_canvas *canvas, const sl_lens *lens, sl_canvas *outer,
                             const sl_model *portal, const sl_affine *placement);

/// Takes the clip plane of `lens` from now on, and keeps what has been drawn.
void sl_canvas_set_clip(sl_canvas *canvas, const sl_lens *lens);

const char *sl_canvas_instruction_set(const sl_canvas *canvas);

/// Whether any of a solid box in the world may be seen. Quick, and loose.
bool sl_canvas_sees_box(sl_canvas *canvas, sl_box box);

/// Whether any of a model's surface may be seen. A surface does not hide itself.
bool sl_canvas_sees_model(sl_canvas *canvas, const sl_model *model, const sl_affine *placement);

/// The pixels where a model may be seen: never too few.
uint32_t sl_canvas_count_pixels(sl_canvas *canvas, const sl_model *model,
                                const sl_affine *placement);

void sl_canvas_draw_model(sl_canvas *canvas, const sl_model *model, const sl_affine *placement);

/// Writes, row by row from the top, the depth in metres beyond which each pixel shows nothing:
/// infinite where it is not covered, and zero where it is closed.
void sl_canvas_read_depths(sl_canvas *canvas, float *depths_m);

#endif
