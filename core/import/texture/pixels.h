/// Averages decoded images, in linear light and weighted by alpha, as the eye would from afar.
#ifndef SL_IMPORT_TEXTURE_PIXELS_H
#define SL_IMPORT_TEXTURE_PIXELS_H

#include "base/array.h"

enum {
    SL_PIXEL_BYTES = 4
};

/// Rows from the top, of red, green, blue and straight alpha, in sRGB.
typedef struct sl_pixels {
    sl_bytes rgba;
    uint32_t width;
    uint32_t height;
} sl_pixels;

typedef enum sl_opacity {
    SL_OPACITY_FULL,    ///< Every pixel is opaque.
    SL_OPACITY_CUT_OUT, ///< Pixels are there or not, but for soft edges, as in leaves and railings.
    SL_OPACITY_PARTIAL,
} sl_opacity;

typedef struct sl_pixel_summary {
    uint32_t mean_color; ///< As 0xRRGGBBAA.
    sl_opacity opacity;
} sl_pixel_summary;

/// Leaves the pixels unset. Returns false when out of memory.
bool sl_pixels_resize(sl_pixels *pixels, uint32_t width, uint32_t height);

sl_pixel_summary sl_pixels_summarise(const sl_pixels *pixels);

void sl_pixels_make_opaque(sl_pixels *pixels);

/// Fills `to`, which is no larger than `from` either way. Returns false when out of memory.
bool sl_pixels_reduce(const sl_pixels *from, sl_pixels *to);

#endif
