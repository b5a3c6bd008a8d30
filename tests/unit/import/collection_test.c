/// Folders, zips, and how far the files in them may reach.
#include "base/array.h"
#include "fixtures.h"
#include "imported.h"

#include <sys/stat.h>
#include <unistd.h>
#include <zip.h>
#include <zlib.h>

#define RED "newmtl m\nKd 1 0 0\n"
#define PAINTED(library) "mtllib " library "\nusemtl m\no box\n" OBJ_BOX
#define HOUSE COLLECTION(FOOTPRINT("`id`:`house`,`height`:5", PLOT))

/// Writes a fixture, and the folders above it.
static const char *put(const char *name, const char *text) {
    for (const char *slash = name; (slash = strchr(slash, '/')); slash++) {
        mkdir(test_path(test_format("%.*s", (int)(slash - name), name)), S_IRWXU);
    }
    return write_fixture(name, text);
}

/// `members` holds names and paths on disk in turn, and ends with NULL.
static const char *write_zip(const char *name, const char *const *members) {
    zip_t *zip = zip_open(test_path(name), ZIP_CREATE | ZIP_TRUNCATE, NULL);
    for (; *members; members += 2) {
        cr_assert_geq(zip_file_add(zip, members[0], zip_source_file(zip, members[1], 0, 0), 0), 0);
    }
    cr_assert_eq(zip_close(zip), 0);
    return test_path(name);
}

#define ZIP(name, ...) write_zip((name), (const char *const[]){__VA_ARGS__, NULL})

static bool is_red(imported scene) {
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    return scene.features[0].first_color == 0xff0000ff;
}

Test(collection, a_folder_and_its_zip_give_one_scene_across_formats_and_systems) {
    // The Dutch grid has 155000, 463000 at this longitude and latitude.
    const char *degrees =
        put("town/b/TOWER.GEOJSON",
            FOOTPRINT("`id`:`tower`,`height`:5", "[[5.38720621,52.1551744],"
                                                 "[5.3874,52.1551744],[5.3874,52.1553]]"));
    const char *grid = put("town/a.geojson", HOUSE);
    const char *notes = put("town/README", "Dear reader");
    put("town/.hidden/a.geojson", HOUSE);
    const char *inputs[] = {test_path("town/"),
                            ZIP("town.zip", "x\\b\\TOWER.GEOJSON", degrees, "x/a.geojson", grid,
                                "README", notes, "__MACOSX/x/a.geojson", grid)};
    for (size_t i = 0; i < SL_LENGTH(inputs); i++) {
        imported scene = import_path(inputs[i]);
        cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
        cr_assert(scene.info.feature_count == 2 && scene.summary.file_count == 2);
        cr_assert_eq(scene.summary.skipped_file_count, 1);
        ASSERT_CONTAINS(scene.warnings, "/README: passed over: this is in no known format");
        cr_assert_str_eq(scene.info.name, "town");
        assert_point(scene.features[0].bounds.min, (sl_vec3){85000, 446000, 0}, 0.001);
        assert_point(scene.features[1].bounds.min, (sl_vec3){155000, 463000, 0}, 0.5);
    }
}

Test(collection, what_many_files_have_in_common_is_said_once) {
    for (int i = 0; i < 9; i++) {
        put(test_format("town/%d.json", i), COLLECTION(FOOTPRINT("`id`:`caf\xe9`", PLOT)));
    }
    const char *warnings = import_path(test_path("town")).warnings;
    ASSERT_CONTAINS(warnings, "town/0.json: the text is not UTF-8");
    ASSERT_CONTAINS(warnings, ": 8 (the first is 1.json)");
    ASSERT_CONTAINS(warnings, "--default-height): 9 (the first is 0.json, feature 1");
    cr_assert_null(strstr(warnings, "2.json"));
}

Test(collection, a_fault_names_the_file_inside_and_nothing_is_written) {
    const char *cut = put("town/cut.json", "{`features`:[");
    const char *zip = ZIP("town.zip", "a.json", put("town/a.json", HOUSE), "in/cut.json", cut);
    ASSERT_CONTAINS(import_path(test_path("town")).message, "town/cut.json: line 1");
    ASSERT_CONTAINS(import_path(zip).message, "town.zip/in/cut.json: line 1");
    cr_assert_neq(access(test_path("out.sight"), F_OK), 0);
    put("empty/notes.txt", "Dear reader");
    ASSERT_CONTAINS(import_path(test_path("empty")).message, "no file in a format");
}

Test(collection, a_zip_cut_or_changed_anywhere_is_refused_or_read_right) {
    size_t size = 0;
    char *bytes = test_read_file(ZIP("box.zip", "box.obj", put("box.obj", OBJ_BOX)), &size);
    for (size_t at = 0; at < size; at++) {
        cr_assert_neq(import_path(test_write_file("cut", bytes, at)).status, SL_OK);
        bytes[at] ^= 0x10;
        imported scene = import_path(test_write_file("changed", bytes, size));
        cr_assert(scene.status != SL_OK || scene.features[0].volume_m3 == 24, "byte %zu", at);
        bytes[at] ^= 0x10;
    }
}

