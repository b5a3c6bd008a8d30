#include "cells/pool.h"

#include "base/error.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

TAILQ_HEAD(sl_jobs, sl_job);

typedef enum duty {
    ANY_JOB,
    URGENT_JOBS,
    QUICK_JOBS,
} duty;

enum {
    SPARE_THREADS = 2,
    /// Leaves a background worker a tenth of a processor that another thread wants.
    BACKGROUND_NICENESS = 10,
    /// Leaves it a sixth.
    GIVING_WAY_NICENESS = 7,
};

typedef struct worker {
    sl_pool *pool;
    sl_any_solver *solver;
    duty duty;
    pthread_t thread;
} worker;

struct sl_pool {
    sl_pool_options options;
    pthread_mutex_t lock;
    pthread_cond_t work_arrived;
    pthread_cond_t work_ended;
    struct sl_jobs urgent;
    struct sl_jobs ordinary;
    struct sl_jobs finished;
    size_t unfinished; ///< Jobs waiting or running.
    bool stopping;
    size_t worker_count;
    worker workers[];
};

static void enqueue(sl_pool *pool, sl_job *job, bool urgent) {
    job->queue = urgent ? &pool->urgent : &pool->ordinary;
    TAILQ_INSERT_TAIL(job->queue, job, link);
    pthread_cond_broadcast(&pool->work_arrived); // One alone might be a spare thread.
}

static void dequeue(sl_job *job) {
    TAILQ_REMOVE(job->queue, job, link);
    job->queue = NULL;
}

static sl_job *first_job(struct sl_jobs *queue, duty of_worker) {
    sl_job *job = TAILQ_FIRST(queue);
    while (job && job->slow && of_worker == QUICK_JOBS) {
        job = TAILQ_NEXT(job, link);
    }
    return job;
}

/// Blocks until there is a job. Returns NULL when the pool stops.
static sl_job *start_job(sl_pool *pool, duty of_worker) {
    sl_job *job = NULL;
    pthread_mutex_lock(&pool->lock);
    while (!job && !pool->stopping) {
        job = first_job(&pool->urgent, of_worker);
        if (!job && of_worker != URGENT_JOBS) {
            job = first_job(&pool->ordinary, of_worker);
        }
        if (job) {
            dequeue(job);
        } else {
            pthread_cond_wait(&pool->work_arrived, &pool->lock);
        }
    }
    pthread_mutex_unlock(&pool->lock);
    return job;
}

static void *work(void *argument) {
    worker *self = argument;
    sl_pool *pool = self->pool;
    if (pool->options.in_background || (pool->options.gives_way && self->duty != URGENT_JOBS)) {
        int niceness = pool->options.in_background ? BACKGROUND_NICENESS : GIVING_WAY_NICENESS;
        id_t thread = (id_t)gettid(); // On Linux, each thread has its own priority.
        setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + niceness);
    }
    for (sl_job *job = start_job(pool, self->duty); job; job = start_job(pool, self->duty)) {
        job->run(job, self->solver);
        pthread_mutex_lock(&pool->lock);
        TAILQ_INSERT_TAIL(&pool->finished, job, link);
        pool->unfinished--;
        pthread_cond_broadcast(&pool->work_ended);
        pthread_mutex_unlock(&pool->lock);
        if (pool->options.on_finished) {
            pool->options.on_finished(pool->options.context);
        }
    }
    return NULL;
}

static sl_status add_worker(sl_pool *pool, sl_error *error) {
    worker *added = &pool->workers[pool->worker_count];
    added->pool = pool;
    if (pool->worker_count >= pool->options.threads) {
        added->duty = pool->worker_count == pool->options.threads ? URGENT_JOBS : QUICK_JOBS;
    }
    SL_TRY(
        sl_any_solver_create(pool->options.region, pool->workers[0].solver, &added->solver, error));
    int failure = pthread_create(&added->thread, NULL, work, added);
    if (failure) {
        sl_any_solver_destroy(added->solver);
        return SL_FAIL(error, SL_ERROR_LIMIT, "cannot start thread %zu: %s; lower --threads",
                       pool->worker_count + 1, strerror(failure));
    }
    pool->worker_count++;
    return SL_OK;
}

sl_status sl_pool_create(const sl_pool_options *options, sl_pool **pool, sl_error *error) {
    size_t count = options->threads + (options->spare_threads ? SPARE_THREADS : 0);
    sl_pool *made = calloc(1, sizeof *made + count * sizeof(worker));
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->options = *options;
    pthread_mutex_init(&made->lock, NULL);
    pthread_cond_init(&made->work_arrived, NULL);
    pthread_cond_init(&made->work_ended, NULL);
    TAILQ_INIT(&made->urgent);
    TAILQ_INIT(&made->ordinary);
    TAILQ_INIT(&made->finished);
    while (made->worker_count < count) {
        sl_status status = add_worker(made, error);
        if (status != SL_OK) {
            sl_pool_destroy(made);
            return status;
        }
    }
    *pool = made;
    return SL_OK;
}

void sl_pool_submit(sl_pool *pool, sl_job *job, bool urgent) {
    pthread_mutex_lock(&pool->lock);
    enqueue(pool, job, urgent);
    pool->unfinished++;
    pthread_mutex_unlock(&pool->lock);
}

void sl_pool_set_urgent(sl_pool *pool, sl_job *job, bool urgent) {
    pthread_mutex_lock(&pool->lock);
    if (job->queue == (urgent ? &pool->ordinary : &pool->urgent)) {
        dequeue(job);
        enqueue(pool, job, urgent);
    }
    pthread_mutex_unlock(&pool->lock);
}

bool sl_pool_cancel(sl_pool *pool, sl_job *job) {
    pthread_mutex_lock(&pool->lock);
    bool waiting = job->queue != NULL;
    if (waiting) {
        dequeue(job);
        pool->unfinished--;
        pthread_cond_broadcast(&pool->work_ended);
    }
    pthread_mutex_unlock(&pool->lock);
    return waiting;
}

sl_job *sl_pool_take_finished(sl_pool *pool, bool wait) {
    pthread_mutex_lock(&pool->lock);
    while (wait && TAILQ_EMPTY(&pool->finished) && pool->unfinished > 0) {
        pthread_cond_wait(&pool->work_ended, &pool->lock);
    }
    sl_job *job = TAILQ_FIRST(&pool->finished);
    if (job) {
        TAILQ_REMOVE(&pool->finished, job, link);
    }
    pthread_mutex_unlock(&pool->lock);
    return job;
}

void sl_pool_destroy(sl_pool *pool) {
    if (!pool) {
        return;
    }
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->work_arrived);
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->worker_count; i++) {
        pthread_join(pool->workers[i].thread, NULL);
        sl_any_solver_destroy(pool->workers[i].solver);
    }
    pthread_cond_destroy(&pool->work_ended);
    pthread_cond_destroy(&pool->work_arrived);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}
