// Long lines and intricate areas are kept in pieces, so that a tile's work depends on what lies in
// the tile, and not on the length of the river that passes through it.
#include "import/ground/cover.h"

enum {
    MOST_LINE_POINTS = 32,
    MOST_AREA_POINTS = 256
};

/// Smaller pieces would only have to be joined again.
static const double NARROWEST_CUT_CM = 12800;

static bool add_patch(sl_land_cover *cover, sl_planar *planar, sl_figure *figure, double margin_cm,
                      sl_paint paint) {
    sl_land_patch patch = {.bounds_cm = sl_box_grow(sl_planar_bounds(planar, figure), margin_cm),
                           .offset = cover->packed.count,
                           .margin_cm = margin_cm,
                           .paint = paint};
    bool ok = sl_planar_pack(planar, figure, &cover->packed);
    patch.size = cover->packed.count - patch.offset;
    return ok && SL_PUSH(&cover->patches, patch);
}

bool sl_land_cover_add_area(sl_land_cover *cover, sl_planar *planar, sl_figure *area,
                            sl_paint paint) {
    size_t point_count = sl_planar_point_count(planar, area);
    if (point_count == 0) {
        return true;
    }
    sl_box bounds = sl_planar_bounds(planar, area);
    sl_vec3 size = sl_box_size(bounds);
    if (point_count <= MOST_AREA_POINTS || sl_max(size.x, size.y) <= NARROWEST_CUT_CM) {
        return add_patch(cover, planar, area, 0, paint);
    }
    sl_box halves[2] = {sl_box_grow(bounds, 1), sl_box_grow(bounds, 1)};
    if (size.x > size.y) {
        halves[0].max.x = halves[1].min.x = round(sl_box_center(bounds).x);
    } else {
        halves[0].max.y = halves[1].min.y = round(sl_box_center(bounds).y);
    }
    size_t mark = planar->made.count;
    bool ok = true;
    for (size_t i = 0; ok && i < SL_LENGTH(halves); i++) {
        sl_figure *half = sl_planar_areas(planar, sl_planar_clip(planar, area, halves[i]));
        ok = half ? sl_land_cover_add_area(cover, planar, half, paint)
                  : add_patch(cover, planar, area, 0, paint);
        sl_planar_rewind(planar, mark);
    }
    return ok;
}

bool sl_land_cover_add_lines(sl_land_cover *cover, sl_planar *planar, const sl_rings *lines,
                             double width_m, sl_paint paint) {
    bool ok = true;
    for (size_t line = 0; line < lines->ends.count; line++) {
        size_t end = lines->ends.items[line];
        for (size_t at = line ? lines->ends.items[line - 1] : 0; ok && at + 1 < end;
             at += MOST_LINE_POINTS - 1) {
            size_t count = end - at < MOST_LINE_POINTS ? end - at : MOST_LINE_POINTS;
            ok = add_patch(cover, planar, sl_planar_line(planar, lines->points.items + at, count),
                           width_m * SL_CM_PER_M / 2, paint);
        }
    }
    return ok;
}

void sl_land_cover_release(sl_land_cover *cover) {
    SL_RELEASE(&cover->patches);
    SL_RELEASE(&cover->packed);
    SL_RELEASE(&cover->tenants);
}

uint32_t sl_paint_color(sl_paint paint) {
    static const uint32_t COLORS[SL_PAINT_COUNT] = {
        [SL_PAINT_NONE] = 0xb4b1aaff,     [SL_PAINT_FIELD] = 0xb9b986ff,
        [SL_PAINT_PARK] = 0x8fab6cff,     [SL_PAINT_WOOD] = 0x6c8f5aff,
        [SL_PAINT_PARKING] = 0x8a8b8eff,  [SL_PAINT_SQUARE] = 0xc4bbaaff,
        [SL_PAINT_GRASS] = 0x97b470ff,    [SL_PAINT_SAND] = 0xdccda0ff,
        [SL_PAINT_WATER] = 0x76a5baff,    [SL_PAINT_PATH] = 0xc6b592ff,
        [SL_PAINT_PAVEMENT] = 0xc9c5bbff, [SL_PAINT_BALLAST] = 0x8f877dff,
        [SL_PAINT_ROAD] = 0x6b6d72ff,     [SL_PAINT_TRACK] = 0x5b5754ff,
    };
    return COLORS[paint];
}
