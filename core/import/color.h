/// Colours as the builder takes them: sRGB, 0xRRGGBBAA.
#ifndef SL_IMPORT_COLOR_H
#define SL_IMPORT_COLOR_H

#include <stdbool.h>
#include <stdint.h>

/// Parts are from 0 to 1. Only an opacity of 1 gives an alpha of 0xff, which occludes.
uint32_t sl_color_from_parts(const double rgb[3], double opacity);

/// Reads "#rgb", "#rrggbb" or a common CSS name. Leaves `color` as it was if `text` is none of
/// them.
void sl_parse_color(const char *text, uint32_t *color);

/// Quiet colours for data that has none. They vary with `seed`, so that neighbours stand apart.
uint32_t sl_wall_color(uint64_t seed);
uint32_t sl_roof_color(uint64_t seed);

#endif
