#include "stage.h"
#include "verify/rays.h"
#include "verify/slits.h"

#include <criterion/criterion.h>

static const double GAP_M = 0.05;
static const double RUN_M = 5;

enum {
    RAYS = 300
};

/// A point in the plane y = 0, turned about the Y axis.
static sl_vec3 turned(double x, double z, double angle) {
    return (sl_vec3){x * cos(angle) - z * sin(angle), 0, x * sin(angle) + z * cos(angle)};
}

/// Two sheets whose gap runs from `low_m` wide at z = -1 to `high_m` at z = 1.
static test_stage open_wall(double low_m, double high_m, double angle) {
    test_stage stage = {0};
    for (int side = -1; side <= 1; side += 2) {
        test_stage_sheet(&stage, "wall",
                         (sl_vec3[]){turned(side * low_m / 2, -1, angle),
                                     turned(side * 9, -1, angle), turned(side * 9, 1, angle),
                                     turned(side * high_m / 2, 1, angle)});
    }
    test_stage_open(&stage);
    return stage;
}

/// Casts rays through `point`, as much as 85 degrees off the Y axis, and counts the excused.
static int count_excused(const test_stage *stage, sl_vec3 point, sl_random *random) {
    int excused = 0;
    for (int i = 0; i < RAYS; i++) {
        sl_vec3 pole = sl_direction_of(sl_random_between(random, -M_PI, M_PI),
                                       sl_random_between(random, 0.09, 1));
        sl_ray ray = {point, {pole.x, pole.z, pole.y}};
        ray.from = sl_point_along(ray, -RUN_M);
        excused += sl_passes_slit(stage->tracer, ray, 2 * RUN_M, GAP_M);
    }
    return excused;
}

Test(slits, a_narrow_slit_at_any_angle_excuses_every_ray_and_a_wide_one_none) {
    sl_random random = {1};
    const double widths_m[] = {0, 0.001, 0.02, 0.049, 0.06, 0.1};
    for (size_t i = 0; i < SL_LENGTH(widths_m) * 4; i++) {
        double width_m = widths_m[i / 4];
        double angle = (double)(i % 4) * 0.4;
        test_stage stage = open_wall(width_m, width_m, angle);
        sl_vec3 point = turned(width_m * sl_random_between(&random, -0.4, 0.4), 0, angle);
        cr_expect_eq(count_excused(&stage, point, &random), width_m < GAP_M ? RAYS : 0,
                     "%g m wide at %g radians", width_m, angle);
        test_stage_close(&stage);
    }
}

Test(slits, a_wedge_excuses_rays_only_where_it_is_narrow) {
    sl_random random = {2};
    test_stage stage = open_wall(0, 0.8, 0.5);
    cr_expect_eq(count_excused(&stage, turned(0.01, -0.9, 0.5), &random), RAYS);
    cr_expect_eq(count_excused(&stage, turned(0.04, -0.75, 0.5), &random), 0);
    test_stage_close(&stage);
}

Test(slits, grazing_an_edge_or_a_square_corner_is_no_excuse) {
    test_stage stage = {0};
    test_stage_box(&stage, "left", (sl_box){{-3, 0, 0}, {0, 1, 3}}, false);
    test_stage_box(&stage, "right", (sl_box){{0.1, 0, 0}, {3, 1, 3}}, false);
    for (int i = -50; i < 100; i++) {
        double y = i * 0.02;
        test_stage_sheet(&stage, "floorboard",
                         (sl_vec3[]){{-3, y, 0}, {3, y, 0}, {3, y + 0.02, 0}, {-3, y + 0.02, 0}});
    }
    test_stage_open(&stage);
    const sl_vec3 starts[] = {
        {0.001, -5, 1}, {0.05, -5, 0.001}, {0.01, -5, 0.01}, {-3.001, -5, 1}, {-1, -5, 3.0001}};
    for (size_t i = 0; i < SL_LENGTH(starts); i++) {
        cr_expect_not(sl_passes_slit(stage.tracer, (sl_ray){starts[i], {0, 1, 0}}, 10, GAP_M),
                      "ray %zu", i);
    }
    // From one corner of the 10 cm slit to the other, touching both.
    sl_ray diagonal = {{0.001 - 0.098, -1, 1}, sl_unit((sl_vec3){0.098, 1, 0})};
    cr_expect_not(sl_passes_slit(stage.tracer, diagonal, 10, GAP_M));
    test_stage_close(&stage);
}

Test(slits, a_slit_counts_only_if_the_ray_gets_that_far_and_its_lips_are_opaque) {
    test_stage stage = {0};
    test_stage_box(&stage, "door", (sl_box){{-1, 0, 0.03}, {1, 0.1, 2}}, false);
    test_stage_box(&stage, "floor", (sl_box){{-9, -9, -1}, {9, 9, 0}}, false);
    stage.glass = true;
    test_stage_box(&stage, "glass door", (sl_box){{3, 0, 0.03}, {5, 0.1, 2}}, false);
    test_stage_open(&stage);
    sl_ray under = {{0, -5, 0.001}, {0, 1, 0}};
    cr_expect(sl_passes_slit(stage.tracer, under, 10, GAP_M));
    cr_expect_not(sl_passes_slit(stage.tracer, under, 4.9, GAP_M));
    cr_expect_not(sl_passes_slit(stage.tracer, under, 10, 0));
    under.from.x = 4;
    cr_expect_not(sl_passes_slit(stage.tracer, under, 10, GAP_M));
    test_stage_close(&stage);
}
