#include "support/seeds.h"
#include "world.h"

#include "geometry/polygon.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/process.h"

#include <sightline/generate.h>

#include <criterion/criterion.h>
#include <string.h>
#include <unistd.h>

enum {
    /// Enough for every sort of quarter and building.
    TOWN_BUILDINGS = 4000,
    SEEDS = 2
};

static const char *generate(const char *name, uint32_t buildings, uint64_t seed) {
    sl_city_options options = SL_CITY_OPTIONS_INIT;
    options.building_count = buildings;
    options.seed = seed;
    sl_error error;
    const char *path = test_path(name);
    cr_assert_eq(sl_generate_city(path, &options, &error), SL_OK, "%s", error.message);
    return path;
}

static bool are_identical(const char *path, const char *other_path) {
    size_t size = 0;
    size_t other_size = 0;
    const char *bytes = test_read_file(path, &size);
    const char *other = test_read_file(other_path, &other_size);
    return size == other_size && memcmp(bytes, other, size) == 0;
}

static void check_each_building(void (*check)(const world *, const world_object *)) {
    for (unsigned seed = 1; seed <= test_repeats(SEEDS); seed++) {
        world w = world_from_file(test_generated_path(TOWN_BUILDINGS, seed));
        cr_assert_eq(world_object_count(&w, SL_KIND_BUILDING), TOWN_BUILDINGS);
        for (size_t i = 0; i < w.objects.count; i++) {
            if (w.objects.items[i].kind == SL_KIND_BUILDING) {
                check(&w, &w.objects.items[i]);
            }
        }
        world_release(&w);
    }
}

Test(city, the_seed_alone_decides_the_bytes, .timeout = 120) {
    const char *path = test_path("command.sight");
    test_result result = TEST_RUN(TEST_SIGHTLINE, "generate", "city", "-o", path, "--buildings",
                                  "500", "--seed", "7");
    cr_assert_eq(result.status, 0, "%s", result.err);
    cr_expect(are_identical(path, generate("same.sight", 500, 7)));
    world seven = world_from_file(path);
    world eight = world_from_file(generate("other.sight", 500, 8));
    cr_expect_neq(world_bounds(&seven, SL_KIND_BUILDING).max.x,
                  world_bounds(&eight, SL_KIND_BUILDING).max.x);
    world_release(&seven);
    world_release(&eight);
}

Test(city, has_exactly_the_buildings_asked_for, .timeout = 120) {
    const uint32_t counts[] = {1, 2, 3, 17, 100, 1001};
    for (size_t i = 0; i < 2 * SL_LENGTH(counts); i++) {
        uint32_t count = counts[i % SL_LENGTH(counts)];
        const char *path = generate("city.sight", count, i);
        sl_scene *scene = NULL;
        cr_assert_eq(sl_scene_open(path, &scene, NULL), SL_OK);
        cr_expect_eq(sl_scene_get_info(scene)->feature_count, count);
        cr_expect_str_eq(sl_scene_feature_id(scene, count - 1), test_format("b%u", count - 1));
        sl_scene_close(scene);
        world w = world_from_file(path);
        cr_expect_eq(world_object_count(&w, SL_KIND_BUILDING), count);
        world_expect_seamless_ground(&w);
        world_release(&w);
    }
}

Test(city, the_ground_is_seamless_and_hilly, .timeout = 120) {
    for (unsigned seed = 1; seed <= test_repeats(SEEDS); seed++) {
        world w = world_from_file(test_generated_path(TOWN_BUILDINGS, seed));
        world_expect_seamless_ground(&w);
        cr_expect_gt(sl_box_size(world_bounds(&w, SL_KIND_GROUND)).z, 15);
        world_release(&w);
    }
}

static void check_closed_above_ground(const world *w, const world_object *building) {
    world_edges edges = {0};
    world_list_edges(w, building, &edges);
    world_cancel_edges(&edges);
    for (size_t i = 0; i < edges.count; i++) {
        world_edge edge = edges.items[i];
        TEST_REQUIRE(edge.from.z == building->bounds.min.z && edge.to.z == building->bounds.min.z,
                     "building %u is open above its base", building->feature);
        for (int step = 0; step < 3; step++) {
            sl_vec3 at = sl_vec3_lerp(edge.from, edge.to, step / 3.0);
            double ground = world_ground_at(w, sl_vec3_xy(at));
            TEST_REQUIRE(ground >= at.z && ground < building->bounds.max.z - 2,
                         "building %u floats or is buried", building->feature);
        }
    }
    SL_RELEASE(&edges);
}

Test(city, buildings_are_open_only_below_the_ground, .timeout = 120) {
    check_each_building(check_closed_above_ground);
}

/// Faces that look up minus faces that look down, above `point`: 1 in a solid, and 0 outside it.
static int winding_at(const world *w, const world_object *object, sl_vec3 point) {
    int winding = 0;
    for (size_t at = object->first_corner; at < object->end_corner; at += 3) {
        const sl_vec3 *corners = &w->corners.items[at];
        double height = 0;
        if (sl_triangle_height_at(corners, sl_vec3_xy(point), &height) && height > point.z) {
            sl_vec3 normal = sl_vec3_cross(sl_vec3_sub(corners[1], corners[0]),
                                           sl_vec3_sub(corners[2], corners[0]));
            winding += normal.z > 0 ? 1 : -1;
        }
    }
    return winding;
}

