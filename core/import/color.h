/// Colours as the builder takes them: sRGB, 0xRRGGBBAA.
#ifndef SL_IMPORT_COLOR_H
#define SL_IMPORT_COLOR_H

#include <stdbool.h>
#include <stdint.h>

/// Parts are from 0 to 1. Only an opacity of 1 gives an alpha of 0xff, which occludes.
uint32_t sl_color_from_parts(const double rgb[3], double opacity);

/// Convert one part, from 0 to 1, between sRGB and linear light.
double sl_srgb_to_linear(double value);
double sl_linear_to_srgb(double light);

/// Multiplies in linear light, as a tint does. The result is opaque only if both are.
uint32_t sl_color_multiply(uint32_t a, uint32_t b);

/// Reads "#rgb", "#rrggbb" or a common CSS name. Leaves `color` as it was if `text` is none of
/// them.
void sl_parse_color(const char *text, uint32_t *color);

/// Quiet colours for data that has none. They vary with `seed`, so that neighbours stand apart.
uint32_t sl_wall_color(uint64_t seed);
uint32_t sl_roof_color(uint64_t seed);

#endif
