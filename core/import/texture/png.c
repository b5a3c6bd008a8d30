#include "import/texture/codec.h"

#include "base/error.h"

#include <spng.h>

/// Text and profiles may be compressed too. Real ones are far smaller than this.
static const size_t MOST_METADATA_BYTES = 64 << 20;

/// Higher levels take three times as long to save a twentieth.
enum {
    ZLIB_LEVEL = 4
};

static sl_status to_status(int code, sl_error *error) {
    if (code == SPNG_EMEM) {
        return SL_FAIL_MEMORY(error);
    }
    return code == SPNG_OK ? SL_OK : SL_FAIL(error, SL_ERROR_FORMAT, "%s", spng_strerror(code));
}

static int read_header(spng_ctx *context, sl_texture image, struct spng_ihdr *header) {
    if (!context) {
        return SPNG_EMEM;
    }
    int code = spng_set_chunk_limits(context, MOST_METADATA_BYTES, MOST_METADATA_BYTES);
    code = code ? code : spng_set_png_buffer(context, image.bytes, image.size);
    return code ? code : spng_get_ihdr(context, header);
}

static sl_status measure(sl_texture *image, sl_error *error) {
    spng_ctx *context = spng_ctx_new(0);
    struct spng_ihdr header = {0};
    int code = read_header(context, *image, &header);
    spng_ctx_free(context);
    image->width = header.width;
    image->height = header.height;
    return to_status(code, error);
}

static sl_status decode(sl_texture image, uint32_t least_side, sl_pixels *pixels,
                        sl_image_state *state, sl_error *error) {
    (void)least_side;
    spng_ctx *context = spng_ctx_new(0);
    struct spng_ihdr header = {0};
    int code = read_header(context, image, &header);
    if (code == SPNG_OK) {
        code = sl_pixels_resize(pixels, header.width, header.height)
                   ? spng_decode_image(context, pixels->rgba.items, pixels->rgba.count,
                                       SPNG_FMT_RGBA8, SPNG_DECODE_TRNS)
                   : SPNG_EMEM;
    }
    struct spng_exif exif;
    bool is_plain = code == SPNG_OK && header.bit_depth <= 8 &&
                    spng_get_exif(context, &exif) == SPNG_ECHUNKAVAIL;
    *state = is_plain ? SL_IMAGE_PLAIN : SL_IMAGE_UNUSUAL;
    spng_ctx_free(context);
    return to_status(code, error);
}

static int on_write(spng_ctx *context, void *out, void *bytes, size_t size) {
    (void)context;
    return sl_bytes_append(out, bytes, size) ? SPNG_OK : SPNG_IO_ERROR;
}

static sl_status encode(const sl_pixels *pixels, sl_bytes *out, sl_error *error) {
    struct spng_ihdr header = {.width = pixels->width,
                               .height = pixels->height,
                               .bit_depth = 8,
                               .color_type = SPNG_COLOR_TYPE_TRUECOLOR_ALPHA};
    out->count = 0;
    spng_ctx *context = spng_ctx_new(SPNG_CTX_ENCODER);
    bool failed = !context || spng_set_png_stream(context, on_write, out) ||
                  spng_set_option(context, SPNG_IMG_COMPRESSION_LEVEL, ZLIB_LEVEL) ||
                  spng_set_ihdr(context, &header) ||
                  spng_encode_image(context, pixels->rgba.items, pixels->rgba.count, SPNG_FMT_PNG,
                                    SPNG_ENCODE_FINALIZE);
    spng_ctx_free(context);
    return failed ? SL_FAIL_MEMORY(error) : SL_OK;
}

const sl_image_codec sl_png_codec = {SL_IMAGE_PNG, measure, decode, encode};
