/// Cuts a large mesh into compact pieces. Triangles are shared out, never split.
#ifndef SL_SCENE_CUT_H
#define SL_SCENE_CUT_H

#include "scene/mesh_encode.h"

typedef struct sl_cut_limits {
    size_t triangles;
    double width_m; ///< How far apart the middles of one piece's triangles may lie.
    bool by_rooms;  ///< Whether to cut in 3D along gaps and walls, or quickly down the middle.
} sl_cut_limits;

/// Moves to the front the connected parts that are wide and mostly level, as terrain is, and counts
/// their triangles. Returns false when out of memory.
bool sl_put_wide_parts_first(const sl_grid_point *points, size_t point_count, int decimals,
                             sl_triangle *triangles, size_t triangle_count, size_t *wide_count);

/// Reorders `triangles` piece by piece, and by material within a piece, and puts the end of each
/// piece in `ends`. Small connected parts stay whole. Returns false when out of memory.
bool sl_cut_mesh(const sl_grid_point *points, size_t point_count, int decimals,
                 sl_triangle *triangles, size_t triangle_count, sl_cut_limits limits,
                 sl_u32s *ends);

#endif
