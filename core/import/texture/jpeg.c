#include "import/texture/codec.h"

#include "base/error.h"

#include <string.h>
#include <turbojpeg.h>

enum {
    QUALITY = 88,
    /// The decoder can leave out all but one pixel of each 8 by 8 block.
    MOST_DIVISOR = 8,
};

/// From ITU-T T.81, table B.1. Each follows a byte of 0xff, and is followed by a length.
enum {
    MARKER_BASELINE = 0xc0,
    MARKER_PROGRESSIVE = 0xc2,
    MARKER_SCAN = 0xda,
    MARKER_EXIF = 0xe1,
    FIRST_SEGMENT = 2,
};

typedef struct header {
    int width;
    int height;
    int color_space;
} header;

/// The size of the segment at `at`, or 0 where the header ends or stops making sense.
static size_t segment_size(const uint8_t *bytes, size_t size, size_t at) {
    if (at + 4 > size || bytes[at] != 0xff || bytes[at + 1] == 0xff ||
        bytes[at + 1] == MARKER_SCAN) {
        return 0;
    }
    size_t length = 2 + ((size_t)bytes[at + 2] << 8 | bytes[at + 3]);
    return length <= size - at ? length : 0;
}

/// Browsers do not read the frames that use arithmetic coding.
static bool has_common_frame(sl_texture image) {
    for (size_t at = FIRST_SEGMENT, size; (size = segment_size(image.bytes, image.size, at));
         at += size) {
        if (image.bytes[at + 1] >= MARKER_BASELINE && image.bytes[at + 1] <= MARKER_PROGRESSIVE) {
            return true;
        }
    }
    return false;
}

void sl_jpeg_strip_exif(sl_bytes *file) {
    size_t kept = FIRST_SEGMENT;
    size_t at = FIRST_SEGMENT;
    for (size_t size; (size = segment_size(file->items, file->count, at)); at += size) {
        if (file->items[at + 1] != MARKER_EXIF) {
            memmove(file->items + kept, file->items + at, size);
            kept += size;
        }
    }
    memmove(file->items + kept, file->items + at, file->count - at);
    file->count -= at - kept;
}

static sl_status read_header(tjhandle decoder, sl_texture image, header *found, sl_error *error) {
    if (!decoder) {
        return SL_FAIL_MEMORY(error);
    }
    int sampling = 0;
    *found = (header){0};
    // The call also fails for warnings and for rare samplings, and such files decode well.
    int code = tjDecompressHeader3(decoder, image.bytes, image.size, &found->width, &found->height,
                                   &sampling, &found->color_space);
    if (found->width < 1 || found->height < 1) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "%s", code ? tjGetErrorStr2(decoder) : "no frame");
    }
    return SL_OK;
}

static sl_status measure(sl_texture *image, sl_error *error) {
    tjhandle decoder = tjInitDecompress();
    header found = {0};
    sl_status status = read_header(decoder, *image, &found, error);
    tjDestroy(decoder);
    image->width = (uint32_t)found.width;
    image->height = (uint32_t)found.height;
    return status;
}

/// Photoshop, which writes nearly all such files, stores how much each ink lets through.
static void inks_to_light(sl_pixels *pixels) {
    for (size_t at = 0; at < pixels->rgba.count; at += SL_PIXEL_BYTES) {
        uint8_t *pixel = &pixels->rgba.items[at];
        for (int part = 0; part < 3; part++) {
            pixel[part] = (uint8_t)((pixel[part] * pixel[3] + 127) / 255);
        }
    }
}

static sl_status decode_with(tjhandle decoder, sl_texture image, uint32_t least_side,
                             sl_pixels *pixels, sl_image_state *state, sl_error *error) {
    header found;
    SL_TRY(read_header(decoder, image, &found, error));
    int side = found.width > found.height ? found.width : found.height;
    tjscalingfactor scale = {1, MOST_DIVISOR};
    while (scale.denom > 1 && (uint32_t)TJSCALED(side, scale) < least_side) {
        scale.denom /= 2;
    }
    int width = TJSCALED(found.width, scale);
    int height = TJSCALED(found.height, scale);
    if (!sl_pixels_resize(pixels, (uint32_t)width, (uint32_t)height)) {
        return SL_FAIL_MEMORY(error);
    }
    memset(pixels->rgba.items, 0, pixels->rgba.count);
    bool has_inks = found.color_space == TJCS_CMYK || found.color_space == TJCS_YCCK;
    *state = has_inks || !has_common_frame(image) ? SL_IMAGE_UNUSUAL : SL_IMAGE_PLAIN;
    if (tjDecompress2(decoder, image.bytes, image.size, pixels->rgba.items, width, 0, height,
                      has_inks ? TJPF_CMYK : TJPF_RGBA, TJFLAG_LIMITSCANS) != 0) {
        if (tjGetErrorCode(decoder) != TJERR_WARNING) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "%s", tjGetErrorStr2(decoder));
        }
        *state = SL_IMAGE_RECOVERED;
    }
    if (has_inks) {
        inks_to_light(pixels);
    }
    sl_pixels_make_opaque(pixels);
    return SL_OK;
}

static sl_status decode(sl_texture image, uint32_t least_side, sl_pixels *pixels,
                        sl_image_state *state, sl_error *error) {
    tjhandle decoder = tjInitDecompress();
    sl_status status = decode_with(decoder, image, least_side, pixels, state, error);
    tjDestroy(decoder);
    return status;
}

static sl_status encode(const sl_pixels *pixels, sl_bytes *out, sl_error *error) {
    int width = (int)pixels->width;
    int height = (int)pixels->height;
    unsigned long size = tjBufSize(width, height, TJSAMP_444);
    tjhandle encoder = tjInitCompress();
    // Full chroma, or the patches of an atlas would bleed into each other.
    bool ok = encoder && SL_RESIZE(out, size) &&
              tjCompress2(encoder, pixels->rgba.items, width, 0, height, TJPF_RGBA, &out->items,
                          &size, TJSAMP_444, QUALITY, TJFLAG_NOREALLOC | TJFLAG_ACCURATEDCT) == 0;
    tjDestroy(encoder);
    out->count = ok ? size : 0;
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

const sl_image_codec sl_jpeg_codec = {SL_IMAGE_JPEG, measure, decode, encode};
