// Sheets are square grids whose heights and paint are functions of the place, so that what the
// simplified surface should be near is known everywhere.
#include "base/random.h"
#include "detail/surface.h"
#include "geometry/polygon.h"
#include "scene/weld.h"
#include "support/seeds.h"

#include <criterion/criterion.h>

#include <string.h>

TestSuite(surface, .timeout = 60);

enum {
    SIDE = 32, ///< Squares of a metre.
    HALF = SIDE / 2,
    CENTIMETRES = 2,
    GRASS = 0,
    LANE = 1,
    LAKE = 2,
};

typedef struct land {
    uint64_t seed;
    double relief_m;
    double noise_m;
    bool is_painted;
} land;

static sl_vec3 post(land of, int x, int y) {
    sl_random random = {sl_mix(of.seed) + (uint64_t)(x * (SIDE + 1) + y)};
    const double z = of.relief_m * sin(0.2 * x + (double)of.seed) * cos(0.15 * y) +
                     of.noise_m * sl_random_below(&random, 101) / 100;
    return (sl_vec3){x, y, round(z * 100) / 100};
}

/// A lake 12 m wide, a lane 1 m wide that ends short of the border, and another along it.
static uint32_t paint_at(land of, int x, int y) {
    if (of.is_painted && x >= 14 && x < 26 && y >= 10 && y < 22) {
        return LAKE;
    }
    return of.is_painted && ((x == 6 && y > 4 && y < SIDE - 4) || y == 0) ? LANE : GRASS;
}

static void add_triangle(sl_surface *surface, const sl_vec3 *corners, uint32_t material,
                         int decimals) {
    const sl_mesh mesh = {.vertices = {(sl_vec3 *)corners, 3, 3},
                          .indices = {(uint32_t[]){0, 1, 2}, 3, 3},
                          .materials = {&material, 1, 1},
                          .decimals = decimals};
    cr_assert(sl_surface_add_mesh(surface, &mesh));
}

static void add_sheet(sl_surface *surface, land of, int left, int bottom, int side) {
    for (int y = bottom; y < bottom + side; y++) {
        for (int x = left; x < left + side; x++) {
            const sl_vec3 corners[] = {post(of, x, y), post(of, x + 1, y), post(of, x + 1, y + 1),
                                       post(of, x, y + 1), post(of, x, y)};
            add_triangle(surface, corners, paint_at(of, x, y), CENTIMETRES);
            add_triangle(surface, corners + 2, paint_at(of, x, y), CENTIMETRES);
        }
    }
}

/// From four quarters, as a parent is made.
static sl_surface simplified(land of, double error_m) {
    sl_surface whole = {0};
    for (int i = 0; i < 4; i++) {
        sl_surface quarter = {0};
        add_sheet(&quarter, of, i % 2 * HALF, i / 2 * HALF, HALF);
        cr_assert(sl_surface_simplify(&quarter, error_m / 2));
        cr_assert(sl_surface_add_surface(&whole, &quarter));
        sl_surface_release(&quarter);
    }
    cr_assert(sl_surface_simplify(&whole, error_m));
    return whole;
}

static void corners_of(const sl_surface *surface, size_t triangle, sl_vec3 *corners) {
    for (int i = 0; i < 3; i++) {
        const uint32_t point = surface->triangles.items[triangle].corners[i];
        corners[i] = sl_unquantise(surface->points.items[point], surface->decimals);
    }
}

/// As seen from above. Fails if a triangle faces down.
static double area_of(const sl_surface *surface, uint32_t material) {
    double area = 0;
    for (size_t i = 0; i < surface->triangles.count; i++) {
        sl_vec3 corners[3];
        corners_of(surface, i, corners);
        cr_assert_geq(sl_triangle_normal(corners).z, 0);
        area +=
            surface->triangles.items[i].material == material ? sl_triangle_normal(corners).z : 0;
    }
    return area / 2;
}

