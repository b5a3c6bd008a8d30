#include "bench/toothpicks.h"

#include "geometry/affine.h"
#include "support/box_cloud.h"
#include "support/files.h"

enum {
    /// These make 330 triangles. The paper has 328 polygons.
    SIDES = 11,
    RINGS = 15,
    /// The sizes below are for this many.
    USUAL_COUNT = 200
};

static const double CUBE_M = 100;
/// The paper gives no size. This one puts 9% of them in cycles, as it has.
static const double LENGTH_M = 18;
static const double WIDTH_M = 1.2;
/// On average, in a frame. Together they move an end by the paper's 0.269% of the cube.
static const double STEP_M = 0.235;
static const double SPIN_RAD = 0.02;
static const double ORBIT_STEP_RAD = 0.002;
/// From here the cube fills a usual lens.
static const double ORBIT_M = 2 * CUBE_M;
static const double EYE_HEIGHT_M = 0.6 * CUBE_M;

static sl_affine draw_step(double speed, sl_random *random) {
    double step_m = speed * STEP_M * sl_random_between(random, 0.5, 1.5);
    double half_turn = speed * SPIN_RAD * sl_random_between(random, 0.5, 1.5) / 2;
    sl_vec3 way = sl_vec3_scale(test_random_direction(random), step_m);
    sl_vec3 axis = sl_vec3_scale(test_random_direction(random), sin(half_turn));
    return sl_affine_from_parts((double[]){way.x, way.y, way.z},
                                (double[]){axis.x, axis.y, axis.z, cos(half_turn)},
                                (double[]){1, 1, 1});
}

static sl_vec3 eye_at(double orbit_rad) {
    return (sl_vec3){ORBIT_M * cos(orbit_rad), ORBIT_M * sin(orbit_rad), EYE_HEIGHT_M};
}

test_toothpicks test_make_toothpicks(size_t count, bool are_hulls, double speed, uint64_t seed) {
    test_toothpicks t = {.eye = eye_at(0), .speed = speed};
    sl_points corners = {0};
    test_push_ball(&corners, SIDES, RINGS);
    const sl_shape *shape = test_add_body(&t.model, 0, &corners, are_hulls)->shape;
    const sl_vec3 radii =
        sl_vec3_scale((sl_vec3){WIDTH_M, WIDTH_M, LENGTH_M}, cbrt(USUAL_COUNT / (double)count) / 2);
    sl_random random = {seed};
    for (size_t i = 0; i < count; i++) {
        sl_placed_shape object = {i, shape, sl_affine_scaled(test_random_turn(&random), radii)};
        for (int axis = 0; axis < 3; axis++) {
            double place_m = sl_random_between(&random, -CUBE_M / 2, CUBE_M / 2);
            object.placement.origin = sl_moved_along(object.placement.origin, axis, place_m);
        }
        TEST_REQUIRE(SL_PUSH(&t.objects, object) && SL_PUSH(&t.steps, draw_step(speed, &random)),
                     "out of memory");
    }
    return t;
}

void test_advance_toothpicks(test_toothpicks *toothpicks) {
    const sl_vec3 end = {0, 0, 1};
    for (size_t i = 0; i < toothpicks->objects.count; i++) {
        sl_affine *placement = &toothpicks->objects.items[i].placement;
        sl_affine *step = &toothpicks->steps.items[i];
        const sl_affine before = *placement;
        for (int axis = 0; axis < 3; axis++) {
            double step_m = sl_along(step->origin, axis);
            if (fabs(sl_along(before.origin, axis) + step_m) > CUBE_M / 2) {
                step->origin = sl_moved_along(step->origin, axis, -step_m);
            }
        }
        *placement = sl_affine_compose(*step, before);
        placement->origin = sl_vec3_add(before.origin, step->origin);
        sl_vec3 way = sl_vec3_sub(sl_affine_point(placement, end), sl_affine_point(&before, end));
        toothpicks->end_travel += sl_vec3_length(way) / CUBE_M / (double)toothpicks->objects.count;
    }
    toothpicks->orbit_rad += toothpicks->speed * ORBIT_STEP_RAD;
    toothpicks->eye = eye_at(toothpicks->orbit_rad);
}

void test_release_toothpicks(test_toothpicks *toothpicks) {
    test_release_bodies(&toothpicks->model);
    SL_RELEASE(&toothpicks->objects);
    SL_RELEASE(&toothpicks->steps);
}
