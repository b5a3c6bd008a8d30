#include "base/array.h"
#include "end_to_end/api/yard.h"
#include "end_to_end/commands/json_lines.h"
#include "geometry/vector.h"
#include "support/cities.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <sqlite3.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static const sl_vec3 SOUTH = {4, -24, 1.7};

static void expect_box(sl_box box, sl_box expected) {
    cr_expect(sl_box_holds(sl_box_grow(box, 0.01), expected) &&
                  sl_box_holds(sl_box_grow(expected, 0.01), box),
              "%g,%g,%g to %g,%g,%g", box.min.x, box.min.y, box.min.z, box.max.x, box.max.y,
              box.max.z);
}

static void expect_failure(test_result result, const char *cause) {
    cr_expect_eq(result.status, 1);
    cr_expect(strstr(result.err, cause), "%s", result.err);
}

static void expect_hut_seen(sl_remote *remote, uint32_t hut, bool expected) {
    const uint32_t *objects = NULL;
    size_t count = 0;
    TEST_OK(sl_remote_find_pvs(remote, SOUTH, &objects, &count, NULL, &error));
    cr_expect_eq(bsearch(&hut, objects, count, sizeof hut, sl_compare_u32) != NULL, expected);
    const sl_box from[] = {{SOUTH, SOUTH}, {SOUTH, SOUTH}};
    const sl_box to[] = {{{0, 30, 0}, {8, 34, 2}}, {{0, -12, 0}, {1, -11, 2}}};
    bool may_see[2];
    TEST_OK(sl_remote_test_sight(remote, from, to, 2, may_see, &error));
    cr_expect(may_see[0] == expected && may_see[1]);
}

Test(edits, what_a_removed_wall_hid_is_seen_until_the_undo) {
    const char *path = test_yard_path();
    sl_scene *scene = test_open_scene(path);
    uint32_t hut = test_object_of(scene, "hut");
    test_server server = TEST_SERVE(path, "--edit");
    sl_remote *remote = test_remote(server);
    const sl_scene_info *info = NULL;
    TEST_OK(sl_remote_get_info(remote, &info, &error));
    cr_expect_eq(info->id, sl_scene_get_info(scene)->id);
    uint32_t feature = 0;
    TEST_OK(sl_remote_get_object_feature(remote, hut, &feature, &error));
    cr_expect_eq(feature, 1);
    expect_hut_seen(remote, hut, false);
    cr_expect_eq(
        TEST_RUN(TEST_SIGHTLINE_CLIENT, "remove", server.url, "wall", "--area", "30,50,15,30")
            .status,
        0);
    expect_hut_seen(remote, hut, true);
    cr_expect_eq(sl_remote_revision(remote), 2);
    cr_expect_not(strstr(TEST_RUN(TEST_SIGHTLINE, "info", path, "--objects").out, "shed"));
    cr_expect(
        strstr(TEST_RUN(TEST_SIGHTLINE, "info", path, "--objects", "--original").out, "shed"));
    cr_expect_eq(
        TEST_RUN(TEST_SIGHTLINE, "verify", path, "--at", "4,-24,1.7", "--rays", "2000").status, 0);
    cr_expect_eq(TEST_RUN(TEST_SIGHTLINE_CLIENT, "undo", server.url).status, 0);
    expect_hut_seen(remote, hut, false);
    cr_expect(strstr(TEST_RUN(TEST_SIGHTLINE_CLIENT, "edits", server.url).out,
                     "revision 4: undid revision 2, of 2 features (0,2)"));
    sl_remote_destroy(remote);
    sl_scene_close(scene);
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);
}

/// Whether `command` names an object in `member`: an array of numbers, or of arrays of them.
static bool names(const char *command, const char *path, const char *member, uint32_t object) {
    json_t *lines =
        lines_of(TEST_RUN(TEST_SIGHTLINE, command, path, "--at", "4,-24,1.7", "--json"));
    const json_t *list = field(lines, 0, member);
    bool is_named = false;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        is_named |= json_is_integer(item) && json_integer_value(item) == object;
        for (size_t k = 0; k < json_array_size(item); k++) {
            is_named |= json_integer_value(json_array_get(item, k)) == object;
        }
    }
    json_decref(lines);
    return is_named;
}

static void expect_listed(const char *path, uint32_t object, bool expected) {
    cr_expect_eq(names("pvs", path, "objects", object), expected, "pvs, of %u", object);
    cr_expect_eq(names("view", path, "objects", object), expected, "view, of %u", object);
    cr_expect_eq(names("layers", path, "layers", object), expected, "layers, of %u", object);
}

