// The checks that hold a sorter to account must themselves fail on a wrong order. No sorter is
// used.
#include "support/order_check.h"
#include "unit/layers/props.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    RAYS = 4000
};

static const sl_vec3 ABOVE = {0.1, 0.2, 20};
static const uint64_t AS_ADDED[] = {0, 1, 2};
static const uint32_t SINGLY[] = {0, 1, 2, 3};
static const uint32_t TWO_TOGETHER[] = {0, 2};
static const uint32_t THREE_TOGETHER[] = {0, 3};

static test_bodies bodies;

static void release(void) {
    test_release_bodies(&bodies);
}

TestSuite(order_check, .fini = release);

/// `fault` is part of what the graph must say, or NULL.
static void expect_verdict(sl_order order, const char *fault, bool do_rays_object) {
    test_ranking ranking = test_rank(&order, &bodies);
    test_outlines outlines = test_outlines_from(&bodies, order.eye);
    test_graph_verdict verdict = test_check_graph(&ranking, &outlines, SL_DEFAULT_CONTACT_M);
    cr_expect(fault ? verdict.fault && strstr(verdict.fault, fault) : !verdict.fault, "found: %s",
              verdict.fault ? verdict.fault : "nothing");
    cr_expect(verdict.is_exact);
    test_ray_tally tally = {0};
    test_cast_at_order(&ranking, &outlines, SL_DEFAULT_CONTACT_M, RAYS, &(sl_random){1}, &tally);
    cr_expect_eq(tally.wrong > 0, do_rays_object, "%zu rays were wrong", tally.wrong);
    test_release_outlines(&outlines);
    test_release_ranking(&ranking);
}

static void add_slab(double z) {
    test_add_block(&bodies, (sl_box){{-1, -1, z}, {1, 1, z + 1}});
}

Test(order_check, finds_two_hidden_layers_that_are_swapped) {
    test_add_block(&bodies, (sl_box){{-9, -9, 8}, {9, 9, 9}});
    add_slab(4);
    add_slab(0);
    sl_order order = {ABOVE, AS_ADDED, 3, SINGLY, 3, SINGLY, 3, NULL, 0};
    expect_verdict(order, NULL, false);
    order.objects = (const uint64_t[]){0, 2, 1};
    expect_verdict(order, "1 occludes 2", true);
}

Test(order_check, finds_a_needless_sprite_and_a_needless_layer) {
    add_slab(4);
    add_slab(0);
    const sl_overlap overlap = {0, 1};
    expect_verdict((sl_order){ABOVE, AS_ADDED, 2, TWO_TOGETHER, 1, SINGLY, 1, NULL, 0},
                   "for no reason", false);
    expect_verdict((sl_order){ABOVE, AS_ADDED, 2, SINGLY, 2, TWO_TOGETHER, 1, &overlap, 1},
                   "layers: 0 and 1 are together", false);
}

Test(order_check, finds_that_things_which_cross_must_merge) {
    add_slab(0.5);
    add_slab(0);
    expect_verdict((sl_order){ABOVE, AS_ADDED, 2, TWO_TOGETHER, 1, SINGLY, 1, NULL, 0}, NULL,
                   false);
    expect_verdict((sl_order){ABOVE, AS_ADDED, 2, SINGLY, 2, SINGLY, 2, NULL, 0}, "1 occludes 0",
                   true);
}

Test(order_check, finds_a_ring_that_is_cut_merged_or_turned_round) {
    test_add_ring(&bodies, (sl_vec3){0, 0, 0});
    sl_order order = {ABOVE, AS_ADDED, 3, SINGLY, 3, THREE_TOGETHER, 1, NULL, 3};
    order.overlaps = (const sl_overlap[]){{2, 0}, {0, 1}, {1, 2}};
    expect_verdict(order, NULL, false);
    order.overlap_count = 2;
    expect_verdict(order, "1 occludes 2", true);
    order.overlaps = (const sl_overlap[]){{1, 0}, {2, 1}, {0, 2}};
    order.overlap_count = 3;
    expect_verdict(order, "against the order", true);
    expect_verdict((sl_order){ABOVE, AS_ADDED, 3, SINGLY, 3, SINGLY, 3, NULL, 0}, "2 occludes 0",
                   true);
    expect_verdict((sl_order){ABOVE, AS_ADDED, 3, THREE_TOGETHER, 1, SINGLY, 1, NULL, 0},
                   "sprites: 0 and 1 are together", false);
}

Test(order_check, tells_a_sure_occlusion_from_a_touch_and_from_none) {
    add_slab(1);
    add_slab(0);
    test_add_block(&bodies, (sl_box){{5, 5, 0}, {6, 6, 1}});
    test_outlines outlines = test_outlines_from(&bodies, ABOVE);
    const test_outline *top = &outlines.items[0];
    const test_outline *bottom = &outlines.items[1];
    cr_expect(test_surely_occludes(top, bottom, 1.9));
    cr_expect_not(test_surely_occludes(top, bottom, 2.1));
    cr_expect_not(test_surely_occludes(bottom, top, 1e-4));
    cr_expect(test_maybe_occludes(bottom, top));
    cr_expect_not(test_maybe_occludes(top, &outlines.items[2]));
    test_release_outlines(&outlines);
}
