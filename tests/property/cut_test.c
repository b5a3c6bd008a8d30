// Set SIGHTLINE_SEEDS to try more scenes than the usual few.
#include "detail/cut.h"
#include "region/solver.h"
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
#include <string.h>

enum {
    PLACES = 6,
    RAYS = 3000,
    EDITS = 12
};

typedef struct trial {
    const char *name;
    sl_scene *scene;
    sl_tracer *tracer;
    sl_solver *solver;
    sl_points eyes;
    sl_random random;
    sl_u32s cut;
} trial;

typedef struct tally {
    size_t found;
    size_t culled;
    size_t stand_ins;
} tally;

static trial begin_trial(const char *path, uint64_t seed) {
    trial t = {.name = test_format("seed %d", (int)seed),
               .scene = test_open_scene(path),
               .random = {seed}};
    TEST_OK(sl_tracer_create(t.scene, true, &t.tracer, &error));
    TEST_OK(sl_solver_create(NULL, &t.solver, &error));
    cr_assert(sl_draw_usual_eyes(t.tracer, PLACES, &t.random, &t.eyes) && t.eyes.count > 0);
    return t;
}

static void end_trial(trial *t) {
    SL_RELEASE(&t->cut);
    SL_RELEASE(&t->eyes);
    sl_solver_destroy(t->solver);
    sl_tracer_destroy(t->tracer);
    sl_scene_close(t->scene);
}

static sl_box cell_round(const trial *t, sl_vec3 eye) {
    sl_cell cell;
    TEST_OK(sl_cell_at(t->scene, NULL, eye, &cell, &error));
    return cell.bounds;
}

/// Lists the objects that the cut holds or stands for, and checks that it is a cut.
static sl_u32s members_of(const trial *t, sl_box cell, double error_angle, tally *sums) {
    sl_u32s members = {0};
    bool is_cut = true;
    for (size_t i = 0; i < t->cut.count; i++) {
        uint32_t id = t->cut.items[i];
        const sl_stand_in_record *stand_in = sl_scene_stand_in(t->scene, id);
        is_cut &= i == 0 || t->cut.items[i - 1] < id;
        is_cut &= !stand_in || sl_stand_in_error_angle(t->scene, stand_in, cell) <= error_angle;
        sums->stand_ins += stand_in != NULL;
        uint32_t end = stand_in ? stand_in->end : id + 1;
        for (uint32_t object = stand_in ? stand_in->first : id; object < end; object++) {
            is_cut &= sl_scene_has_object(t->scene, object) && SL_PUSH(&members, object);
        }
    }
    if (members.count > 1) {
        qsort(members.items, members.count, sizeof *members.items, sl_compare_u32);
    }
    for (size_t i = 1; i < members.count; i++) {
        is_cut &= members.items[i - 1] < members.items[i];
    }
    cr_assert(is_cut, "%s", t->name);
    return members;
}

/// Small scenes need far coarser pictures than the default before stand-ins serve.
static void expect_sound_cut(trial *t, sl_vec3 eye, tally *sums) {
    sl_box cell = cell_round(t, eye);
    double error_angle = SL_DEFAULT_ERROR_ANGLE * exp2(sl_random_between(&t->random, 0, 7));
    TEST_OK(sl_solver_find_cut(t->solver, t->scene, cell, error_angle, &t->cut, &error));
    sl_u32s members = members_of(t, cell, error_angle, sums);
    const sl_claim claim = {.bounds = cell,
                            .objects = members.items,
                            .object_count = members.count,
                            .smallest_gap_m = t->scene->info.smallest_gap_m};
    const sl_check_options options = {sl_random_bits(&t->random), RAYS, RAYS};
    sl_verdict verdict;
    TEST_OK(sl_check_claim(t->tracer, &claim, &options, &verdict, &error));
    sl_ray ray = verdict.witness;
    cr_expect_eq(verdict.missed.count, 0,
                 "%s, at %g: missed from %.9g %.9g %.9g along %.9g %.9g %.9g", t->name, error_angle,
                 ray.from.x, ray.from.y, ray.from.z, ray.direction.x, ray.direction.y,
                 ray.direction.z);
    sums->found += verdict.found;
    sums->culled += t->scene->info.object_count - members.count;
    SL_RELEASE(&verdict.missed);
    SL_RELEASE(&members);
}

/// In turn: where people stand, among the roofs, over them, high up, outside, and below.
static void expect_sound_cuts(trial *t, tally *sums) {
    static const double HIGHEST_M[PLACES] = {0, 16, 100, 4000, 8, -16};
    for (size_t i = 0; i < t->eyes.count; i++) {
        sl_vec3 eye = t->eyes.items[i];
        eye.z += HIGHEST_M[i] * sl_random_between(&t->random, 0.1, 1);
        eye.x += i == 4
                     ? sl_random_between(&t->random, -1, 1) * sl_box_size(t->scene->info.bounds).x
                     : 0;
        expect_sound_cut(t, eye, sums);
    }
}

