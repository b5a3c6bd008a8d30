/// Which cells to bake, and how to share them out.
#ifndef SL_REGION_BAKE_PLAN_H
#define SL_REGION_BAKE_PLAN_H

#include "region/cell.h"

/// Replaces `cells` with those in `area`, seen from above, where people can be. Where cells hug the
/// ground, these are the street cells. Where they are cubes, they are those from the lowest surface
/// in each column to a person's height above the highest. Fails if there are more than `most`.
sl_status sl_list_usual_cells(const sl_scene *scene, const sl_region_options *options, sl_box area,
                              size_t most, sl_cells *cells, sl_error *error);

/// Orders cells so that they fall into compact groups of equal size, whatever order they were in.
void sl_group_cells(sl_cell *cells, size_t count, size_t groups);

/// Where a group begins, and the one before it ends.
static inline size_t sl_group_start(size_t count, size_t groups, size_t group) {
    return (size_t)((uint64_t)count * group / groups);
}

static inline size_t sl_group_of(size_t count, size_t groups, size_t cell) {
    return (size_t)(((uint64_t)(cell + 1) * groups - 1) / count);
}

#endif
