#ifndef SL_SCENE_CELL_FLOOR_H
#define SL_SCENE_CELL_FLOOR_H

#include "scene/survey.h"

/// Picks the height at which cubic cells of `size_m` meet, so that few who stand at `footholds`
/// have their eyes in a cell that also reaches the storey below or above. Every eye in a cell
/// counts, so such a cell's set holds what both storeys see.
double sl_choose_cell_floor(const sl_footholds *footholds, double size_m);

#endif
