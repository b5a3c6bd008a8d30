#ifndef SL_IMPORT_GROUND_LOOPS_H
#define SL_IMPORT_GROUND_LOOPS_H

#include "import/triangulate.h"

/// Finds the closed loops along which the ground ends. The ground lies to their left, so an outer
/// edge runs counter-clockwise and a hole clockwise.
sl_status sl_find_ground_loops(const sl_builder *builder, sl_rings *loops, sl_error *error);

#endif
