#include "cells/pool.h"

#include <criterion/criterion.h>
#include <semaphore.h>
#include <unistd.h>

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
    sl_job running = {.run = block, .turn.slow = true};
    sl_job waiting = {.run = block, .turn.slow = true};
    sl_job promoted = {.run = pass, .turn.slow = true};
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
        slow[i] = (sl_job){.run = block, .turn.slow = true};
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

/// Stands for a solve that would never end.
static void run_until_interrupted(sl_job *job, sl_any_solver *solver) {
    (void)job;
    sem_post(&started);
    while (sl_any_solver_go_on(solver, NULL) == SL_OK) {
        usleep(100);
    }
}

static sl_job endless_job(sl_account *account) {
    return (sl_job){.turn = {.account = account, .slow = true}, .run = run_until_interrupted};
}

static sl_pool *pool_of(size_t threads) {
    sem_init(&started, 0, 0);
    sl_pool *pool = NULL;
    cr_assert_eq(sl_pool_create(&(sl_pool_options){.threads = threads}, &pool, NULL), SL_OK);
    return pool;
}

Test(pool, stops_a_cancelled_job_and_charges_whoever_left_it, .timeout = 60) {
    sl_pool *pool = pool_of(1);
    sl_account leaver = {0};
    sl_account other = {0};
    sl_job stale = endless_job(&leaver);
    sl_job leavers_next = endless_job(&leaver);
    sl_job others = {.turn = {.account = &other}, .run = pass};
    sl_pool_submit(pool, &stale, false);
    sem_wait(&started);
    sl_pool_submit(pool, &leavers_next, false);
    sl_pool_submit(pool, &others, false);
    cr_expect_not(sl_pool_withdraw(pool, &stale, &other));
    cr_expect(sl_pool_withdraw(pool, &stale, &leaver));
    cr_expect_not(sl_pool_cancel(pool, &stale));
    cr_expect_eq(sl_pool_take_finished(pool, true), &stale);
    cr_expect_eq(sl_pool_take_finished(pool, true), &others);
    sem_wait(&started);
    sl_pool_destroy(pool);
}

Test(pool, takes_a_worker_from_a_client_with_several_for_one_with_none, .timeout = 60) {
    sl_pool *pool = pool_of(3);
    sl_account greedy = {0};
    sl_account modest = {0};
    sl_account newcomer = {0};
    sl_job running[] = {endless_job(&greedy), endless_job(&greedy), endless_job(&modest)};
    for (int i = 0; i < 3; i++) {
        sl_pool_submit(pool, &running[i], false);
        sem_wait(&started);
    }
    sl_job view = {.turn = {.account = &newcomer, .slow = true}, .run = pass};
    sl_pool_submit(pool, &view, true);
    cr_expect_eq(sl_pool_take_finished(pool, true), &running[1]);
    cr_expect_eq(sl_pool_take_finished(pool, true), &view);
    cr_expect_null(sl_pool_take_finished(pool, false));
    sl_pool_destroy(pool);
}
