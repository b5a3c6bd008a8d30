// Set SIGHTLINE_SEEDS to try more scenes than the usual few.
#include "cells/store.h"
#include "geometry/vector.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_edits.h"
#include "support/random_soup.h"
#include "support/random_town.h"
#include "support/seeds.h"
#include "support/tunnel_town.h"
#include "verify/check.h"

#include <criterion/criterion.h>
#include <sightline/generate.h>
#include <sightline/probe.h>

enum {
    EDITS = 200,
    PLACES = 4,
    RAYS = 6000,
    PROBES = 200,
};

/// Early on, one wrong prism or one cell that is wrongly kept is not yet lost among other changes.
static const uint32_t CHECKED_REVISIONS[] = {1, 4, 15, 60, EDITS};

typedef struct trial {
    const char *name;
    sl_scene *scene;
    sl_tracer *tracer;
    sl_any_solver *solver;
    sl_cell_store *store;
    sl_probe *probe;
    sl_pvs *pvs;
    sl_points eyes;
    sl_random random;
} trial;

typedef struct tally {
    size_t listed;
    size_t found;
    size_t kept;
    size_t solved;
} tally;

/// A point just short of where a ray ends is in plain sight of the ray's eye.
static void expect_sound_probes(trial *t, sl_box cell) {
    sl_points eyes = {0};
    cr_assert(sl_draw_eyes(t->tracer, SL_EYES_OF_SCENE, cell, 16, &t->random, &eyes));
    const sl_scene_info *info = sl_scene_get_info(t->scene);
    for (size_t i = 0; eyes.count > 0 && i < PROBES && info->smallest_gap_m == 0; i++) {
        sl_ray ray = sl_draw_ray(eyes.items, eyes.count, &t->random);
        double length_m = 0.99 * sl_min(sl_trace_opaque(t->tracer, ray).distance_m, 200);
        sl_vec3 end = sl_vec3_add(ray.from, sl_vec3_scale(ray.direction, length_m));
        bool may_see = false;
        TEST_OK(sl_probe_test(t->probe, t->scene, (sl_box){ray.from, ray.from}, (sl_box){end, end},
                              &may_see, &error));
        cr_expect(may_see || end.z < info->bounds.min.z,
                  "%s: the probe hides %.9g %.9g %.9g from %.9g %.9g %.9g", t->name, end.x, end.y,
                  end.z, ray.from.x, ray.from.y, ray.from.z);
    }
    SL_RELEASE(&eyes);
}

/// The set comes through the store, so that one that is kept when it should not be is caught too.
static void check_cell(trial *t, sl_vec3 eye, tally *sums) {
    sl_cell cell;
    bool loaded = false;
    TEST_OK(sl_cell_at(t->scene, NULL, eye, &cell, &error));
    TEST_OK(sl_cell_store_find(t->store, t->solver, t->scene, cell, t->pvs, &loaded, &error));
    sl_claim claim = sl_claim_of(t->pvs, sl_scene_get_info(t->scene)->smallest_gap_m);
    for (size_t i = 0; i < claim.object_count; i++) {
        cr_assert(sl_scene_has_object(t->scene, claim.objects[i]));
    }
    sl_verdict verdict;
    const sl_check_options options = {sl_random_bits(&t->random), RAYS, RAYS};
    TEST_OK(sl_check_claim(t->tracer, &claim, &options, &verdict, &error));
    sl_ray ray = verdict.witness;
    cr_expect(verdict.missed.count == 0 && verdict.occluder_faults == 0,
              "%s, revision %u, %s: %zu missed and %zu occluder faults, from %.9g %.9g %.9g along "
              "%.9g %.9g %.9g",
              t->name, sl_scene_get_edit(t->scene)->revision, loaded ? "kept" : "solved",
              verdict.missed.count, verdict.occluder_faults, ray.from.x, ray.from.y, ray.from.z,
              ray.direction.x, ray.direction.y, ray.direction.z);
    SL_RELEASE(&verdict.missed);
    expect_sound_probes(t, cell.bounds);
    sums->listed += verdict.has_eyes ? claim.object_count : 0;
    sums->found += verdict.found;
    sums->kept += loaded;
    sums->solved += !loaded;
}

static void check_revision(trial *t, tally *sums) {
    sl_tracer_destroy(t->tracer);
    TEST_OK(sl_tracer_create(t->scene, true, &t->tracer, &error));
    for (size_t i = 0; i < t->eyes.count; i++) {
        check_cell(t, t->eyes.items[i], sums);
    }
    // Where something came or went, eyes have left or entered solids.
    const sl_edit_info *edit = sl_scene_get_edit(t->scene);
    sl_box changed = edit->cleared.min.x <= edit->cleared.max.x ? edit->cleared : edit->filled;
    sl_vec3 eye = sl_box_center(changed);
    eye.z = sl_min(eye.z, changed.min.z + 1.7);
    // Rays take the rock beside an added object for free space, but it stays solid.
    if (!sl_scene_get_info(t->scene)->has_solids) {
        check_cell(t, eye, &(tally){0});
    }
}

