#include "cells/pool.h"

#include "base/array.h"
#include "base/clock.h"
#include "base/error.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    SPARE_THREADS = SL_DUTY_COUNT - 1,
    /// Leaves a background worker a tenth of a processor that another thread wants.
    BACKGROUND_NICENESS = 10,
    /// Leaves it a sixth.
    GIVING_WAY_NICENESS = 7,
};

/// The idle worker that a job wakes. Slow jobs leave the spare threads free while they can.
static const sl_duty WAKING_ORDER[] = {SL_DUTY_QUICK_AND_URGENT, SL_DUTY_QUICK, SL_DUTY_ANY,
                                       SL_DUTY_URGENT};

typedef struct sl_worker {
    sl_pool *pool;
    sl_any_solver *solver;
    sl_duty duty;
    pthread_t thread;
    sl_job *job;
    double started_ms;
    /// Of processor time, since nobody should pay for a worker that is kept waiting.
    clockid_t clock;
    double charged_until_ms; ///< On that clock.
    atomic_bool is_interrupted;
} worker;

struct sl_pool {
    sl_pool_options options;
    pthread_mutex_t lock;
    pthread_cond_t work_arrived[SL_DUTY_COUNT];
    size_t idle_counts[SL_DUTY_COUNT];
    pthread_cond_t work_ended;
    sl_turns turns;
    TAILQ_HEAD(, sl_job) finished;
    size_t unfinished; ///< Jobs waiting or running.
    bool stopping;
    size_t worker_count;
    worker workers[];
};

/// Wakes one at most, as each costs a system call. It wakes the next if there is more to do.
static void wake_worker(sl_pool *pool) {
    for (size_t i = 0; i < SL_LENGTH(WAKING_ORDER); i++) {
        sl_duty duty = WAKING_ORDER[i];
        if (pool->idle_counts[duty] > 0 && sl_turns_peek(&pool->turns, duty)) {
            pthread_cond_signal(&pool->work_arrived[duty]);
            return;
        }
    }
}

static size_t count_workers_of(const sl_pool *pool, const sl_account *account) {
    size_t count = 0;
    for (size_t i = 0; i < pool->worker_count; i++) {
        const worker *each = &pool->workers[i];
        count += each->job && each->job->turn.account == account && !each->is_interrupted;
    }
    return count;
}

/// Frees a worker for an account that has none, where the least work is lost. The loser keeps
/// another, so it cannot be held up for ever.
static void make_way_for(sl_pool *pool, const sl_account *account) {
    if (pool->idle_counts[SL_DUTY_ANY] + pool->idle_counts[SL_DUTY_URGENT] > 0 ||
        count_workers_of(pool, account) > 0) {
        return;
    }
    worker *latest = NULL;
    for (size_t i = 0; i < pool->worker_count; i++) {
        worker *each = &pool->workers[i];
        const sl_turn *turn = each->job ? &each->job->turn : NULL;
        if (!(each->duty & SL_DUTY_QUICK) && (!turn || !turn->slow || each->is_interrupted)) {
            return; // It will be free in a moment.
        }
        if (turn && turn->slow && !turn->urgent && turn->account &&
            count_workers_of(pool, turn->account) > 1 &&
            (!latest || each->started_ms > latest->started_ms)) {
            latest = each;
        }
    }
    if (latest) {
        latest->is_interrupted = true;
    }
}

static void enqueue(sl_pool *pool, sl_job *job) {
    sl_turns_add(&pool->turns, &job->turn);
    wake_worker(pool);
    if (job->turn.urgent && job->turn.slow && job->turn.account) {
        make_way_for(pool, job->turn.account);
    }
}

static void charge(worker *self) {
    double now_ms = sl_clock_ms(self->clock);
    if (self->job->turn.account) {
        self->job->turn.account->charged_ms += now_ms - self->charged_until_ms;
    }
    self->charged_until_ms = now_ms;
}

/// Blocks until the worker has a job. Returns NULL when the pool stops.
static sl_job *start_job(worker *self) {
    sl_pool *pool = self->pool;
    sl_job *job = NULL;
    pthread_mutex_lock(&pool->lock);
    while (!job && !pool->stopping) {
        job = (sl_job *)sl_turns_take(&pool->turns, self->duty);
        wake_worker(pool);
        if (job) {
            job->worker = self;
            self->job = job;
            self->is_interrupted = false;
            self->started_ms = sl_clock_ms(CLOCK_MONOTONIC);
            self->charged_until_ms = sl_clock_ms(self->clock);
        } else {
            pool->idle_counts[self->duty]++;
            pthread_cond_wait(&pool->work_arrived[self->duty], &pool->lock);
            pool->idle_counts[self->duty]--;
        }
    }
    pthread_mutex_unlock(&pool->lock);
    return job;
}

