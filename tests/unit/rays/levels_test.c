#include "stage.h"
#include "support/files.h"
#include "support/shapes.h"
#include "verify/check.h"
#include "verify/levels.h"

#include <criterion/criterion.h>

static const sl_box ROOM = {{0, 0, 0}, {10, 10, 3}};

enum {
    EYES = 50
};

static sl_points draw_usual_eyes(const test_stage *stage) {
    sl_points eyes = {0};
    cr_assert(sl_draw_usual_eyes(stage->tracer, EYES, &(sl_random){1}, &eyes));
    cr_assert_eq(eyes.count, EYES);
    return eyes;
}

Test(levels, people_stand_on_floors_with_headroom_and_not_on_the_roof) {
    test_stage stage = {0};
    test_stage_box(&stage, "room", ROOM, true);
    test_stage_box(&stage, "outside", sl_box_grow(ROOM, 0.3), false);
    test_stage_box(&stage, "shelf", (sl_box){{0, 0, 1.4}, {5, 10, 1.5}}, false);
    test_stage_open(&stage);
    sl_points eyes = draw_usual_eyes(&stage);
    for (size_t i = 0; i < eyes.count; i++) {
        sl_vec3 eye = eyes.items[i];
        cr_expect(eye.x >= 5 && sl_box_holds(ROOM, (sl_box){eye, eye}));
        cr_expect_float_eq(eye.z, 1.7, 1e-6);
    }
    cr_expect(sl_is_in_free_space(stage.tracer, (sl_vec3){7, 5, 1}));
    cr_expect_not(sl_is_in_free_space(stage.tracer, (sl_vec3){10.1, 5, 1}));
    cr_expect_not(sl_is_in_free_space(stage.tracer, (sl_vec3){2, 5, 1.45}));
    SL_RELEASE(&eyes);
    test_stage_close(&stage);
}

Test(levels, with_no_floor_to_stand_on_eyes_are_in_free_space_near_surfaces) {
    const sl_box duct = {{0, 0, 0}, {20, 1, 1}};
    test_stage stage = {0};
    test_stage_box(&stage, "duct", duct, true);
    test_stage_open(&stage);
    sl_points eyes = draw_usual_eyes(&stage);
    for (size_t i = 0; i < eyes.count; i++) {
        cr_expect(sl_box_holds(duct, (sl_box){eyes.items[i], eyes.items[i]}));
    }
    SL_RELEASE(&eyes);
    test_stage_close(&stage);
}

Test(levels, the_check_finds_what_only_eyes_behind_a_wall_see_straight_down) {
    test_stage stage = {0};
    test_stage_box(&stage, "room", ROOM, true);
    test_stage_box(&stage, "below", (sl_box){{11, 5, -20}, {11.1, 5.1, -19.9}}, false);
    test_stage_open(&stage);
    uint32_t room = test_object_of(stage.scene, "room");
    sl_claim claim = {.bounds = {{9, 4, 1}, {11, 6, 2}}, .objects = &room, .object_count = 1};
    const sl_check_options options = {.seed = 1, .blind_rays = 1000, .guided_rays = 20000};
    for (int only_free = 0; only_free < 2; only_free++) {
        claim.eyes = only_free ? SL_EYES_IN_FREE_SPACE : SL_EYES_OF_SCENE;
        sl_verdict verdict;
        TEST_OK(sl_check_claim(stage.tracer, &claim, &options, &verdict, &error));
        cr_expect_eq(verdict.missed.count, only_free ? 0 : 1);
        SL_RELEASE(&verdict.missed);
    }
    test_stage_close(&stage);
}

Test(levels, half_of_the_blind_rays_meet_the_half_of_a_room_that_a_set_lacks) {
    test_stage stage = {0};
    test_stage_box(&stage, "room", ROOM, true);
    test_stage_sheet(&stage, "screen",
                     (sl_vec3[]){{5, -1, -1}, {5, 11, -1}, {5, 11, 4}, {5, -1, 4}});
    test_stage_open(&stage);
    uint32_t room = test_object_of(stage.scene, "room");
    const sl_claim claim = {
        .bounds = {{4.998, 5, 1}, {4.999, 6, 2}}, .objects = &room, .object_count = 1};
    sl_verdict verdict;
    TEST_OK(
        sl_check_claim(stage.tracer, &claim, &(sl_check_options){1, 10000, 0}, &verdict, &error));
    cr_expect_float_eq((double)verdict.blind_misses, 5000, 200);
    SL_RELEASE(&verdict.missed);
    test_stage_close(&stage);
}
