/// The from-region solver for cities: scenes whose occluders are solid down to the ground.
#ifndef SL_REGION_CITY_CITY_H
#define SL_REGION_CITY_CITY_H

#include "region/city/refine.h"
#include "region/query.h"

/// The widest instruction set that this processor has, or the portable one.
const sl_kernels *sl_choose_kernels(bool portable);

/// From under the ground or the scene's floor, nothing is solid and nothing can be proven.
bool sl_cell_is_underground(const sl_scene *scene, sl_box cell);

/// Adds to `visible` what may be seen, and raises the horizon, which is that of the query's bounds.
/// It looks both up and down in each quadrant of the map that has one of the query's octants.
sl_status sl_solve_city(sl_refiner *refiner, const sl_scene *scene, const sl_query *query,
                        double smallest_gap_m, sl_marks *visible, sl_horizon *horizon,
                        sl_error *error);

#endif
