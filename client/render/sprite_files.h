/// Writes the sprites of a picture to a folder, for other programs to composite.
#ifndef SL_RENDER_SPRITE_FILES_H
#define SL_RENDER_SPRITE_FILES_H

#include "render/by_layers.h"

/// Makes the folder if it is absent. Writes a PNG of each sprite in the frustum, and `layers.json`.
sl_status sl_write_sprites(sl_layered *layered, const sl_order *order, uint32_t samples,
                           const char *folder, sl_error *error);

#endif
