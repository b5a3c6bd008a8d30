#include "import/color.h"

#include "base/array.h"
#include "geometry/vector.h"

#include <string.h>

uint32_t sl_color_from_parts(const double rgb[3], double opacity) {
    uint32_t color = 0;
    for (int i = 0; i < 3; i++) {
        color = (color | (uint32_t)lround(sl_clamp(rgb[i], 0, 1) * 255)) << 8;
    }
    return color | (opacity >= 1 ? 0xff : (uint32_t)lround(sl_clamp(opacity * 255, 0, 254)));
}

double sl_srgb_to_linear(double value) {
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

double sl_linear_to_srgb(double light) {
    return light <= 0.0031308 ? light * 12.92 : 1.055 * pow(light, 1 / 2.4) - 0.055;
}

static double part_of(uint32_t color, int part) {
    return (color >> (24 - 8 * part) & 0xff) / 255.0;
}

uint32_t sl_color_multiply(uint32_t a, uint32_t b) {
    double rgb[3];
    for (int i = 0; i < 3; i++) {
        rgb[i] =
            sl_linear_to_srgb(sl_srgb_to_linear(part_of(a, i)) * sl_srgb_to_linear(part_of(b, i)));
    }
    return sl_color_from_parts(rgb, part_of(a, 3) * part_of(b, 3));
}

void sl_parse_color(const char *text, uint32_t *color) {
    static const struct {
        const char *name;
        uint32_t rgb;
    } NAMES[] = {
        {"beige", 0xf5f5dc},     {"black", 0x000000},       {"blue", 0x0000ff},
        {"brown", 0xa52a2a},     {"darkgray", 0xa9a9a9},    {"darkgreen", 0x006400},
        {"darkgrey", 0xa9a9a9},  {"darkred", 0x8b0000},     {"gold", 0xffd700},
        {"gray", 0x808080},      {"green", 0x008000},       {"grey", 0x808080},
        {"ivory", 0xfffff0},     {"lightblue", 0xadd8e6},   {"lightgray", 0xd3d3d3},
        {"lightgrey", 0xd3d3d3}, {"lightyellow", 0xffffe0}, {"maroon", 0x800000},
        {"navy", 0x000080},      {"olive", 0x808000},       {"orange", 0xffa500},
        {"pink", 0xffc0cb},      {"purple", 0x800080},      {"red", 0xff0000},
        {"salmon", 0xfa8072},    {"silver", 0xc0c0c0},      {"tan", 0xd2b48c},
        {"teal", 0x008080},      {"white", 0xffffff},       {"yellow", 0xffff00},
    };
    for (size_t i = 0; i < SL_LENGTH(NAMES); i++) {
        if (strcasecmp(text, NAMES[i].name) == 0) {
            *color = NAMES[i].rgb << 8 | 0xff;
            return;
        }
    }
    size_t digits = text[0] == '#' ? strspn(text + 1, "0123456789abcdefABCDEF") : 0;
    if ((digits == 3 || digits == 6) && !text[1 + digits]) {
        uint32_t rgb = (uint32_t)strtoul(text + 1, NULL, 16);
        if (digits == 3) {
            rgb = ((rgb & 0xf00) << 8 | (rgb & 0xf0) << 4 | (rgb & 0xf)) * 0x11;
        }
        *color = rgb << 8 | 0xff;
    }
}

uint32_t sl_wall_color(uint64_t seed) {
    static const uint32_t PLASTER_AND_STONE[] = {0xe6e0d4ff, 0xd9d2c5ff, 0xcfccc6ff, 0xe0d5c0ff,
                                                 0xc9cdd1ff, 0xd6c7b6ff, 0xebe8e1ff, 0xc2bcb2ff};
    return PLASTER_AND_STONE[seed % SL_LENGTH(PLASTER_AND_STONE)];
}

uint32_t sl_roof_color(uint64_t seed) {
    static const uint32_t SLATE_AND_FELT[] = {0x9a9a98ff, 0x8c9094ff, 0xa69f96ff};
    return SLATE_AND_FELT[seed % SL_LENGTH(SLATE_AND_FELT)];
}
