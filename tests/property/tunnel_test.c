// Cities with a way through a hill or a building. SIGHTLINE_SEEDS tries more of them.
#include "support/cities.h"
#include "support/files.h"
#include "support/seeds.h"
#include "support/shapes.h"
#include "support/tunnel_town.h"
#include "verify/check.h"
#include "verify/rays.h"

#include <criterion/criterion.h>
#include <stdio.h>

enum {
    STOPS = 5,
    RAYS = 2000
};

typedef struct rig {
    test_tunnel_town town;
    sl_scene *scene;
    sl_tracer *tracer;
    sl_solver *solver;
    sl_pvs *pvs;
    uint64_t seed;
} rig;

static rig open_rig(uint64_t seed, sl_solver_kind solver) {
    rig r = {.town = test_make_tunnel_town(seed, solver), .pvs = sl_pvs_create(), .seed = seed};
    r.scene = test_open_scene(r.town.path);
    TEST_OK(sl_tracer_create(r.scene, true, &r.tracer, &error));
    TEST_OK(sl_solver_create(NULL, &r.solver, &error));
    return r;
}

static void close_rig(rig *r) {
    sl_pvs_destroy(r->pvs);
    sl_solver_destroy(r->solver);
    sl_tracer_destroy(r->tracer);
    sl_scene_close(r->scene);
    remove(r->town.path);
}

static uint64_t seed_count(void) {
    return test_seed_count(TEST_PASSAGE_KINDS);
}

static sl_claim solve(rig *r, sl_box bounds) {
    TEST_OK(sl_solver_find_pvs(r->solver, r->scene, bounds, r->pvs, &error));
    return sl_claim_of(r->pvs, sl_scene_get_info(r->scene)->smallest_gap_m);
}

static bool claims(const rig *r, const sl_claim *claim, const char *id) {
    uint32_t object = test_object_of(r->scene, id);
    return claim->object_count > 0 &&
           bsearch(&object, claim->objects, claim->object_count, sizeof object, sl_compare_u32);
}

static sl_verdict check(const rig *r, const sl_claim *claim) {
    sl_verdict verdict;
    TEST_OK(sl_check_claim(r->tracer, claim, &(sl_check_options){r->seed, RAYS, RAYS}, &verdict,
                           &error));
    return verdict;
}

static void expect_sound(const rig *r, const sl_claim *claim) {
    sl_verdict verdict = check(r, claim);
    sl_ray ray = verdict.witness;
    cr_expect(verdict.missed.count == 0 && verdict.occluder_faults == 0,
              "seed %d: %zu missed and %zu occluder faults, from %.9g %.9g %.9g along %g %g %g",
              (int)r->seed, verdict.missed.count, verdict.occluder_faults, ray.from.x, ray.from.y,
              ray.from.z, ray.direction.x, ray.direction.y, ray.direction.z);
    SL_RELEASE(&verdict.missed);
}

Test(tunnels, are_not_shut_by_any_ground_that_import_adds) {
    for (uint64_t seed = 0; seed < seed_count(); seed++) {
        rig r = open_rig(seed, SL_SOLVER_CITY);
        sl_vec3 run = sl_vec3_sub(r.town.way[1], r.town.way[0]);
        cr_expect_gt(sl_trace(r.tracer, (sl_ray){r.town.way[0], sl_unit(run)}, 0).distance_m,
                     sl_vec3_length(run), "seed %d", (int)seed);
        // The floor is at 0, and a lid would be overhead.
        sl_vec3 eye = sl_vec3_lerp(r.town.way[0], r.town.way[1], 0.45);
        sl_hit floor = sl_trace(r.tracer, (sl_ray){eye, {0, 0, -1}}, 0);
        sl_hit ceiling = sl_trace(r.tracer, (sl_ray){eye, {0, 0, 1}}, 0);
        cr_expect_float_eq(floor.distance_m, eye.z, 0.01, "seed %d", (int)seed);
        cr_expect_neq(sl_scene_object_feature(r.scene, ceiling.object), SL_NO_FEATURE, "seed %d",
                      (int)seed);
        close_rig(&r);
    }
}

