/// Worker threads, each with its own solver. Urgent jobs go first; otherwise the oldest does.
/// Any thread may make any call but the last.
#ifndef SL_SERVER_POOL_H
#define SL_SERVER_POOL_H

#include "cells/any_solver.h"

#include <sys/queue.h>

typedef struct sl_pool sl_pool;

/// Make this the first member of a larger struct, zero it, and set `run`. The caller owns it, and
/// leaves it alone from its submission until it is cancelled or taken back.
typedef struct sl_job {
    void (*run)(struct sl_job *job, sl_any_solver *solver);
    bool slow;             ///< It may take seconds, where others take milliseconds.
    struct sl_jobs *queue; ///< The pool's own, like `link`. NULL unless waiting for a worker.
    TAILQ_ENTRY(sl_job) link;
} sl_job;

typedef struct sl_pool_options {
    const sl_region_options *region; ///< May be NULL.
    size_t threads;
    /// Adds one that takes only urgent jobs, and one that takes no slow job, so that urgent jobs
    /// do not wait for ordinary ones to end, nor quick jobs for slow ones.
    bool spare_threads;
    /// Called on a worker once a job can be taken back. May be NULL.
    void (*on_finished)(void *context);
    void *context;
    /// Lowers the workers' priority, so that other threads get a processor first.
    bool in_background;
    /// Lowers it by less, and not that of the spare thread for urgent jobs.
    bool gives_way;
} sl_pool_options;

sl_status sl_pool_create(const sl_pool_options *options, sl_pool **pool, sl_error *error);

void sl_pool_submit(sl_pool *pool, sl_job *job, bool urgent);

/// Moves a waiting job to the other queue. Does nothing to one that has started.
void sl_pool_set_urgent(sl_pool *pool, sl_job *job, bool urgent);

/// Returns true if the job had not started, and now never will.
bool sl_pool_cancel(sl_pool *pool, sl_job *job);

/// Takes back a finished job. Returns NULL if there is none, or with `wait`, if none is to come.
sl_job *sl_pool_take_finished(sl_pool *pool, bool wait);

/// Waits for the running jobs, and drops those that have not started.
void sl_pool_destroy(sl_pool *pool);

#endif
