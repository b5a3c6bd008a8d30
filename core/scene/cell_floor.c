#include "scene/cell_floor.h"

#include "region/cube_cells.h"

/// A cell that comes this near a floor may as well pass through it: cracks and rounding leak.
static const double CLEARANCE_M = 0.1;
/// An eye this near a cell's top or bottom changes cells with every bump.
static const double BUMP_M = 0.1;
static const double COST_OF_BUMPS = 0.25;
/// Heights over a floor to try, the best first.
static const double LIFTS_M[] = {0.25, 0.125, 0.5, 0.75, 1, 1.25, 1.5};
/// A power of two, so that the cells' bounds are exact.
static const double HEIGHT_STEP_M = 1.0 / 64;

enum {
    FLOORS_TRIED = 64
};

static double cost_of(const sl_footholds *footholds, double size_m, double floor_m) {
    double cost = 0;
    for (size_t i = 0; i < footholds->count; i++) {
        const sl_foothold *own = &footholds->items[i];
        double eye_z = own->place.z + SL_EYE_HEIGHT_M;
        double low = floor_m + (double)sl_step_of(eye_z, floor_m, size_m) * size_m;
        double high = low + size_m;
        cost += (low < own->place.z + CLEARANCE_M) + (high > own->ceiling_z - CLEARANCE_M);
        cost += sl_min(eye_z - low, high - eye_z) < BUMP_M ? COST_OF_BUMPS : 0;
    }
    return cost;
}

double sl_choose_cell_floor(const sl_footholds *footholds, double size_m) {
    double best = 0;
    double least_cost = INFINITY;
    for (size_t lift = 0; lift < SL_LENGTH(LIFTS_M); lift++) {
        for (size_t i = 0; i < footholds->count; i += footholds->count / FLOORS_TRIED + 1) {
            double floor_m = footholds->items[i].place.z + LIFTS_M[lift];
            floor_m = round(floor_m / HEIGHT_STEP_M) * HEIGHT_STEP_M;
            double cost = cost_of(footholds, size_m, floor_m);
            if (cost < least_cost) {
                least_cost = cost;
                best = floor_m;
            }
        }
    }
    return best;
}
