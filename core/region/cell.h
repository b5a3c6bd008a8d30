#ifndef SL_REGION_CELL_H
#define SL_REGION_CELL_H

#include "base/array.h"

#include <sightline/region.h>

typedef SL_ARRAY(sl_cell) sl_cells;

/// Replaces `cells` with every cell that holds a point of `box`, each once, in an order that
/// depends on nothing else. Like a cell, the box lacks its upper faces, unless it is flat between
/// them. Fails with `SL_ERROR_LIMIT` if there are more than `most`. `options` may be NULL.
sl_status sl_list_cells(const sl_scene *scene, const sl_region_options *options, sl_box box,
                        size_t most, sl_cells *cells, sl_error *error);

/// Fails for a position that no cell holds.
sl_status sl_check_eye(sl_vec3 eye, sl_error *error);

/// The lowest ground in a cell's column, or the scene's floor where there is none.
double sl_ground_below(const sl_scene *scene, sl_box bounds);

/// Whether the cell is in a street, or is a cube in the scene. Elsewhere far more is seen.
bool sl_cell_is_usual(const sl_scene *scene, sl_box bounds);

#endif
