#include "region/solver.h"

#include "base/error.h"
#include "detail/cut.h"
#include "region/city/city.h"
#include "region/pvs.h"
#include "region/settings.h"

/// Past the farthest cell, and well short of where a float overflows.
static const double FARTHEST_BOUND_M = 1e9;
/// Cells widen as they rise. The narrowest ones, and any as narrow as a street, are among the
/// roofs.
static const double LOW_CELL_COLUMNS = 1.5;
static const double LOW_CELL_WIDTH_M = 24;
/// From a cell wider than this, even a full solve saves under a tenth of Tokyo's cut.
static const double WIDEST_CELL_FOR_BEAMS_M = 48;

sl_status sl_solver_create(const sl_region_options *options, sl_solver **solver, sl_error *error) {
    *solver = NULL;
    sl_region_options own;
    SL_TRY(sl_region_options_read(options, &own, error));
    *solver = calloc(1, sizeof **solver);
    if (!*solver) {
        return SL_FAIL_MEMORY(error);
    }
    (*solver)->options = own;
    (*solver)->refiner.kernels = sl_choose_kernels(own.portable);
    return SL_OK;
}

void sl_solver_destroy(sl_solver *solver) {
    if (solver) {
        sl_refiner_release(&solver->refiner);
        sl_soup_solver_release(&solver->soup);
        sl_marks_release(&solver->visible);
        sl_occluder_chooser_release(&solver->chooser);
        sl_rectangle_chooser_release(&solver->rectangle_chooser);
        SL_RELEASE(&solver->reached);
        SL_RELEASE(&solver->covers.all);
        SL_RELEASE(&solver->listed);
        free(solver);
    }
}

const char *sl_solver_instruction_set(const sl_solver *solver) {
    return solver->refiner.kernels->name;
}

/// What a look is for.
typedef enum purpose {
    FOR_OBJECTS = 1,
    FOR_OCCLUDERS = 2, ///< It must also say where space is hidden.
} purpose;

static sl_status look(sl_solver *solver, const sl_scene *scene, const sl_query *query,
                      unsigned purposes, sl_marks *visible, sl_error *error) {
    sl_region_options options;
    SL_TRY(sl_region_options_settle(scene, &solver->options, &options, error));
    if (sl_uses_soup(scene, solver->options)) {
        const sl_soup_query own = {.asked = *query,
                                   .kernel = sl_choose_flood_kernel(options.portable),
                                   .hurried = !(purposes & FOR_OBJECTS)};
        return sl_solve_soup(&solver->soup, scene, &own, visible,
                             purposes & FOR_OCCLUDERS ? &solver->reached : NULL, error);
    }
    sl_horizon_begin(&solver->horizon, query->bounds);
    SL_TRY(sl_solve_city(&solver->refiner, scene, query, options.smallest_gap_m, visible,
                         &solver->horizon, error));
    if (scene->overlay) { // Where beams give up on a node, they mark all that it ever held.
        sl_unmark_all(visible, &scene->overlay->removed);
    }
    return SL_OK;
}

sl_status sl_solver_look(sl_solver *solver, const sl_scene *scene, const sl_query *query,
                         sl_marks *visible, sl_error *error) {
    return look(solver, scene, query, FOR_OBJECTS, visible, error);
}

/// Looks all round, taking the objects that `pvs` has as known, and gives it virtual occluders.
static sl_status look_round(sl_solver *solver, const sl_scene *scene, unsigned purposes,
                            sl_pvs *pvs, sl_error *error) {
    if (!sl_marks_reset(&solver->visible, scene->info.object_count)) {
        return SL_FAIL_MEMORY(error);
    }
    sl_mark_all(&solver->visible, &pvs->objects);
    const sl_query query = {
        .bounds = pvs->bounds, .octants = SL_ALL_OCTANTS, .interrupt = solver->interrupt};
    SL_TRY(look(solver, scene, &query, purposes, &solver->visible, error));
    if (sl_uses_soup(scene, solver->options)) {
        return sl_choose_rectangles(&solver->rectangle_chooser, scene, pvs->bounds,
                                    solver->reached.items, solver->reached.count, pvs->occluders,
                                    &pvs->occluder_count, error);
    }
    return sl_choose_occluders(&solver->chooser, scene, &solver->horizon, pvs->occluders,
                               &pvs->occluder_count, error);
}

