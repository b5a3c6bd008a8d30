/// Reads and writes PNG and JPEG files. Safe on untrusted bytes, once the caller has accepted the
/// size that `measure` gives. A damaged file is `SL_ERROR_FORMAT`.
#ifndef SL_IMPORT_TEXTURE_CODEC_H
#define SL_IMPORT_TEXTURE_CODEC_H

#include "import/texture/pixels.h"

#include <sightline/material.h>

typedef enum sl_image_state {
    SL_IMAGE_PLAIN,     ///< Every client reads the file as it is, and sees these pixels.
    SL_IMAGE_UNUSUAL,   ///< The file is sound, but must be written again.
    SL_IMAGE_RECOVERED, ///< The file is damaged, and some pixels may be wrong.
} sl_image_state;

typedef struct sl_image_codec {
    sl_image_format format;
    /// Fills in the width and height from the header.
    sl_status (*measure)(sl_texture *image, sl_error *error);
    /// May give fewer pixels if that is faster, but `least_side` or more along the longer side.
    sl_status (*decode)(sl_texture image, uint32_t least_side, sl_pixels *pixels,
                        sl_image_state *state, sl_error *error);
    /// Replaces `out`.
    sl_status (*encode)(const sl_pixels *pixels, sl_bytes *out, sl_error *error);
} sl_image_codec;

extern const sl_image_codec sl_png_codec;
extern const sl_image_codec sl_jpeg_codec;

/// Goes by contents. Returns NULL for any other format, and gives its name, or NULL if unknown.
const sl_image_codec *sl_find_image_codec(const uint8_t *bytes, size_t size, const char **name);

/// Removes Exif blocks, by which browsers would turn an image that its model uses unturned.
void sl_jpeg_strip_exif(sl_bytes *file);

#endif
