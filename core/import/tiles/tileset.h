/// Walks a tileset depth first, holding only the files on the way down, and reads its finest level.
#ifndef SL_IMPORT_TILES_TILESET_H
#define SL_IMPORT_TILES_TILESET_H

#include "import/gltf/features.h"

/// Takes the bytes of a tileset, or of one tile.
sl_status sl_read_tileset(sl_gltf_input *input, const sl_source *source, sl_span bytes,
                          sl_error *error);

/// Opens and closes the tilesets that one names directly, but for those on a server.
sl_status sl_touch_nested_tilesets(sl_source *source, sl_error *error);

#endif
