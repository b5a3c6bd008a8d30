#include "streaming/streets.h"

#include "geometry/polygon.h"
#include "support/files.h"

#include <sightline/mesh.h>

#include <stdio.h>

enum {
    NEAREST_BUILDING_M = 12,
    SHORTEST_RUN_M = 4,
    LONGEST_RUN_M = 120,
    HEADINGS_TRIED = 48,
    /// Often enough to follow the ground.
    WAYPOINT_SPACING_M = 4,
    MOST_ATTEMPTS = 1000000,
};

static const double EYE_HEIGHT_M = 1.7;
/// A route turns back on itself only at a dead end.
static const double TURNING_BACK_WEIGHT = 0.05;

/// A metre across.
typedef struct square {
    float ground;
    bool has_ground;
    bool built;
} square;

struct test_streets {
    sl_vec2 corner;
    long columns;
    long rows;
    square squares[];
};

static square *square_at(const test_streets *streets, sl_vec2 place) {
    long x = (long)floor(place.x - streets->corner.x);
    long y = (long)floor(place.y - streets->corner.y);
    bool inside = x >= 0 && x < streets->columns && y >= 0 && y < streets->rows;
    return inside ? (square *)&streets->squares[y * streets->columns + x] : NULL;
}

static void draw_triangle(test_streets *streets, const sl_polygon *triangle, bool is_ground) {
    sl_box bounds = sl_polygon_bounds(triangle);
    for (long y = (long)floor(bounds.min.y); (double)y <= bounds.max.y; y++) {
        for (long x = (long)floor(bounds.min.x); (double)x <= bounds.max.x; x++) {
            sl_vec2 middle = {(double)x + 0.5, (double)y + 0.5};
            square *at = square_at(streets, middle);
            double height = 0;
            if (at && sl_triangle_height_at(triangle->corners, middle, &height)) {
                at->ground = is_ground ? (float)height : at->ground;
                at->has_ground |= is_ground;
                at->built |= !is_ground;
            }
        }
    }
}

test_streets *test_streets_map(const sl_scene *scene) {
    const sl_scene_info *info = sl_scene_get_info(scene);
    sl_vec3 size = sl_box_size(info->bounds);
    const test_streets layout = {
        {floor(info->bounds.min.x), floor(info->bounds.min.y)}, (long)size.x + 2, (long)size.y + 2};
    test_streets *streets =
        calloc(1, sizeof layout + (size_t)(layout.columns * layout.rows) * sizeof(square));
    sl_mesh *mesh = sl_mesh_create();
    TEST_REQUIRE(streets && mesh, "out of memory");
    *streets = layout;
    for (uint32_t object = 0; object < info->object_count; object++) {
        size_t byte_count = 0;
        const uint8_t *bytes = sl_scene_object_geometry(scene, object, &byte_count);
        TEST_REQUIRE(sl_mesh_decode(mesh, bytes, byte_count, NULL) == SL_OK, "a damaged object");
        for (size_t i = 0; i < sl_mesh_triangle_count(mesh); i++) {
            sl_polygon triangle;
            sl_polygon_set_triangle(&triangle, sl_mesh_vertices(mesh),
                                    sl_mesh_indices(mesh) + 3 * i);
            draw_triangle(streets, &triangle,
                          sl_scene_object_kind(scene, object) == SL_KIND_GROUND);
        }
    }
    sl_mesh_destroy(mesh);
    return streets;
}

void test_streets_destroy(test_streets *streets) {
    free(streets);
}

/// Whether every square within `radius_m` is open ground; or, with `any_built`, some is built on.
static bool look_around(const test_streets *streets, sl_vec2 place, int radius_m, bool any_built) {
    for (int y = -radius_m; y <= radius_m; y++) {
        for (int x = -radius_m; x <= radius_m; x++) {
            const square *at = square_at(streets, sl_vec2_add(place, (sl_vec2){x, y}));
            if (any_built ? at && at->built : !at || at->built || !at->has_ground) {
                return any_built;
            }
        }
    }
    return !any_built;
}

