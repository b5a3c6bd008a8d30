#include "commands/cell_batch.h"

#include "bake/file.h"
#include "base/clock.h"
#include "base/error.h"
#include "cells/pool.h"
#include "cells/store.h"
#include "commands/scene_flags.h"

#include <math.h>
#include <string.h>

/// Enough that one slow cell does not leave the other workers idle.
enum {
    JOBS_A_THREAD = 8
};

typedef struct cell_job {
    sl_job job;
    const struct run *run;
    sl_solved_cell solved;
    sl_status status;
    sl_error error;
    bool finished;
} cell_job;

typedef struct run {
    const sl_cell_batch *batch;
    const sl_cell_handlers *handlers;
    sl_cell_store *store;
    sl_pool *pool;
    cell_job *jobs; ///< A ring: point i uses job i modulo the count.
    size_t job_count;
} run;

void sl_cell_batch_flags(sl_cell_batch *batch, sl_flag *flags) {
    *batch = (sl_cell_batch){.at = {NAN, NAN, NAN}, .region = SL_REGION_OPTIONS_INIT};
    const sl_flag shared[SL_CELL_BATCH_FLAG_COUNT] = {
        {"at", SL_FLAG_POINT, &batch->at, "X,Y,Z", "An eye position", 0, 0, 0},
        {"points", SL_FLAG_TEXT, &batch->points_path, "FILE",
         "Eye positions, one X,Y,Z a line; - is standard input", 0, 0, 0},
        sl_original_flag(&batch->original),
        sl_json_flag(&batch->json),
        sl_threads_flag(&batch->threads),
        sl_solver_flag(&batch->region.solver),
        sl_effort_flag(&batch->region.effort),
        sl_cell_size_flag(&batch->region.cell_size_m),
        sl_smallest_gap_flag(&batch->region.smallest_gap_m),
        sl_cache_flag(&batch->cache_path),
        sl_no_cache_flag(&batch->no_cache),
        {"portable", SL_FLAG_SWITCH, &batch->portable, NULL,
         "Use no vector instructions; the sets are the same", 0, 0, 0},
    };
    memcpy(flags, shared, sizeof shared);
}

int sl_cell_batch_source_count(const sl_cell_batch *batch) {
    return !isnan(batch->at.x) + (batch->points_path != NULL);
}

sl_status sl_cell_batch_open(sl_cell_batch *batch, const char *scene_path, sl_error *error) {
    batch->scene_path = scene_path;
    batch->region.portable = batch->portable;
    SL_TRY(sl_open_checked_scene(scene_path, batch->original, &batch->scene, error));
    batch->approximate = sl_is_approximate(batch->scene, &batch->region);
    sl_warn_of_sampling(batch->scene, &batch->region);
    if (batch->points_path) {
        return sl_read_points(batch->points_path, &batch->points, error);
    }
    return isnan(batch->at.x) || SL_PUSH(&batch->points, batch->at) ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_cell_batch_close(sl_cell_batch *batch) {
    sl_scene_close(batch->scene);
    SL_RELEASE(&batch->points);
}

static sl_status solve(const run *r, sl_any_solver *solver, sl_solved_cell *solved,
                       sl_error *error) {
    const sl_cell_batch *batch = r->batch;
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    SL_TRY(sl_cell_at(batch->scene, &batch->region, solved->eye, &solved->cell, error));
    SL_TRY(sl_cell_store_find(r->store, solver, batch->scene, solved->cell, solved->pvs,
                              &solved->loaded, error));
    solved->ms = sl_clock_ms(CLOCK_MONOTONIC) - start_ms;
    return r->handlers->examine ? r->handlers->examine(r->handlers->context, solved, error) : SL_OK;
}

static void run_job(sl_job *job, sl_any_solver *solver) {
    cell_job *own = (cell_job *)job;
    own->status = solve(own->run, solver, &own->solved, &own->error);
}

static sl_status start(run *r, sl_error *error) {
    const sl_cell_batch *batch = r->batch;
    size_t threads = batch->threads < batch->points.count ? batch->threads : batch->points.count;
    threads = threads > 0 ? threads : 1;
    r->jobs = calloc(threads * JOBS_A_THREAD, sizeof *r->jobs);
    if (!r->jobs) {
        return SL_FAIL_MEMORY(error);
    }
    r->job_count = threads * JOBS_A_THREAD;
    for (size_t i = 0; i < r->job_count; i++) {
        r->jobs[i].solved.pvs = sl_pvs_create();
        r->jobs[i].solved.extra = malloc(r->handlers->extra_size + 1);
        if (!r->jobs[i].solved.pvs || !r->jobs[i].solved.extra) {
            return SL_FAIL_MEMORY(error);
        }
    }
    const sl_cell_store_options store = {
        .path = batch->cache_path,
        .scene_path = batch->scene_path,
        .bake_key = sl_bake_key(sl_scene_base(batch->scene), &batch->region),
        .region_key = sl_region_key(sl_scene_base(batch->scene), &batch->region)};
    if (!batch->no_cache) {
        SL_TRY(sl_cell_store_create(&store, &r->store, error));
    }
    return sl_pool_create(&(sl_pool_options){.region = &batch->region, .threads = threads},
                          &r->pool, error);
}

static void submit(run *r, size_t number) {
    cell_job *job = &r->jobs[number % r->job_count];
    job->job = (sl_job){.run = run_job};
    job->run = r;
    job->finished = false;
    job->solved.number = number;
    job->solved.eye = r->batch->points.items[number];
    memset(job->solved.extra, 0, r->handlers->extra_size);
    sl_pool_submit(r->pool, &job->job, false);
}

/// After a failure nothing more is submitted, but what was is still reported.
static sl_status report_in_order(run *r, sl_error *error) {
    sl_status status = SL_OK;
    size_t count = r->batch->points.count;
    for (size_t next = 0, submitted = 0; next < count; next++) {
        cell_job *job = &r->jobs[next % r->job_count];
        while (submitted < count && submitted < next + r->job_count) {
            submit(r, submitted++);
        }
        while (!job->finished) {
            ((cell_job *)sl_pool_take_finished(r->pool, true))->finished = true;
        }
        if (job->status == SL_OK) {
            r->handlers->report(r->handlers->context, &job->solved);
        } else if (status == SL_OK) {
            status = SL_FAIL(error, job->status, "point %zu: %s", next + 1, job->error.message);
            count = submitted;
        }
    }
    return status;
}

sl_status sl_cell_batch_run(const sl_cell_batch *batch, const sl_cell_handlers *handlers,
                            sl_error *error) {
    // A bad point stops the run before anything is printed, so lines always match points.
    for (size_t i = 0; i < batch->points.count; i++) {
        sl_cell cell;
        if (sl_cell_at(batch->scene, &batch->region, batch->points.items[i], &cell, error) !=
            SL_OK) {
            sl_error_prefix(error, "point %zu", i + 1);
            return SL_ERROR_ARGUMENT;
        }
    }
    run r = {.batch = batch, .handlers = handlers};
    sl_status status = start(&r, error);
    if (status == SL_OK) {
        status = report_in_order(&r, error);
    }
    sl_pool_destroy(r.pool);
    sl_cell_store_destroy(r.store);
    for (size_t i = 0; i < r.job_count; i++) {
        sl_pvs_destroy(r.jobs[i].solved.pvs);
        free(r.jobs[i].solved.extra);
    }
    free(r.jobs);
    return status;
}