static trial begin_trial(const char *path, const char *name, uint64_t seed) {
    trial t = {name, test_open_scene(path), .pvs = sl_pvs_create(), .random = {seed}};
    const sl_cell_store_options options = {.path = test_path("edits.cells"),
                                           .region_key = sl_region_key(t.scene, NULL) + seed};
    TEST_OK(sl_cell_store_create(&options, &t.store, &error));
    TEST_OK(sl_any_solver_create(NULL, NULL, &t.solver, &error));
    TEST_OK(sl_probe_create(NULL, &t.probe, &error));
    TEST_OK(sl_tracer_create(t.scene, true, &t.tracer, &error));
    cr_assert(sl_draw_usual_eyes(t.tracer, test_repeats(PLACES), &t.random, &t.eyes) &&
              t.eyes.count > 0);
    for (size_t i = 0; i < t.eyes.count; i++) {
        sl_cell cell;
        TEST_OK(sl_cell_at(t.scene, NULL, t.eyes.items[i], &cell, &error));
        TEST_OK(sl_cell_store_find(t.store, t.solver, t.scene, cell, t.pvs, NULL, &error));
    }
    return t;
}

static void edit_and_check(const char *path, const char *name, uint64_t seed, tally *sums) {
    trial t = begin_trial(path, test_format("%s %lu", name, (unsigned long)seed), seed);
    double cell_m = sl_scene_get_info(t.scene)->cell_size_m;
    test_editor editor = test_editor_begin(seed, &t.eyes, 5 * cell_m, cell_m * 0.7);
    for (size_t i = 0; i < SL_LENGTH(CHECKED_REVISIONS); i++) {
        while (sl_scene_get_edit(t.scene)->revision < CHECKED_REVISIONS[i]) {
            sl_scene *next = test_edit_at_random(&editor, t.scene);
            sl_scene_close(t.scene);
            t.scene = next;
        }
        check_revision(&t, sums);
    }
    test_editor_end(&editor);
    SL_RELEASE(&t.eyes);
    sl_pvs_destroy(t.pvs);
    sl_probe_destroy(t.probe);
    sl_cell_store_destroy(t.store);
    sl_any_solver_destroy(t.solver);
    sl_tracer_destroy(t.tracer);
    sl_scene_close(t.scene);
}

/// Sets that held everything would be sound too, and so would a store that kept nothing.
static void expect_tight(tally sums, double loosest) {
    cr_expect_leq((double)sums.listed, loosest * (double)sums.found, "%zu listed, %zu found",
                  sums.listed, sums.found);
    cr_expect(sums.kept > 0 && sums.solved > 0, "%zu kept, %zu solved", sums.kept, sums.solved);
}

Test(edits, leave_nothing_missed_in_random_towns) {
    tally sums = {0};
    for (uint64_t seed = 0; seed < test_seed_count(4); seed++) {
        edit_and_check(test_random_town(seed), "town", seed, &sums);
    }
    cr_expect_gt(sums.found, 10 * (sums.kept + sums.solved));
}

Test(edits, leave_nothing_missed_round_tunnels) {
    tally sums = {0};
    for (uint64_t seed = 0; seed < test_seed_count(2); seed++) {
        edit_and_check(test_make_tunnel_town(seed, SL_SOLVER_CITY).path, "tunnel", seed, &sums);
    }
    cr_expect_gt(sums.found, 3 * (sums.kept + sums.solved));
}

Test(edits, leave_nothing_missed_in_random_soups) {
    tally sums = {0};
    for (uint64_t seed = 0; seed < test_seed_count(1); seed++) {
        edit_and_check(test_write_random_soup(seed, 60), "soup", seed, &sums);
    }
    cr_expect_gt(sums.found, 5 * (sums.kept + sums.solved));
}

Test(edits, leave_nothing_missed_in_caves_whose_rock_they_open) {
    const char *path = test_path("caves.sight");
    sl_tunnels_options options = SL_TUNNELS_OPTIONS_INIT;
    options.size_m = SL_TUNNELS_LEAST_SIZE_M;
    TEST_OK(sl_generate_tunnels(path, &options, &error));
    tally sums = {0};
    for (uint64_t seed = 0; seed < test_seed_count(1); seed++) {
        edit_and_check(path, "caves", seed, &sums);
    }
    cr_expect_gt(sums.found, 3 * (sums.kept + sums.solved));
}

Test(edits, leave_sets_sound_and_tight_in_a_generated_city) {
    const char *path = test_generated_path(1500, 1);
    tally sums = {0};
    for (uint64_t seed = 0; seed < test_seed_count(1); seed++) {
        edit_and_check(path, "city", seed, &sums);
    }
    expect_tight(sums, 2.5);
}

Test(edits, leave_sets_sound_and_tight_in_kanda) {
    const char *path = test_city_path("kanda");
    if (!path) {
        cr_skip_test("Kanda is not in SIGHTLINE_DATA");
    }
    tally sums = {0};
    for (uint64_t seed = 0; seed < test_seed_count(1); seed++) {
        edit_and_check(path, "Kanda", seed, &sums);
    }
    expect_tight(sums, 2);
}
