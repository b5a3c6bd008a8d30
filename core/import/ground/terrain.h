/// Recognises the ground in a file that does not say which of its meshes that is.
#ifndef SL_IMPORT_GROUND_TERRAIN_H
#define SL_IMPORT_GROUND_TERRAIN_H

#include "scene/builder.h"

/// Changes the groups that are terrain from `SL_KIND_OTHER` to `SL_KIND_GROUND`. `bounds` holds
/// every object.
sl_status sl_mark_terrain(sl_builder *builder, sl_box bounds, sl_error *error);

#endif
