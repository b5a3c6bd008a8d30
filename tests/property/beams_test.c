// An object that one beam loses is usually found by the next, so whole sets hide most faults.
// These tests look at single beams and wedges, on the side of the cell that faces -Y.
#include "region/city/split.h"
#include "region/solver.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_town.h"
#include "verify/eyes.h"

#include <criterion/criterion.h>

enum {
    TOWNS = 6,
    CELLS = 6,

    RAYS = 1500
};

typedef struct bench {
    const sl_scene *scene;
    const sl_tracer *tracer;
    sl_solver *solver;
    sl_box cell;
    sl_random random;
    size_t checks;
} bench;

static void clear_marks(bench *b) {
    cr_assert(sl_marks_reset(&b->solver->visible, b->scene->info.object_count));
    b->solver->refiner.sweep.work = 0;
}

/// The towns close no slits and have no holes in the ground. Returns the checks made.
static size_t in_many_cells(int wedges,
                            void (*check_wedge)(bench *b, float low_drift, float high_drift)) {
    bench b = {.random = {1}};
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_solver_create(NULL, &b.solver, &error));
    for (uint64_t town = 0; town < TOWNS; town++) {
        sl_scene *scene = test_open_scene(test_random_town(town / 3 * 8 + town % 3 * 2 + 1));
        sl_tracer *tracer = NULL;
        sl_points streets = {0};
        TEST_OK(sl_tracer_create(scene, true, &tracer, &error));
        cr_assert(sl_draw_street_eyes(tracer, CELLS, &b.random, &streets));
        for (size_t i = 0; i < streets.count; i++) {
            sl_cell cell;
            TEST_OK(sl_cell_at(scene, NULL, streets.items[i], &cell, &error));
            // This leaves the solver set up for the last side.
            TEST_OK(sl_solver_find_pvs(b.solver, scene, cell.bounds, pvs, &error));
            b.scene = scene;
            b.tracer = tracer;
            b.cell = cell.bounds;
            for (int wedge = 0; wedge < wedges; wedge++) {
                float drift = (float)sl_random_between(&b.random, -1, 0.9);
                check_wedge(&b, drift, drift + (float)exp2(sl_random_between(&b.random, -9, -4)));
            }
        }
        SL_RELEASE(&streets);
        sl_tracer_destroy(tracer);
        sl_scene_close(scene);
    }
    sl_pvs_destroy(pvs);
    sl_solver_destroy(b.solver);
    return b.checks;
}

/// The beams in which an object is in doubt after one pass of the given lanes.
static void run_lanes(bench *b, sl_packet packet, uint32_t lanes, uint16_t *doubts) {
    sl_refiner *refiner = &b->solver->refiner;
    sl_pass *pass = &refiner->passes[0];
    packet.live = lanes;
    clear_marks(b);
    pass->packet = &packet;
    pass->finest_m = -1;
    pass->finest_share = 0;
    cr_assert(sl_queue_scene(&refiner->sweep, lanes));
    refiner->kernels->run_pass(&refiner->sweep, pass);
    pass->packet = NULL;
    for (size_t i = 0; i < pass->doubts.count; i++) {
        const sl_item *item = &pass->survivors.items[pass->doubts.items[i]];
        const sl_node *node = &b->scene->nodes[item->is_node ? item->number : 0];
        uint32_t end = item->is_node ? node->first[node->child_count] : item->number + 1;
        for (uint32_t object = item->is_node ? node->first[0] : item->number; object < end;
             object++) {
            doubts[object] |= item->doubts;
        }
    }
}

static void compare_with_single_beams(bench *b, float low_drift, float high_drift) {
    sl_refiner *refiner = &b->solver->refiner;
    sl_bundle bundle;
    sl_begin_wedge(&refiner->sweep.frame, low_drift, high_drift, &bundle);
    refiner->kernels->place_eyes(&refiner->sweep, &bundle);
    sl_packet packet = bundle.packets[0];
    // A few beams, with short runs of eyes far apart, have the least in common.
    packet.live &=
        (uint32_t)(sl_random_bits(&b->random) >> 32) & (uint32_t)sl_random_bits(&b->random);
    for (int i = 0; i < SL_LANES; i++) {
        float *back = &packet.back.lane[i];
        *back = (float)sl_random_between(&b->random, *back, packet.front.lane[i]);
        packet.front.lane[i] = (float)sl_random_between(&b->random, *back, packet.front.lane[i]);
    }
    uint32_t count = b->scene->info.object_count;
    uint16_t *together = calloc(count, sizeof *together);
    uint16_t *alone = calloc(count, sizeof *alone);
    run_lanes(b, packet, packet.live, together);
    for (uint32_t lanes = packet.live; lanes; lanes &= lanes - 1) {
        run_lanes(b, packet, lanes & -lanes, alone);
    }
    uint32_t lost = 0;
    for (uint32_t i = 0; i < count; i++) {
        lost += (alone[i] & ~together[i]) != 0;
        b->checks += alone[i] != 0;
    }
    free(together);
    free(alone);
    cr_assert_eq(lost, 0);
}

Test(beams, hide_no_more_in_a_packet_than_each_does_alone) {
    cr_assert_gt(in_many_cells(400, compare_with_single_beams), 2000);
}

/// From beside the ground, a sightline can get under it. That is not the beams' concern.
static bool is_over_ground(const bench *b, sl_vec3 eye) {
    return b->scene->file.sections[SL_SECTION_OPENINGS].count == 0 ||
           isfinite(sl_trace(b->tracer, (sl_ray){eye, {0, 0, -1}}, 0).distance_m);
}

static void compare_with_rays(bench *b, float low_drift, float high_drift) {
    float horizons[SL_HORIZON_RINGS];
    clear_marks(b);
    sl_refine_wedge(&b->solver->refiner, low_drift, high_drift, horizons);
    sl_points eyes = {0};
    cr_assert(sl_draw_eyes(b->tracer, SL_EYES_IN_THE_OPEN, b->cell, RAYS / 10, &b->random, &eyes));
    size_t lost = 0;
    for (int i = 0; eyes.count > 0 && i < RAYS; i++) {
        sl_vec3 eye = eyes.items[sl_random_below(&b->random, (uint32_t)eyes.count)];
        sl_vec3 direction = {sl_random_between(&b->random, low_drift, high_drift), -1, 0};
        direction.z = sl_random_between(&b->random, -0.1, 0.6);
        sl_hit hit = sl_trace(
            b->tracer, (sl_ray){eye, sl_vec3_scale(direction, 1 / sl_vec3_length(direction))}, 0);
        bool counts = isfinite(hit.distance_m) && is_over_ground(b, eye) &&
                      !sl_box_meets_xy(sl_scene_object_bounds(b->scene, hit.object), b->cell);
        lost += counts && !sl_is_marked(&b->solver->visible, hit.object);
        b->checks += counts;
    }
    SL_RELEASE(&eyes);
    cr_assert_eq(lost, 0);
}

Test(beams, of_one_wedge_find_all_that_rays_in_it_do) {
    cr_assert_gt(in_many_cells(24, compare_with_rays), 100000);
}