static double height_at(const sl_surface *surface, sl_vec2 place) {
    double height = NAN;
    sl_vec3 corners[3];
    size_t i = 0;
    do {
        cr_assert_lt(i, surface->triangles.count, "a hole at %g, %g", place.x, place.y);
        corners_of(surface, i++, corners);
    } while (!sl_triangle_height_at(corners, place, &height));
    return height;
}

/// A sum over the directed edges, in which an edge and its reverse cancel: equal for two surfaces
/// only if their open edges are the same.
static uint64_t border_hash(const sl_surface *surface) {
    uint64_t sum = 0;
    for (size_t i = 0; i < 3 * surface->triangles.count; i++) {
        uint64_t ends[2];
        for (size_t end = 0; end < 2; end++) {
            const uint32_t point = surface->triangles.items[i / 3].corners[(i + end) % 3];
            const int64_t *axis = surface->points.items[point].axis;
            ends[end] =
                sl_mix(sl_mix(sl_mix((uint64_t)axis[0]) + (uint64_t)axis[1]) + (uint64_t)axis[2]);
        }
        sum += sl_mix(sl_mix(ends[0]) + ends[1]) - sl_mix(sl_mix(ends[1]) + ends[0]);
    }
    return sum;
}

Test(surface, a_plane_keeps_little_but_its_border) {
    sl_surface surface = simplified((land){0}, 0.01);
    cr_expect_leq(surface.points.count, 4 * SIDE + 12);
    cr_expect_eq(surface.error_m, 0);
    cr_expect_float_eq(area_of(&surface, GRASS), SIDE * SIDE, 1e-9);
    sl_surface_release(&surface);
}

Test(surface, hills_keep_their_border_and_area_and_stay_within_the_error) {
    for (uint64_t seed = 0; seed < test_seed_count(test_repeats(12)); seed++) {
        const land hills = {seed, 1 + (double)(seed % 3), 0.1 * (double)(seed % 2), seed % 4 > 1};
        const double most_m = 0.3 + 0.1 * (double)(seed % 12);
        sl_surface original = {0};
        add_sheet(&original, hills, 0, 0, SIDE);
        sl_surface surface = simplified(hills, most_m);
        cr_expect_lt(surface.triangles.count, original.triangles.count / 3);
        cr_expect_leq(surface.error_m, most_m);
        cr_expect_eq(border_hash(&surface), border_hash(&original));
        cr_expect_float_eq(area_of(&surface, GRASS) + area_of(&surface, LANE) +
                               area_of(&surface, LAKE),
                           SIDE * SIDE, 1e-9);
        // Heights overstate distances, so this asks a little more than is promised.
        for (size_t i = 0; i < original.triangles.count; i++) {
            sl_vec3 corners[3];
            corners_of(&original, i, corners);
            const sl_vec3 at = sl_vec3_lerp(corners[0], sl_triangle_middle(corners), 0.001);
            cr_assert_leq(fabs(height_at(&surface, sl_vec3_xy(at)) - at.z), surface.error_m + 1e-6);
        }
        sl_surface_release(&surface);
        sl_surface_release(&original);
    }
}

Test(surface, paint_stays_while_it_is_wider_than_the_error) {
    sl_surface surface = simplified((land){.is_painted = true}, 0.2);
    cr_expect_float_eq(area_of(&surface, LAKE), 12 * 12, 1);
    cr_expect_float_eq(area_of(&surface, LANE), SIDE + SIDE - 9, 3);
    for (size_t i = 1; i < surface.triangles.count; i++) {
        cr_assert_leq(surface.triangles.items[i - 1].material, surface.triangles.items[i].material);
    }
    sl_surface_release(&surface);
}

Test(surface, narrow_paint_melts_even_along_the_border) {
    sl_surface surface = simplified((land){.is_painted = true}, 3);
    cr_expect_float_eq(area_of(&surface, LAKE), 12 * 12, 12 * 3);
    cr_expect_lt(area_of(&surface, LANE), 5);
    sl_surface_release(&surface);
}

