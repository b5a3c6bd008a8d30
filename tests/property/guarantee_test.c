// Set SIGHTLINE_SEEDS to try more towns than the usual few.
#include "geometry/vector.h"
#include "region/solver.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_town.h"
#include "support/seeds.h"
#include "verify/check.h"
#include "verify/eyes.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

enum {
    USUAL_SEEDS = 16,
    CELLS_A_TOWN = 6,
    RAYS = 24000
};

typedef struct rig {
    sl_scene *scene;
    sl_tracer *tracer;
    sl_solver *solver;
    sl_pvs *pvs;
    sl_points streets;
    sl_random random;
} rig;

static rig open_rig(const char *path, uint64_t seed, size_t street_count) {
    rig r = {.scene = test_open_scene(path), .pvs = sl_pvs_create(), .random = {seed}};
    TEST_OK(sl_tracer_create(r.scene, true, &r.tracer, &error));
    TEST_OK(sl_solver_create(NULL, &r.solver, &error));
    cr_assert(sl_draw_street_eyes(r.tracer, street_count, &r.random, &r.streets));
    cr_assert_eq(r.streets.count, street_count);
    return r;
}

static void close_rig(rig *r) {
    SL_RELEASE(&r->streets);
    sl_pvs_destroy(r->pvs);
    sl_solver_destroy(r->solver);
    sl_tracer_destroy(r->tracer);
    sl_scene_close(r->scene);
}

static sl_claim solve_at(rig *r, sl_vec3 eye, double cell_size_m) {
    sl_region_options options = SL_REGION_OPTIONS_INIT;
    options.cell_size_m = cell_size_m;
    sl_cell cell;
    TEST_OK(sl_cell_at(r->scene, &options, eye, &cell, &error));
    TEST_OK(sl_solver_find_pvs(r->solver, r->scene, cell.bounds, r->pvs, &error));
    return sl_claim_of(r->pvs, sl_scene_get_info(r->scene)->smallest_gap_m);
}

static sl_verdict check(rig *r, const sl_claim *claim) {
    sl_verdict verdict;
    const sl_check_options options = {sl_random_bits(&r->random), RAYS, RAYS};
    TEST_OK(sl_check_claim(r->tracer, claim, &options, &verdict, &error));
    return verdict;
}

/// Returns how many objects the rays found.
static size_t expect_sound(rig *r, const sl_claim *claim, const char *place) {
    sl_verdict verdict = check(r, claim);
    sl_ray ray = verdict.witness;
    cr_expect(verdict.missed.count == 0 && verdict.occluder_faults == 0,
              "%s: %zu missed and %zu occluder faults, from %.9g %.9g %.9g along %.9g %.9g %.9g",
              place, verdict.missed.count, verdict.occluder_faults, ray.from.x, ray.from.y,
              ray.from.z, ray.direction.x, ray.direction.y, ray.direction.z);
    SL_RELEASE(&verdict.missed);
    return verdict.found;
}

/// In turn: in a street, in a small and in a large cell there, in the air, and outside the town.
static sl_claim solve_somewhere(rig *r, size_t turn) {
    static const double SIZES_M[CELLS_A_TOWN] = {0, 0, 2.7, 50, 0, 0};
    sl_vec3 eye = r->streets.items[turn];
    if (turn == 4) {
        eye.z += exp2(sl_random_between(&r->random, 0, 7));
    } else if (turn == 5) {
        eye.x += sl_random_between(&r->random, -400, 400);
        eye.z += sl_random_between(&r->random, -8, 4);
    }
    return solve_at(r, eye, SIZES_M[turn]);
}

Test(guarantee, rays_find_nothing_that_is_hidden_in_random_towns) {
    unsigned long seeds = test_seed_count(test_repeats(USUAL_SEEDS));
    size_t found = 0;
    size_t culled = 0;
    for (unsigned long seed = 0; seed < seeds; seed++) {
        const char *path = test_random_town(seed);
        rig r = open_rig(path, seed, CELLS_A_TOWN);
        for (size_t turn = 0; turn < CELLS_A_TOWN; turn++) {
            sl_claim claim = solve_somewhere(&r, turn);
            found += expect_sound(&r, &claim, test_format("seed %lu, cell %zu", seed, turn));
            culled += sl_scene_get_info(r.scene)->object_count - claim.object_count;
        }
        close_rig(&r);
        remove(path);
    }
    // Neither rays that find nothing nor a solver that hides nothing would pass.
    cr_expect_gt(found, seeds * CELLS_A_TOWN * 20);
    cr_expect_gt(culled, seeds * CELLS_A_TOWN * 10);
}

static void expect_sound_streets(const char *city, double loosest) {
    const char *path = test_city_path(city);
    if (!path) {
        cr_skip_test("%s is not in SIGHTLINE_DATA", city);
    }
    rig r = open_rig(path, 1, CELLS_A_TOWN);
    double claimed = 0;
    double found = 0;
    for (size_t i = 0; i < r.streets.count; i++) {
        sl_claim claim = solve_at(&r, r.streets.items[i], 0);
        found += (double)expect_sound(&r, &claim, city);
        claimed += (double)claim.object_count;
    }
    cr_expect_leq(claimed / found, loosest, "%s: %.0f in the sets, %.0f found", city, claimed,
                  found);
    close_rig(&r);
}

