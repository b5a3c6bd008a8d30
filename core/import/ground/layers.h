/// Checks what a file calls ground, since all below the ground counts as solid.
#ifndef SL_IMPORT_GROUND_LAYERS_H
#define SL_IMPORT_GROUND_LAYERS_H

#include "scene/builder.h"

/// Makes ordinary geometry of ground that lies over other ground: a viaduct, water over its bed, a
/// road draped on the terrain. A road through a hill gives way to the hill instead.
/// `bounds` holds every object.
sl_status sl_demote_upper_ground(sl_builder *builder, sl_box bounds, sl_error *error);

#endif