Test(collection, a_shapefile_gets_a_command_in_which_its_name_stays_text) {
    static const char SHAPEFILE[100] = "\0\0\x27\x0a";
    const char *path = test_write_file("it's $(x).shp", SHAPEFILE, sizeof SHAPEFILE);
    ASSERT_CONTAINS(import_path(path).message,
                    test_format("ogr2ogr -f GeoJSON -t_srs EPSG:4326 out.geojson '%s'",
                                test_path("it'\\''s $(x).shp")));
    ASSERT_CONTAINS(import_path(ZIP("a.zip", "b.shp", path)).message,
                    test_format("out.geojson '/vsizip/%s/b.shp'", test_path("a.zip")));
    assert_refused("SQLite format 3", "GeoPackage");
}

Test(collection, a_file_reaches_all_of_the_folder_or_zip_that_was_named_in_any_case) {
    const char *model = put("top/models/box.obj", PAINTED("..\\LOOKS\\red.MTL"));
    const char *look = put("top/looks/Red.mtl", RED);
    cr_assert(is_red(import_path(test_path("top"))));
    cr_assert(is_red(import_path(ZIP("a.zip", "models/box.obj", model, "looks/Red.mtl", look))));
    cr_assert(is_red(import_path(put("top/moved.obj", PAINTED("C:\\work\\looks\\red.mtl")))));
}

Test(collection, a_file_reaches_outside_its_folder_only_if_that_is_allowed) {
    const char *look = put("top/secret.mtl", RED);
    const char *models[] = {put("top/in/climbs.obj", PAINTED("../secret.mtl")),
                            put("top/in/absolute.obj", test_format(PAINTED("%s"), look)),
                            put("top/in/linked.obj", PAINTED("link.mtl"))};
    cr_assert_eq(symlink(look, test_path("top/in/link.mtl")), 0);
    sl_import_options allowing = plain_options();
    allowing.allowed_folder = test_path("top");
    for (size_t i = 0; i < SL_LENGTH(models); i++) {
        imported scene = import_path(models[i]);
        cr_assert_not(is_red(scene));
        ASSERT_CONTAINS(scene.warnings, "--allow-folder");
        cr_assert(is_red(import_paths(&models[i], 1, allowing)));
        const char *zip = ZIP("top/in/a.zip", "box.obj", models[i]);
        cr_assert_not(is_red(import_paths(&zip, 1, allowing)));
    }
}

Test(collection, links_and_pipes_in_a_folder_are_passed_over) {
    put("top/a.obj", OBJ_BOX);
    cr_assert(symlink(put("outside.obj", OBJ_BOX), test_path("top/link.obj")) == 0 &&
              symlink(test_path("top"), test_path("top/loop")) == 0 &&
              mkfifo(test_path("top/pipe"), S_IRWXU) == 0);
    imported scene = import_path(test_path("top"));
    cr_assert(scene.info.feature_count == 1 && scene.summary.skipped_file_count == 3);
}

Test(collection, zips_may_nest_but_not_without_end) {
    const char *zip = ZIP("1.zip", "box.obj", put("box.obj", OBJ_BOX));
    zip = ZIP("3.zip", "2.zip", ZIP("2.zip", "1.zip", zip));
    cr_assert_eq(import_path(zip).info.feature_count, 1);
    ASSERT_CONTAINS(import_path(ZIP("4.zip", "3.zip", zip)).message, "nest over 3 deep");
}

Test(collection, what_unpacks_without_bound_is_refused) {
    enum {
        BLOCK_SIZE = 1 << 20,
        BLOCK_COUNT = 70
    };
    static char blanks[BLOCK_SIZE];
    memset(blanks, ' ', sizeof blanks);
    gzFile file = gzopen(test_path("bomb.gz"), "wb9");
    gzputs(file, "{\"features\":[");
    for (int i = 0; i < BLOCK_COUNT; i++) {
        gzputs(file, "null,");
        gzwrite(file, blanks, sizeof blanks);
    }
    cr_assert_eq(gzclose(file), Z_OK);
    ASSERT_CONTAINS(import_path(test_path("bomb.gz")).message, "over 250 times its size");

    const char *zeros = put("zeros", "");
    cr_assert_eq(truncate(zeros, (off_t)BLOCK_SIZE * BLOCK_COUNT), 0);
    ASSERT_CONTAINS(import_path(ZIP("bomb.zip", "a.obj", zeros)).message, "over 250 times");
}

