/// Moves a draft to a new origin, with no second copy of its geometry.
#ifndef SL_SCENE_RECENTRE_H
#define SL_SCENE_RECENTRE_H

#include "scene/builder.h"

/// Moves every object, and measures it again as a client would. `bounds` holds them all.
sl_status sl_recentre(sl_builder *builder, sl_vec3 origin, uint32_t threads, sl_box *bounds,
                      sl_error *error);

#endif