static void edit(trial *t, uint64_t seed) {
    test_editor editor = test_editor_begin(seed, &t->eyes, 150, 15);
    sl_tracer_destroy(t->tracer);
    for (int i = 0; i < EDITS; i++) {
        sl_scene *next = test_edit_at_random(&editor, t->scene);
        sl_scene_close(t->scene);
        t->scene = next;
    }
    test_editor_end(&editor);
    TEST_OK(sl_tracer_create(t->scene, true, &t->tracer, &error));
}

/// Neither rays that find nothing, nor cuts that hide nothing or have no stand-ins, would pass.
static void expect_substance(tally sums, uint64_t seeds) {
    cr_expect(sums.found > 20 * seeds && sums.culled > seeds && sums.stand_ins > 0,
              "%zu found, %zu culled, %zu stand-ins", sums.found, sums.culled, sums.stand_ins);
}

Test(cuts, cover_what_rays_find_in_random_towns_before_and_after_edits) {
    uint64_t seeds = test_seed_count(4);
    tally sums = {0};
    for (uint64_t seed = 0; seed < seeds; seed++) {
        trial t = begin_trial(test_random_town(seed), seed);
        expect_sound_cuts(&t, &sums);
        edit(&t, seed);
        expect_sound_cuts(&t, &sums);
        end_trial(&t);
    }
    expect_substance(sums, seeds);
}

Test(cuts, cover_what_rays_find_in_tunnels_and_through_their_mouths) {
    uint64_t seeds = test_seed_count(test_repeats(TEST_PASSAGE_KINDS));
    tally sums = {0};
    for (uint64_t seed = 0; seed < seeds; seed++) {
        test_tunnel_town town = test_make_tunnel_town(seed, SL_SOLVER_CITY);
        trial t = begin_trial(town.path, seed);
        expect_sound_cut(&t, town.way[seed % 2], &sums);
        expect_sound_cut(&t, sl_vec3_scale(sl_vec3_add(town.way[0], town.way[1]), 0.5), &sums);
        end_trial(&t);
    }
    expect_substance(sums, seeds);
}

Test(cuts, cover_what_rays_find_in_a_soup) {
    tally sums = {0};
    trial t = begin_trial(test_write_random_soup(1, 60), 1);
    expect_sound_cuts(&t, &sums);
    end_trial(&t);
    cr_expect_gt(sums.found, 20);
}

static const char *generate_city(uint64_t seed) {
    const char *path = test_path("city.sight");
    sl_city_options options = SL_CITY_OPTIONS_INIT;
    options.building_count = 3000;
    options.seed = seed;
    TEST_OK(sl_generate_city(path, &options, &error));
    return path;
}

// It is large enough for the beams of a cell among the roofs to run out of work.
Test(cuts, cover_what_rays_find_in_a_generated_city) {
    uint64_t seeds = test_seed_count(1);
    tally sums = {0};
    for (uint64_t seed = 0; seed < seeds; seed++) {
        trial t = begin_trial(generate_city(seed), seed);
        expect_sound_cuts(&t, &sums);
        expect_sound_cuts(&t, &sums);
        end_trial(&t);
    }
    expect_substance(sums, seeds);
}

Test(cuts, with_no_error_allowed_are_the_cells_set) {
    trial t = begin_trial(test_random_town(2), 2);
    sl_box cell = cell_round(&t, t.eyes.items[0]);
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_solver_find_pvs(t.solver, t.scene, cell, pvs, &error));
    TEST_OK(sl_solver_find_cut(t.solver, t.scene, cell, 0, &t.cut, &error));
    size_t count = 0;
    const uint32_t *objects = sl_pvs_objects(pvs, &count);
    cr_expect(count == t.cut.count && memcmp(objects, t.cut.items, count * sizeof *objects) == 0);
    sl_pvs_destroy(pvs);
    end_trial(&t);
}

Test(interrupts, end_a_solve_and_leave_the_solver_fit_for_the_next) {
    const char *paths[] = {test_random_town(2), test_write_random_soup(1, 60)};
    for (size_t i = 0; i < SL_LENGTH(paths); i++) {
        trial t = begin_trial(paths[i], 2);
        atomic_bool interrupt = true;
        t.solver->interrupt = &interrupt;
        sl_box cell = cell_round(&t, t.eyes.items[0]);
        cr_expect_eq(sl_solver_find_cut(t.solver, t.scene, cell, 0, &t.cut, NULL),
                     SL_ERROR_CANCELLED);
        interrupt = false;
        tally sums = {0};
        expect_sound_cut(&t, t.eyes.items[0], &sums);
        cr_expect_gt(sums.found, 0);
        end_trial(&t);
    }
}
