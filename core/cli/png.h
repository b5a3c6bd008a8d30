/// Writes pictures.
#ifndef SL_CLI_PNG_H
#define SL_CLI_PNG_H

#include <sightline/base.h>

/// Each value is its bytes a pixel.
typedef enum sl_picture_kind {
    SL_PICTURE_GREY = 1,
    SL_PICTURE_RGB = 3,
    SL_PICTURE_RGBA = 4,
} sl_picture_kind;

typedef struct sl_picture {
    sl_picture_kind kind;
    uint32_t width;
    uint32_t height;
    uint8_t *pixels; ///< Row by row from the top, with no padding.
} sl_picture;

/// `path` ends up holding what it held or the whole picture, never a part.
sl_status sl_write_png(const char *path, const sl_picture *picture, sl_error *error);

#endif
