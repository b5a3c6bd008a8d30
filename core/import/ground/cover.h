/// What a map says about the ground, but not its height: the roads, water and parks to paint on it,
/// and the buildings that stand on it wherever it turns out to be.
#ifndef SL_IMPORT_GROUND_COVER_H
#define SL_IMPORT_GROUND_COVER_H

#include "import/planar.h"

/// A later one is painted over an earlier one.
typedef enum sl_paint {
    SL_PAINT_NONE,
    SL_PAINT_FIELD,
    SL_PAINT_PARK,
    SL_PAINT_WOOD,
    SL_PAINT_PARKING,
    SL_PAINT_SQUARE,
    SL_PAINT_GRASS,
    SL_PAINT_SAND,
    SL_PAINT_WATER,
    SL_PAINT_PATH,
    SL_PAINT_PAVEMENT,
    SL_PAINT_BALLAST,
    SL_PAINT_ROAD,
    SL_PAINT_TRACK,
    SL_PAINT_COUNT
} sl_paint;

/// A small piece of an area or of a line.
typedef struct sl_land_patch {
    sl_box bounds_cm;
    size_t offset; ///< Of its figure, in `packed`.
    size_t size;
    double margin_cm; ///< Half the width of a line, and 0 for an area.
    sl_paint paint;
} sl_land_patch;

/// The objects of one feature, whose heights count from the ground.
typedef struct sl_tenant {
    uint32_t first_object;
    uint32_t end_object;
    double ground_z; ///< 0 until it is seated.
} sl_tenant;

/// A zeroed one is empty. The calls return false when out of memory.
typedef struct sl_land_cover {
    SL_ARRAY(sl_land_patch) patches;
    sl_bytes packed;
    SL_ARRAY(sl_tenant) tenants; ///< In the order of their objects.
} sl_land_cover;

bool sl_land_cover_add_area(sl_land_cover *cover, sl_planar *planar, sl_figure *area,
                            sl_paint paint);
bool sl_land_cover_add_lines(sl_land_cover *cover, sl_planar *planar, const sl_rings *lines,
                             double width_m, sl_paint paint);
void sl_land_cover_release(sl_land_cover *cover);

/// As 0xRRGGBBAA.
uint32_t sl_paint_color(sl_paint paint);

#endif
