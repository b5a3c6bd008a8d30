#include "base/map.h"
#include "base/random.h"
#include "import/triangulate.h"
#include "imported.h"

static sl_report report;
static sl_triangulator *triangulator;
static sl_rings polygon;

static void set_up(void) {
    triangulator = sl_triangulator_create(&report);
}

static void tear_down(void) {
    sl_triangulator_destroy(triangulator);
    sl_rings_release(&polygon);
}

TestSuite(triangulate, .init = set_up, .fini = tear_down);

/// Adds a ring in the plane of a wall, given as along and up.
static void add_ring(const sl_vec2 *points, size_t count) {
    for (size_t i = 0; i < count; i++) {
        cr_assert(SL_PUSH(&polygon.points, (sl_vec3){85000 + 3 * points[i].x,
                                                     446000 + 4 * points[i].x, 5 * points[i].y}));
    }
    cr_assert(sl_rings_close(&polygon));
}

#define RING(...) add_ring((sl_vec2[]){__VA_ARGS__}, SL_LENGTH(((sl_vec2[]){__VA_ARGS__})))

static sl_source_mesh triangulate_rings(void) {
    sl_triangulator_clear(triangulator);
    cr_assert_eq(sl_triangulate_surface(triangulator, &polygon, 0, NULL), SL_OK);
    sl_rings_clear(&polygon);
    return sl_triangulator_mesh(triangulator, 0);
}

/// In the rings' units, and negative if the triangles are clockwise.
static double covered_area(void) {
    sl_source_mesh mesh = triangulate_rings();
    double sum = 0;
    double sum_of_sizes = 0;
    for (const uint32_t *t = mesh.indices; t < mesh.indices + 3 * mesh.triangle_count; t += 3) {
        sl_vec3 normal = sl_vec3_cross(sl_vec3_sub(mesh.vertices[t[1]], mesh.vertices[t[0]]),
                                       sl_vec3_sub(mesh.vertices[t[2]], mesh.vertices[t[0]]));
        double area = sl_vec3_dot(normal, (sl_vec3){0.8, -0.6, 0}) / 2 / 25;
        sum += area;
        sum_of_sizes += fabs(area);
    }
    ASSERT_NEAR(sum_of_sizes, fabs(sum), 1e-6);
    return sum;
}

static void assert_area(double expected) {
    double area = covered_area();
    ASSERT_NEAR(area, expected, 1e-5);
}

Test(triangulate, a_concave_face_keeps_its_area_and_winding) {
    RING({4, 0}, {4, 1}, {1, 1}, {1, 4}, {0, 4}, {0, 0});
    assert_area(7);
    RING({0, 0}, {0, 4}, {1, 4}, {1, 1}, {4, 1}, {4, 0});
    assert_area(-7);
}

Test(triangulate, holes_stay_open_in_either_winding_and_when_they_touch_the_outline) {
    RING({0, 0}, {9, 0}, {9, 4}, {0, 4});
    RING({1, 1}, {2, 1}, {2, 2}, {1, 2});
    RING({3, 1}, {3, 2}, {4, 2}, {4, 1});
    RING({5, 0}, {6, 0}, {6, 2}, {5, 2});
    RING({9, 2}, {8, 1}, {8, 3});
    assert_area(36 - 1 - 1 - 2 - 1);
}

Test(triangulate, spikes_repeats_and_laps_change_nothing) {
    RING({0, 0}, {2, 0}, {2, 0}, {2, 1}, {7, 1}, {2, 1}, {2, 2}, {0, 2}, {0, 0});
    assert_area(4);
    RING({0, 0}, {2, 0}, {2, 2}, {0, 2}, {0, 0}, {2, 0}, {2, 2}, {0, 2});
    assert_area(4);
    cr_assert_eq(report.summary.repaired_count, 0);
}

Test(triangulate, both_halves_of_a_bow_tie_are_filled_and_the_repair_is_counted) {
    RING({0, 0}, {4, 2}, {4, 0}, {0, 2});
    double area = covered_area();
    ASSERT_NEAR(fabs(area), 4, 1e-5);
    cr_assert_eq(report.summary.repaired_count, 1);
}

/// Requires that the edges with an odd number of triangles are exactly those of the one ring.
static void assert_edge_for_edge(size_t corner_count) {
    sl_source_mesh mesh = sl_triangulator_mesh(triangulator, 0);
    sl_map balance = {0};
    for (size_t i = 0; i < 3 * mesh.triangle_count + corner_count; i++) {
        bool of_ring = i >= 3 * mesh.triangle_count;
        uint64_t corner = i - 3 * mesh.triangle_count;
        uint64_t from = of_ring ? (corner + 1) % corner_count : mesh.indices[i];
        uint64_t to = of_ring ? corner : mesh.indices[i - i % 3 + (i + 1) % 3];
        *sl_map_find_or_add(&balance, from < to ? from << 32 | to : to << 32 | from, 0) ^= 1;
    }
    for (size_t i = 0; i < balance.capacity; i++) {
        cr_assert(!balance.slots[i].used || balance.slots[i].value == 0);
    }
    sl_map_release(&balance);
}

Test(triangulate, random_skylines_keep_their_area_and_every_point_along_a_straight_edge) {
    sl_random random = {7};
    for (int round = 0; round < 300; round++) {
        sl_vec2 points[64];
        size_t width = 1 + sl_random_below(&random, 20);
        double area = 0;
        for (size_t x = 0; x <= width; x++) {
            double height = 1 + sl_random_below(&random, 3);
            points[x] = (sl_vec2){(double)x, 0};
            points[2 * width + 1 - x] = (sl_vec2){(double)x, height};
            area += x == 0 || x == width ? height / 2 : height;
        }
        add_ring(points, 2 * width + 2);
        assert_area(area);
        assert_edge_for_edge(2 * width + 2);
    }
}

Test(triangulate, a_bow_tie_and_a_face_with_no_area_still_meet_their_neighbours) {
    RING({0, 0}, {4, 2}, {4, 0}, {0, 2});
    triangulate_rings();
    assert_edge_for_edge(4);
    RING({0, 0}, {1, 0}, {2, 0}, {3, 0});
    assert_area(0);
    assert_edge_for_edge(4);
}

Test(triangulate, random_scribbles_give_triangles_inside_their_box) {
    sl_random random = {11};
    for (int round = 0; round < 500; round++) {
        for (uint32_t rings = 1 + sl_random_below(&random, 3); rings > 0; rings--) {
            sl_vec2 points[12];
            for (size_t i = 0; i < SL_LENGTH(points); i++) {
                points[i] = (sl_vec2){sl_random_below(&random, 5), sl_random_below(&random, 5)};
            }
            add_ring(points, 4 + sl_random_below(&random, 9));
        }
        sl_source_mesh mesh = triangulate_rings();
        for (size_t i = 0; i < 3 * mesh.triangle_count; i++) {
            cr_assert_lt(mesh.indices[i], mesh.vertex_count);
            assert_point(mesh.vertices[mesh.indices[i]], (sl_vec3){85006, 446008, 10}, 10 + 1e-4);
        }
    }
}
