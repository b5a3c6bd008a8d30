/// Paints a cover on tiles of ground, by cutting them up. Paint is part of the ground and not a
/// layer over it, so nothing can flicker, and the ground stays one sheet that occludes.
#ifndef SL_IMPORT_GROUND_PAINT_H
#define SL_IMPORT_GROUND_PAINT_H

#include "import/ground/cover.h"
#include "import/ground/seams.h"
#include "scene/box_index.h"

typedef struct sl_painter {
    const sl_land_cover *cover;
    sl_report *report;
    sl_planar planar;
    sl_triangulator *triangulator;
    sl_box_index index;
    sl_quilt quilt; ///< The tiles so far.

    // The tile in hand, in centimetres.
    sl_vec3s corners; ///< Three for each of its triangles.
    sl_box bounds;
    sl_u32s near;
    sl_figures clipped; ///< One for each of `near`.
    sl_figures pieces;
    sl_figure *coats[SL_PAINT_COUNT];
} sl_painter;

/// `corner` is the south-west corner of all tiles. Close the painter whether or not this succeeds.
sl_status sl_painter_open(sl_painter *painter, const sl_land_cover *cover, sl_vec2 corner,
                          sl_report *report, sl_error *error);
void sl_painter_close(sl_painter *painter);

/// Whether an area, in metres, would have a lot of paint.
bool sl_is_busy(sl_painter *painter, sl_box area);

/// Adds a painted copy of a square tile to the quilt.
sl_status sl_paint_tile(sl_painter *painter, const sl_source_mesh *tile, sl_error *error);

#endif
