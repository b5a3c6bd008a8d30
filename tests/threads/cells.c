// Two caches, as two servers would have, share one file while claims come and go at random.
#include "base/random.h"
#include "cells/cache.h"
#include "streaming/scenes.h"
#include "support/files.h"

#include <pthread.h>

enum {
    SERVERS = 2,
    WORKERS = 3,
    CELLS = 24,
    CLAIMS = 8,
    STEPS = 600,
    STEPS_BETWEEN_WAITS = 20,
};

static sl_scene *scene;
static const char *store_path;
static sl_cell cells[CELLS];
static sl_pvs *expected[CELLS];

static void fail_on_warning(void *context, const char *message) {
    (void)context;
    test_abort("%s", message);
}

static void ignore(sl_cell_waiter *waiter, double waited_ms) {
    (void)waiter;
    (void)waited_ms;
}

static void *churn(void *seed) {
    sl_random *random = seed;
    sl_cell_store *store = NULL;
    sl_cell_cache *cache = NULL;
    const sl_cell_store_options store_options = {.path = store_path, .warn = fail_on_warning};
    TEST_REQUIRE(sl_cell_store_create(&store_options, &store, NULL) == SL_OK, "no store");
    const sl_cell_cache_options options = {
        scene, store, {.threads = WORKERS, .spare_threads = true}, 10000};
    TEST_REQUIRE(sl_cell_cache_create(&options, &cache, NULL) == SL_OK, "no cache");
    sl_cell_claim claims[CLAIMS] = {0};
    sl_cell_waiter clients[] = {{.notify = ignore}, {.notify = ignore}, {.notify = ignore}};
    for (size_t i = 0; i < CLAIMS; i++) {
        claims[i] = (sl_cell_claim){.waiter = &clients[i % SL_LENGTH(clients)], .slow = i % 2};
    }
    uint32_t claimed[CLAIMS] = {0};
    int checked = 0;
    for (int step = 0; step < STEPS; step++) {
        uint32_t i = sl_random_below(random, CLAIMS);
        const sl_ranked_set *set = sl_claimed_set(&claims[i]);
        TEST_REQUIRE(!set || test_set_is(expected[claimed[i]], set->ids, set->count),
                     "a wrong set");
        checked += set != NULL;
        sl_cell_cache_release(cache, &claims[i]);
        claimed[i] = sl_random_below(random, CELLS);
        TEST_REQUIRE(sl_cell_cache_claim(cache, cells[claimed[i]], &claims[i]), "out of memory");
        sl_cell_cache_set_urgent(cache, &claims[sl_random_below(random, CLAIMS)], step % 2);
        sl_cell_cache_collect(cache, step % STEPS_BETWEEN_WAITS == 0);
    }
    TEST_REQUIRE(checked > 0 && sl_cell_cache_get_counts(cache)->loaded > 0, "nothing was tested");
    for (int i = 0; i < CLAIMS; i++) {
        sl_cell_cache_release(cache, &claims[i]);
    }
    sl_cell_cache_destroy(cache);
    sl_cell_store_destroy(store);
    return NULL;
}

int main(void) {
    scene = test_open_scene(test_town_path(1));
    store_path = test_path("shared.cells");
    for (int i = 0; i < CELLS; i++) {
        sl_vec3 eye = sl_scene_get_info(scene)->start_eye;
        eye.x -= i * 16;
        TEST_REQUIRE(sl_cell_at(scene, NULL, eye, &cells[i], NULL) == SL_OK, "no cell");
        expected[i] = test_solve_at(scene, eye);
    }
    pthread_t threads[SERVERS];
    sl_random seeds[SERVERS] = {{1}, {2}};
    for (int i = 0; i < SERVERS; i++) {
        TEST_REQUIRE(pthread_create(&threads[i], NULL, churn, &seeds[i]) == 0, "no thread");
    }
    for (int i = 0; i < SERVERS; i++) {
        pthread_join(threads[i], NULL);
    }
    for (int i = 0; i < CELLS; i++) {
        sl_pvs_destroy(expected[i]);
    }
    sl_scene_close(scene);
    return 0;
}
