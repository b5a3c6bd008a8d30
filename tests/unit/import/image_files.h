/// Makes image files of every kind, without the importer's own encoders.
#ifndef SL_TESTS_IMAGE_FILES_H
#define SL_TESTS_IMAGE_FILES_H

#include "base/array.h"

/// As the PNG specification numbers them.
enum {
    PNG_GREY = 0,
    PNG_RGB = 2,
    PNG_PALETTE = 3,
    PNG_GREY_ALPHA = 4,
    PNG_RGBA = 6,
};

/// Every row is alike, unless `is_noise`.
typedef struct png_recipe {
    uint32_t width;
    uint32_t height;
    uint8_t depth;
    uint8_t type;
    const char *pattern; ///< Bytes that repeat along a row.
    size_t pattern_size;
    bool is_noise;
    bool has_no_pixels;
    bool is_interlaced;  ///< Only for a single pixel.
    const char *palette; ///< Two colours.
    const char *clear;   ///< The two bytes of a tRNS chunk.
} png_recipe;

#define PATTERN(bytes) .pattern = (bytes), .pattern_size = sizeof(bytes) - 1

/// The files last until the process ends.
typedef struct image_file {
    const uint8_t *bytes;
    size_t size;
} image_file;

image_file make_png(png_recipe recipe);

/// All of one colour, given in a TurboJPEG pixel format of four bytes.
image_file make_jpeg(int side, int pixel_format, const char pixel[4], int sampling, int flags);

#endif