static void end_job(worker *self) {
    sl_pool *pool = self->pool;
    pthread_mutex_lock(&pool->lock);
    charge(self);
    TAILQ_INSERT_TAIL(&pool->finished, self->job, link);
    self->job->worker = NULL;
    self->job = NULL;
    pool->unfinished--;
    wake_worker(pool); // The charge may have put another kind of job first.
    pthread_cond_broadcast(&pool->work_ended);
    pthread_mutex_unlock(&pool->lock);
}

static void *work(void *argument) {
    worker *self = argument;
    const sl_pool_options *options = &self->pool->options;
    pthread_getcpuclockid(pthread_self(), &self->clock);
    if (options->in_background || (options->gives_way && self->duty != SL_DUTY_QUICK_AND_URGENT)) {
        int niceness = options->in_background ? BACKGROUND_NICENESS : GIVING_WAY_NICENESS;
        id_t thread = (id_t)gettid(); // On Linux, each thread has its own priority.
        setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + niceness);
    }
    for (sl_job *job = start_job(self); job; job = start_job(self)) {
        job->run(job, self->solver);
        end_job(self);
        if (options->on_finished) {
            options->on_finished(options->context);
        }
    }
    return NULL;
}

static sl_status add_worker(sl_pool *pool, sl_error *error) {
    worker *added = &pool->workers[pool->worker_count];
    added->pool = pool;
    if (pool->worker_count >= pool->options.threads) {
        added->duty = (sl_duty)(pool->worker_count - pool->options.threads + 1);
    }
    SL_TRY(
        sl_any_solver_create(pool->options.region, pool->workers[0].solver, &added->solver, error));
    sl_any_solver_watch(added->solver, &added->is_interrupted);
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
    for (int duty = 0; duty < SL_DUTY_COUNT; duty++) {
        pthread_cond_init(&made->work_arrived[duty], NULL);
    }
    pthread_cond_init(&made->work_ended, NULL);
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
    job->turn.urgent = urgent;
    enqueue(pool, job);
    pool->unfinished++;
    pthread_mutex_unlock(&pool->lock);
}

void sl_pool_set_urgent(sl_pool *pool, sl_job *job, bool urgent) {
    pthread_mutex_lock(&pool->lock);
    bool moves = job->turn.is_waiting && job->turn.urgent != urgent;
    if (moves) {
        sl_turns_remove(&pool->turns, &job->turn);
    }
    job->turn.urgent = urgent;
    if (moves) {
        enqueue(pool, job);
    }
    pthread_mutex_unlock(&pool->lock);
}

void sl_pool_offer(sl_pool *pool, sl_job *job, sl_account *account) {
    pthread_mutex_lock(&pool->lock);
    if (job->turn.is_waiting && sl_turns_would_advance(&pool->turns, &job->turn, account)) {
        sl_turns_remove(&pool->turns, &job->turn);
        job->turn.account = account;
        enqueue(pool, job);
    } else if (!job->turn.account) {
        job->turn.account = account;
    }
    pthread_mutex_unlock(&pool->lock);
}

bool sl_pool_withdraw(sl_pool *pool, sl_job *job, const sl_account *account) {
    pthread_mutex_lock(&pool->lock);
    bool pays = job->turn.account == account;
    if (pays && job->worker) {
        charge(job->worker);
    }
    job->turn.account = pays ? NULL : job->turn.account;
    pthread_mutex_unlock(&pool->lock);
    return pays;
}

bool sl_pool_cancel(sl_pool *pool, sl_job *job) {
    pthread_mutex_lock(&pool->lock);
    bool waiting = job->turn.is_waiting;
    if (waiting) {
        sl_turns_remove(&pool->turns, &job->turn);
        pool->unfinished--;
        wake_worker(pool);
        pthread_cond_broadcast(&pool->work_ended);
    } else if (job->worker) {
        job->worker->is_interrupted = true;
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
    for (int duty = 0; duty < SL_DUTY_COUNT; duty++) {
        pthread_cond_broadcast(&pool->work_arrived[duty]);
    }
    for (size_t i = 0; i < pool->worker_count; i++) {
        pool->workers[i].is_interrupted = true;
    }
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->worker_count; i++) {
        pthread_join(pool->workers[i].thread, NULL);
        sl_any_solver_destroy(pool->workers[i].solver);
    }
    pthread_cond_destroy(&pool->work_ended);
    for (int duty = 0; duty < SL_DUTY_COUNT; duty++) {
        pthread_cond_destroy(&pool->work_arrived[duty]);
    }
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}
