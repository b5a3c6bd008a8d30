// Edits overtake jobs that workers are running, while another thread makes and drops revisions.
#include "cells/cache.h"
#include "streaming/scenes.h"
#include "support/files.h"
#include "support/random_edits.h"

#include <pthread.h>

enum {
    CELLS = 6,
    EDITS = 20
};

static void *edit_aside(void *editor) {
    sl_scene *scene = sl_scene_retain(((test_editor *)editor)->models[0]);
    for (int i = 0; i < EDITS; i++) {
        sl_scene *next = test_edit_at_random(editor, scene);
        sl_scene_close(scene);
        scene = next;
    }
    sl_scene_close(scene);
    return NULL;
}

static void renew_claims(sl_cell_cache *cache, const sl_scene *scene, const sl_points *eyes,
                         sl_cell_claim *claims) {
    for (size_t i = 0; i < CELLS; i++) {
        if (!claims[i].cell || sl_claim_is_outdated(&claims[i])) {
            sl_cell cell;
            sl_cell_cache_release(cache, &claims[i]);
            TEST_OK(sl_cell_at(scene, NULL, eyes->items[i], &cell, &error));
            TEST_REQUIRE(sl_cell_cache_claim(cache, cell, &claims[i]), "out of memory");
        }
        const sl_ranked_set *set = sl_claimed_set(&claims[i]);
        for (size_t k = 0; set && k < set->count; k++) {
            TEST_REQUIRE(sl_scene_has_object(scene, set->ids[k]), "a set has a removed object");
        }
    }
}

int main(void) {
    sl_scene *scene = test_open_scene(test_town_path(1));
    sl_points eyes = {0};
    for (int i = 0; i < CELLS; i++) {
        sl_vec3 eye = sl_scene_get_info(scene)->start_eye;
        TEST_REQUIRE(SL_PUSH(&eyes, (sl_vec3){eye.x + 16 * i, eye.y, eye.z}), "out of memory");
    }
    sl_cell_cache *cache = NULL;
    const sl_cell_cache_options options = {scene, NULL, {.threads = 2}, 1 << 20};
    TEST_OK(sl_cell_cache_create(&options, &cache, &error));
    test_editor editor = test_editor_begin(1, &eyes, 40, 10);
    test_editor other = editor; // It shares the models.
    pthread_t thread;
    TEST_REQUIRE(pthread_create(&thread, NULL, edit_aside, &other) == 0, "cannot start a thread");
    sl_cell_claim claims[CELLS] = {0};
    for (int i = 0; i < EDITS; i++) {
        renew_claims(cache, scene, &eyes, claims);
        sl_scene *next = test_edit_at_random(&editor, scene);
        sl_cell_cache_revise(cache, next);
        sl_scene_close(scene);
        scene = next;
        sl_cell_cache_collect(cache, i % 10 == 9);
    }
    renew_claims(cache, scene, &eyes, claims);
    TEST_REQUIRE(sl_cell_cache_get_counts(cache)->outdated > 0, "no edit affected a cell");
    for (size_t i = 0; i < CELLS; i++) {
        sl_cell_cache_release(cache, &claims[i]);
    }
    pthread_join(thread, NULL);
    sl_cell_cache_destroy(cache);
    test_editor_end(&editor);
    SL_RELEASE(&eyes);
    sl_scene_close(scene);
    return 0;
}
