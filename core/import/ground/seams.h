/// Joins square tiles that were triangulated apart. Each takes in the corners that its neighbours
/// put on its edges, so that the ground has no cracks.
#ifndef SL_IMPORT_GROUND_SEAMS_H
#define SL_IMPORT_GROUND_SEAMS_H

#include "base/map.h"
#include "import/ground/cover.h"

/// In centimetres, from the quilt's corner.
typedef struct sl_stitch {
    uint32_t place[2];
    float z; ///< Whole, and exact to 167 km.
} sl_stitch;

typedef struct sl_scrap {
    sl_stitch corners[3];
    sl_paint paint;
} sl_scrap;

/// Set `corner_cm`. The calls that return a `bool` give false when out of memory.
typedef struct sl_quilt {
    sl_vec2 corner_cm;
    SL_ARRAY(sl_scrap) triangles;
    sl_u64s tile_ends;
    /// The corners on the tiles' edges: ordered by x and then y, and the other way about.
    sl_u64s seams[2];
    sl_map seam_heights;
} sl_quilt;

/// Adds a triangle of the tile in hand, whose bounds are `tile`. Both are in whole centimetres.
bool sl_quilt_add(sl_quilt *quilt, sl_box tile, const sl_vec3 *corners, sl_paint paint);
bool sl_quilt_end_tile(sl_quilt *quilt);

/// Adds all the tiles to the scene as ground.
sl_status sl_quilt_finish(sl_quilt *quilt, sl_builder *builder, sl_error *error);

void sl_quilt_release(sl_quilt *quilt);

#endif
