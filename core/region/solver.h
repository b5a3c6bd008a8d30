#ifndef SL_REGION_SOLVER_H
#define SL_REGION_SOLVER_H

#include "region/city/refine.h"
#include "region/occluder_choice.h"
#include "region/occluder_rectangles.h"
#include "region/query.h"
#include "region/soup/soup.h"

struct sl_solver {
    sl_region_options options;
    sl_refiner refiner;
    sl_soup_solver soup;
    sl_marks visible;
    sl_horizon horizon;
    sl_occluder_chooser chooser;
    sl_boxes reached;
    sl_rectangle_chooser rectangle_chooser;
};

/// Adds to `visible` what the query may see. The objects already there need no proof.
sl_status sl_solver_look(sl_solver *solver, const sl_scene *scene, const sl_query *query,
                         sl_marks *visible, sl_error *error);

/// Gives virtual occluders to a set that was put together from directed queries.
sl_status sl_solver_add_occluders(sl_solver *solver, const sl_scene *scene, sl_pvs *pvs,
                                  sl_error *error);

#endif
