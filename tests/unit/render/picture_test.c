/// Pictures by layers against those by depth buffer, and both against rays.
#include "base/random.h"
#include "render/by_depth.h"
#include "render/shade.h"
#include "support/files.h"
#include "unit/render/props.h"
#include "unit/render/rays.h"

#include <criterion/criterion.h>

static const sl_style SOLID = {.opacity = 1};
static const sl_style SEE_THROUGH = {.opacity = 0.4F};

/// Meets each face, and takes the hits one by one, nearest first. It shares only the shading.
static sl_rgba trace(const sl_stage *stage, int x, int y) {
    double focal_px = TEST_HEIGHT / 2.0 / tan(M_PI / 6);
    sl_vec3 ray = {x - (TEST_WIDTH - 1) / 2.0, focal_px, (TEST_HEIGHT - 1) / 2.0 - y};
    sl_rgba color = {0};
    for (double passed = stage->film.near_m / focal_px; color.a < 1;) {
        const sl_face *nearest = NULL;
        double least = INFINITY;
        for (size_t i = 0; i < stage->faces.count; i++) {
            const sl_vec3 *at = stage->faces.items[i].corners;
            double distance = test_ray_distance(at[0], at[1], at[2], (sl_vec3){0, 0, 0}, ray);
            if (distance > passed && distance < least) {
                least = distance;
                nearest = &stage->faces.items[i];
            }
        }
        if (!nearest) {
            break;
        }
        color = sl_rgba_over(color, sl_shade_face(stage, nearest, (sl_vec2){x, y}));
        passed = least;
    }
    return color;
}

static int count_differences(const sl_image *expected, sl_image got) {
    int count = 0;
    for (int i = 0; i < TEST_PIXELS; i++) {
        count += !(test_color_distance(expected->pixels[i], got.pixels[i]) < 1e-4);
    }
    free(got.pixels);
    return count;
}

/// No pixel may differ between the depth buffer, both forms of expression and, if asked, rays.
static sl_order check_and_release(sl_stage *stage, bool with_rays) {
    sl_order counts;
    sl_layered sums = test_layered(stage, SL_FORM_SUM_OF_OUTS, &counts);
    sl_layered atops = test_layered(stage, SL_FORM_OVER_ATOP, NULL);
    sl_image expected = test_picture(stage, sl_depth_painter(stage), 1);
    cr_assert_gt(count_differences(&expected, test_clear_picture()), TEST_PIXELS / 50);
    cr_assert_eq(count_differences(&expected, test_picture(stage, sl_layers_painter(&sums), 1)), 0);
    cr_assert_eq(count_differences(&expected, test_picture(stage, sl_layers_painter(&atops), 1)),
                 0);
    if (with_rays) {
        sl_image traced = test_clear_picture();
        for (int i = 0; i < TEST_PIXELS; i++) {
            traced.pixels[i] = trace(stage, i % TEST_WIDTH, i / TEST_WIDTH);
        }
        cr_assert_eq(count_differences(&expected, traced), 0);
    }
    free(expected.pixels);
    sl_layered_release(&sums);
    sl_layered_release(&atops);
    sl_stage_release(stage);
    return counts;
}

/// The sides of a triangle, each tilted so that it is in front at one end and behind at the other.
static sl_stage ring_of_sticks(sl_style style) {
    static const uint32_t COLORS[] = {0xff0000ff, 0x00ff00ff, 0x0000ffff};
    sl_stage stage = test_empty_stage(style);
    for (int i = 0; i < 3; i++) {
        double angle = 0.1 + 2 * M_PI * i / 3;
        sl_vec3 out = {cos(angle), 0, sin(angle)};
        sl_affine stick = {{-4 * out.z, 1, 4 * out.x},
                           {0, 0.1, 0},
                           sl_vec3_scale(out, 0.4),
                           {1.5 * out.x, 10, 1.5 * out.z}};
        test_stage_box(&stage, stick, COLORS[i]);
    }
    return stage;
}

Test(picture, three_sticks_in_a_ring_need_no_splitting) {
    const sl_style styles[] = {SOLID, SEE_THROUGH, {.opacity = 1, .hidden_line = true}};
    for (size_t i = 0; i < SL_LENGTH(styles); i++) {
        sl_stage stage = ring_of_sticks(styles[i]);
        sl_order counts = check_and_release(&stage, true);
        cr_assert(counts.layer_count == 1 && counts.sprite_count == 3);
    }
}

