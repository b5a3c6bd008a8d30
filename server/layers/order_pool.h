/// Works out clients' layer orders, on threads of its own that give way to those that solve cells.
/// It has no thread and no cache until its first job. One thread makes every call.
#ifndef SL_SERVER_ORDER_POOL_H
#define SL_SERVER_ORDER_POOL_H

#include "cells/cache.h"
#include "layers/scene_sorter.h"

/// These bound the time and memory that one client can take.
enum {
    SL_MOST_ORDERED_OBJECTS = 16384,
    SL_MOST_ORDERED_TRIANGLES = 500000,
};

typedef struct sl_order_counts {
    uint64_t clients; ///< Those that have a job, running or not.
    uint64_t computed;
    uint64_t capped;
    uint64_t pending;
    uint64_t bytes_sent;
    double work_ms;
} sl_order_counts;

/// Set the first three fields and zero the rest.
typedef struct sl_order_pool {
    const sl_scene *scene;
    sl_cell_cache *cells;
    sl_pool_options options; ///< Answer its `on_finished` with `sl_order_pool_collect`.

    sl_pool *workers;
    sl_shape_cache *shapes;
    sl_order_counts counts;
} sl_order_pool;

typedef struct sl_order_question {
    uint32_t request; ///< The client's number for it.
    bool no_ground;
    uint32_t most_objects; ///< Zero for the server's limit.
    double contact_m;
    sl_vec3 eye;
} sl_order_question;

/// One client's orders, each worked out from the last. While it is `pending`, all that follows that
/// field is the worker's.
typedef struct sl_order_job {
    sl_job job;
    sl_order_pool *pool;
    void (*on_done)(void *context); ///< NULL once it is abandoned.
    void *context;
    bool pending;

    sl_order_question question;
    sl_scene *scene; ///< Its own reference.
    sl_cell_claim claim;
    const sl_ranked_set *set;
    sl_scene_sorter sorter; ///< Fill its `boxes` before each start.
    sl_u32s words;          ///< The last order.

    sl_u32s edits; ///< From the order before it.
    uint32_t left_out;
    double work_ms;
    sl_status status;
    sl_error error;
} sl_order_job;

/// `on_done` is called from `sl_order_pool_collect`.
sl_status sl_order_job_create(sl_order_pool *pool, void (*on_done)(void *context), void *context,
                              sl_order_job **job, sl_error *error);

/// The claimed cell is ready and not outdated, and the job is not pending.
void sl_order_job_start(sl_order_job *job, sl_order_question question, const sl_cell_claim *claim);

/// Frees the job: now, or if it is running, when it is collected. Takes NULL.
void sl_order_job_abandon(sl_order_job *job);

/// Takes in finished jobs. With `wait`, blocks until none is left.
void sl_order_pool_collect(sl_order_pool *pool, bool wait);

/// Abandon all jobs first, and destroy the cell cache after. Waits for those that are running.
void sl_order_pool_release(sl_order_pool *pool);

#endif
