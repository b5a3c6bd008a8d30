/// The instances that the feature table of an i3dm tile describes.
#ifndef SL_IMPORT_TILES_INSTANCES_H
#define SL_IMPORT_TILES_INSTANCES_H

#include "import/gltf/features.h"
#include "import/tiles/tables.h"

typedef SL_ARRAY(sl_gltf_copy) sl_gltf_copies;

/// Positions are left relative to `center`, the tile's RTC_CENTER.
sl_status sl_read_instances(const sl_tile_table *table, sl_vec3 center, sl_budget *budget,
                            sl_gltf_copies *copies, sl_error *error);

#endif