sl_status sl_solver_add_occluders(sl_solver *solver, const sl_scene *scene, sl_pvs *pvs,
                                  sl_error *error) {
    return look_round(solver, scene, FOR_OCCLUDERS, pvs, error);
}

static sl_status solve(sl_solver *solver, const sl_scene *scene, sl_pvs *draft, sl_error *error) {
    SL_TRY(look_round(solver, scene, FOR_OBJECTS | FOR_OCCLUDERS, draft, error));
    return sl_marks_list(&solver->visible, &draft->objects) ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status check_bounds(sl_box bounds, sl_error *error) {
    sl_box space = sl_box_grow((sl_box){0}, FARTHEST_BOUND_M);
    if (!sl_box_holds(space, bounds) || !sl_box_holds(bounds, (sl_box){bounds.min, bounds.min})) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the cell's bounds are reversed, not numbers, or over a million km away");
    }
    return SL_OK;
}

sl_status sl_solver_find_pvs(sl_solver *solver, const sl_scene *scene, sl_box bounds, sl_pvs *out,
                             sl_error *error) {
    SL_TRY(check_bounds(bounds, error));
    sl_pvs draft = {.bounds = bounds};
    return sl_pvs_finish(out, &draft, solve(solver, scene, &draft, error));
}

static sl_status look_and_coarsen(sl_solver *solver, const sl_scene *scene, const sl_query *query,
                                  double error_angle, sl_u32s *ids, sl_error *error) {
    if (!sl_marks_reset(&solver->visible, scene->info.object_count)) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(look(solver, scene, query, FOR_OBJECTS, &solver->visible, error));
    sl_u32s *listed = &solver->listed;
    if (!sl_marks_list(&solver->visible, listed) || !sl_append_taken(&solver->covers, listed)) {
        return SL_FAIL_MEMORY(error);
    }
    return sl_coarsen(scene, query->bounds, error_angle, listed->items, listed->count, ids, error);
}

sl_status sl_solver_find_cut(sl_solver *solver, const sl_scene *scene, sl_box bounds,
                             double error_angle, sl_u32s *ids, sl_error *error) {
    SL_TRY(check_bounds(bounds, error));
    sl_region_options options;
    SL_TRY(sl_region_options_settle(scene, &solver->options, &options, error));
    SL_TRY(sl_find_covers(scene, bounds, error_angle, &solver->covers, error));
    sl_query query = {.bounds = bounds, .octants = SL_ALL_OCTANTS, .interrupt = solver->interrupt};
    // With no stand-in to fall back on, giving up would cost far more bytes than it saves time.
    if (solver->covers.all.count > 0 && !sl_uses_soup(scene, solver->options)) {
        double width_m = sl_max(sl_box_size(bounds).x, sl_box_size(bounds).y);
        bool is_low = width_m <= sl_max(LOW_CELL_COLUMNS * options.cell_size_m, LOW_CELL_WIDTH_M);
        if (sl_cell_is_underground(scene, bounds) ||
            (!is_low && width_m > WIDEST_CELL_FOR_BEAMS_M)) {
            return sl_list_whole_cut(&solver->covers, scene, ids) ? SL_OK : SL_FAIL_MEMORY(error);
        }
        query.covers = &solver->covers;
        query.haste = is_low ? SL_HASTE_BRISK : SL_HASTE_GLANCE;
    }
    return look_and_coarsen(solver, scene, &query, error_angle, ids, error);
}
