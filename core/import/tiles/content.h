/// The contents of one tile: b3dm, i3dm, cmpt, pnts, or glTF.
#ifndef SL_IMPORT_TILES_CONTENT_H
#define SL_IMPORT_TILES_CONTENT_H

#include "import/gltf/features.h"

/// Whether the bytes start like one of the four formats of 3D Tiles 1.0.
bool sl_is_tile_format(sl_span bytes);

/// `source` is where the bytes came from. `use` has no copies and no batch table.
sl_status sl_read_content(sl_gltf_input *input, const sl_source *source, sl_span bytes,
                          const sl_gltf_use *use, sl_error *error);

#endif
