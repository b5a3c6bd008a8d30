// `sightline bake`, and the commands that use what it makes.
#include "base/array.h"
#include "streaming/served.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <glob.h>
#include <signal.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/// From the cellars to above the roofs, so that cells have neighbours on all sides.
#define BOX "--region", "-32,-32,-8,32,32,40"

/// Blocks of houses, some higher than others, with a crossing at the origin.
static const char *make_town(double height_m) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{-100, -100, 0}, {100, 100, 0}});
    for (int x = -4; x < 4; x++) {
        for (int y = -4; y < 4; y++) {
            const sl_box box = {{x * 24 + 4, y * 24 + 4, 0},
                                {x * 24 + 20, y * 24 + 20, height_m + x + y}};
            test_add_shape(&draft, (test_shape){.id = test_format("%d %d", x, y), .box = box});
        }
    }
    return test_write_scene(&draft, SL_DEFAULT_SMALLEST_GAP_M);
}

static const char *output_of(test_result result) {
    cr_assert_eq(result.status, 0, "%s", result.err);
    return result.out;
}

#define SIGHTLINE(...) output_of(TEST_RUN(TEST_SIGHTLINE, __VA_ARGS__))
#define BAKE(field, ...) test_json_number(SIGHTLINE("bake", "--json", __VA_ARGS__), field)

/// The first value that `sql` gives, if any.
static const char *ask(const char *path, const char *sql) {
    sqlite3 *database = NULL;
    sqlite3_stmt *query = NULL;
    cr_assert_eq(sqlite3_open(path, &database), SQLITE_OK);
    cr_assert_eq(sqlite3_prepare_v2(database, sql, -1, &query, NULL), SQLITE_OK);
    const char *value =
        sqlite3_step(query) == SQLITE_ROW ? test_format("%s", sqlite3_column_text(query, 0)) : "";
    sqlite3_finalize(query);
    sqlite3_close(database);
    return value;
}

static const char *contents_of(const char *path) {
    return ask(path, "SELECT group_concat(cell || ':' || checksum) FROM"
                     " (SELECT * FROM cells JOIN blocks USING (block) ORDER BY cell)");
}

static bool is_loaded(const char *line) {
    return strstr(line, "\"cached\":true") != NULL;
}

/// With a cache of its own, so that only the bake can have the cell.
static test_result look_at_street(const char *scene, const char *flag) {
    static int runs;
    return TEST_RUN(TEST_SIGHTLINE, "pvs", scene, "--at", "1,1,1.7", "--json", "--cache",
                    test_path(test_format("%d.cells", runs++)), flag);
}

Test(bake, is_used_by_the_other_commands_for_the_same_scene_and_settings_only) {
    const char *scene = make_town(12);
    const char *solved = look_at_street(scene, NULL).out;
    cr_expect_not(is_loaded(solved));
    cr_expect_eq(BAKE("baked", scene, "--region", "-32,-32,32,32"), 16);
    cr_expect_eq(test_json_number(SIGHTLINE("info", scene, "--json"), "baked_cells"), 16);
    const char *loaded = look_at_street(scene, NULL).out;
    cr_expect(is_loaded(loaded));
    cr_expect_eq(strncmp(solved, loaded, (size_t)(strstr(solved, "\"ms\"") - solved)), 0);
    cr_expect_not(is_loaded(output_of(look_at_street(scene, "--cell-size=8"))));
    cr_expect_not(is_loaded(SIGHTLINE("pvs", scene, "--at", "1,1,1.7", "--json", "--no-cache")));

    cr_assert_eq(rename(make_town(13), scene), 0);
    cr_expect_not(is_loaded(output_of(look_at_street(scene, NULL))));
    cr_expect(strstr(test_stop_server(TEST_SERVE(scene), SIGTERM).err, "bake has no cells"));
}

Test(bake, spares_the_server_from_solving) {
    const char *scene = make_town(12);
    double cells = BAKE("stored", scene, BOX);
    test_server server = TEST_SERVE(scene);
    sl_client *client = test_exact_client(server);
    test_await_view(client, (sl_vec3){1, 1, 1.7});
    cr_expect_gt(test_metric(server, "cells_loaded_total"), 0);
    cr_expect_eq(test_metric(server, "cells_solved_total"), 0);
    sl_client_destroy(client);
    cr_expect(strstr(test_stop_server(server, SIGTERM).err, test_format("Using %g baked", cells)));
}

static void await_journal(const char *bake, off_t bytes) {
    for (int pauses = 0;; test_pause(&pauses, "a journal")) {
        glob_t found;
        struct stat facts = {0};
        if (glob(test_format("%s.*.work", bake), 0, NULL, &found) == 0) {
            stat(found.gl_pathv[0], &facts);
        }
        globfree(&found);
        if (facts.st_size >= bytes) {
            return;
        }
    }
}

