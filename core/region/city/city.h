/// The from-region solver for cities: scenes whose occluders are solid down to the ground.
#ifndef SL_REGION_CITY_CITY_H
#define SL_REGION_CITY_CITY_H

#include "region/city/refine.h"

/// The widest instruction set that this processor has, or the portable one.
const sl_kernels *sl_choose_kernels(bool portable);

/// Adds to `visible` what may be seen from `horizon->cell`, and raises the horizon.
sl_status sl_solve_city(sl_refiner *refiner, const sl_scene *scene, double smallest_gap_m,
                        sl_marks *visible, sl_horizon *horizon, sl_error *error);

#endif