static bool is_street(const test_streets *streets, sl_vec2 place) {
    return look_around(streets, place, 1, false) &&
           look_around(streets, place, NEAREST_BUILDING_M, true);
}

static sl_vec3 eye_at(const test_streets *streets, sl_vec2 place) {
    return (sl_vec3){place.x, place.y, square_at(streets, place)->ground + EYE_HEIGHT_M};
}

sl_vec3 test_street_point(const test_streets *streets, sl_random *random) {
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        sl_vec2 place = streets->corner;
        place.x += sl_random_between(random, 0, (double)streets->columns);
        place.y += sl_random_between(random, 0, (double)streets->rows);
        if (is_street(streets, place)) {
            return eye_at(streets, place);
        }
    }
    test_abort("the scene has no streets");
}

static int clear_run_m(const test_streets *streets, sl_vec2 from, sl_vec2 heading) {
    int run_m = 0;
    while (run_m < LONGEST_RUN_M &&
           is_street(streets, sl_vec2_add(from, sl_vec2_scale(heading, run_m + 1)))) {
        run_m++;
    }
    return run_m;
}

/// Turns `heading` toward a long clear run, and returns its length.
static int choose_run_m(const test_streets *streets, sl_vec2 from, sl_vec2 *heading,
                        sl_random *random) {
    const sl_vec2 before = *heading;
    double best_score = 0;
    int best_m = 0;
    for (int i = 0; i < HEADINGS_TRIED; i++) {
        double angle = sl_random_between(random, 0, 2 * M_PI);
        sl_vec2 tried = {cos(angle), sin(angle)};
        int run_m = clear_run_m(streets, from, tried);
        double score = run_m * (sl_vec2_dot(tried, before) < -0.5 ? TURNING_BACK_WEIGHT : 1);
        if (run_m >= SHORTEST_RUN_M && score > best_score) {
            best_score = score;
            best_m = run_m;
            *heading = tried;
        }
    }
    return best_m;
}

static bool try_route(const test_streets *streets, double length_m, sl_random *random,
                      sl_points *route) {
    sl_vec3 start = test_street_point(streets, random);
    route->count = 0;
    TEST_REQUIRE(SL_PUSH(route, start), "out of memory");
    sl_box extent = {start, start};
    sl_vec2 heading = {0, 0};
    for (double walked_m = 0; walked_m < length_m;) {
        sl_vec2 from = sl_vec3_xy(route->items[route->count - 1]);
        int run_m = choose_run_m(streets, from, &heading, random);
        if (run_m == 0) {
            return false;
        }
        for (int along_m = WAYPOINT_SPACING_M; along_m <= run_m && walked_m < length_m;
             along_m += WAYPOINT_SPACING_M) {
            sl_vec3 eye = eye_at(streets, sl_vec2_add(from, sl_vec2_scale(heading, along_m)));
            TEST_REQUIRE(SL_PUSH(route, eye), "out of memory");
            extent = sl_box_add_point(extent, eye);
            walked_m += WAYPOINT_SPACING_M;
        }
    }
    // One that circles in a courtyard would ask nothing of the server.
    return sl_vec3_length(sl_box_size(extent)) >= length_m / 3;
}

sl_points test_street_route(const test_streets *streets, double length_m, sl_random *random) {
    sl_points route = {0};
    for (int attempt = 0; !try_route(streets, length_m, random, &route); attempt++) {
        TEST_REQUIRE(attempt < MOST_ATTEMPTS / 1000, "the scene has no route of %g m", length_m);
    }
    return route;
}

const char *test_write_route(const char *name, const sl_points *route) {
    const char *path = test_path(name);
    FILE *file = fopen(path, "w");
    TEST_REQUIRE(file, "cannot write %s", path);
    for (size_t i = 0; i < route->count; i++) {
        sl_vec3 point = route->items[i];
        fprintf(file, "%.17g,%.17g,%.17g\n", point.x, point.y, point.z);
    }
    TEST_REQUIRE(fclose(file) == 0, "cannot write %s", path);
    return path;
}
