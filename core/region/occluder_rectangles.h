/// Chooses a soup cell's few virtual occluders from the dense set.
#ifndef SL_REGION_OCCLUDER_RECTANGLES_H
#define SL_REGION_OCCLUDER_RECTANGLES_H

#include "region/occluder_slices.h"

/// Scratch memory. A zeroed one is ready.
typedef struct sl_rectangle_chooser {
    sl_slicer slicer;
    sl_u32s objects; ///< Each stands for its part of the scene.
} sl_rectangle_chooser;

/// Fills `occluders`, the most effective first. It has room for `SL_MOST_OCCLUDERS`. The boxes of
/// `reached` must hold every point that an eye in `cell` sees.
sl_status sl_choose_rectangles(sl_rectangle_chooser *chooser, const sl_scene *scene, sl_box cell,
                               const sl_box *reached, size_t reached_count, sl_occluder *occluders,
                               size_t *count, sl_error *error);

void sl_rectangle_chooser_release(sl_rectangle_chooser *chooser);

#endif
