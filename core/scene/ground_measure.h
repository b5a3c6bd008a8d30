/// Fills a ground grid from a draft.
#ifndef SL_SCENE_GROUND_MEASURE_H
#define SL_SCENE_GROUND_MEASURE_H

#include "scene/builder.h"
#include "scene/ground_grid.h"

sl_status sl_measure_ground(const sl_builder *builder, uint32_t threads, sl_ground_grid *grid,
                            sl_error *error);

#endif
