// What import makes of levels, and how it tells them from cities.
#include "base/array.h"
#include "base/random.h"
#include "scene/mesh.h"
#include "scene/recut.h"
#include "support/cities.h"
#include "unit/import/imported.h"

#include <sightline/region.h>
#include <stdio.h>
#include <sys/stat.h>

static const double STOREY_M = 4;
static const double CEILING_M = 3.6;
static const double GROUND_FLOOR_Z = 0.9;

enum {
    STOREYS = 3,
    ROOMS = 4,
    ROOM_M = 5,
    FACES = 6
};

static FILE *obj;

static void begin(void) {
    obj = fopen(test_path("level.obj"), "we");
    cr_assert_not_null(obj);
}

static imported finish(sl_solver_kind solver, double cell_size_m) {
    cr_assert_eq(fclose(obj), 0);
    sl_import_options options = SL_IMPORT_OPTIONS_INIT;
    options.up = SL_UP_Z;
    options.solver = solver;
    options.cell_size_m = cell_size_m;
    imported result = import_paths((const char *[]){test_path("level.obj")}, 1, options);
    cr_assert_eq(result.status, SL_OK, "%s", result.message);
    return result;
}

static void add_quad(const sl_vec3 *corners) {
    for (int i = 0; i < 4; i++) {
        fprintf(obj, "v %.3f %.3f %.3f\n", corners[i].x, corners[i].y, corners[i].z);
    }
    fprintf(obj, "f -4 -3 -2 -1\n");
}

/// Faces 0 to 2 are the low ones on each axis. It is cut into `steps` squares a side.
static void add_face(sl_box box, int face, bool faces_in, int steps) {
    const double low[] = {box.min.x, box.min.y, box.min.z};
    const double high[] = {box.max.x, box.max.y, box.max.z};
    int axis = face % 3;
    bool is_turned = (face < 3) != faces_in;
    int u = (axis + 1 + is_turned) % 3;
    int v = (axis + 2 - is_turned) % 3;
    for (int square = 0; square < steps * steps; square++) {
        sl_vec3 corners[4];
        for (int i = 0; i < 4; i++) {
            int along = square % steps + (i == 1 || i == 2);
            int across = square / steps + (i >= 2);
            double at[3] = {0};
            at[axis] = face < 3 ? low[axis] : high[axis];
            at[u] = low[u] + (high[u] - low[u]) * along / steps;
            at[v] = low[v] + (high[v] - low[v]) * across / steps;
            corners[i] = (sl_vec3){at[0], at[1], at[2]};
        }
        add_quad(corners);
    }
}

static void add_box(sl_box box) {
    for (int face = 0; face < FACES; face++) {
        add_face(box, face, false, 1);
    }
}

static sl_box room_box(int number) {
    int storey = number / ROOMS;
    sl_vec3 corner = {number % ROOMS * (ROOM_M + 0.2), 0, GROUND_FLOOR_Z + storey * STOREY_M};
    return (sl_box){corner, sl_vec3_add(corner, (sl_vec3){ROOM_M, ROOM_M, CEILING_M})};
}

/// Rooms of 300 triangles. Each of their six faces has its own material.
static void add_rooms(bool is_grouped, bool faces_in) {
    for (int face = 0; face < FACES; face++) {
        fprintf(obj, "g part%d\nusemtl paint%d\n", is_grouped ? face : 0, face);
        for (int room = 0; room < STOREYS * ROOMS; room++) {
            add_face(room_box(room), face, faces_in, 5);
        }
    }
}

static void assert_objects_are_rooms(const imported *result, const char *but_for) {
    sl_scene *scene = test_open_scene(test_path("out.sight"));
    int count = 0;
    for (uint32_t i = 0; i < result->info.object_count; i++) {
        if (strcmp(sl_scene_feature_id(scene, sl_scene_object_feature(scene, i)), but_for) != 0) {
            assert_size(sl_scene_object_bounds(scene, i), sl_box_size(room_box(0)), 1e-4);
            count++;
        }
    }
    cr_assert_eq(count, STOREYS * ROOMS);
    sl_scene_close(scene);
}

