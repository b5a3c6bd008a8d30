#include "region/settings.h"

#include "base/options.h"
#include "geometry/vector.h"
#include "scene/scene.h"

#include <xxhash.h>

/// Raise this with any change that alters a set or a cell's bounds: it retires stored cells.
enum {
    SOLVER_VERSION = 1
};

static const double NARROWEST_CELL_M = 1;
static const double WIDEST_CELL_M = 1024;

sl_status sl_region_options_read(const sl_region_options *given, sl_region_options *options,
                                 sl_error *error) {
    *options = (sl_region_options)SL_REGION_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(options, sizeof *options, given, error));
    double size = options->cell_size_m;
    if (size != 0 && !(size >= NARROWEST_CELL_M && size <= WIDEST_CELL_M)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the cell size must be from %g to %g m, not %g",
                       NARROWEST_CELL_M, WIDEST_CELL_M, size);
    }
    if (isnan(options->smallest_gap_m)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the smallest gap is not a number");
    }
    return SL_OK;
}

sl_region_options sl_region_options_for(const sl_scene *scene, sl_region_options options) {
    if (options.cell_size_m == 0) {
        options.cell_size_m =
            sl_clamp(scene->summary->cell_size_m, NARROWEST_CELL_M, WIDEST_CELL_M);
    }
    if (options.smallest_gap_m < 0 || options.smallest_gap_m > scene->info.smallest_gap_m) {
        options.smallest_gap_m = scene->info.smallest_gap_m;
    }
    return options;
}

uint64_t sl_region_key(const sl_scene *scene, const sl_region_options *options) {
    sl_region_options own;
    sl_region_options_read(options, &own, NULL);
    own = sl_region_options_for(scene, own);
    const double settings[] = {SOLVER_VERSION, own.cell_size_m, own.smallest_gap_m};
    return XXH3_64bits_withSeed(settings, sizeof settings, scene->info.id);
}
