#ifndef SL_SCENE_START_INSIDE_H
#define SL_SCENE_START_INSIDE_H

#include "scene/survey.h"

/// Picks where a visitor to a level begins: at one of `footholds` that has walls around it and room
/// to turn, facing a long view. Leaves `eye` and `look` alone, and clears `found`, if there is
/// none. With `by_winding`, the back of a wall shows that a place is outside the level.
sl_status sl_find_start_inside(const sl_builder *builder, const sl_footholds *footholds,
                               bool by_winding, sl_vec3 *eye, sl_vec3 *look, bool *found,
                               sl_error *error);

#endif