Test(edits, commands_follow_them_past_baked_and_stored_cells) {
    const char *path = test_yard_path();
    sl_scene *scene = test_open_scene(path);
    const uint32_t wall = test_object_of(scene, "wall");
    const uint32_t hut = test_object_of(scene, "hut");
    const uint32_t tower = sl_scene_get_info(scene)->object_count;
    sl_scene_close(scene);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "bake", path, "--region", "0,-30,10,-20").status, 0);
    cr_assert(strstr(TEST_RUN(TEST_SIGHTLINE, "pvs", path, "--at", "4,-24,1.7").out, "loaded"));
    test_server server = TEST_SERVE(path, "--edit");
    const char *model = test_write_text("tower.obj", TEST_TOWER);
    cr_assert_eq(
        TEST_RUN(TEST_SIGHTLINE_CLIENT, "add", server.url, model, "--at", "-20,-15,0").status, 0);
    expect_listed(path, tower, true);
    expect_listed(path, hut, false);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE_CLIENT, "remove", server.url, "wall").status, 0);
    expect_failure(TEST_RUN(TEST_SIGHTLINE_CLIENT, "remove", server.url, "wall"), "been removed");
    expect_listed(path, hut, true);
    expect_listed(path, wall, false);
    cr_assert_eq(TEST_RUN(TEST_SIGHTLINE, "export", path, "-o", test_path("yard.obj")).status, 0);
    const char *text = test_read_file(test_path("yard.obj"), NULL);
    cr_expect(strstr(text, test_format("\no %u\n", tower)));
    cr_expect_not(strstr(text, test_format("\no %u\n", wall)));
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);
}

Test(edits, a_model_goes_where_it_is_put_once_and_is_there_after_a_kill) {
    const char *path = test_yard_path();
    test_server server = TEST_SERVE(path, "--edit");
    const char *id = "a&b=c;d+%20 \xc3\xa9/../";
    for (int i = 0; i < 2; i++) {
        test_result added = TEST_RUN(
            TEST_SIGHTLINE_CLIENT, "add", server.url, test_write_text("tower.obj", TEST_TOWER),
            "--up", "z", "--scale", "2", "--at", "50,-50,0", "--anchor", "origin", "--heading",
            "90", "--id", id, "--attributes", "{\"height\":\n29.2}", "--key", "k", "--json");
        cr_expect(strstr(added.out, i ? "\"repeated\":true" : "\"repeated\":false"), "%s",
                  added.err);
    }
    expect_failure(TEST_RUN(TEST_SIGHTLINE_CLIENT, "undo", server.url, "--key", "k"),
                   "another request");
    cr_expect_eq(TEST_RUN(TEST_SIGHTLINE_CLIENT, "move", server.url, "--features", "1", "--to",
                          "0,70,0", "--turn", "90")
                     .status,
                 0);
    test_stop_server(server, SIGKILL);
    server = TEST_SERVE(path);
    sl_remote *remote = test_remote(server);
    const sl_remote_feature *const *found = NULL;
    size_t count = 0;
    TEST_OK(sl_remote_find_id(remote, id, &found, &count, &error));
    cr_assert_eq(count, 1);
    cr_expect_str_eq(found[0]->attributes, "{\"height\":29.2}");
    expect_box(found[0]->bounds, (sl_box){{50, -58, 0}, {54, -50, 20}});
    const sl_remote_feature *hut = NULL;
    TEST_OK(sl_remote_get_feature(remote, 1, &hut, &error));
    expect_box(hut->bounds, (sl_box){{-2, 66, 0}, {2, 74, 4}});
    sl_remote_destroy(remote);
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);
}

static test_result add_with(test_server server, const char *attributes) {
    const char *model = test_write_text("bare.obj", test_format("mtllib a.mtl\n%s", TEST_TOWER));
    return TEST_RUN(TEST_SIGHTLINE_CLIENT, "add", server.url, model, "--attributes", attributes);
}

Test(edits, what_an_upload_lacks_or_its_attributes_exceed_is_named) {
    test_server server = TEST_SERVE(test_yard_path(), "--edit");
    const char *in = "[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[";
    const char *out = "]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]";
    expect_failure(add_with(server, test_format("{\"a\":%s%s}", in, out)), "32 deep");
    expect_failure(add_with(server, test_format("{\"a\":\"%040000d\"}", 0)), "31 KiB");
    expect_failure(add_with(server, "{\"a\":\"two\nlines\"}"), "must be a JSON object");
    test_result added = add_with(server, test_format("{\"a\":\"\\\"%s\"}", in));
    cr_expect(added.status == 0 && strstr(added.err, "zip it"), "%s", added.err);
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);
}

