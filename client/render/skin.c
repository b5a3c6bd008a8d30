#include "render/skin.h"

#include "base/error.h"
#include "geometry/vector.h"
#include "import/color.h"
#include "import/texture/codec.h"
#include "layers/image.h"

enum {
    LONGEST_SIDE_PX = 16384,
    MOST_LEVELS = 15, ///< Halves the longest side down to one pixel.
};

struct sl_skin {
    sl_pixels levels[MOST_LEVELS];
    int level_count;
    float linear[UINT8_MAX + 1];
};

static sl_status decode(sl_texture texture, sl_pixels *pixels, sl_error *error) {
    const char *name = NULL;
    const sl_image_codec *codec = sl_find_image_codec(texture.bytes, texture.size, &name);
    if (!codec) {
        return SL_FAIL(error, SL_ERROR_UNSUPPORTED, "it is neither PNG nor JPEG");
    }
    sl_texture measured = texture;
    SL_TRY(codec->measure(&measured, error));
    if (measured.width != texture.width || measured.height != texture.height ||
        texture.width > LONGEST_SIDE_PX || texture.height > LONGEST_SIDE_PX) {
        return SL_FAIL(error, SL_ERROR_FORMAT,
                       "%u x %u pixels is not the size that was announced, or is over %d a side",
                       measured.width, measured.height, LONGEST_SIDE_PX);
    }
    sl_image_state state = SL_IMAGE_PLAIN;
    return codec->decode(measured, LONGEST_SIDE_PX, pixels, &state, error);
}

static sl_status add_levels(sl_skin *skin, sl_error *error) {
    skin->level_count = 1;
    for (sl_pixels *last = skin->levels; last->width > 1 || last->height > 1; last++) {
        if (!sl_pixels_resize(last + 1, (last->width + 1) / 2, (last->height + 1) / 2) ||
            !sl_pixels_reduce(last, last + 1)) {
            return SL_FAIL_MEMORY(error);
        }
        skin->level_count++;
    }
    return SL_OK;
}

sl_status sl_skin_create(const sl_texture *texture, sl_skin **skin, sl_error *error) {
    sl_skin *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    for (int i = 0; i <= UINT8_MAX; i++) {
        made->linear[i] = (float)sl_srgb_to_linear(i / (double)UINT8_MAX);
    }
    sl_status status = decode(*texture, made->levels, error);
    status = status == SL_OK ? add_levels(made, error) : status;
    if (status != SL_OK) {
        sl_skin_destroy(made);
        made = NULL;
    }
    *skin = made;
    return status;
}

void sl_skin_destroy(sl_skin *skin) {
    for (int i = 0; skin && i < MOST_LEVELS; i++) {
        SL_RELEASE(&skin->levels[i].rgba);
    }
    free(skin);
}

/// `texel` is a whole number, of any size.
static size_t wrapped(double texel, uint32_t size, sl_wrap wrap) {
    if (wrap == SL_WRAP_MIRROR) {
        texel -= 2.0 * size * floor(texel / (2.0 * size));
        texel = sl_min(texel, 2.0 * size - 1 - texel);
    } else if (wrap != SL_WRAP_CLAMP) {
        texel -= size * floor(texel / size);
    }
    return (size_t)sl_clamp(texel, 0, size - 1);
}

sl_rgba sl_skin_sample(const sl_skin *skin, const sl_wrap wrap[2], sl_vec2 uv, double area) {
    const sl_pixels *level = skin->levels;
    const sl_pixels *last = skin->levels + skin->level_count - 1;
    // A bilinear sample averages four texels by itself.
    while (level < last && area * level->width * level->height > 4) {
        level++;
    }
    sl_vec2 place = {uv.x * level->width - 0.5, uv.y * level->height - 0.5};
    place = isfinite(place.x + place.y) ? place : (sl_vec2){0, 0};
    sl_vec2 corner = {floor(place.x), floor(place.y)};
    sl_rgba sum = {0};
    for (int down = 0; down < 2; down++) {
        size_t row = wrapped(corner.y + down, level->height, wrap[1]) * level->width;
        for (int across = 0; across < 2; across++) {
            size_t column = wrapped(corner.x + across, level->width, wrap[0]);
            const uint8_t *texel = level->rgba.items + (row + column) * SL_PIXEL_BYTES;
            sl_rgba color = {skin->linear[texel[0]], skin->linear[texel[1]], skin->linear[texel[2]],
                             (float)texel[3] / UINT8_MAX};
            double weight =
                (1 - fabs(place.x - corner.x - across)) * (1 - fabs(place.y - corner.y - down));
            sum = sl_rgba_add(sum, sl_rgba_scale(color, (float)weight));
        }
    }
    return sum;
}