static void assert_starts_in_a_room(const imported *result) {
    sl_vec3 eye = result->info.start_eye;
    bool is_inside = false;
    for (int room = 0; room < STOREYS * ROOMS; room++) {
        sl_box box = room_box(room);
        is_inside |= sl_box_holds(sl_box_grow(box, -0.5), (sl_box){eye, eye}) &&
                     fabs(eye.z - box.min.z - 1.7) < 1e-6;
    }
    cr_assert(is_inside, "it starts at %g,%g,%g", eye.x, eye.y, eye.z);
}

Test(level, in_one_lump_gets_the_soup_solver_no_ground_and_an_object_a_room) {
    begin();
    add_rooms(false, true);
    imported result = finish(SL_SOLVER_AUTOMATIC, 0);
    cr_assert(result.info.solver == SL_SOLVER_SOUP && result.summary.solver == SL_SOLVER_SOUP);
    cr_assert(result.info.cell_size_m == 2 && result.summary.cell_size_m == 2);
    ASSERT_CONTAINS(result.summary.solver_reason, "ceilings");
    cr_assert(result.info.is_indoors && !result.summary.made_ground);
    cr_assert_str_eq(result.features[0].id, "part0");
    assert_objects_are_rooms(&result, "chair");
    assert_starts_in_a_room(&result);
}

Test(level, that_is_grouped_by_material_is_merged_but_for_its_furniture) {
    begin();
    add_rooms(true, true);
    fprintf(obj, "g chair\n");
    add_box((sl_box){{1, 1, GROUND_FLOOR_Z}, {1.5, 1.5, 2}});
    imported result = finish(SL_SOLVER_AUTOMATIC, 0);
    cr_assert_eq(result.summary.merged_count, FACES);
    cr_assert(result.info.feature_count == FACES + 1 && result.summary.feature_count == FACES + 1);
    cr_assert_eq(result.info.triangle_count, STOREYS * ROOMS * 300 + 12);
    cr_assert_str_eq(result.features[FACES].id, "chair");
    cr_assert_eq(result.features[FACES].triangle_count, 12);
    assert_objects_are_rooms(&result, "chair");
}

Test(level, keeps_its_texture_coordinates_when_it_is_cut_again) {
    sl_builder *builder = sl_builder_create();
    uint32_t material = 0;
    uint32_t feature = 0;
    TEST_OK(sl_builder_reserve_material(builder, true, &material, &error));
    TEST_OK(sl_builder_add_feature(builder, "strip", NULL, &feature, &error));
    for (int i = 0; i < 500; i++) {
        const sl_vec3 corners[] = {{i, 0, 0}, {i + 1, 0, 0}, {i, 1, 0}};
        const sl_vec2 uvs[] = {{i / 4.0, 0}, {(i + 1) / 4.0, 0}, {i / 4.0, 1}};
        const sl_source_mesh one = {corners, 3, (uint32_t[]){0, 1, 2}, &material, 1, 3, uvs};
        TEST_OK(sl_builder_add_mesh(builder, feature, SL_KIND_OTHER, &one, &error));
    }
    uint64_t merged_count = 0;
    TEST_OK(sl_builder_recut(builder, &merged_count, &error));
    cr_assert_lt(sl_builder_object_count(builder), 10);
    sl_mesh mesh = {0};
    size_t corner_count = 0;
    for (uint32_t object = 0; object < sl_builder_object_count(builder); object++) {
        TEST_OK(sl_builder_object_mesh(builder, object, &mesh, &error));
        for (size_t i = 0; i < mesh.uvs.count; i++, corner_count++) {
            sl_vec3 corner = mesh.vertices.items[mesh.indices.items[i]];
            cr_assert(mesh.uvs.items[i].x == corner.x / 4 && mesh.uvs.items[i].y == corner.y);
        }
    }
    cr_assert_eq(corner_count, 1500);
    sl_mesh_release(&mesh);
    sl_builder_destroy(builder);
}

