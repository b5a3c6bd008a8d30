/// The inside of a model.
#ifndef SL_VIEW_MODEL_H
#define SL_VIEW_MODEL_H

#include <sightline/world.h>

/// Takes a share in a model, and returns it. Takes NULL.
sl_model *sl_model_retain(sl_model *model);

/// Round all its triangles. Empty, as `sl_box_empty` has it, if there are none.
sl_box sl_model_bounds(const sl_model *model);
uint32_t sl_model_triangle_count(const sl_model *model);

#endif
