#include "region/settings.h"

#include "base/options.h"
#include "geometry/vector.h"
#include "scene/scene.h"

#include <xxhash.h>

/// Raise this with any change that alters any solver's sets or a cell's bounds: it retires stored
/// cells.
enum {
    SOLVER_VERSION = 5
};

static const double NARROWEST_CELL_M = 1;
static const double WIDEST_CELL_M = 1024;

sl_status sl_check_solver_and_cell_size(sl_solver_kind solver, double size_m, sl_error *error) {
    if ((unsigned)solver > SL_SOLVER_SAMPLED) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the solver must be city, soup or sampled");
    }
    if (size_m != 0 && !(size_m >= NARROWEST_CELL_M && size_m <= WIDEST_CELL_M)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the cell size must be from %g to %g m, not %g",
                       NARROWEST_CELL_M, WIDEST_CELL_M, size_m);
    }
    return SL_OK;
}

sl_status sl_region_options_read(const sl_region_options *given, sl_region_options *options,
                                 sl_error *error) {
    *options = (sl_region_options)SL_REGION_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(options, sizeof *options, given, error));
    SL_TRY(sl_check_solver_and_cell_size(options->solver, options->cell_size_m, error));
    if (options->effort != 0 &&
        !(options->effort >= SL_LEAST_EFFORT && options->effort <= SL_MOST_EFFORT)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "the effort must be from %g to %g, not %g",
                       SL_LEAST_EFFORT, SL_MOST_EFFORT, options->effort);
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
    if (options.solver == SL_SOLVER_AUTOMATIC) {
        options.solver = scene->info.solver;
    }
    if (options.effort == 0 || options.solver != SL_SOLVER_SAMPLED) {
        options.effort = 1;
    }
    return options;
}

bool sl_uses_soup(const sl_scene *scene, sl_region_options options) {
    sl_solver_kind kind = sl_region_options_for(scene, options).solver;
    return kind == SL_SOLVER_SAMPLED ? scene->summary->cubic_cells : kind == SL_SOLVER_SOUP;
}

sl_status sl_region_options_settle(const sl_scene *scene, const sl_region_options *given,
                                   sl_region_options *options, sl_error *error) {
    SL_TRY(sl_region_options_read(given, options, error));
    *options = sl_region_options_for(scene, *options);
    if (options->solver == SL_SOLVER_SOUP && scene->file.sections[SL_SECTION_ROOMS].count == 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "%s: the scene was made for the city solver and lacks what the soup solver "
                       "needs; import it again with --solver soup",
                       scene->path);
    }
    if (options->solver == SL_SOLVER_SOUP && options->smallest_gap_m < scene->info.smallest_gap_m) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "%s: the soup solver's cracks are closed at import; import it again with "
                       "--smallest-gap %g",
                       scene->path, options->smallest_gap_m);
    }
    return SL_OK;
}

uint64_t sl_region_key(const sl_scene *scene, const sl_region_options *options) {
    sl_region_options own;
    sl_region_options_read(options, &own, NULL);
    own = sl_region_options_for(scene, own);
    const double settings[] = {SOLVER_VERSION, own.solver, own.cell_size_m, own.smallest_gap_m,
                               own.effort};
    return XXH3_64bits_withSeed(settings, sizeof settings, scene->info.id);
}
