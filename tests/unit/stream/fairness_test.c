// What becomes of the work of a client that jumps, or stops reading.
#include "streaming/scenes.h"
#include "streaming/simulation.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <semaphore.h>

static sl_scene *scene;
static sl_cell_store *store;
static sl_cell_cache *cache;
static const sl_cell_cache_counts *counts;
static sl_cell cell;
static sem_t started;
static sem_t gate;

/// A store that cannot be opened warns on the worker, just before the first solve.
static void hold_job(void *context, const char *message) {
    (void)context;
    (void)message;
    sem_post(&started);
    sem_wait(&gate);
}

static void ignore(sl_cell_waiter *waiter, double waited_ms) {
    (void)waiter;
    (void)waited_ms;
}

static sl_cell_waiter waiters[] = {{.notify = ignore}, {.notify = ignore}};
static sl_cell_claim claims[] = {{.waiter = &waiters[0]}, {.waiter = &waiters[1]}};

static void start_job_for_first_claim(void) {
    scene = test_open_scene(test_town_path(1));
    sem_init(&started, 0, 0);
    sem_init(&gate, 0, 0);
    const sl_cell_store_options stored = {.path = test_path("absent/cells"), .warn = hold_job};
    TEST_OK(sl_cell_store_create(&stored, &store, &error));
    const sl_cell_cache_options options = {.scene = scene, .store = store, .pool = {.threads = 1}};
    TEST_OK(sl_cell_cache_create(&options, &cache, &error));
    counts = sl_cell_cache_get_counts(cache);
    TEST_OK(sl_cell_at(scene, NULL, sl_scene_get_info(scene)->start_eye, &cell, &error));
    TEST_REQUIRE(sl_cell_cache_claim(cache, cell, &claims[0]), "out of memory");
    sem_wait(&started);
}

static void end_cache(void) {
    sl_cell_cache_release(cache, &claims[1]);
    sl_cell_cache_destroy(cache);
    sl_cell_store_destroy(store);
    sl_scene_close(scene);
}

TestSuite(stale_work, .init = start_job_for_first_claim, .fini = end_cache);

static void let_job_run(void) {
    sem_post(&gate);
    sl_cell_cache_collect(cache, true);
}

static void expect_second_claim_whole(void) {
    const sl_ranked_set *set = sl_claimed_set(&claims[1]);
    sl_pvs *expected = test_solve_at(scene, sl_scene_get_info(scene)->start_eye);
    cr_expect(set && test_set_is(expected, set->ids, set->count));
    sl_pvs_destroy(expected);
}

Test(stale_work, stops_when_nobody_claims_it, .timeout = 60) {
    sl_cell_cache_release(cache, &claims[0]);
    let_job_run();
    cr_expect(counts->interrupted == 1 && counts->solved == 0 && counts->pending == 0);
    cr_expect_gt(waiters[0].account.charged_ms, 0);
}

Test(stale_work, is_done_again_for_a_claim_that_comes_as_it_stops, .timeout = 60) {
    sl_cell_cache_release(cache, &claims[0]);
    cr_assert(sl_cell_cache_claim(cache, cell, &claims[1]));
    let_job_run();
    cr_expect(counts->interrupted == 1 && counts->solved == 1 && counts->pending == 0);
    expect_second_claim_whole();
}

Test(stale_work, goes_on_at_the_cost_of_a_client_that_still_waits, .timeout = 60) {
    cr_assert(sl_cell_cache_claim(cache, cell, &claims[1]));
    sl_cell_cache_release(cache, &claims[0]);
    const double leavers_ms = waiters[0].account.charged_ms;
    let_job_run();
    cr_expect(counts->interrupted == 0 && counts->solved == 1);
    cr_expect(waiters[0].account.charged_ms == leavers_ms && waiters[1].account.charged_ms > 0);
    expect_second_claim_whole();
}

static test_simulation sim;

static void end_simulation(void) {
    test_simulation_end(&sim);
}

TestSuite(jumps, .fini = end_simulation);

/// Each sees all the tiles, from below.
static sl_vec3 place(int nth) {
    return (sl_vec3){nth * 192.0 + 8, 8, -8};
}

static void begin_simulation(uint32_t tile_count) {
    test_simulation_begin(&sim, test_tiles_path(tile_count, 1));
    sim.replica.options.top_speed_m_per_s = 0.001;
    counts = sl_cell_cache_get_counts(sim.stream.cache);
    test_simulation_run(&sim, 1);
}

/// Straight to the session, which is not stepped.
static void send_eye(sl_vec3 position) {
    sl_bytes bytes = {0};
    sl_replica_set_eye(&sim.replica, (sl_eye){.position = position});
    cr_assert(sl_replica_write(&sim.replica, true, &bytes));
    sl_session_receive(&sim.session, bytes.items, bytes.count, sim.now_ms);
    SL_RELEASE(&bytes);
}

Test(jumps, without_pause_start_ten_cells_a_second_and_end_with_the_last_view, .timeout = 60) {
    enum {
        JUMPS = 1000,
        INTERVAL_MS = 3
    };
    begin_simulation(100);
    for (int i = 0; i < JUMPS; i++) {
        send_eye(place(i));
        sim.now_ms += INTERVAL_MS;
    }
    sl_cell_cache_collect(sim.stream.cache, true);
    uint64_t begun = counts->solved + counts->cancelled + counts->interrupted;
    cr_expect(begun >= 30 && begun <= 35, "%d jobs in 3 s", (int)begun);
    test_simulation_run(&sim, 100);
    cr_expect(sl_replica_view(&sim.replica)->complete);
}

Test(jumps, that_each_wait_for_their_view_are_never_held_back, .timeout = 60) {
    begin_simulation(100);
    for (int i = 0; i < 50; i++) {
        sl_replica_set_eye(&sim.replica, (sl_eye){.position = place(i)});
        test_simulation_run(&sim, 5);
        cr_assert(sl_replica_view(&sim.replica)->complete, "jump %d was held back", i);
    }
}

Test(jumps, of_a_client_that_has_stopped_reading_cause_no_work_until_it_reads, .timeout = 60) {
    enum {
        SILENCE_MS = 20000
    };
    begin_simulation(10000);
    sim.down.delay_ms = SILENCE_MS;
    sl_replica_set_eye(&sim.replica, (sl_eye){.position = place(0)});
    for (int second = 0; second < 10; second++) {
        test_simulation_run(&sim, 1000);
    }
    sim.down.delay_ms = 0;
    for (int i = 1; i < 10; i++) {
        sl_replica_set_eye(&sim.replica, (sl_eye){.position = place(i)});
        test_simulation_run(&sim, 1000);
    }
    cr_expect_eq(counts->solved, 1);
    cr_expect(test_simulation_stand(&sim, place(9))->complete);
    cr_expect_eq(counts->solved, 2);
}
