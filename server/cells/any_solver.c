#include "cells/any_solver.h"

#include "base/error.h"
#include "region/pvs.h"
#include "region/settings.h"
#include "region/solver.h"
#include "sampled/sampled.h"

#include <sightline/edit.h>

#include <pthread.h>
#include <stdatomic.h>

/// One revision in Embree. It lasts while any solver is using it.
typedef struct traced_scene {
    atomic_size_t users;
    sl_scene *scene;
    sl_tracer *tracer;
} traced_scene;

typedef struct shared_tracer {
    atomic_size_t users;
    pthread_mutex_t lock;
    traced_scene *latest; ///< NULL until it is needed.
} shared_tracer;

struct sl_any_solver {
    sl_solver *conservative;
    shared_tracer *shared;
    sl_search search;
    sl_marks visible;
};

static void release_traced(traced_scene *traced) {
    if (traced && atomic_fetch_sub(&traced->users, 1) == 1) {
        sl_tracer_destroy(traced->tracer);
        sl_scene_close(traced->scene);
        free(traced);
    }
}

static shared_tracer *share_tracer(sl_any_solver *sibling) {
    shared_tracer *shared = sibling ? sibling->shared : calloc(1, sizeof *shared);
    if (shared && atomic_fetch_add(&shared->users, 1) == 0) {
        pthread_mutex_init(&shared->lock, NULL);
    }
    return shared;
}

sl_status sl_any_solver_create(const sl_region_options *options, sl_any_solver *sibling,
                               sl_any_solver **solver, sl_error *error) {
    *solver = calloc(1, sizeof **solver);
    if (!*solver) {
        return SL_FAIL_MEMORY(error);
    }
    (*solver)->shared = share_tracer(sibling);
    sl_status status = (*solver)->shared
                           ? sl_solver_create(options, &(*solver)->conservative, error)
                           : SL_FAIL_MEMORY(error);
    if (status != SL_OK) {
        sl_any_solver_destroy(*solver);
        *solver = NULL;
    }
    return status;
}

void sl_any_solver_destroy(sl_any_solver *solver) {
    if (!solver) {
        return;
    }
    if (solver->shared && atomic_fetch_sub(&solver->shared->users, 1) == 1) {
        release_traced(solver->shared->latest);
        pthread_mutex_destroy(&solver->shared->lock);
        free(solver->shared);
    }
    sl_solver_destroy(solver->conservative);
    sl_search_release(&solver->search);
    sl_marks_release(&solver->visible);
    free(solver);
}

void sl_any_solver_watch(sl_any_solver *solver, const atomic_bool *interrupt) {
    solver->conservative->interrupt = interrupt;
}

sl_status sl_any_solver_go_on(const sl_any_solver *solver, sl_error *error) {
    const atomic_bool *interrupt = solver->conservative->interrupt;
    return interrupt && *interrupt ? SL_FAIL_INTERRUPTED(error) : SL_OK;
}

bool sl_is_approximate(const sl_scene *scene, const sl_region_options *options) {
    sl_solver_kind asked = options ? options->solver : SL_SOLVER_AUTOMATIC;
    return (asked ? asked : sl_scene_get_info(scene)->solver) == SL_SOLVER_SAMPLED;
}

static sl_status trace_anew(shared_tracer *shared, const sl_scene *scene, sl_error *error) {
    if (shared->latest && sl_scene_base(shared->latest->scene) != sl_scene_base(scene)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a sampled solver serves only one scene");
    }
    traced_scene *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    atomic_init(&made->users, 1);
    made->scene = sl_scene_retain(scene);
    sl_status status = sl_tracer_create(scene, true, &made->tracer, error);
    release_traced(status == SL_OK ? shared->latest : made);
    shared->latest = status == SL_OK ? made : shared->latest;
    return status;
}

static sl_status borrow_traced(shared_tracer *shared, const sl_scene *scene, traced_scene **traced,
                               sl_error *error) {
    pthread_mutex_lock(&shared->lock);
    bool is_ready = shared->latest && shared->latest->scene == scene;
    sl_status status = is_ready ? SL_OK : trace_anew(shared, scene, error);
    if (status == SL_OK) {
        *traced = shared->latest;
        atomic_fetch_add(&shared->latest->users, 1);
    }
    pthread_mutex_unlock(&shared->lock);
    return status;
}

sl_status sl_any_solver_look(sl_any_solver *solver, const sl_scene *scene, const sl_query *query,
                             sl_marks *visible, sl_error *error) {
    sl_region_options options = sl_region_options_for(scene, solver->conservative->options);
    if (options.solver != SL_SOLVER_SAMPLED) {
        return sl_solver_look(solver->conservative, scene, query, visible, error);
    }
    traced_scene *traced = NULL;
    SL_TRY(borrow_traced(solver->shared, scene, &traced, error));
    sl_status status =
        sl_solve_sampled(&solver->search, traced->tracer, query, &options, visible, error);
    release_traced(traced);
    return status;
}

static sl_status sample(sl_any_solver *solver, const sl_scene *scene, sl_pvs *draft,
                        sl_error *error) {
    if (!sl_marks_reset(&solver->visible, sl_scene_get_info(scene)->object_count)) {
        return SL_FAIL_MEMORY(error);
    }
    const sl_query query = {.bounds = draft->bounds,
                            .octants = SL_ALL_OCTANTS,
                            .interrupt = solver->conservative->interrupt};
    SL_TRY(sl_any_solver_look(solver, scene, &query, &solver->visible, error));
    return sl_marks_list(&solver->visible, &draft->objects) ? SL_OK : SL_FAIL_MEMORY(error);
}

sl_status sl_any_solver_find_pvs(sl_any_solver *solver, const sl_scene *scene, sl_box bounds,
                                 sl_pvs *out, sl_error *error) {
    if (!sl_is_approximate(scene, &solver->conservative->options)) {
        return sl_solver_find_pvs(solver->conservative, scene, bounds, out, error);
    }
    sl_pvs draft = {.bounds = bounds};
    return sl_pvs_finish(out, &draft, sample(solver, scene, &draft, error));
}

sl_status sl_any_solver_find_cut(sl_any_solver *solver, const sl_scene *scene, sl_box bounds,
                                 double error_angle, sl_u32s *ids, sl_error *error) {
    return sl_solver_find_cut(solver->conservative, scene, bounds, error_angle, ids, error);
}

sl_status sl_any_solver_add_occluders(sl_any_solver *solver, const sl_scene *scene, sl_pvs *pvs,
                                      sl_error *error) {
    pvs->occluder_count = 0;
    return sl_is_approximate(scene, &solver->conservative->options)
               ? SL_OK
               : sl_solver_add_occluders(solver->conservative, scene, pvs, error);
}