Test(level, has_cells_that_keep_a_walker_to_one_storey_however_it_is_wound) {
    for (int faces_in = 0; faces_in < 2; faces_in++) {
        begin();
        add_rooms(false, faces_in);
        imported result = finish(SL_SOLVER_AUTOMATIC, 0);
        assert_starts_in_a_room(&result);
        sl_scene *scene = test_open_scene(test_path("out.sight"));
        for (int room = 0; room < STOREYS * ROOMS; room++) {
            sl_box box = room_box(room);
            sl_cell cell;
            TEST_OK(
                sl_cell_at(scene, NULL, sl_vec3_add(box.min, (sl_vec3){1, 1, 1.7}), &cell, &error));
            cr_assert(cell.bounds.min.z > box.min.z + 0.1 && cell.bounds.max.z < box.max.z - 0.1);
        }
        sl_scene_close(scene);
    }
}

Test(level, takes_the_solver_and_cell_size_that_are_asked_for) {
    begin();
    add_rooms(false, true);
    imported result = finish(SL_SOLVER_CITY, 0);
    cr_assert(result.info.solver == SL_SOLVER_CITY && result.info.cell_size_m == 16);
    cr_assert(!result.summary.made_ground);
    begin();
    add_rooms(false, true);
    result = finish(SL_SOLVER_SAMPLED, 5);
    cr_assert(result.info.solver == SL_SOLVER_SAMPLED && result.info.cell_size_m == 5);
    assert_starts_in_a_room(&result);
}

/// How many objects may be seen from the cell that the first room's west wall passes through.
static size_t count_seen_from_wall(bool solid_outside) {
    sl_import_options options = plain_options();
    options.up = SL_UP_Z;
    options.solid_outside = solid_outside;
    cr_assert_eq(import_paths((const char *[]){test_path("level.obj")}, 1, options).status, SL_OK);
    sl_scene *scene = test_open_scene(test_path("out.sight"));
    sl_solver *solver = NULL;
    sl_pvs *pvs = sl_pvs_create();
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    TEST_OK(sl_solver_find_pvs(solver, scene, (sl_box){{-1, 1, 2}, {1, 3, 4}}, pvs, &error));
    size_t count = 0;
    sl_pvs_objects(pvs, &count);
    sl_pvs_destroy(pvs);
    sl_solver_destroy(solver);
    sl_scene_close(scene);
    return count;
}

Test(level, is_seen_from_outside_unless_that_is_said_to_be_solid) {
    begin();
    add_rooms(false, true);
    cr_assert_eq(fclose(obj), 0);
    cr_assert_geq(count_seen_from_wall(false), STOREYS);
    cr_assert_eq(count_seen_from_wall(true), 1);
}

Test(level, under_a_sky_box_can_have_small_cells_in_a_small_file) {
    begin();
    add_rooms(false, true);
    fprintf(obj, "g sky\n");
    for (int face = 0; face < FACES; face++) {
        add_face(sl_box_grow(room_box(0), 5000), face, true, 1);
    }
    finish(SL_SOLVER_SOUP, 2);
    struct stat file;
    cr_assert_eq(stat(test_path("out.sight"), &file), 0);
    cr_assert_lt(file.st_size, 16 << 20);
}

/// Six rows of six, 20 m apart.
static void add_blocks(sl_vec3 size) {
    for (int i = 0; i < 36; i++) {
        int row = i / 6;
        sl_vec3 corner = {i % 6 * 20, row * 20, 0};
        add_box((sl_box){corner, sl_vec3_add(corner, size)});
    }
}

Test(choice, takes_a_model_of_houses_for_a_city_and_one_of_bare_walls_for_none) {
    begin();
    add_blocks((sl_vec3){12, 12, 9});
    imported town = finish(SL_SOLVER_AUTOMATIC, 0);
    cr_assert(town.info.solver == SL_SOLVER_CITY && town.info.cell_size_m == 16);
    cr_assert(town.summary.made_ground);
    begin();
    add_blocks((sl_vec3){18, 0.3, 3});
    imported maze = finish(SL_SOLVER_AUTOMATIC, 32);
    cr_assert_eq(maze.info.solver, SL_SOLVER_SOUP);
    ASSERT_CONTAINS(maze.summary.solver_reason, "no roof");
}

