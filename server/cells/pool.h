/// Worker threads, each with its own solver, whose time is shared fairly among accounts. Jobs with
/// none go in order, the urgent first. Any thread may make any call but the last.
#ifndef SL_SERVER_POOL_H
#define SL_SERVER_POOL_H

#include "cells/any_solver.h"
#include "cells/turns.h"

#include <sys/queue.h>

typedef struct sl_pool sl_pool;

/// Make this the first member of a larger struct, zero it, and set `run`. The caller owns it, and
/// leaves it alone from its submission until it is cancelled or taken back.
typedef struct sl_job {
    sl_turn turn; ///< Set `slow` and `account` if need be. Only the pool then touches the account.
    /// The solver of a job that is interrupted fails with `SL_ERROR_CANCELLED`.
    void (*run)(struct sl_job *job, sl_any_solver *solver);
    struct sl_worker *worker; ///< The pool's own, like `link`. NULL unless running.
    TAILQ_ENTRY(sl_job) link;
} sl_job;

typedef struct sl_pool_options {
    const sl_region_options *region; ///< May be NULL.
    size_t threads;
    /// Adds one for urgent jobs, one for quick jobs and one for those that are both, so that urgent
    /// jobs do not wait for ordinary ones to end, nor quick jobs for slow ones.
    bool spare_threads;
    /// Called on a worker once a job can be taken back. May be NULL.
    void (*on_finished)(void *context);
    void *context;
    /// Lowers the workers' priority, so that other threads get a processor first.
    bool in_background;
    /// Lowers it by less, and not that of the spare thread for quick, urgent jobs.
    bool gives_way;
} sl_pool_options;

sl_status sl_pool_create(const sl_pool_options *options, sl_pool **pool, sl_error *error);

/// An urgent, slow job that finds no worker may interrupt an ordinary one, if that is of an account
/// with several workers while its own has none.
void sl_pool_submit(sl_pool *pool, sl_job *job, bool urgent);

void sl_pool_set_urgent(sl_pool *pool, sl_job *job, bool urgent);

/// Has `account` pay for the rest of a job, if nobody does or if that gives it an earlier turn.
void sl_pool_offer(sl_pool *pool, sl_job *job, sl_account *account);

/// If `account` pays for the job, charges it for the work so far, lets go of it and returns true.
bool sl_pool_withdraw(sl_pool *pool, sl_job *job, const sl_account *account);

/// Returns true if the job had not started, and now never will. One that is running is interrupted,
/// and must still be taken back.
bool sl_pool_cancel(sl_pool *pool, sl_job *job);

/// Takes back a finished job. Returns NULL if there is none, or with `wait`, if none is to come.
sl_job *sl_pool_take_finished(sl_pool *pool, bool wait);

/// Interrupts and waits for the running jobs, and drops those that have not started.
void sl_pool_destroy(sl_pool *pool);

#endif