Test(picture, no_plain_order_draws_the_ring_and_a_short_order_is_refused) {
    sl_stage stage = ring_of_sticks(SOLID);
    sl_image expected = test_picture(&stage, sl_depth_painter(&stage), 1);
    const uint32_t starts[] = {0, 1, 2, 3};
    const uint64_t orders[][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    sl_layered layered;
    for (size_t i = 0; i < SL_LENGTH(orders); i++) {
        sl_order order = {{0, 0, 0}, orders[i], 3, starts, 3, starts, 3, NULL, 0};
        TEST_OK(sl_layered_init(&layered, &stage, &order, SL_FORM_SHORTER, &error));
        sl_image got = test_picture(&stage, sl_layers_painter(&layered), 1);
        cr_assert_gt(count_differences(&expected, got), 10);
        sl_layered_release(&layered);
    }
    sl_order order = {{0, 0, 0}, orders[0], 2, starts, 2, starts, 2, NULL, 0};
    cr_assert_eq(sl_layered_init(&layered, &stage, &order, SL_FORM_SHORTER, NULL), SL_ERROR_FORMAT);
    sl_layered_release(&layered);
    free(expected.pixels);
    sl_stage_release(&stage);
}

Test(picture, objects_that_pierce_each_other_and_hold_the_eye_are_one_sprite) {
    sl_stage stage = test_empty_stage(SOLID);
    test_stage_upright_box(&stage, (sl_box){{-3.1, 7, -0.9}, {3.3, 8, 1.2}}, 0xff0000ff);
    test_stage_upright_box(&stage, (sl_box){{-1.1, 6, -3.2}, {0.7, 9, 2.9}}, 0x00ff0080);
    test_stage_upright_box(&stage, (sl_box){{-2.3, -5, -2.1}, {2.2, 7.5, 1.9}}, 0x0000ff40);
    cr_assert_eq(check_and_release(&stage, true).sprite_count, 1);
}

Test(picture, a_ground_matte_parts_objects_that_are_sunk_in_a_slope) {
    for (int matte = 0; matte < 2; matte++) {
        sl_stage stage = test_empty_stage((sl_style){.opacity = 0.5F, .ground_matte = matte});
        test_stage_box(&stage, (sl_affine){{20, 0, 1.3}, {0, 20, 3.1}, {0, 0, 0}, {0.1, 10, -1.2}},
                       0x00ff00ff);
        stage.figures.items[0].kind = SL_KIND_GROUND;
        test_stage_upright_box(&stage, (sl_box){{-3.1, 7, -4}, {0.3, 9, 1.2}}, 0xff0000ff);
        test_stage_upright_box(&stage, (sl_box){{-1.1, 12, -4}, {2.7, 14, 2.9}}, 0x0000ffff);
        cr_assert_eq(check_and_release(&stage, true).sprite_count, matte ? 2 : 1);
    }
}

static sl_vec3 random_vector(sl_random *random, double reach) {
    double x = sl_random_between(random, -reach, reach);
    double y = sl_random_between(random, -reach, reach);
    return (sl_vec3){x, y, sl_random_between(random, -reach, reach)};
}

Test(picture, random_sticks_match_whether_solid_or_see_through) {
    size_t merged = 0;
    size_t in_rings = 0;
    for (uint64_t seed = 0; seed < 60; seed++) {
        sl_random random = {seed};
        sl_stage stage = test_empty_stage(seed % 2 ? SEE_THROUGH : SOLID);
        for (uint64_t i = 0; i < 14 + seed % 12; i++) {
            sl_affine stick = {.x = random_vector(&random, 70)};
            stick.y = random_vector(&random, 0.8);
            stick.z = random_vector(&random, 0.8);
            stick.origin = sl_vec3_add(random_vector(&random, 40), (sl_vec3){0, 100, 0});
            uint32_t alpha = i % 4 ? 0xff : 0x90;
            test_stage_box(&stage, stick, (uint32_t)sl_random_bits(&random) << 8 | alpha);
        }
        sl_order counts = check_and_release(&stage, seed < 4);
        merged += counts.object_count - counts.sprite_count;
        in_rings += counts.sprite_count - counts.layer_count;
    }
    cr_log_info("%zu merged, %zu in rings", merged, in_rings);
    cr_assert(merged > 20 && in_rings > 20);
}

Test(picture, edges_are_smooth_and_objects_that_meet_leave_no_seam) {
    sl_stage stage = test_empty_stage(SOLID);
    // The top edge is half way through row 25.
    double top_m = 10 * (44.5 - 25) / stage.film.focal_px;
    test_stage_upright_box(&stage, (sl_box){{-20, 10, -20}, {0.3, 10, top_m}}, 0xff0000ff);
    test_stage_upright_box(&stage, (sl_box){{0.3, 10, -20}, {20, 10, top_m}}, 0x00ff00ff);
    sl_layered layered = test_layered(&stage, SL_FORM_SHORTER, NULL);
    sl_image picture = test_picture(&stage, sl_layers_painter(&layered), 16);
    for (int x = 0; x < TEST_WIDTH; x++) {
        cr_assert_eq(sl_image_at(&picture, x, 24)->a, 0);
        cr_assert_float_eq(sl_image_at(&picture, x, 25)->a, 0.5, 0.1);
        cr_assert_eq(sl_image_at(&picture, x, 26)->a, 1);
    }
    free(picture.pixels);
    sl_layered_release(&layered);
    sl_stage_release(&stage);
}

Test(picture, a_line_drawing_has_outlines_and_no_diagonals_or_hidden_edges) {
    sl_stage stage = test_empty_stage((sl_style){.opacity = 1, .hidden_line = true});
    test_stage_upright_box(&stage, (sl_box){{-3, 10, -3}, {3, 16, 3}}, 0xff0000ff);
    test_stage_upright_box(&stage, (sl_box){{-1, 20, -1}, {1, 22, 1}}, 0xff0000ff);
    sl_layered layered = test_layered(&stage, SL_FORM_SHORTER, NULL);
    sl_image picture = test_picture(&stage, sl_layers_painter(&layered), 1);
    for (int y = 0; y < TEST_HEIGHT; y++) {
        for (int x = 0; x < TEST_WIDTH; x++) {
            double inset_px = 0.3 * stage.film.focal_px - fmax(fabs(x - 59.5), fabs(y - 44.5));
            sl_rgba pixel = *sl_image_at(&picture, x, y);
            cr_assert((pixel.a == 1) == (inset_px > 0));
            cr_assert((pixel.g > 0.5) == (inset_px > 1));
        }
    }
    free(picture.pixels);
    sl_layered_release(&layered);
    sl_stage_release(&stage);
}
