#include "cli/png.h"

#include "base/error.h"
#include "base/output_file.h"

#include <spng.h>

/// A failed write is left for the commit to find, which can say why it failed.
static int on_write(spng_ctx *context, void *stream, void *bytes, size_t size) {
    (void)context;
    fwrite(bytes, 1, size, stream);
    return SPNG_OK;
}

static int encode(FILE *stream, const sl_picture *picture) {
    static const uint8_t COLOR_TYPES[] = {[SL_PICTURE_GREY] = SPNG_COLOR_TYPE_GRAYSCALE,
                                          [SL_PICTURE_RGB] = SPNG_COLOR_TYPE_TRUECOLOR,
                                          [SL_PICTURE_RGBA] = SPNG_COLOR_TYPE_TRUECOLOR_ALPHA};
    struct spng_ihdr header = {.width = picture->width,
                               .height = picture->height,
                               .bit_depth = 8,
                               .color_type = COLOR_TYPES[picture->kind]};
    size_t size = (size_t)picture->width * picture->height * picture->kind;
    spng_ctx *context = spng_ctx_new(SPNG_CTX_ENCODER);
    int code = context ? spng_set_png_stream(context, on_write, stream) : SPNG_EMEM;
    code = code ? code : spng_set_ihdr(context, &header);
    if (code == SPNG_OK) {
        code =
            spng_encode_image(context, picture->pixels, size, SPNG_FMT_PNG, SPNG_ENCODE_FINALIZE);
    }
    spng_ctx_free(context);
    return code;
}

sl_status sl_write_png(const char *path, const sl_picture *picture, sl_error *error) {
    sl_output_file file;
    SL_TRY(sl_output_file_open(&file, path, error));
    int code = encode(file.stream, picture);
    if (code != SPNG_OK) {
        sl_output_file_discard(&file);
        return SL_FAIL(error, code == SPNG_EMEM ? SL_ERROR_MEMORY : SL_ERROR_ARGUMENT,
                       "%s: cannot encode the picture: %s", path, spng_strerror(code));
    }
    return sl_output_file_commit(&file, error);
}
