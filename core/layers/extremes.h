/// Which of a shape's points can be the farthest, for each of 24 sectors of directions. It spares
/// a search of the whole hull all the inner points, and most of the outer ones.
#ifndef SL_LAYERS_EXTREMES_H
#define SL_LAYERS_EXTREMES_H

#include "base/array.h"

#include <sightline/base.h>

#include <math.h>

enum {
    SL_SECTORS = 24
};

typedef struct sl_extremes {
    sl_vec3
        size_m; ///< Directions are stretched by this, so that a long shape fills sectors evenly.
    uint32_t starts[SL_SECTORS + 1];
    sl_u32s points; ///< Vertex numbers, sector by sector.
} sl_extremes;

/// `extremes` must be zeroed, and `bounds` hold the points. Returns false when out of memory.
bool sl_extremes_build(sl_extremes *extremes, const sl_vec3 *vertices, const uint32_t *points,
                       size_t count, sl_box bounds);

/// Eight times the axis that the direction runs along most, and a bit for each that it runs down.
static inline int sl_sector_of(const sl_extremes *extremes, sl_vec3 direction) {
    const double x = fabs(direction.x) * extremes->size_m.x;
    const double y = fabs(direction.y) * extremes->size_m.y;
    const double z = fabs(direction.z) * extremes->size_m.z;
    const int axis = z > x && z > y ? 2 : y > x;
    return 8 * axis + (direction.x < 0) + 2 * (direction.y < 0) + 4 * (direction.z < 0);
}

#endif
