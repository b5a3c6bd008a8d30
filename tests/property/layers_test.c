// A sorter's orders, against rays and against an occlusion graph that is found by brute force.
// Set SIGHTLINE_SEEDS to try more worlds than the usual few, and SIGHTLINE_FIRST_SEED for others.
#include "geometry/vector.h"
#include "property/layers_stage.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/order_check.h"
#include "support/seeds.h"
#include "verify/eyes.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    USUAL_SEEDS = 8,
    SORTS_A_STAGE = 10,
    RAYS_A_SORT = 200,
    /// A street takes as long as this many stages.
    SEEDS_A_STREET = 6,
    RAYS_A_STREET = 1500
};

static const double CONTACTS_M[] = {1e-4, SL_DEFAULT_CONTACT_M, 1e-4, 0.3};
static const double STEP_M = 0.5;

TestSuite(layers, .timeout = 3000);

/// What the checks have seen, to show that they had something to judge.
typedef struct trial {
    sl_random random;
    double contact_m;
    test_ray_tally rays;
    size_t sorts;
    size_t exact_sorts;
    size_t merging_sorts;
    size_t overlaps;
} trial;

static void check_against_fresh(const trial *t, const test_ranking *warm, const test_bodies *bodies,
                                const char *place) {
    sl_sorter *sorter = test_create_sorter(t->contact_m);
    test_ranking fresh = test_rank(test_sort_bodies(sorter, bodies, warm->order->eye), bodies);
    cr_assert(test_same_groups(&warm->layers, &fresh.layers), "%s: fresh layers differ", place);
    cr_assert(test_same_groups(&warm->sprites, &fresh.sprites), "%s: fresh sprites differ", place);
    test_release_ranking(&fresh);
    sl_sorter_destroy(sorter);
}

static void check_sort(trial *t, sl_sorter *sorter, const test_bodies *bodies, sl_vec3 eye,
                       size_t ray_count, const char *place) {
    const sl_order *order = test_sort_bodies(sorter, bodies, eye);
    test_ranking ranking = test_rank(order, bodies);
    test_outlines outlines = test_outlines_from(bodies, eye);
    test_graph_verdict verdict = test_check_graph(&ranking, &outlines, t->contact_m);
    cr_assert_null(verdict.fault, "%s: %s", place, verdict.fault);
    test_cast_at_order(&ranking, &outlines, t->contact_m, ray_count, &t->random, &t->rays);
    cr_assert_eq(t->rays.wrong, 0, "%s: %zu rays go against the order", place, t->rays.wrong);
    check_against_fresh(t, &ranking, bodies, place);
    t->sorts++;
    t->exact_sorts += verdict.is_exact;
    t->merging_sorts += order->sprite_count < order->object_count;
    t->overlaps += order->overlap_count;
    test_release_outlines(&outlines);
    test_release_ranking(&ranking);
}

static void check_stillness(sl_sorter *sorter, const test_bodies *bodies, sl_vec3 eye,
                            const char *place) {
    const sl_order *order = test_sort_bodies(sorter, bodies, eye);
    sl_bytes before = {0};
    cr_assert(sl_bytes_append(&before, order->objects, order->object_count * sizeof(uint64_t)));
    order = test_sort_bodies(sorter, bodies, eye);
    cr_assert_eq(memcmp(order->objects, before.items, before.count), 0,
                 "%s: nothing moved, but the order changed", place);
    SL_RELEASE(&before);
}

