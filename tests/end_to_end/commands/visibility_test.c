// info, pvs and verify, as a script would call them.
#include "json_lines.h"
#include "region/pvs.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/process.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <sqlite3.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

static const char *make_street(void) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{-100, -100, 0}, {100, 100, 0}});
    test_add_shape(&draft, (test_shape){.id = "wall \"A\"", .box = {{-60, 30, 0}, {76, 40, 10}}});
    test_add_shape(&draft, (test_shape){.id = "behind", .box = {{6, 80, 0}, {10, 84, 5}}});
    return test_write_scene(&draft, SL_DEFAULT_SMALLEST_GAP_M);
}

Test(info, prints_the_counts_and_bounds_and_lists_objects) {
    const char *scene = make_street();
    json_t *lines = lines_of(TEST_RUN(TEST_SIGHTLINE, "info", scene, "--json"));
    expect_json(field(lines, 0, "features"), "3");
    expect_json(field(lines, 0, "objects"), "3");
    expect_json(field(lines, 0, "triangles"), "26");
    expect_json(field(lines, 0, "bounds"), "{\"min\":[-100,-100,0],\"max\":[100,100,10]}");
    json_decref(lines);
    test_result listed = TEST_RUN(TEST_SIGHTLINE, "info", scene, "--objects");
    json_decref(lines_of(listed));
    cr_assert(strstr(listed.out, "\"id\":\"wall \\\"A\\\"\""));
}

Test(pvs, answers_each_point_in_order_and_then_from_the_cache) {
    const char *scene = make_street();
    const char *points = test_write_text("points", "8,8,1.7\n-8,70,1.7\n");
    for (int run = 0; run < 2; run++) {
        json_t *lines =
            lines_of(TEST_RUN(TEST_SIGHTLINE, "pvs", scene, "--points", points, "--json"));
        cr_assert_eq(json_array_size(lines), 2);
        expect_json(field(lines, 0, "cell"), "{\"min\":[0,0,0],\"max\":[16,16,2.5]}");
        expect_json(field(lines, 1, "cell"), "{\"min\":[-16,64,0],\"max\":[0,80,2.5]}");
        cr_assert_eq(json_array_size(field(lines, 0, "objects")), 2);
        expect_json(field(lines, 1, "objects"), "[0,1,2]");
        cr_assert(json_is_array(field(lines, 0, "occluders")) &&
                  json_is_number(field(lines, 0, "ms")));
        expect_json(field(lines, 0, "cached"), run ? "true" : "false");
        json_decref(lines);
    }
    json_t *lines = lines_of(
        TEST_RUN(TEST_SIGHTLINE, "pvs", scene, "--at", "8,8,1.7", "--json", "--smallest-gap", "0"));
    expect_json(field(lines, 0, "cached"), "false");
    json_decref(lines);
}

Test(pvs, gives_the_same_sets_on_any_threads_and_instruction_set_and_can_leave_no_cache) {
    const char *scene = test_path("city.sight");
    cr_assert_eq(
        TEST_RUN(TEST_SIGHTLINE, "generate", "city", "--buildings", "100", "-o", scene).status, 0);
    const char *text = "";
    for (int i = 0; i < 8; i++) {
        text = test_format("%s%d,%d,%d\n", text, i * 23 - 100, i * 11 - 40, i * 3);
    }
    const char *points = test_write_text("points", text);
    json_t *one = lines_of(TEST_RUN(TEST_SIGHTLINE, "pvs", scene, "--points", points, "--json",
                                    "--no-cache", "--threads", "1"));
    json_t *many = lines_of(TEST_RUN(TEST_SIGHTLINE, "pvs", scene, "--points", points, "--json",
                                     "--no-cache", "--threads=5", "--portable"));
    for (size_t i = 0; i < 8; i++) {
        cr_assert(json_equal(field(one, i, "objects"), field(many, i, "objects")));
        cr_assert(json_equal(field(one, i, "occluders"), field(many, i, "occluders")));
    }
    cr_assert_neq(access(test_format("%s.cells", scene), F_OK), 0);
    json_decref(one);
    json_decref(many);
}

