/// Chooses among a city object's geometries, and triangulates those chosen.
#ifndef SL_IMPORT_CITY_SHAPES_H
#define SL_IMPORT_CITY_SHAPES_H

#include "import/city/looks.h"

/// Checks the object's references, and finds its best level of detail: NaN if it has no surfaces.
/// Sets the bit in `levels` of each whole level that it has surfaces at.
sl_status sl_city_choose_lod(sl_city *city, const sl_city_object *object, double *lod,
                             uint32_t *levels, sl_error *error);

static inline uint32_t sl_city_level_bit(double lod) {
    return 1U << (int)sl_clamp(lod, 0, 31);
}

sl_box sl_city_object_bounds(const sl_city *city, const sl_city_object *object, double lod);

/// Adds the object's surfaces at `lod` to the job's triangulator. Sets `has_volume` if any belong
/// to a solid or an instance.
sl_status sl_city_triangulate(sl_city *city, const sl_city_object *object, double lod,
                              sl_city_paint paint, bool *has_volume, sl_error *error);

#endif
