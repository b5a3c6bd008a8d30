/// How surfaces look: a flat colour, and perhaps a texture.
#ifndef SIGHTLINE_MATERIAL_H
#define SIGHTLINE_MATERIAL_H

#include <sightline/base.h>

#define SL_NO_TEXTURE UINT32_MAX

/// What a texture's alpha does. Treat an unknown value as `SL_ALPHA_BLEND`.
typedef enum sl_alpha {
    SL_ALPHA_OPAQUE = 0, ///< Nothing.
    SL_ALPHA_MASK =
        1, ///< The surface is absent where alpha is below a cutoff, and solid elsewhere.
    SL_ALPHA_BLEND = 2, ///< It is the surface's opacity.
} sl_alpha;

/// What lies outside a texture's square. Treat an unknown value as `SL_WRAP_REPEAT`.
typedef enum sl_wrap {
    SL_WRAP_REPEAT = 0,
    SL_WRAP_CLAMP = 1,
    SL_WRAP_MIRROR = 2,
} sl_wrap;

/// Later versions may add values.
typedef enum sl_image_format {
    SL_IMAGE_UNKNOWN = 0,
    SL_IMAGE_PNG = 1,
    SL_IMAGE_JPEG = 2,
} sl_image_format;

/// How a material shows its texture. Without it, the material's flat colour is the best match.
typedef struct sl_texturing {
    uint32_t texture; ///< `SL_NO_TEXTURE` if the material has only its flat colour.
    uint32_t tint;    ///< sRGB, as 0xRRGGBBAA. It multiplies the texture, in linear light.
    sl_alpha alpha;
    float cutoff;    ///< For `SL_ALPHA_MASK`, from 0 to 1.
    sl_wrap wrap[2]; ///< Along u and v.
} sl_texturing;

/// An image file. Its pixels are sRGB with straight alpha: ignore any colour profile or rotation.
typedef struct sl_texture {
    const uint8_t *bytes;
    size_t size;
    sl_image_format format;
    uint32_t width;
    uint32_t height;
} sl_texture;

#endif
