#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

typedef struct job {
    sl_task *task;
    sl_task *collect;
    void *context;

    pthread_mutex_t lock;
    pthread_cond_t progressed;
    size_t next;
    size_t collected;
    size_t failed; ///< The lowest index that failed, or the number of tasks.
    sl_status status;
    sl_error error;
} job;

typedef struct helper {
    job *job;
    uint32_t worker;
    pthread_t thread;
} helper;

uint32_t sl_thread_count(uint32_t wanted) {
    cpu_set_t allowed;
    if (wanted == 0) {
        bool is_known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
        wanted = is_known ? (uint32_t)CPU_COUNT(&allowed) : 1;
    }
    return wanted < SL_MOST_THREADS ? wanted : SL_MOST_THREADS;
}

void sl_lower_thread_priority(int niceness) {
    id_t thread = (id_t)gettid(); // On Linux, each thread has its own priority.
    setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + niceness);
}

/// Makes one call outside the lock, and records its failure.
static void call(job *j, sl_task *task, size_t index, uint32_t worker) {
    sl_error error = {0};
    pthread_mutex_unlock(&j->lock);
    sl_status status = task(j->context, index, worker, &error);
    pthread_mutex_lock(&j->lock);
    if (status != SL_OK && index < j->failed) {
        j->failed = index;
        j->status = status;
        j->error = error;
    }
}

static void collect_in_turn(job *j, size_t index, uint32_t worker) {
    while (j->collected != index && index < j->failed) {
        pthread_cond_wait(&j->progressed, &j->lock);
    }
    if (index < j->failed) {
        call(j, j->collect, index, worker);
        j->collected++;
    }
    pthread_cond_broadcast(&j->progressed);
}

static void work(job *j, uint32_t worker) {
    pthread_mutex_lock(&j->lock);
    while (j->next < j->failed) {
        size_t index = j->next++;
        call(j, j->task, index, worker);
        if (j->collect) {
            collect_in_turn(j, index, worker);
        }
    }
    pthread_mutex_unlock(&j->lock);
}

static void *help(void *argument) {
    const helper *self = argument;
    work(self->job, self->worker);
    return NULL;
}

sl_status sl_run_tasks_in_order(size_t count, uint32_t threads, sl_task *task, sl_task *collect,
                                void *context, sl_error *error) {
    job j = {.task = task,
             .collect = collect,
             .context = context,
             .lock = PTHREAD_MUTEX_INITIALIZER,
             .progressed = PTHREAD_COND_INITIALIZER,
             .failed = count};
    size_t workers = threads < count ? threads : count;
    helper *helpers = workers > 1 ? calloc(workers - 1, sizeof *helpers) : NULL;
    uint32_t started = 0;
    for (; helpers && started + 1 < workers; started++) {
        helpers[started] = (helper){.job = &j, .worker = started + 1};
        if (pthread_create(&helpers[started].thread, NULL, help, &helpers[started]) != 0) {
            break;
        }
    }
    work(&j, 0);
    for (uint32_t i = 0; i < started; i++) {
        pthread_join(helpers[i].thread, NULL);
    }
    free(helpers);
    pthread_cond_destroy(&j.progressed);
    pthread_mutex_destroy(&j.lock);
    if (j.status != SL_OK && error) {
        *error = j.error;
    }
    return j.status;
}

sl_status sl_run_tasks(size_t count, uint32_t threads, sl_task *task, void *context,
                       sl_error *error) {
    return sl_run_tasks_in_order(count, threads, task, NULL, context, error);
}

typedef struct errand {
    void (*run)(void *context);
    void *context;
} errand;

static void *run_errand(void *argument) {
    const errand *self = argument;
    self->run(self->context);
    return NULL;
}

void sl_run_beside(void (*aside)(void *context), void (*here)(void *context), void *context) {
    errand other = {aside, context};
    pthread_t thread;
    bool is_started = pthread_create(&thread, NULL, run_errand, &other) == 0;
    if (!is_started) {
        aside(context);
    }
    here(context);
    if (is_started) {
        pthread_join(thread, NULL);
    }
}
