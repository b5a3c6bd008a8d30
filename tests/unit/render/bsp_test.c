#include "base/random.h"
#include "geometry/vector.h"
#include "support/files.h"
#include "unit/render/rays.h"

#include <sightline/bsp.h>

#include <criterion/criterion.h>

typedef SL_ARRAY(sl_vec3) soup;

static void add(soup *s, sl_vec3 a, sl_vec3 b, sl_vec3 c) {
    TEST_REQUIRE(SL_PUSH(s, a) && SL_PUSH(s, b) && SL_PUSH(s, c), "out of memory");
}

static sl_vec3 random_point(sl_random *random, double reach) {
    double x = sl_random_between(random, -reach, reach);
    double y = sl_random_between(random, -reach, reach);
    return (sl_vec3){x, y, sl_random_between(random, -reach, reach)};
}

static size_t count_hits_in_order(const sl_bsp_piece *pieces, size_t count, sl_vec3 eye,
                                  sl_vec3 ray) {
    size_t hits = 0;
    double last = 0;
    for (size_t i = 0; i < count; i++) {
        const sl_vec3 *corners = pieces[i].corners;
        for (uint32_t k = 2; k < pieces[i].corner_count; k++) {
            double distance = test_ray_distance(corners[0], corners[k - 1], corners[k], eye, ray);
            if (distance > 0) {
                TEST_REQUIRE(distance > last - 1e-6, "piece %zu is out of order", i);
                last = distance;
                hits++;
            }
        }
    }
    return hits;
}

/// Rays must meet as many pieces as triangles, in order. Returns pieces per triangle.
static double check_and_release(soup *s, int rays) {
    size_t triangles = s->count / 3;
    sl_bsp *bsp = NULL;
    TEST_OK(sl_bsp_create(s->items, triangles, &bsp, &error));
    sl_random random = {1};
    size_t count = 0;
    size_t all_hits = 0;
    for (int i = 0; i < rays; i++) {
        sl_vec3 eye = random_point(&random, 15);
        const sl_vec3 *target =
            s->items + 3 * (size_t)sl_random_below(&random, (uint32_t)triangles);
        sl_vec3 ray = sl_vec3_sub(sl_triangle_middle(target), eye);
        ray = sl_vec3_add(ray, random_point(&random, 0.01));
        size_t hits = 0;
        for (const sl_vec3 *at = s->items; at < s->items + s->count; at += 3) {
            hits += test_ray_distance(at[0], at[1], at[2], eye, ray) > 0;
        }
        const sl_bsp_piece *pieces = sl_bsp_order(bsp, eye, &count);
        cr_assert_eq(count_hits_in_order(pieces, count, eye, ray), hits);
        all_hits += hits;
    }
    cr_assert_gt(all_hits, (size_t)rays / 2);
    sl_bsp_destroy(bsp);
    SL_RELEASE(s);
    cr_log_info("%zu triangles make %zu pieces", triangles, count);
    return (double)count / (double)triangles;
}

Test(bsp, orders_triangles_that_cross_repeat_share_a_plane_or_have_no_area) {
    sl_random random = {7};
    soup s = {0};
    for (int i = 0; i < 60; i++) {
        sl_vec3 a = random_point(&random, 10);
        sl_vec3 b = random_point(&random, 10);
        sl_vec3 c = random_point(&random, 10);
        add(&s, a, b, c);
        add(&s, c, b, a);
        add(&s, sl_moved_along(a, 2, 1), sl_moved_along(b, 2, 1), sl_moved_along(c, 2, 1));
        add(&s, a, a, b);
        add(&s, c, c, c);
    }
    cr_assert_gt(check_and_release(&s, 300), 1);
}

static void add_grid(soup *s, int steps, sl_vec3 (*surface)(double u, double v)) {
    double step = 1.0 / steps;
    for (int row = 0; row < steps; row++) {
        for (int column = 0; column < steps; column++) {
            sl_vec3 first = surface(column * step, row * step);
            sl_vec3 last = surface((column + 1) * step, (row + 1) * step);
            add(s, first, surface((column + 1) * step, row * step), last);
            add(s, first, last, surface(column * step, (row + 1) * step));
        }
    }
}

/// Its rows run along no axis.
static sl_vec3 hills(double u, double v) {
    return (sl_vec3){16 * u - 12 * v, 12 * u + 16 * v - 14, sin(23 * u) * cos(31 * v + 9 * u)};
}

static sl_vec3 ball(double u, double v) {
    double radius = 10 * sin(M_PI * v);
    return (sl_vec3){radius * cos(2 * M_PI * u), radius * sin(2 * M_PI * u), 10 * cos(M_PI * v)};
}

Test(bsp, large_meshes_stay_small) {
    soup s = {0};
    add_grid(&s, 140, hills);
    cr_assert_lt(check_and_release(&s, 20), 3);
    add_grid(&s, 100, ball);
    cr_assert_lt(check_and_release(&s, 20), 3);
    const int slivers = 20000;
    for (int i = 0; i < slivers; i++) {
        add(&s, (sl_vec3){1, 2, 9}, ball((double)i / slivers, 0.5), ball((i + 1.0) / slivers, 0.5));
    }
    cr_assert_lt(check_and_release(&s, 20), 3);
}

Test(bsp, triangles_in_one_plane_keep_their_order_from_both_sides) {
    const sl_vec3 corners[] = {{0, 0, 0}, {4, 0, 4}, {0, 4, 0}, {0, 0, 0}, {0, 1, 0}, {1, 0, 1}};
    sl_bsp *bsp = NULL;
    TEST_OK(sl_bsp_create(corners, 2, &bsp, &error));
    for (int side = -1; side <= 1; side += 2) {
        size_t count = 0;
        const sl_bsp_piece *pieces = sl_bsp_order(bsp, (sl_vec3){0, 0, side}, &count);
        cr_assert(count == 2 && pieces[0].triangle == 0 && pieces[1].triangle == 1);
    }
    sl_bsp_destroy(bsp);
}

Test(bsp, takes_nothing_and_refuses_what_is_not_finite) {
    sl_bsp *bsp = NULL;
    const sl_vec3 corners[] = {{0, 0, 0}, {1, 0, 0}, {0, NAN, 0}};
    cr_assert_eq(sl_bsp_create(corners, 1, &bsp, NULL), SL_ERROR_ARGUMENT);
    TEST_OK(sl_bsp_create(NULL, 0, &bsp, &error));
    size_t count = 1;
    sl_bsp_order(bsp, corners[0], &count);
    cr_assert_eq(count, 0);
    sl_bsp_destroy(bsp);
}
