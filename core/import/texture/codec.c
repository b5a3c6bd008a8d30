#include "import/texture/codec.h"

#include <string.h>

#define MARK(text) text, sizeof(text) - 1

static const struct {
    const char *name;
    size_t offset;
    const char *mark;
    size_t mark_size;
    const sl_image_codec *codec;
} FORMATS[] = {
    {"PNG", 0, MARK("\x89PNG"), &sl_png_codec},
    {"JPEG", 0, MARK("\xff\xd8\xff"), &sl_jpeg_codec},
    {"AVIF", 4, MARK("ftypavi"), NULL},
    {"BMP", 0, MARK("BM"), NULL},
    {"DDS", 0, MARK("DDS "), NULL},
    {"GIF", 0, MARK("GIF8"), NULL},
    {"JPEG 2000", 4, MARK("jP  "), NULL},
    {"KTX", 1, MARK("KTX 11"), NULL},
    {"KTX2", 1, MARK("KTX 20"), NULL},
    {"OpenEXR", 0, MARK("v/1\x01"), NULL},
    {"Photoshop", 0, MARK("8BPS"), NULL},
    {"Radiance HDR", 0, MARK("#?R"), NULL},
    {"SGI RGB", 0, MARK("\x01\xda"), NULL},
    {"TIFF", 0, MARK("II*\0"), NULL},
    {"TIFF", 0, MARK("MM\0*"), NULL},
    {"WebP", 8, MARK("WEBP"), NULL},
    // TGA has no mark. These are how its true-colour files start, plain and run-length coded.
    {"TGA", 1, MARK("\0\x02\0\0\0\0"), NULL},
    {"TGA", 1, MARK("\0\x0a\0\0\0\0"), NULL},
};

const sl_image_codec *sl_find_image_codec(const uint8_t *bytes, size_t size, const char **name) {
    for (size_t i = 0; i < SL_LENGTH(FORMATS); i++) {
        if (size >= FORMATS[i].offset + FORMATS[i].mark_size &&
            memcmp(bytes + FORMATS[i].offset, FORMATS[i].mark, FORMATS[i].mark_size) == 0) {
            *name = FORMATS[i].name;
            return FORMATS[i].codec;
        }
    }
    *name = NULL;
    return NULL;
}
