#include "render/picture.h"

#include "base/error.h"
#include "base/random.h"
#include "cli/png.h"
#include "import/color.h"
#include "render/shade.h"

#include <string.h>

sl_status sl_image_create(sl_rect rect, sl_image *image, sl_error *error) {
    *image = (sl_image){(int32_t)rect.left, (int32_t)rect.top, (int32_t)(rect.right - rect.left),
                        (int32_t)(rect.bottom - rect.top), NULL};
    image->pixels = calloc(sl_image_area(image) + 1, sizeof(sl_rgba));
    return image->pixels ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_image_clear(const sl_image *image) {
    memset(image->pixels, 0, sl_image_area(image) * sizeof(sl_rgba));
}

sl_status sl_picture_expose(const sl_film *film, sl_painter painter, uint32_t samples,
                            const sl_image *picture, sl_error *error) {
    sl_image exposed;
    SL_TRY(sl_image_create(sl_image_rect(picture), &exposed, error));
    sl_status status = SL_OK;
    float share = 1 / (float)samples;
    for (uint32_t sample = 0; sample < samples && status == SL_OK; sample++) {
        sl_exposure exposure = sl_film_exposure(film, sample);
        status = painter.expose(painter.context, &exposure, &exposed, error);
        for (size_t i = 0; i < sl_image_area(picture); i++) {
            picture->pixels[i] =
                sl_rgba_add(picture->pixels[i], sl_rgba_scale(exposed.pixels[i], share));
            exposed.pixels[i] = (sl_rgba){0};
        }
    }
    free(exposed.pixels);
    return status;
}

void sl_picture_add_background(const sl_stage *stage, const sl_image *picture) {
    sl_rect rect = sl_image_rect(picture);
    for (int64_t y = rect.top; y < rect.bottom; y++) {
        for (int64_t x = rect.left; x < rect.right; x++) {
            sl_rgba *pixel = sl_image_at(picture, x, y);
            if (pixel->a < 1) {
                sl_vec2 place = {(double)x, (double)y};
                *pixel = sl_rgba_over(*pixel, sl_shade_background(stage, place));
            }
        }
    }
}

/// `dither` is from 0 to 1.
static uint8_t to_byte(double share, double dither) {
    return (uint8_t)sl_clamp(share * UINT8_MAX + dither, 0, UINT8_MAX);
}

sl_status sl_picture_write(const sl_image *picture, bool with_alpha, const char *path,
                           sl_error *error) {
    sl_picture file = {with_alpha ? SL_PICTURE_RGBA : SL_PICTURE_RGB, (uint32_t)picture->width,
                       (uint32_t)picture->height, NULL};
    file.pixels = malloc(sl_image_area(picture) * file.kind);
    if (!file.pixels) {
        return SL_FAIL_MEMORY(error);
    }
    sl_random random = {0};
    for (size_t i = 0; i < sl_image_area(picture); i++) {
        sl_rgba pixel = picture->pixels[i];
        sl_rgba straight = sl_rgba_scale(pixel, pixel.a > 0 ? 1 / pixel.a : 0);
        // Keeps slow gradients from showing bands, and leaves white as it is.
        double dither = sl_random_between(&random, 0.1, 0.9);
        uint8_t *bytes = file.pixels + i * file.kind;
        bytes[0] = to_byte(sl_linear_to_srgb(straight.r), dither);
        bytes[1] = to_byte(sl_linear_to_srgb(straight.g), dither);
        bytes[2] = to_byte(sl_linear_to_srgb(straight.b), dither);
        if (with_alpha) {
            bytes[3] = to_byte(pixel.a, 0.5);
        }
    }
    sl_status status = sl_write_png(path, &file, error);
    free(file.pixels);
    return status;
}