/// Tries a point just behind the middle of each large face, by a little more than rounding.
static void check_solid_and_alone(const world *w, const world_object *building) {
    const world_object *near[64];
    size_t near_count = 0;
    for (size_t i = 0; i < w->objects.count; i++) {
        const world_object *other = &w->objects.items[i];
        if (other != building && other->kind == SL_KIND_BUILDING &&
            sl_box_meets_xy(other->bounds, building->bounds) && near_count < SL_LENGTH(near)) {
            near[near_count++] = other;
        }
    }
    for (size_t at = building->first_corner; at < building->end_corner; at += 3) {
        const sl_vec3 *corners = &w->corners.items[at];
        sl_vec3 normal =
            sl_vec3_cross(sl_vec3_sub(corners[1], corners[0]), sl_vec3_sub(corners[2], corners[0]));
        if (sl_vec3_length(normal) < 4) {
            continue;
        }
        sl_vec3 point =
            sl_vec3_lerp(sl_vec3_lerp(corners[0], corners[1], 0.4871), corners[2], 0.3137);
        point = sl_vec3_add(point, sl_vec3_scale(normal, -0.02 / sl_vec3_length(normal)));
        TEST_REQUIRE(winding_at(w, building, point) > 0, "building %u has a face turned in",
                     building->feature);
        for (size_t i = 0; i < near_count; i++) {
            TEST_REQUIRE(point.z < near[i]->bounds.min.z || winding_at(w, near[i], point) == 0,
                         "buildings %u and %u overlap", building->feature, near[i]->feature);
        }
    }
}

Test(city, buildings_face_outward_and_do_not_overlap, .timeout = 120) {
    check_each_building(check_solid_and_alone);
}

static size_t count_features_with(const sl_scene *scene, const char *text) {
    size_t count = 0;
    for (uint32_t i = 0; i < sl_scene_get_info(scene)->feature_count; i++) {
        count += strstr(sl_scene_feature_attributes(scene, i), text) != NULL;
    }
    return count;
}

Test(city, has_many_sorts_of_building, .timeout = 120) {
    const char *const sorts[] = {"gabled", "hipped", "mansard",    "flat",     "spire",
                                 "house",  "office", "apartments", "gatehouse"};
    sl_scene *scene = NULL;
    cr_assert_eq(sl_scene_open(test_generated_path(TOWN_BUILDINGS, 1), &scene, NULL), SL_OK);
    for (size_t i = 0; i < SL_LENGTH(sorts); i++) {
        cr_expect_gt(count_features_with(scene, test_format("\"%s\"", sorts[i])), 0, "%s",
                     sorts[i]);
    }
    cr_expect_geq(sl_scene_get_info(scene)->material_count, 24);
    sl_scene_close(scene);
}

Test(city, is_no_grid_of_boxes, .timeout = 120) {
    enum {
        BEARINGS = 9
    };
    world w = world_from_file(test_generated_path(TOWN_BUILDINGS, 1));
    double length_by_bearing[BEARINGS] = {0};
    double length = 0;
    double tallest = 0;
    for (size_t i = 0; i < w.objects.count; i++) {
        const world_object *object = &w.objects.items[i];
        if (object->kind != SL_KIND_BUILDING) {
            continue;
        }
        tallest = sl_max(tallest, sl_box_size(object->bounds).z);
        for (size_t at = object->first_corner; at < object->end_corner; at += 3) {
            sl_vec2 edge = sl_vec3_xy(sl_vec3_sub(w.corners.items[at + 1], w.corners.items[at]));
            double quarter_turns = (atan2(edge.y, edge.x) + M_PI) / M_PI_2;
            length_by_bearing[(int)(quarter_turns * BEARINGS) % BEARINGS] += sl_vec2_length(edge);
            length += sl_vec2_length(edge);
        }
    }
    for (int i = 0; i < BEARINGS; i++) {
        cr_expect_lt(length_by_bearing[i], 0.4 * length);
    }
    cr_expect_gt(tallest, 100);
    cr_expect_geq(world_triangle_count(&w, SL_KIND_BUILDING), (size_t)15 * TOWN_BUILDINGS);
    cr_expect_leq(world_triangle_count(&w, SL_KIND_BUILDING), (size_t)40 * TOWN_BUILDINGS);
    world_release(&w);
}

Test(city, bad_options_are_refused_and_write_nothing, .timeout = 120) {
    const char *path = test_path("never.sight");
    sl_city_options options = SL_CITY_OPTIONS_INIT;
    options.building_count = 0;
    cr_expect_eq(sl_generate_city(path, &options, NULL), SL_ERROR_ARGUMENT);
    options.building_count = SL_CITY_MOST_BUILDINGS + 1;
    cr_expect_eq(sl_generate_city(path, &options, NULL), SL_ERROR_ARGUMENT);
    cr_expect_eq(sl_generate_city(path, &(sl_city_options){0}, NULL), SL_ERROR_ARGUMENT);
    cr_expect_eq(TEST_RUN(TEST_SIGHTLINE, "generate", "city").status, 2);
    cr_expect_eq(TEST_RUN(TEST_SIGHTLINE, "generate", "moon", "-o", path).status, 2);
    cr_expect_eq(
        TEST_RUN(TEST_SIGHTLINE, "generate", "city", "-o", path, "--buildings", "0").status, 2);
    cr_expect_neq(access(path, F_OK), 0);

    path = test_path("no-folder/city.sight");
    test_result result =
        TEST_RUN(TEST_SIGHTLINE, "generate", "city", "-o", path, "--buildings", "10");
    cr_expect_eq(result.status, 1);
    cr_expect_not_null(strstr(result.err, path));
}
