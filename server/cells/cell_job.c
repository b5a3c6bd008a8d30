#include "cells/cell_job.h"

#include "base/clock.h"
#include "base/error.h"

/// The `sl_pvs`, the cache's map slots and the allocator's headers.
enum {
    OVERHEAD_BYTES = 256
};

void sl_lookouts_begin(sl_lookouts *all) {
    pthread_mutex_init(&all->lock, NULL);
}

void sl_lookouts_release(sl_lookouts *all) {
    for (size_t i = 0; i < all->idle.count; i++) {
        sl_lookout_destroy(all->idle.items[i]);
    }
    SL_RELEASE(&all->idle);
    pthread_mutex_destroy(&all->lock);
}

/// Returns NULL when out of memory.
static sl_lookout *take_lookout(sl_lookouts *all, const sl_scene *scene) {
    pthread_mutex_lock(&all->lock);
    sl_lookout *lookout = all->idle.count > 0 ? all->idle.items[--all->idle.count] : NULL;
    pthread_mutex_unlock(&all->lock);
    if (lookout) {
        sl_lookout_follow(lookout, scene);
    }
    return lookout ? lookout : sl_lookout_create(scene);
}

static void put_back_lookout(sl_lookouts *all, sl_lookout *lookout) {
    pthread_mutex_lock(&all->lock);
    if (!SL_PUSH(&all->idle, lookout)) {
        sl_lookout_destroy(lookout);
    }
    pthread_mutex_unlock(&all->lock);
}

static sl_status find_ids(sl_cell_job *self, sl_any_solver *solver, sl_grades_source *found,
                          sl_error *error) {
    if (self->grade != SL_FULL_GRADE) {
        SL_TRY(sl_any_solver_find_cut(solver, self->scene, self->cell.bounds,
                                      sl_grade_angle(self->grade), &self->cut, error));
        found->ids = self->cut.items;
        found->count = self->cut.count;
        return SL_OK;
    }
    self->pvs = sl_pvs_create();
    if (!self->pvs) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_cell_store_find(self->store, solver, self->scene, self->cell, self->pvs,
                              &self->loaded, error));
    found->ids = sl_pvs_objects(self->pvs, &found->count);
    return SL_OK;
}

static sl_status find_set(sl_cell_job *self, sl_any_solver *solver, sl_error *error) {
    sl_grades_source found = {
        .scene = self->scene, .solver = solver, .cell = self->cell.bounds, .grade = self->grade};
    SL_TRY(find_ids(self, solver, &found, error));
    SL_TRY(sl_any_solver_go_on(solver, error));
    found.lookout = take_lookout(self->lookouts, self->scene);
    if (!found.lookout) {
        return SL_FAIL_MEMORY(error);
    }
    sl_status status = sl_grades_build(&self->grades, &found, error);
    put_back_lookout(self->lookouts, found.lookout);
    return status;
}

void sl_cell_job_run(sl_job *job, sl_any_solver *solver) {
    sl_cell_job *self = (sl_cell_job *)job;
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    sl_error error;
    self->failed = find_set(self, solver, &error) != SL_OK;
    self->was_interrupted = self->failed && error.status == SL_ERROR_CANCELLED;
    self->failure = self->failed ? malloc(sizeof error) : NULL;
    if (self->failure) {
        *self->failure = error;
    }
    self->work_ms = sl_clock_ms(CLOCK_MONOTONIC) - start_ms;
}

void sl_cell_job_clear(sl_cell_job *self) {
    sl_grades_release(&self->grades);
    SL_RELEASE(&self->cut);
    sl_pvs_destroy(self->pvs);
    free(self->failure);
    sl_scene_close(self->scene);
    self->pvs = NULL;
    self->failure = NULL;
    self->scene = NULL;
}

size_t sl_cell_job_bytes(const sl_cell_job *self) {
    size_t occluder_count = 0;
    if (self->pvs) {
        sl_pvs_occluders(self->pvs, &occluder_count);
    }
    return OVERHEAD_BYTES + occluder_count * sizeof(sl_occluder) + sl_grades_bytes(&self->grades);
}
