#include "image_files.h"

#include "base/random.h"
#include "support/files.h"

#include <arpa/inet.h>
#include <string.h>
#include <turbojpeg.h>
#include <zlib.h>

static image_file keep(const void *bytes, size_t size) {
    return (image_file){(uint8_t *)test_read_file(test_write_file("image", bytes, size), NULL),
                        size};
}

static void append(sl_bytes *file, const void *bytes, size_t size) {
    TEST_REQUIRE(sl_bytes_append(file, bytes, size), "out of memory");
}

static void add_chunk(sl_bytes *file, const char *type, const void *bytes, size_t size) {
    append(file, &(uint32_t){htonl((uint32_t)size)}, 4);
    append(file, type, 4);
    append(file, bytes, size);
    uLong sum = crc32(0, file->items + file->count - size - 4, (uInt)size + 4);
    append(file, &(uint32_t){htonl((uint32_t)sum)}, 4);
}

static void add_pixels(sl_bytes *file, png_recipe recipe) {
    static const size_t CHANNELS[] = {
        [PNG_GREY] = 1, [PNG_RGB] = 3, [PNG_PALETTE] = 1, [PNG_GREY_ALPHA] = 2, [PNG_RGBA] = 4};
    size_t row_size = 1 + (recipe.width * CHANNELS[recipe.type] * recipe.depth + 7) / 8;
    size_t size = recipe.has_no_pixels ? 1 : row_size * recipe.height;
    uLongf packed_size = compressBound(size);
    uint8_t *rows = calloc(size + packed_size, 1);
    TEST_REQUIRE(rows, "out of memory");
    for (size_t at = 0; at < size; at++) {
        if (at % row_size > 0) {
            rows[at] = recipe.is_noise
                           ? (uint8_t)sl_mix(at)
                           : (uint8_t)recipe.pattern[(at % row_size - 1) % recipe.pattern_size];
        }
    }
    TEST_REQUIRE(compress(rows + size, &packed_size, rows, size) == Z_OK, "cannot compress");
    add_chunk(file, "IDAT", rows + size, packed_size);
    free(rows);
}

image_file make_png(png_recipe recipe) {
    uint8_t header[13] = {[8] = recipe.depth, [9] = recipe.type, [12] = recipe.is_interlaced};
    memcpy(header, (uint32_t[]){htonl(recipe.width), htonl(recipe.height)}, 8);
    sl_bytes file = {0};
    append(&file, "\x89PNG\r\n\x1a\n", 8);
    add_chunk(&file, "IHDR", header, sizeof header);
    if (recipe.palette) {
        add_chunk(&file, "PLTE", recipe.palette, 6);
    }
    if (recipe.clear) {
        add_chunk(&file, "tRNS", recipe.clear, 2);
    }
    add_pixels(&file, recipe);
    add_chunk(&file, "IEND", "", 0);
    image_file kept = keep(file.items, file.count);
    SL_RELEASE(&file);
    return kept;
}

image_file make_jpeg(int side, int pixel_format, const char pixel[4], int sampling, int flags) {
    sl_bytes pixels = {0};
    for (int i = 0; i < side * side; i++) {
        append(&pixels, pixel, 4);
    }
    tjhandle encoder = tjInitCompress();
    uint8_t *bytes = NULL;
    unsigned long size = 0;
    TEST_REQUIRE(tjCompress2(encoder, pixels.items, side, 0, side, pixel_format, &bytes, &size,
                             sampling, 95, flags) == 0,
                 "%s", tjGetErrorStr2(encoder));
    image_file kept = keep(bytes, size);
    tjFree(bytes);
    tjDestroy(encoder);
    SL_RELEASE(&pixels);
    return kept;
}