Test(guarantee, holds_tightly_in_kanda) {
    expect_sound_streets("kanda", 1.5);
}

Test(guarantee, holds_tightly_among_the_pitched_roofs_of_den_haag) {
    expect_sound_streets("den-haag", 2);
}

Test(guarantee, holds_tightly_on_the_slopes_of_vienna) {
    expect_sound_streets("vienna", 2);
}

Test(guarantee, holds_tightly_among_the_shared_walls_of_manhattan) {
    expect_sound_streets("manhattan", 1.5);
}

Test(guarantee, holds_tightly_in_a_generated_city) {
    const char *path = test_generated_path(1500, 1);
    expect_sound_streets(path, 2);
}

Test(check, names_the_object_that_a_damaged_set_lacks) {
    rig r = open_rig(test_random_town(2), 2, CELLS_A_TOWN);
    for (size_t i = 0; i < r.streets.count; i++) {
        sl_vec3 eye = r.streets.items[i];
        sl_claim claim = solve_at(&r, eye, 0);
        sl_hit hit = {.distance_m = INFINITY};
        while (isinf(hit.distance_m)) {
            hit = sl_trace(r.tracer, sl_draw_ray(&eye, 1, &r.random), 0);
        }
        sl_u32s damaged = {0};
        for (size_t at = 0; at < claim.object_count; at++) {
            cr_assert(claim.objects[at] == hit.object || SL_PUSH(&damaged, claim.objects[at]));
        }
        claim.objects = damaged.items;
        claim.object_count = damaged.count;
        sl_verdict verdict = check(&r, &claim);
        cr_assert_eq(verdict.missed.count, 1);
        cr_assert_eq(verdict.missed.items[0], hit.object);
        SL_RELEASE(&verdict.missed);
        SL_RELEASE(&damaged);
    }
    close_rig(&r);
}

Test(check, fails_on_a_virtual_occluder_that_is_too_high) {
    rig r = open_rig(test_random_town(2), 2, 1);
    sl_claim claim = solve_at(&r, r.streets.items[0], 0);
    cr_assert_gt(claim.occluder_count, 0);
    sl_occluder raised = claim.occluders[0];
    raised.corners[0][2] += 200;
    raised.corners[1][2] += 200;
    claim.occluders = &raised;
    claim.occluder_count = 1;
    sl_verdict verdict = check(&r, &claim);
    cr_assert_gt(verdict.occluder_faults, 0);
    SL_RELEASE(&verdict.missed);
    close_rig(&r);
}

Test(virtual_occluders, alone_cull_less_as_fewer_are_used_and_nothing_visible) {
    size_t culled = 0;
    sl_pvs *left = sl_pvs_create();
    for (uint64_t seed = 0; seed < 6; seed++) {
        rig r = open_rig(test_random_town(seed), seed, 1);
        sl_claim whole = solve_at(&r, r.streets.items[0], 0);
        size_t before = sl_scene_get_info(r.scene)->object_count;
        for (size_t count = 0; count <= whole.occluder_count; count++) {
            TEST_OK(sl_pvs_cull_scene(r.pvs, r.scene, count, left, &error));
            sl_claim claim = sl_claim_of(left, whole.smallest_gap_m);
            cr_assert(count > 0 ? claim.object_count <= before : claim.object_count == before);
            culled += before - claim.object_count;
            before = claim.object_count;
        }
        sl_claim claim = sl_claim_of(left, whole.smallest_gap_m);
        expect_sound(&r, &claim, "culled by virtual occluders");
        close_rig(&r);
    }
    sl_pvs_destroy(left);
    cr_expect_gt(culled, 30);
}

static size_t encode(const sl_pvs *pvs, uint8_t *bytes, size_t capacity) {
    size_t size = sl_pvs_encode(pvs, bytes, capacity);
    cr_assert_leq(size, capacity);
    return size;
}

Test(instruction_sets, give_the_same_bytes) {
    const sl_kernels *kernels[3] = {&sl_kernels_portable};
    size_t count = 1;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        kernels[count++] = &sl_kernels_avx2;
    }
    if (__builtin_cpu_supports("avx512f")) {
        kernels[count++] = &sl_kernels_avx512;
    }
#endif
    if (count == 1) {
        cr_skip_test("this processor runs only the portable kernels");
    }
    for (uint64_t seed = 0; seed < test_repeats(8); seed++) {
        rig r = open_rig(test_random_town(seed), seed, CELLS_A_TOWN);
        for (size_t turn = seed % 2; turn < CELLS_A_TOWN; turn += 2) {
            r.solver->refiner.kernels = kernels[0];
            sl_box bounds = solve_somewhere(&r, turn).bounds;
            uint8_t expected[4096];
            size_t size = encode(r.pvs, expected, sizeof expected);
            for (size_t i = 1; i < count; i++) {
                uint8_t actual[sizeof expected];
                r.solver->refiner.kernels = kernels[i];
                TEST_OK(sl_solver_find_pvs(r.solver, r.scene, bounds, r.pvs, &error));
                cr_assert(encode(r.pvs, actual, sizeof actual) == size &&
                              memcmp(actual, expected, size) == 0,
                          "%s differs for seed %d", kernels[i]->name, (int)seed);
            }
        }
        close_rig(&r);
    }
}
