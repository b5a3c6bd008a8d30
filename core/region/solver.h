#ifndef SL_REGION_SOLVER_H
#define SL_REGION_SOLVER_H

#include "region/city/refine.h"
#include "region/occluder_choice.h"
#include "region/occluder_rectangles.h"
#include "region/query.h"
#include "region/soup/soup.h"

struct sl_solver {
    sl_region_options options;
    /// If not NULL, another thread may set it: a solve then soon fails with `SL_ERROR_CANCELLED`,
    /// and the solver is fit for the next. The solver never clears it.
    const atomic_bool *interrupt;
    sl_refiner refiner;
    sl_soup_solver soup;
    sl_marks visible;
    sl_horizon horizon;
    sl_occluder_chooser chooser;
    sl_boxes reached;
    sl_covers covers;
    sl_u32s listed;
    sl_rectangle_chooser rectangle_chooser;
};

/// Adds to `visible` what the query may see. The objects already there need no proof.
sl_status sl_solver_look(sl_solver *solver, const sl_scene *scene, const sl_query *query,
                         sl_marks *visible, sl_error *error);

/// Replaces `ids` by a cut (detail/cut.h) that covers every object that may be seen from `bounds`.
/// None of its stand-ins strays by more than `error_angle`.
sl_status sl_solver_find_cut(sl_solver *solver, const sl_scene *scene, sl_box bounds,
                             double error_angle, sl_u32s *ids, sl_error *error);

/// Gives virtual occluders to a set that was put together from directed queries.
sl_status sl_solver_add_occluders(sl_solver *solver, const sl_scene *scene, sl_pvs *pvs,
                                  sl_error *error);

#endif
