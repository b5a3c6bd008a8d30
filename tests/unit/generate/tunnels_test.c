#include "base/groups.h"
#include "geometry/vector.h"
#include "scene/weld.h"
#include "support/cities.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <sightline/generate.h>
#include <sightline/region.h>
#include <string.h>

/// Two junctions a side, on five storeys.
enum {
    SMALL_SIZE_M = 56,
    SMALL_JUNCTIONS = 20
};

static const char *generate_for(sl_solver_kind solver, const char *name, uint32_t size_m,
                                double open_percent, uint64_t seed) {
    sl_tunnels_options options = SL_TUNNELS_OPTIONS_INIT;
    options.size_m = size_m;
    options.open_percent = open_percent;
    options.seed = seed;
    options.solver = solver;
    TEST_OK(sl_generate_tunnels(test_path(name), &options, &error));
    return test_path(name);
}

/// The triangles are the same for any solver, and the city's takes the least time to prepare.
static const char *generate(const char *name, uint32_t size_m, double open_percent, uint64_t seed) {
    return generate_for(SL_SOLVER_CITY, name, size_m, open_percent, seed);
}

/// The triangles that a walker can stand on, joined where they share a corner.
typedef struct floors {
    sl_welder corners;
    sl_u32s indices;
    sl_u32s groups;
} floors;

static floors find_floors(const char *path) {
    sl_scene *scene = test_open_scene(path);
    floors found = {0};
    sl_mesh mesh = {0};
    for (uint32_t object = 0; object < sl_scene_get_info(scene)->object_count; object++) {
        if (sl_scene_object_feature(scene, object) != 0) {
            continue; // The outside of the rock.
        }
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(scene, object, &size);
        TEST_OK(sl_mesh_decode(&mesh, bytes, size, &error));
        for (size_t i = 0; i < mesh.materials.count; i++) {
            sl_vec3 at[3];
            sl_mesh_corners(&mesh, i, at);
            sl_vec3 normal = sl_triangle_normal(at);
            for (int k = 0; k < 3 && normal.z > cos(M_PI / 5) * sl_vec3_length(normal); k++) {
                uint32_t number = 0;
                cr_assert(sl_weld(&found.corners, sl_quantise(at[k], 2), &number) &&
                          SL_PUSH(&found.indices, number));
            }
        }
    }
    cr_assert(sl_groups_reset(&found.groups, found.corners.points.count));
    for (size_t i = 0; i < found.indices.count; i++) {
        sl_groups_join(&found.groups, found.indices.items[i], found.indices.items[i - i % 3]);
    }
    sl_mesh_release(&mesh);
    sl_scene_close(scene);
    return found;
}

static void release_floors(floors *found) {
    sl_welder_release(&found->corners);
    SL_RELEASE(&found->indices);
    SL_RELEASE(&found->groups);
}

/// Leaves out the odd level facet of a wall.
static int count_floors(const char *path) {
    floors found = find_floors(path);
    uint32_t *sizes = calloc(found.groups.count + 1, sizeof *sizes);
    int count = 0;
    for (uint32_t i = 0; i < found.groups.count; i++) {
        count += ++sizes[sl_groups_find(&found.groups, i)] == 25;
    }
    free(sizes);
    release_floors(&found);
    return count;
}

Test(tunnels, are_the_size_of_the_papers) {
    sl_scene *scene = test_open_scene(generate("full.sight", 128, 100, 1));
    cr_assert_eq(count_floors(test_path("full.sight")), 1);
    const sl_scene_info *info = sl_scene_get_info(scene);
    cr_assert_float_eq((double)info->triangle_count, 350000, 17500);
    cr_assert_float_eq((double)info->object_count, 1800, 90);
    sl_scene_close(scene);
}

