/// Tells the things that stand on the ground from those that are raised above it.
#ifndef SL_IMPORT_GROUND_FOOTINGS_H
#define SL_IMPORT_GROUND_FOOTINGS_H

#include "base/array.h"
#include "scene/builder.h"

/// One for each part of each object, in the order that `sl_parts_load` gives.
typedef struct sl_footing {
    sl_box bounds;
    uint32_t triangle_count;
    bool stands; ///< Its base tells the height of the ground.
} sl_footing;

typedef SL_ARRAY(sl_footing) sl_footings;

/// Leaves `footings` empty if the scene is not a city. `corner` is its south-west corner, and
/// `knows_buildings` says that some object is `SL_KIND_BUILDING`.
sl_status sl_find_footings(const sl_builder *builder, sl_vec2 corner, bool knows_buildings,
                           sl_footings *footings, sl_error *error);

#endif