#define TILESET(root) "{`asset`:{`version`:`1.1`},`geometricError`:1,`root`:{" root "}}"
#define MOVED(uri)                                                                                 \
    TILESET("`transform`:[1,0,0,0,0,1,0,0,0,0,1,0,100,0,0,1],`content`:{`uri`:`" uri "`}")

#define GLTF_TRIANGLE                                                                              \
    "`asset`:{`version`:`2.0`},`scenes`:[{`nodes`:[0]}],`nodes`:[{`mesh`:0}],"                     \
    "`meshes`:[{`primitives`:[{`attributes`:{`POSITION`:0}}]}],"                                   \
    "`accessors`:[{`bufferView`:0,`componentType`:5126,`count`:3,`type`:`VEC3`}],"                 \
    "`bufferViews`:[{`buffer`:0,`byteLength`:36}],`buffers`:[{`byteLength`:36,`uri`:`a.bin`}]"

/// What "a.bin" holds.
static const float CORNERS[] = {0, 0, 0, 1, 0, 0, 0, 1, 0};

Test(collection, a_nested_tileset_is_read_once_through_its_root_whatever_they_are_called) {
    put("top/data/fine.gltf", "{" GLTF_TRIANGLE "}");
    put("top/data/unused.gltf", "{" GLTF_TRIANGLE "}");
    test_write_file("top/data/a.bin", CORNERS, sizeof CORNERS);
    put("top/data/a.json", TILESET("`content`:{`uri`:`fine.gltf`}"));
    put("top/data/b.json", MOVED("a.json"));
    put("top/main/tileset.json", MOVED("../data/b.json"));
    const imported scenes[] = {import_path(test_path("top/data")), import_path(test_path("top"))};
    for (int i = 0; i < 2; i++) {
        cr_assert_eq(scenes[i].info.feature_count, 1, "%s", scenes[i].message);
        ASSERT_NEAR(scenes[i].features[0].bounds.min.x, 100 * (i + 1), 1e-9);
        ASSERT_CONTAINS(scenes[i].warnings, "did not need them: 1");
    }
}

Test(collection, a_system_given_for_a_model_does_not_misplace_the_files_beside_it) {
    // The Dutch grid has 155000, 463000 at this longitude and latitude.
    const char *inputs[] = {
        put("top/a.obj", "v 155000 463000 0\nv 155009 463000 0\nv 155000 463009 5\nf 1 2 3\n"),
        put("top/b.geojson", FOOTPRINT("`height`:5", "[[5.38720621,52.1551744],"
                                                     "[5.3874,52.1551744],[5.3874,52.1553]]")),
        test_path("top")};
    sl_import_options options = plain_options();
    options.crs = "EPSG:28992";
    const imported scenes[] = {import_paths(inputs, 2, options),
                               import_paths(inputs + 2, 1, options)};
    for (int i = 0; i < 2; i++) {
        cr_assert_eq(scenes[i].info.feature_count, 2, "%s", scenes[i].message);
        assert_point(scenes[i].features[1].bounds.min, (sl_vec3){155000, 463000, 0}, 0.5);
        ASSERT_CONTAINS(scenes[i].warnings, "do not fit --crs");
    }
}

Test(collection, a_system_given_for_a_model_leaves_tiles_on_the_earth) {
    put("top/a.obj", "v 166030 0 0\nv 166039 0 0\nv 166030 9 5\nf 1 2 3\n");
    put("top/a.gltf", "{" GLTF_TRIANGLE "}");
    test_write_file("top/a.bin", CORNERS, sizeof CORNERS);
    put("top/tileset.json",
        TILESET("`boundingVolume`:{`region`:[0,0,1e-6,1e-6,0,9]},`content`:{`uri`:`a.gltf`},"
                "`transform`:[0,1,0,0,0,0,1,0,1,0,0,0,6378137,0,0,1]"));
    const char *inputs[] = {test_path("top/a.obj"), test_path("top/tileset.json")};
    sl_import_options options = plain_options();
    options.crs = "EPSG:32631";
    imported scene = import_paths(inputs, 2, options);
    cr_assert_eq(scene.info.feature_count, 2, "%s", scene.message);
    // Where the equator meets the prime meridian, in that zone.
    assert_point(scene.features[1].bounds.min, (sl_vec3){166021.443, 0, 0}, 0.01);
}

Test(collection, a_gltf_that_starts_with_a_large_image_is_known_and_a_list_of_pictures_is_not) {
    put("top/a.gltf",
        test_format("{`images`:[{`uri`:`data:;base64,%0*d`}]," GLTF_TRIANGLE "}", 20 << 20, 0));
    test_write_file("top/a.bin", CORNERS, sizeof CORNERS);
    put("top/list.json", "{`images`:[`a.png`]}");
    imported scene = import_path(test_path("top"));
    cr_assert_eq(scene.info.feature_count, 1, "%s", scene.message);
    cr_assert_eq(scene.summary.skipped_file_count, 1);
}