Test(tunnels, get_the_soup_solver_and_cells_that_divide_their_cube) {
    sl_scene *scene = test_open_scene(generate_for(SL_SOLVER_AUTOMATIC, "cube.sight", 48, 100, 1));
    const sl_scene_info *info = sl_scene_get_info(scene);
    cr_assert(info->solver == SL_SOLVER_SOUP && info->cell_size_m == 2);
    sl_cell low;
    sl_cell high;
    TEST_OK(sl_cell_at(scene, NULL, info->bounds.min, &low, &error));
    TEST_OK(sl_cell_at(scene, NULL, info->bounds.max, &high, &error));
    sl_box both = sl_box_union(low.bounds, high.bounds);
    cr_assert_arr_eq(&both, (&(sl_box){{0, 0, 0}, {48, 48, 48}}), sizeof both);
    sl_scene_close(scene);
}

Test(tunnels, can_all_be_walked_when_open_and_part_every_junction_when_plugged) {
    for (uint64_t seed = 1; seed <= 3; seed++) {
        cr_assert_eq(count_floors(generate("open.sight", SMALL_SIZE_M, 100, seed)), 1);
        cr_assert_eq(count_floors(generate("shut.sight", SMALL_SIZE_M, 0, seed)), SMALL_JUNCTIONS);
    }
}

Test(tunnels, that_are_open_stay_open_as_more_are) {
    floors fewer = find_floors(generate("fewer.sight", SMALL_SIZE_M, 40, 1));
    floors more = find_floors(generate("more.sight", SMALL_SIZE_M, 70, 1));
    sl_map joined_to = {0};
    size_t shared = 0;
    for (uint32_t i = 0; i < fewer.corners.points.count; i++) {
        uint32_t number = 0;
        if (sl_welder_has(&more.corners, fewer.corners.points.items[i]) &&
            sl_weld(&more.corners, fewer.corners.points.items[i], &number)) {
            uint32_t group = sl_groups_find(&more.groups, number);
            cr_assert_eq(*sl_map_find_or_add(&joined_to, sl_groups_find(&fewer.groups, i), group),
                         group);
            shared++;
        }
    }
    cr_assert_gt((double)shared, 0.95 * (double)fewer.corners.points.count);
    cr_assert_lt(count_floors(test_path("more.sight")), count_floors(test_path("fewer.sight")));
    sl_map_release(&joined_to);
    release_floors(&fewer);
    release_floors(&more);
}

Test(tunnels, start_a_visitor_on_their_floor) {
    const char *path = generate_for(SL_SOLVER_SOUP, "start.sight", SMALL_SIZE_M, 100, 2);
    sl_scene *scene = test_open_scene(path);
    sl_vec3 feet = sl_vec3_sub(sl_scene_get_info(scene)->start_eye, (sl_vec3){0, 0, 1.7});
    floors found = find_floors(path);
    double nearest_m = INFINITY;
    for (size_t i = 0; i < found.corners.points.count; i++) {
        sl_vec3 corner = sl_unquantise(found.corners.points.items[i], 2);
        nearest_m = sl_min(nearest_m, sl_vec3_length(sl_vec3_sub(corner, feet)));
    }
    cr_assert_lt(nearest_m, 1);
    release_floors(&found);
    sl_scene_close(scene);
}

Test(tunnels, are_the_same_bytes_for_the_same_seed_only) {
    size_t sizes[3];
    const char *first = test_read_file(generate("a.sight", 48, 70, 5), &sizes[0]);
    const char *again = test_read_file(generate("b.sight", 48, 70, 5), &sizes[1]);
    const char *other = test_read_file(generate("c.sight", 48, 70, 6), &sizes[2]);
    cr_assert(sizes[0] == sizes[1] && memcmp(first, again, sizes[0]) == 0);
    cr_assert(sizes[0] != sizes[2] || memcmp(first, other, sizes[0]) != 0);
}

Test(tunnels, refuse_a_bad_size_or_share) {
    sl_tunnels_options options = SL_TUNNELS_OPTIONS_INIT;
    options.open_percent = NAN;
    cr_assert_eq(sl_generate_tunnels(test_path("x.sight"), &options, NULL), SL_ERROR_ARGUMENT);
    options.open_percent = 50;
    options.size_m = SL_TUNNELS_LEAST_SIZE_M - 1;
    cr_assert_eq(sl_generate_tunnels(test_path("x.sight"), &options, NULL), SL_ERROR_ARGUMENT);
}