Test(choice, takes_houses_for_soup_if_a_tunnel_leaves_them_above_the_made_ground) {
    begin();
    add_blocks((sl_vec3){12, 12, 9});
    fprintf(obj, "o land\n");
    add_face((sl_box){{-10, -10, 0}, {120, 120, 0}}, 5, false, 1);
    fprintf(obj, "o tunnel\n");
    const sl_box tunnel = {{0, 14, -5}, {110, 18, -1}};
    for (int face = 0; face < FACES; face++) {
        add_face(tunnel, face, true, 1);
    }
    for (int crate = 0; crate < 20; crate++) {
        fprintf(obj, "o crate%d\n", crate);
        add_box((sl_box){{1 + 5 * crate, 15, -5}, {1.5 + 5 * crate, 15.5, -4.5}});
    }
    imported town = finish(SL_SOLVER_AUTOMATIC, 0);
    cr_assert_eq(town.info.solver, SL_SOLVER_SOUP);
    ASSERT_CONTAINS(town.summary.solver_reason, "do not reach");
}

/// Houses as a camera in the air finds them: one sheet, draped over everything.
static sl_vec3 scanned_point(int x, int y, double step_m) {
    sl_random random = {(uint64_t)(x * 1000 + y)};
    double height = x % 8 < 4 && y % 8 < 4 ? 3 * step_m : 0;
    return (sl_vec3){x * step_m, y * step_m, height + sl_random_between(&random, 0, 0.3)};
}

Test(choice, takes_a_scan_for_soup_with_cells_that_grow_with_its_area) {
    begin();
    for (int i = 0; i < 32 * 32; i++) {
        int x = i % 32;
        int y = i / 32;
        add_quad((sl_vec3[]){scanned_point(x, y, 9), scanned_point(x + 1, y, 9),
                             scanned_point(x + 1, y + 1, 9), scanned_point(x, y + 1, 9)});
    }
    imported scan = finish(SL_SOLVER_AUTOMATIC, 0);
    cr_assert_eq(scan.info.solver, SL_SOLVER_SOUP);
    ASSERT_CONTAINS(scan.summary.solver_reason, "scan");
    cr_assert_gt(scan.info.cell_size_m, 2);
}

static imported import_real(const char *name, double scale, double cell_size_m) {
    const char *path = test_data_path(name);
    if (!path) {
        cr_skip_test("no real data");
    }
    sl_import_options options = SL_IMPORT_OPTIONS_INIT;
    options.scale = scale;
    options.cell_size_m = cell_size_m;
    imported result = import_paths(&path, 1, options);
    cr_assert_eq(result.status, SL_OK, "%s", result.message);
    return result;
}

Test(choice, takes_pandora_for_a_level_and_cuts_it_to_a_few_hundred_triangles) {
    imported level = import_real("obj/level-pandora/pandora.obj", 0.05, 0);
    cr_assert(level.info.solver == SL_SOLVER_SOUP && level.info.cell_size_m == 2);
    ASSERT_NEAR((double)level.info.triangle_count / level.info.object_count, 250, 50);
    cr_assert(
        sl_box_holds(level.info.bounds, (sl_box){level.info.start_eye, level.info.start_eye}));
}

Test(choice, takes_real_towns_in_model_formats_for_cities_if_they_stand_on_the_ground) {
    cr_assert_eq(import_real("3dtiles/lyon/tileset.json", 1, 0).info.solver, SL_SOLVER_CITY);
    // Its terrain is not recognised, so the city solver would hide nothing. Rooms for large cells
    // are quick to find, and the choice does not depend on them.
    imported delft = import_real("obj/delft-3dfier/testarea.obj", 1, 128);
    cr_assert_eq(delft.info.solver, SL_SOLVER_SOUP);
    ASSERT_CONTAINS(delft.summary.solver_reason, "do not reach");
}
