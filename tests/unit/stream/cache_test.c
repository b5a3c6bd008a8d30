#include "cells/cache.h"
#include "streaming/scenes.h"

#include <criterion/criterion.h>
#include <semaphore.h>

static sl_scene *scene;
static sl_cell_cache *cache;
static const sl_cell_cache_counts *counts;

/// The one worker stops after each job until the gate lets it on.
static sem_t finished;
static sem_t gate;

static void wait_at_gate(void *context) {
    (void)context;
    sem_post(&finished);
    sem_wait(&gate);
}

static void begin(size_t most_bytes) {
    scene = test_open_scene(test_tiles_path(400, 1));
    sem_init(&finished, 0, 0);
    sem_init(&gate, 0, 0);
    const sl_cell_cache_options options = {
        scene, NULL, {.threads = 1, .on_finished = wait_at_gate}, most_bytes};
    cr_assert_eq(sl_cell_cache_create(&options, &cache, NULL), SL_OK);
    counts = sl_cell_cache_get_counts(cache);
}

static void end(void) {
    sem_post(&gate);
    sl_cell_cache_destroy(cache);
    sl_scene_close(scene);
}

TestSuite(cache, .fini = end);

static int notices;

static void count_notice(sl_cell_waiter *waiter, double waited_ms) {
    (void)waiter;
    (void)waited_ms;
    notices++;
}

static sl_cell_claim claim(int nth, bool urgent) {
    static sl_cell_waiter waiter = {.notify = count_notice};
    sl_cell cell;
    sl_cell_claim made = {.waiter = &waiter, .urgent = urgent};
    cr_assert_eq(sl_cell_at(scene, NULL, (sl_vec3){nth * 100.0, 0, -1}, &cell, NULL), SL_OK);
    cr_assert(sl_cell_cache_claim(cache, cell, &made));
    return made;
}

static void collect_one(void) {
    sem_wait(&finished);
    sl_cell_cache_collect(cache, false);
}

static void run_one(void) {
    sem_post(&gate);
    collect_one();
}

/// Leaves cell 0 unclaimed in the cache, and the worker at the gate. Returns the cell's size.
static size_t hold_worker(void) {
    sl_cell_claim first = claim(0, true);
    collect_one();
    size_t bytes = sl_claimed_bytes(&first);
    sl_cell_cache_release(cache, &first);
    notices = 0;
    return bytes;
}

Test(cache, shares_one_job_among_claims_and_tells_those_that_remain, .timeout = 60) {
    begin(SIZE_MAX);
    hold_worker();
    sl_cell_claim claims[] = {claim(1, false), claim(1, true), claim(1, false)};
    sl_cell_cache_release(cache, &claims[2]);
    cr_expect_null(sl_claimed_set(&claims[0]));
    run_one();
    cr_expect_eq(notices, 2);
    cr_expect(counts->solved == 2 && counts->pending == 0);
    cr_expect(sl_claimed_set(&claims[0]) &&
              sl_claimed_set(&claims[0]) == sl_claimed_set(&claims[1]));
    sl_cell_cache_release(cache, &claims[0]);
    sl_cell_cache_release(cache, &claims[1]);
}

Test(cache, solves_cells_that_clients_stand_in_before_any_prefetch, .timeout = 60) {
    begin(SIZE_MAX);
    hold_worker();
    sl_cell_claim left = claim(1, true);
    sl_cell_claim prefetched = claim(2, false);
    sl_cell_claim entered = claim(3, false);
    sl_cell_claim stood_in = claim(4, true);
    sl_cell_cache_set_urgent(cache, &entered, true);
    sl_cell_cache_set_urgent(cache, &left, false);
    sl_cell_claim *const expected[] = {&stood_in, &entered, &prefetched, &left};
    for (int i = 0; i < 4; i++) {
        run_one();
        cr_expect_not_null(sl_claimed_set(expected[i]), "job %d is out of order", i);
    }
    for (int i = 0; i < 4; i++) {
        sl_cell_cache_release(cache, expected[i]);
    }
}

Test(cache, cancels_a_job_that_nobody_waits_for, .timeout = 60) {
    begin(SIZE_MAX);
    hold_worker();
    sl_cell_claim stale = claim(1, false);
    sl_cell_claim wanted = claim(2, false);
    sl_cell_cache_release(cache, &stale);
    run_one();
    cr_expect_not_null(sl_claimed_set(&wanted));
    cr_expect(counts->cancelled == 1 && counts->solved == 2 && counts->pending == 0);
    sl_cell_cache_release(cache, &wanted);
}

Test(cache, drops_the_least_recently_used_but_never_a_claimed_cell, .timeout = 60) {
    enum {
        MOST_BYTES = 30000
    };
    begin(MOST_BYTES);
    cr_assert_lt(hold_worker() * 4, MOST_BYTES);
    sl_cell_claim kept = claim(1, true);
    run_one();
    for (int i = 2; i < 40; i++) {
        sl_cell_claim passing = claim(i, true);
        run_one();
        sl_cell_cache_release(cache, &passing);
        sl_cell_claim favourite = claim(0, true);
        cr_assert_not_null(sl_claimed_set(&favourite));
        sl_cell_cache_release(cache, &favourite);
        cr_assert_leq(counts->bytes, MOST_BYTES);
    }
    cr_expect_eq(sl_claimed_set(&kept)->count, 400);
    sl_cell_claim dropped = claim(2, true);
    cr_expect_null(sl_claimed_set(&dropped));
    sl_cell_cache_release(cache, &dropped);
    sl_cell_cache_release(cache, &kept);
}