Test(edits, kills_during_edits_lose_none_and_double_none) {
    enum {
        KILLS = 4,
        EDITORS = 4
    };
    const char *path = test_yard_path();
    test_server server = TEST_SERVE(path, "--edit");
    for (int round = 0; round < KILLS; round++) {
        test_process editors[EDITORS];
        const char *keys[EDITORS];
        for (int i = 0; i < EDITORS; i++) {
            keys[i] = test_format("%d.%d", round, i);
            editors[i] = TEST_START(TEST_SIGHTLINE_CLIENT, "move", server.url, "hut", "shed",
                                    "--by", "1,0,0", "--key", keys[i]);
        }
        int first_status = test_wait(editors[0]).status;
        test_stop_server(server, SIGKILL);
        server = TEST_SERVE(path, "--edit", "--port", test_format("%u", server.port));
        for (int i = 0; i < EDITORS; i++) {
            bool acknowledged = (i ? test_wait(editors[i]).status : first_status) == 0;
            test_result again = TEST_RUN(TEST_SIGHTLINE_CLIENT, "move", server.url, "hut", "shed",
                                         "--by", "1,0,0", "--key", keys[i]);
            cr_expect(again.status == 0 && (!acknowledged || strstr(again.out, "made before")));
        }
    }
    sl_remote *remote = test_remote(server);
    const sl_remote_feature *hut = NULL;
    TEST_OK(sl_remote_get_feature(remote, 1, &hut, &error));
    expect_box(hut->bounds, (sl_box){{KILLS * EDITORS, 40, 0}, {KILLS * EDITORS + 8, 44, 4}});
    sl_remote_destroy(remote);
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);
}

Test(edits, an_edit_that_cannot_be_stored_is_not_made) {
    test_server server = TEST_SERVE(test_yard_path(), "--edit");
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    prlimit(server.process.id, RLIMIT_FSIZE, &(struct rlimit){1, usual.rlim_max}, NULL);
    expect_failure(TEST_RUN(TEST_SIGHTLINE_CLIENT, "remove", server.url, "hut"),
                   "cannot store the edit");
    prlimit(server.process.id, RLIMIT_FSIZE, &usual, NULL);
    cr_expect_eq(
        TEST_RUN(TEST_SIGHTLINE_CLIENT, "remove", server.url, "hut", "--if-revision", "0").status,
        0);
    cr_expect_eq(test_stop_server(server, SIGTERM).status, 0);
}

Test(edits, a_log_that_does_not_fit_is_refused_and_kept) {
    static const char *const CHANGES[][2] = {
        {"UPDATE edits SET features = x'02000000'", "fails its checksum"},
        {"DELETE FROM edits WHERE revision = 1", "is missing"},
        {"PRAGMA user_version = 2", "has version 2"},
        {"PRAGMA application_id = 7", "some other database"},
    };
    const char *path = test_yard_path();
    const char *log = test_format("%s.edits", path);
    const char *tower = test_write_text("tower.obj", TEST_TOWER);
    test_server server = TEST_SERVE(path, "--edit");
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "serve", path, "--edit", "--port", "0"),
                   "another server");
    TEST_RUN(TEST_SIGHTLINE_CLIENT, "remove", server.url, "hut");
    TEST_RUN(TEST_SIGHTLINE_CLIENT, "remove", server.url, "shed");
    test_stop_server(server, SIGTERM);
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "import", tower, "-o", path), "has edits");
    size_t size = 0;
    const char *sound = test_read_file(log, &size);
    for (size_t i = 0; i < SL_LENGTH(CHANGES); i++) {
        test_write_file(strrchr(log, '/') + 1, sound, size);
        sqlite3 *database = NULL;
        sqlite3_open(log, &database);
        cr_assert_eq(sqlite3_exec(database, CHANGES[i][0], NULL, NULL, NULL), SQLITE_OK);
        sqlite3_close(database);
        const char *changed = test_read_file(log, NULL);
        expect_failure(TEST_RUN(TEST_SIGHTLINE, "serve", path, "--edit", "--port", "0"),
                       CHANGES[i][1]);
        cr_expect_arr_eq(test_read_file(log, NULL), changed, size);
    }
    test_write_file(strrchr(log, '/') + 1, sound, size / 2);
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "info", path), "damaged");
    const char *other = test_path("other.sight");
    TEST_RUN(TEST_SIGHTLINE, "import", tower, "-o", other);
    test_write_file("other.sight.edits", sound, size);
    expect_failure(TEST_RUN(TEST_SIGHTLINE, "info", other), "another scene");
    cr_expect_eq(TEST_RUN(TEST_SIGHTLINE, "info", other, "--original").status, 0);
}
