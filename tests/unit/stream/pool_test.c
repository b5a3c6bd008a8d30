#include "cells/pool.h"

#include <criterion/criterion.h>
#include <semaphore.h>

static sem_t started;
static sem_t gate;

static void block(sl_job *job, sl_any_solver *solver) {
    (void)job;
    (void)solver;
    sem_post(&started);
    sem_wait(&gate);
}

static void pass(sl_job *job, sl_any_solver *solver) {
    (void)job;
    (void)solver;
}

Test(pool, runs_an_urgent_job_while_long_ordinary_ones_fill_it, .timeout = 60) {
    sem_init(&started, 0, 0);
    sem_init(&gate, 0, 0);
    sl_pool *pool = NULL;
    const sl_pool_options options = {.threads = 1, .spare_threads = true};
    cr_assert_eq(sl_pool_create(&options, &pool, NULL), SL_OK);
    sl_job running = {.run = block, .slow = true};
    sl_job waiting = {.run = block, .slow = true};
    sl_job promoted = {.run = pass, .slow = true};
    sl_pool_submit(pool, &running, false);
    sl_pool_submit(pool, &waiting, false);
    sl_pool_submit(pool, &promoted, false);
    sem_wait(&started);
    sl_pool_set_urgent(pool, &promoted, true);
    cr_expect_eq(sl_pool_take_finished(pool, true), &promoted);
    cr_expect_not(sl_pool_cancel(pool, &running));
    cr_expect(sl_pool_cancel(pool, &waiting));
    sem_post(&gate);
    cr_expect_eq(sl_pool_take_finished(pool, true), &running);
    cr_expect_null(sl_pool_take_finished(pool, true));
    sl_pool_destroy(pool);
}

Test(pool, runs_a_quick_job_while_slow_ones_fill_it, .timeout = 60) {
    sem_init(&started, 0, 0);
    sem_init(&gate, 0, 0);
    sl_pool *pool = NULL;
    const sl_pool_options options = {.threads = 1, .spare_threads = true};
    cr_assert_eq(sl_pool_create(&options, &pool, NULL), SL_OK);
    sl_job slow[3];
    for (int i = 0; i < 3; i++) {
        slow[i] = (sl_job){.run = block, .slow = true};
        sl_pool_submit(pool, &slow[i], true);
    }
    sem_wait(&started);
    sem_wait(&started);
    sl_job quick = {.run = pass};
    sl_pool_submit(pool, &quick, false);
    cr_expect_eq(sl_pool_take_finished(pool, true), &quick);
    cr_expect(sl_pool_cancel(pool, &slow[2]));
    sem_post(&gate);
    sem_post(&gate);
    sl_pool_destroy(pool);
}