/// Walks along the passage, in the scene's own cells and in boxes that lie wholly within it.
/// Returns how many objects were culled.
static size_t walk_through(rig *r, int stride) {
    size_t culled = 0;
    for (int stop = 0; stop < 2 * STOPS; stop += stride) {
        sl_vec3 eye = sl_vec3_lerp(r->town.way[0], r->town.way[1], (stop % STOPS) / (STOPS - 1.0));
        sl_cell cell;
        TEST_OK(sl_cell_at(r->scene, NULL, eye, &cell, &error));
        sl_claim claim =
            solve(r, stop < STOPS ? cell.bounds : sl_box_grow((sl_box){eye, eye}, 0.5));
        cr_expect(
            claims(r, &claim, "crate") &&
                (!r->town.joins_huts || (claims(r, &claim, "west") && claims(r, &claim, "east"))),
            "seed %d, stop %d", (int)r->seed, stop);
        cr_expect_not(sl_pvs_hides_box(r->pvs, (sl_box){r->town.crate, r->town.crate}),
                      "seed %d, stop %d", (int)r->seed, stop);
        expect_sound(r, &claim);
        culled += sl_scene_get_info(r->scene)->object_count - claim.object_count;
    }
    return culled;
}

Test(tunnels, lose_nothing_from_outside_from_inside_or_right_through_with_the_city_solver) {
    size_t culled = 0;
    for (uint64_t seed = 0; seed < seed_count(); seed++) {
        rig r = open_rig(seed, SL_SOLVER_CITY);
        culled += walk_through(&r, 1);
        sl_points streets = {0};
        cr_assert(sl_draw_street_eyes(r.tracer, 2, &(sl_random){seed}, &streets));
        for (size_t i = 0; i < streets.count; i++) {
            sl_cell cell;
            TEST_OK(sl_cell_at(r.scene, NULL, streets.items[i], &cell, &error));
            sl_claim claim = solve(&r, cell.bounds);
            expect_sound(&r, &claim);
        }
        SL_RELEASE(&streets);
        close_rig(&r);
    }
    cr_expect_gt(culled, seed_count() * STOPS);
}

Test(tunnels, lose_nothing_with_the_soup_solver) {
    size_t culled = 0;
    for (uint64_t seed = 0; seed < seed_count(); seed += 7) {
        rig r = open_rig(seed, SL_SOLVER_SOUP);
        culled += walk_through(&r, 3);
        close_rig(&r);
    }
    cr_expect_gt(culled, seed_count());
}

Test(check, looks_from_inside_tunnels_basements_and_rooms) {
    for (uint64_t seed = 0; seed < TEST_PASSAGE_KINDS; seed++) {
        rig r = open_rig(seed, SL_SOLVER_CITY);
        uint32_t crate = test_object_of(r.scene, "crate");
        sl_u32s others = {0};
        for (uint32_t i = 0; i < sl_scene_get_info(r.scene)->object_count; i++) {
            cr_assert(i == crate || SL_PUSH(&others, i));
        }
        sl_vec3 run = sl_unit(sl_vec3_sub(r.town.way[1], r.town.way[0]));
        sl_vec3 eye = sl_vec3_sub(r.town.crate, sl_vec3_scale(run, 2));
        const sl_claim claim = {.bounds = sl_box_grow((sl_box){eye, eye}, 0.4),
                                .objects = others.items,
                                .object_count = others.count};
        sl_verdict verdict = check(&r, &claim);
        cr_expect_eq(verdict.missed.count, 1, "seed %d", (int)seed);
        SL_RELEASE(&verdict.missed);
        SL_RELEASE(&others);
        close_rig(&r);
    }
}

static double slope(const void *context, double x, double y) {
    (void)context;
    (void)y;
    return x / 10;
}

Test(tunnels, leave_the_street_above_as_tight_as_it_was) {
    test_draft draft = {0};
    test_add_ground(&draft, (sl_box){{-100, -100, 0}, {100, 100, 0}}, 10, slope, NULL);
    test_add_shape(&draft, (test_shape){.id = "wall", .box = {{-90, 30, -10}, {90, 40, 20}}});
    test_add_shape(&draft, (test_shape){.id = "hut", .box = {{6, 80, 0}, {10, 84, 4}}});
    test_add_shape(
        &draft,
        (test_shape){.id = "subway", .box = {{4, -90, -9}, {12, 90, -4}}, .faults = TEST_NO_FRONT});
    draft.kind = SL_KIND_OTHER;
    test_settle_ground(&draft, true);
    rig r = {.scene = test_open_scene(test_write_scene(&draft, 0)), .pvs = sl_pvs_create()};
    TEST_OK(sl_solver_create(NULL, &r.solver, &error));
    sl_claim street = solve(&r, (sl_box){{0, 0, 0}, {16, 16, 4.1}});
    cr_expect_not(claims(&r, &street, "hut"));
    sl_claim both = solve(&r, (sl_box){{0, 0, -6}, {16, 16, 4.1}});
    cr_expect(claims(&r, &both, "hut"));
    sl_pvs_destroy(r.pvs);
    sl_solver_destroy(r.solver);
    sl_scene_close(r.scene);
}
