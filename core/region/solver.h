#ifndef SL_REGION_SOLVER_H
#define SL_REGION_SOLVER_H

#include "region/city/refine.h"
#include "region/occluder_choice.h"

struct sl_solver {
    sl_region_options options;
    sl_refiner refiner;
    sl_marks visible;
    sl_horizon horizon;
    sl_occluder_chooser chooser;
};

#endif