Test(bake, carries_on_after_a_kill_and_ends_the_same_for_any_thread_count) {
    const char *scene = make_town(12);
    const char *paths[] = {test_path("whole.bake"), test_path("killed.bake")};
    SIGHTLINE("bake", scene, BOX, "--cell-size", "8", "-o", paths[0], "--threads", "3");
    test_process process = TEST_START(TEST_SIGHTLINE, "bake", scene, BOX, "--cell-size", "8", "-o",
                                      paths[1], "--threads", "1");
    await_journal(paths[1], 1000);
    kill(process.id, SIGKILL);
    test_wait(process);
    cr_expect_gt(BAKE("resumed", scene, BOX, "--cell-size", "8", "-o", paths[1], "--threads", "2"),
                 0);
    cr_expect_str_eq(contents_of(paths[0]), contents_of(paths[1]));
    cr_expect_eq(BAKE("baked", scene, BOX, "--cell-size", "8", "-o", paths[1]), 0);
    glob_t journals;
    cr_expect_eq(glob(test_format("%s.*", paths[1]), 0, NULL, &journals), GLOB_NOMATCH);
    globfree(&journals);
}

Test(bake, shards_cover_every_cell_once_whether_they_share_a_file_or_are_merged) {
    const char *scene = make_town(12);
    const char *shared = test_path("shared.bake");
    const char *const shards[] = {"1/3", "2/3", "3/3"};
    const char *own[] = {test_path("1"), test_path("2"), test_path("3")};
    test_process running[3];
    for (size_t i = 0; i < 3; i++) {
        running[i] =
            TEST_START(TEST_SIGHTLINE, "bake", scene, BOX, "--shard", shards[i], "-o", shared);
    }
    double cells = 0;
    for (size_t i = 0; i < 3; i++) {
        output_of(test_wait(running[i]));
        cells += BAKE("baked", scene, BOX, "--shard", shards[i], "-o", own[i]);
    }
    cr_expect_eq(BAKE("stored", scene, "--merge", own[0], own[1], own[2], own[0]), cells);
    cr_expect_str_eq(contents_of(shared), contents_of(test_format("%s.bake", scene)));
    cr_expect_eq(BAKE("baked", scene, BOX), 0);
    cr_expect_eq(BAKE("cells", scene, BOX), cells);
    const char *points = test_write_text("points", "1,1,1\n-20,9,1\n30,-30,1\n5,-5,12\n-9,-9,30\n");
    SIGHTLINE("verify", scene, "--points", points, "--rays", "5000");

    test_result unlike =
        TEST_RUN(TEST_SIGHTLINE, "bake", scene, "--cell-size", "8", "--merge", own[0]);
    cr_expect(unlike.status == 1 && strstr(unlike.err, "no cells for this scene"), "%s",
              unlike.err);
}

Test(bake, damage_costs_a_warning_and_is_mended_by_baking_again) {
    const char *scene = make_town(12);
    double cells = BAKE("baked", scene, "--region", "-32,-32,32,32");
    ask(test_format("%s.bake", scene), "UPDATE blocks SET bytes = substr(bytes, 1, 50)");
    test_result result = look_at_street(scene, NULL);
    cr_expect(!is_loaded(output_of(result)) && strstr(result.err, "bake again"), "%s", result.err);
    cr_expect_eq(BAKE("baked", scene, "--region", "-32,-32,32,32"), cells);
    cr_expect(is_loaded(look_at_street(scene, NULL).out));
}

Test(bake, says_what_is_wrong_with_its_flags) {
    const char *scene = make_town(12);
    static const struct {
        const char *flag;
        int status;
        const char *advice;
    } CASES[] = {
        {"--shard=0/2", 2, "from 1 to N"},
        {"--shard=3/2", 2, "from 1 to N"},
        {"--shard=1/2x", 2, "from 1 to N"},
        {"--region=1,2,3", 2, "X0,Y0,X1,Y1"},
        {"--region=9,9,0,0", 2, "lower corner first"},
        {"--merge", 2, "name the bakes"},
        {"second.sight", 2, "give one scene"},
        {"--region=9000,9000,9100,9100", 1, "holds nothing"},
        {"--output=/no/such/folder/a.bake", 1, "No such file"},
    };
    for (size_t i = 0; i < SL_LENGTH(CASES); i++) {
        test_result result = TEST_RUN(TEST_SIGHTLINE, "bake", scene, CASES[i].flag);
        cr_expect_eq(result.status, CASES[i].status, "%s", CASES[i].flag);
        cr_expect(strstr(result.err, CASES[i].advice), "%s", result.err);
    }
}