Test(surface, a_great_deal_of_paint_melts_sooner) {
    enum {
        SQUARES = 80
    };
    sl_surface surface = {0};
    add_sheet(&surface, (land){0}, 0, 0, SQUARES);
    sl_random random = {1};
    for (size_t i = 0; i < surface.triangles.count; i++) {
        surface.triangles.items[i].material = sl_random_below(&random, 4);
    }
    cr_assert(sl_surface_simplify(&surface, SQUARES / 200.0));
    cr_expect_lt(surface.triangles.count, 3000);
    cr_expect_gt(surface.triangles.count, 1000);
    sl_surface_release(&surface);
}

Test(surface, the_same_input_gives_the_same_triangles) {
    sl_surface first = simplified((land){1, 2, 0.1, true}, 0.5);
    sl_surface second = simplified((land){1, 2, 0.1, true}, 0.5);
    cr_assert_eq(first.triangles.count, second.triangles.count);
    cr_expect_arr_eq(first.triangles.items, second.triangles.items,
                     first.triangles.count * sizeof(sl_triangle));
    sl_surface_release(&first);
    sl_surface_release(&second);
}

Test(surface, meshes_meet_on_the_finer_grid) {
    sl_surface surface = {0};
    add_triangle(&surface, (sl_vec3[]){{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, GRASS, 1);
    add_triangle(&surface, (sl_vec3[]){{1, 0, 0}, {1.001, 1, 0}, {0, 1, 0}}, GRASS, 3);
    cr_assert(sl_surface_simplify(&surface, 1));
    cr_expect_eq(surface.decimals, 3);
    cr_expect_eq(surface.points.count, 4);
    cr_expect_float_eq(area_of(&surface, GRASS), 1.0005, 1e-9);
    sl_surface_release(&surface);
}

/// Fins, doubled and reversed faces, needles and points, on the vertices of a sheet.
Test(surface, stray_triangles_open_no_crack) {
    for (uint64_t seed = 0; seed < test_seed_count(test_repeats(30)); seed++) {
        const land hills = {seed, 1, 2 * (double)(seed % 2), true};
        sl_random random = {seed};
        sl_surface surface = {0};
        add_sheet(&surface, hills, 0, 0, HALF);
        for (int stray = 0; stray < 40; stray++) {
            const int x = (int)sl_random_below(&random, HALF - 1);
            const int y = (int)sl_random_below(&random, HALF - 1);
            sl_vec3 corners[3];
            for (int i = 0; i < 3; i++) {
                corners[i] = post(hills, x + (int)sl_random_below(&random, 3),
                                  y + (int)sl_random_below(&random, 2));
                corners[i].z -= sl_random_below(&random, 5) == 0;
            }
            add_triangle(&surface, corners, LANE, CENTIMETRES);
        }
        const uint64_t border = border_hash(&surface);
        const size_t count = surface.triangles.count;
        cr_assert(sl_surface_simplify(&surface, 5));
        cr_expect_eq(border_hash(&surface), border);
        cr_expect_lt(surface.triangles.count, count - 40);
        sl_surface_release(&surface);
    }
}

Test(surface, a_low_kerb_goes_without_an_overhang) {
    sl_surface surface = {0};
    add_sheet(&surface, (land){0}, 0, 0, SIDE);
    // Column 11 is pushed back over column 10, and all from there on is raised.
    for (size_t i = 0; i < surface.points.count; i++) {
        int64_t *axis = surface.points.items[i].axis;
        axis[2] = axis[0] > 1000 ? 15 : 0;
        axis[0] -= axis[0] > 1000 ? 100 : 0;
    }
    const uint64_t border = border_hash(&surface);
    cr_assert(sl_surface_simplify(&surface, 1));
    cr_expect_eq(border_hash(&surface), border);
    cr_expect_leq(surface.points.count, 4 * SIDE + 12);
    cr_expect_float_eq(area_of(&surface, GRASS), SIDE * (SIDE - 1), 1e-9);
    sl_surface_release(&surface);
}
