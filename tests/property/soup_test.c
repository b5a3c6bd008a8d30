// Set SIGHTLINE_SEEDS to try more soups than the usual few.
#include "geometry/vector.h"
#include "region/solver.h"
#include "scene/format.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/random_soup.h"
#include "support/seeds.h"
#include "verify/check.h"
#include "verify/rays.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    USUAL_SEEDS = 6,
    THINGS = 100,
    CELLS_A_SOUP = 6,
    RAYS = 20000
};

/// A small cell has a tight set, in which a fault cannot hide. The last is outside the scene.
static sl_box draw_cell(const sl_scene *scene, int number, sl_random *random) {
    static const double SIZES_M[] = {0.002, 0.1, 2};
    sl_box bounds = sl_scene_get_info(scene)->bounds;
    sl_vec3 eye = sl_draw_point(sl_box_grow(bounds, number + 1 == CELLS_A_SOUP ? 30 : -5), random);
    return sl_box_grow((sl_box){eye, eye}, SIZES_M[number % 3] / 2);
}

Test(soup, no_ray_finds_what_a_set_lacks_in_random_soups, .timeout = 3000) {
    uint64_t seeds = test_seed_count(test_repeats(USUAL_SEEDS));
    sl_solver *solver = NULL;
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    size_t hidden = 0;
    for (uint64_t seed = 0; seed < seeds; seed++) {
        sl_scene *scene = test_open_scene(test_write_random_soup(seed, THINGS));
        sl_tracer *tracer = NULL;
        TEST_OK(sl_tracer_create(scene, true, &tracer, &error));
        sl_random random = {seed};
        for (int i = 0; i < CELLS_A_SOUP; i++) {
            TEST_OK(sl_solver_find_pvs(solver, scene, draw_cell(scene, i, &random), pvs, &error));
            sl_claim claim = sl_claim_of(pvs, sl_scene_get_info(scene)->smallest_gap_m);
            sl_verdict verdict;
            TEST_OK(sl_check_claim(tracer, &claim, &(sl_check_options){seed, RAYS, RAYS}, &verdict,
                                   &error));
            sl_ray ray = verdict.witness;
            cr_expect(verdict.missed.count + verdict.occluder_faults == 0,
                      "seed %d: %zu missed, %zu occluder faults, from %.9g,%.9g,%.9g along "
                      "%.9g,%.9g,%.9g",
                      (int)seed, verdict.missed.count, verdict.occluder_faults, ray.from.x,
                      ray.from.y, ray.from.z, ray.direction.x, ray.direction.y, ray.direction.z);
            hidden += sl_scene_get_info(scene)->object_count - claim.object_count;
            SL_RELEASE(&verdict.missed);
        }
        sl_tracer_destroy(tracer);
        sl_scene_close(scene);
    }
    cr_assert_gt(hidden, seeds * CELLS_A_SOUP * THINGS / 4, "too little is hidden to test much");
    sl_solver_destroy(solver);
    sl_pvs_destroy(pvs);
}

Test(soup, every_instruction_set_gives_the_same_nodes_and_objects, .timeout = 120) {
    sl_scene *scene = test_open_scene(test_write_random_soup(1, THINGS));
    sl_flood_kernel *kernels[] = {sl_flood_portable, sl_choose_flood_kernel(false),
                                  sl_flood_portable};
#ifdef __x86_64__
    kernels[2] = __builtin_cpu_supports("avx2") ? sl_flood_avx2 : kernels[2];
#endif
    sl_soup_solver soups[SL_LENGTH(kernels)] = {0};
    sl_marks visible = {0};
    sl_u32s sets[SL_LENGTH(kernels)] = {0};
    sl_random random = {1};
    for (int cell = 0; cell < CELLS_A_SOUP; cell++) {
        sl_soup_query query = {
            .asked = {.bounds = draw_cell(scene, cell, &random), .octants = 1U << cell}};
        for (size_t i = 0; i < SL_LENGTH(kernels); i++) {
            query.kernel = kernels[i];
            cr_assert(sl_marks_reset(&visible, sl_scene_get_info(scene)->object_count));
            TEST_OK(sl_solve_soup(&soups[i], scene, &query, &visible, NULL, &error));
            cr_assert(sl_marks_list(&visible, &sets[i]) && sets[i].count == sets[0].count);
            cr_assert(!sets[i].count ||
                      memcmp(sets[i].items, sets[0].items, sets[i].count * sizeof(uint32_t)) == 0);
            cr_assert_eq(soups[i].flood.work, soups[0].flood.work);
        }
    }
    for (size_t i = 0; i < SL_LENGTH(kernels); i++) {
        sl_soup_solver_release(&soups[i]);
        SL_RELEASE(&sets[i]);
    }
    sl_marks_release(&visible);
    sl_scene_close(scene);
}

// A server answers from a scene while its checksums are still being tested.
Test(soup, damaged_rooms_are_safe_to_use, .timeout = 120) {
    static const uint32_t WORDS[] = {0,          1,          UINT32_MAX, 0x7f800000,
                                     0xff800000, 0x7f7fffff, 7,          100000};
    size_t size = 0;
    char *bytes = test_read_file(test_write_random_soup(0, THINGS / 10), &size);
    const sl_section_record *table = (const sl_section_record *)(bytes + sizeof(sl_file_header));
    char *damaged = malloc(size);
    sl_solver *solver = NULL;
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    sl_random random = {1};
    int solved = 0;
    for (int round = 0; round < 24; round++) {
        const sl_section_record *section = &table[SL_SECTION_TILES + round % 3];
        uint32_t words = (uint32_t)(section->record_count * section->record_size / sizeof *WORDS);
        memcpy(damaged, bytes, size);
        for (uint32_t i = 0; i <= words / 50; i++) {
            size_t place = sl_random_below(&random, words);
            memcpy(damaged + section->offset + sizeof *WORDS * place,
                   &WORDS[sl_random_below(&random, SL_LENGTH(WORDS))], sizeof *WORDS);
        }
        sl_scene *scene = test_open_scene(test_write_file("copy.sight", damaged, size));
        sl_status status =
            sl_solver_find_pvs(solver, scene, sl_box_grow((sl_box){0}, 1), pvs, NULL);
        cr_assert(status == SL_OK || status == SL_ERROR_FORMAT);
        solved += status == SL_OK;
        sl_scene_close(scene);
    }
    cr_assert_geq(solved, 16);
    free(damaged);
    sl_solver_destroy(solver);
    sl_pvs_destroy(pvs);
}