static trial try_stages(test_layout layout) {
    trial t = {0};
    uint64_t first = test_first_seed();
    for (uint64_t seed = first; seed < first + test_seed_count(USUAL_SEEDS); seed++) {
        test_layers_stage stage = test_set_layers_stage(layout, seed);
        t.random = (sl_random){seed};
        t.contact_m = CONTACTS_M[seed % SL_LENGTH(CONTACTS_M)];
        sl_sorter *sorter = test_create_sorter(t.contact_m);
        for (int sort = 0; sort < SORTS_A_STAGE; sort++) {
            const char *place = test_format("seed %llu, sort %d", (unsigned long long)seed, sort);
            check_sort(&t, sorter, &stage.bodies, stage.eye, RAYS_A_SORT, place);
            if (sort % 4 == 1) {
                check_stillness(sorter, &stage.bodies, stage.eye, place);
            }
            test_change_layers_stage(&stage);
        }
        sl_sorter_destroy(sorter);
        test_release_bodies(&stage.bodies);
    }
    cr_log_info("%zu sorts, %zu exact, %zu merging; %zu overlaps; %zu telling rays of %zu", t.sorts,
                t.exact_sorts, t.merging_sorts, t.overlaps, t.rays.telling, t.rays.rays);
    cr_expect_gt(t.rays.telling, t.rays.rays / 50);
    cr_expect_gt(t.merging_sorts, t.sorts / 4);
    return t;
}

Test(layers, are_the_components_of_the_graph_among_scattered_things) {
    trial t = try_stages(TEST_SCATTERED);
    cr_expect_gt(t.exact_sorts, t.sorts / 2);
}

Test(layers, are_the_components_of_the_graph_among_sticks_that_overlap_in_rings) {
    trial t = try_stages(TEST_STICKS);
    cr_expect_gt(t.exact_sorts, t.sorts / 2);
    cr_expect_gt(t.overlaps, t.sorts);
}

Test(layers, are_the_components_of_the_graph_among_nested_things) {
    trial t = try_stages(TEST_NESTED);
    cr_expect_gt(t.exact_sorts, t.sorts / 2);
}

Test(layers, hold_where_things_touch_and_the_eye_is_in_their_planes) {
    try_stages(TEST_LATTICE);
}

/// One sorter goes from street to street, and takes a step in each.
static void try_streets(const char *path) {
    if (!path) {
        cr_skip_test("the city is not in SIGHTLINE_DATA");
    }
    trial t = {.random = {test_first_seed()}, .contact_m = SL_DEFAULT_CONTACT_M};
    sl_scene *scene = test_open_scene(path);
    sl_tracer *tracer = NULL;
    TEST_OK(sl_tracer_create(scene, true, &tracer, &error));
    sl_points eyes = {0};
    size_t count = (test_seed_count(USUAL_SEEDS) + SEEDS_A_STREET - 1) / SEEDS_A_STREET;
    cr_assert(sl_draw_street_eyes(tracer, count, &t.random, &eyes));
    sl_sorter *sorter = test_create_sorter(t.contact_m);
    for (size_t i = 0; i < eyes.count; i++) {
        sl_vec3 eye = eyes.items[i];
        const char *place = test_format("eye %.17g,%.17g,%.17g", eye.x, eye.y, eye.z);
        test_bodies bodies = {0};
        // Ground can merge with so much that it would hide a fault between buildings.
        test_add_visible_bodies(&bodies, scene, eye, i % 2 == 0);
        test_sort_bodies(sorter, &bodies, sl_vec3_add(eye, (sl_vec3){STEP_M, 0, 0}));
        check_sort(&t, sorter, &bodies, eye, RAYS_A_STREET, place);
        check_stillness(sorter, &bodies, eye, place);
        test_release_bodies(&bodies);
    }
    cr_log_info("%zu sorts, %zu exact; %zu telling rays of %zu", t.sorts, t.exact_sorts,
                t.rays.telling, t.rays.rays);
    cr_expect_gt(t.rays.telling, t.rays.rays / 10);
    sl_sorter_destroy(sorter);
    SL_RELEASE(&eyes);
    sl_tracer_destroy(tracer);
    sl_scene_close(scene);
}

Test(layers, hold_in_kanda) {
    try_streets(test_city_path("kanda"));
}

Test(layers, hold_among_the_pitched_roofs_of_den_haag) {
    try_streets(test_city_path("den-haag"));
}

Test(layers, hold_in_a_generated_city) {
    const char *path = test_generated_path(600, 1);
    try_streets(path);
}
