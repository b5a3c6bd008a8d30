/// Conservative from-region visibility among any triangles. docs/visibility.md gives the argument.
#ifndef SL_REGION_SOUP_SOUP_H
#define SL_REGION_SOUP_SOUP_H

#include "geometry/vector.h"
#include "region/query.h"
#include "region/soup/flood.h"

#include <sightline/scene.h>

enum {
    /// The finest beams are a thirtieth of the cell wide, and spread by 1 in 128.
    SL_SOUP_LEVELS = 5
};

typedef struct sl_soup_query {
    sl_query asked; ///< Everything occludes, whether a candidate or not.
    sl_flood_kernel *kernel;
    bool hurried; ///< A small fraction of the work, for a looser result.
} sl_soup_query;

/// Scratch memory. A zeroed one is ready.
typedef struct sl_soup_solver {
    sl_flood flood;
    sl_marks settled;
    sl_marks reached;
    sl_u32s listed;
    sl_touches nodes[SL_SOUP_LEVELS];
    sl_touches doubts[SL_SOUP_LEVELS];
} sl_soup_solver;

/// The fastest that the processor has, unless `portable`. All give the same results.
sl_flood_kernel *sl_choose_flood_kernel(bool portable);

/// Adds to `visible`, whose objects need no proof. `reached`, unless it is NULL, is replaced by
/// boxes that together hold every point that an eye sees.
sl_status sl_solve_soup(sl_soup_solver *soup, const sl_scene *scene, const sl_soup_query *query,
                        sl_marks *visible, sl_boxes *reached, sl_error *error);

void sl_soup_solver_release(sl_soup_solver *soup);

#endif