Test(sampled, says_that_it_is_approximate_repeats_itself_and_has_its_error_measured) {
    const char *scene = test_path("city.sight");
    TEST_RUN(TEST_SIGHTLINE, "generate", "city", "--buildings", "600", "--solver", "sampled", "-o",
             scene);
    cr_expect(strstr(TEST_RUN(TEST_SIGHTLINE, "info", scene).out, "sampled (approximate)"));
    const char *points = test_write_text("points", "0,0,40\n60,30,40\n-50,90,60\n0,0,40\n");
    json_t *runs[2];
    for (int i = 0; i < 2; i++) {
        runs[i] = lines_of(TEST_RUN(TEST_SIGHTLINE, "pvs", scene, "--points", points, "--json",
                                    "--no-cache", "--effort", "0.01", "--threads", i ? "3" : "1"));
    }
    for (size_t i = 0; i < 4; i++) {
        cr_expect(json_equal(field(runs[0], i % 3, "objects"), field(runs[1], i, "objects")));
        expect_json(field(runs[0], i, "approximate"), "true");
        expect_json(field(runs[0], i, "occluders"), "[]");
    }
    // Each effort has its own place in the cache, and more of it misses less.
    size_t missed[2];
    for (int i = 0; i < 2; i++) {
        json_decref(runs[i]);
        test_result result = TEST_RUN(TEST_SIGHTLINE, "verify", scene, "--at", "0,0,40", "--json",
                                      "--rays", "200000", "--effort", i ? "1" : "0.01");
        cr_expect(strstr(result.err, "The sets are approximate. They lack"), "%s", result.err);
        json_t *lines = lines_of(result);
        missed[i] = json_array_size(field(lines, 0, "missed"));
        cr_expect(json_is_number(field(lines, 0, "missed_ray_share")));
        json_decref(lines);
    }
    cr_expect_lt(missed[1] * 3, missed[0]);
    test_result exact = TEST_RUN(TEST_SIGHTLINE, "pvs", scene, "--at", "0,0,40", "--json",
                                 "--solver", "city", "--effort", "2");
    cr_expect(strstr(exact.out, "\"approximate\":false") && strstr(exact.err, "no effect"));
}

static void expect_failure(test_result result, int status, const char *words) {
    cr_expect_eq(result.status, status);
    cr_expect_str_empty(result.out);
    cr_expect(strstr(result.err, words), "\"%s\" is not in: %s", words, result.err);
}

Test(commands, tell_wrong_usage_from_failure) {
    const char *scene = make_street();
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "paint"), 2, "no command \"paint\"");
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "pvs", scene), 2, "--at or --points");
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "pvs", scene, "--at", "1,2"), 2, "X,Y,Z");
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "pvs", scene, "--at", "1,2,3", "--threads", "-1"), 2,
                   "--threads");
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "info", scene, "--colour"), 2, "--colour");
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "info", "absent.sight"), 1, "absent.sight");
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "pvs", scene, "--points",
                            test_write_text("far", "0,0,0\n1e30,0,0")),
                   1, "point 2");
}

/// Stores, with a good checksum, a set that lacks its last object.
static void damage_stored_set(const char *scene_path, sl_vec3 eye) {
    sl_scene *scene = test_open_scene(scene_path);
    sl_solver *solver = NULL;
    sl_pvs *pvs = sl_pvs_create();
    sl_cell cell;
    TEST_OK(sl_solver_create(NULL, &solver, &error));
    TEST_OK(sl_cell_at(scene, NULL, eye, &cell, &error));
    TEST_OK(sl_solver_find_pvs(solver, scene, cell.bounds, pvs, &error));
    pvs->objects.count--;
    uint8_t bytes[1024];
    int size = (int)sl_pvs_encode(pvs, bytes, sizeof bytes);
    sqlite3 *store = NULL;
    sqlite3_stmt *update = NULL;
    sqlite3_open(test_format("%s.cells", scene_path), &store);
    cr_assert_eq(
        sqlite3_prepare_v2(store, "UPDATE cells SET pvs = ?, checksum = ?", -1, &update, NULL),
        SQLITE_OK);
    sqlite3_bind_blob(update, 1, bytes, size, SQLITE_STATIC);
    uint64_t seed = sl_region_key(scene, NULL) ^ sl_mix(cell.id);
    sqlite3_bind_int64(update, 2, (int64_t)XXH3_64bits_withSeed(bytes, (size_t)size, seed));
    cr_assert_eq(sqlite3_step(update), SQLITE_DONE);
    sqlite3_finalize(update);
    sqlite3_close(store);
    sl_pvs_destroy(pvs);
    sl_solver_destroy(solver);
    sl_scene_close(scene);
}

Test(verify, passes_a_true_set_and_fails_a_damaged_one) {
    const char *scene = make_street();
    test_result result =
        TEST_RUN(TEST_SIGHTLINE, "verify", scene, "--at", "8,8,1.7", "--rays", "20000");
    cr_assert_eq(result.status, 0, "%s", result.err);
    cr_assert(strstr(result.out, " 0 objects missed"));
    damage_stored_set(scene, (sl_vec3){8, 8, 1.7});
    result = TEST_RUN(TEST_SIGHTLINE, "verify", scene, "--at", "8,8,1.7", "--rays", "20000");
    cr_assert_eq(result.status, 1);
    cr_assert(strstr(result.out, " 1 objects missed"));
}

Test(verify, chooses_street_cells_itself_and_fails_if_it_could_check_nothing) {
    const char *scene = make_street();
    json_t *lines = lines_of(
        TEST_RUN(TEST_SIGHTLINE, "verify", scene, "--cells", "3", "--rays", "5000", "--json"));
    cr_assert_eq(json_array_size(lines), 3);
    cr_assert_geq(json_integer_value(field(lines, 2, "found")), 2);
    json_decref(lines);
    cr_assert_eq(
        TEST_RUN(TEST_SIGHTLINE, "verify", scene, "--at", "8,8,-5", "--rays", "100").status, 1);
}
