/// A worker's job for one cell: load or solve its set, and rank that at every grade.
#ifndef SL_SERVER_CELL_JOB_H
#define SL_SERVER_CELL_JOB_H

#include "cells/grades.h"
#include "cells/pool.h"
#include "cells/store.h"

#include <pthread.h>

/// Those that no worker is using. The one used last is taken first, as it has the latest models.
typedef struct sl_lookouts {
    pthread_mutex_t lock;
    SL_ARRAY(sl_lookout *) idle;
} sl_lookouts;

/// Zero it first.
void sl_lookouts_begin(sl_lookouts *all);
void sl_lookouts_release(sl_lookouts *all);

typedef struct sl_cell_job {
    sl_job job;
    sl_lookouts *lookouts;
    sl_cell_store *store;
    sl_scene *scene; ///< The job's own reference, while it is pending.
    sl_cell cell;
    uint8_t grade; ///< That it is solved at.

    // The worker's until the job is taken back.
    sl_pvs *pvs; ///< At full detail. Otherwise it has the next.
    sl_u32s cut;
    sl_grades grades;
    bool failed;
    bool was_interrupted;
    sl_error *failure; ///< NULL if there was no memory even for this.
    bool loaded;
    double work_ms;
} sl_cell_job;

/// The `run` of `job`.
void sl_cell_job_run(sl_job *job, sl_any_solver *solver);

/// Frees what it found and lets go of the scene, so that it can run again.
void sl_cell_job_clear(sl_cell_job *self);

/// The memory that what it found takes.
size_t sl_cell_job_bytes(const sl_cell_job *self);

#endif
