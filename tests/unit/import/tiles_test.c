/// Tilesets. Each content is a named box of 2 by 4 by 3 that reaches east, south and up.
#include "gltf_files.h"
#include "web_server.h"

#include <sys/stat.h>
#include <zip.h>
#include <zlib.h>

TestSuite(tiles, .fini = stop_web_servers);

#define TILESET(root) "{`asset`:{`version`:`1.1`},`geometricError`:9,`root`:{" root "}}"
#define CONTENT(name) "`content`:{`uri`:`" name "`}"
#define SHIFT(x) "`transform`:[1,0,0,0, 0,1,0,0, 0,0,1,0, " #x ",0,0,1]"
/// 10 m each way.
#define AROUND(x) "`boundingVolume`:{`box`:[" #x ",0,0, 10,0,0, 0,10,0, 0,0,10]}"

static void put_box(const char *name, double x) {
    write_span(name,
               GLB(.nodes = test_format("{`mesh`:0,`name`:`%s`,`translation`:[%g,0,0]}", name, x)));
}

static void put_boxes(const char *letters) {
    for (; *letters; letters++) {
        put_box(test_format("%c", *letters), 0);
    }
}

static void assert_ids(imported scene, const char *expected) {
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    const char *ids = "";
    for (uint32_t i = 0; i < scene.info.feature_count; i++) {
        ids = test_format("%s%s%s", ids, i ? " " : "", scene.features[i].id);
    }
    cr_assert_str_eq(ids, expected);
}

Test(tiles, replace_gives_the_finest_level_and_add_gives_all) {
    put_boxes("abcde");
    assert_ids(
        import_text(TILESET("`refine`:`REPLACE`," CONTENT("never-opened") ",`children`:[{" CONTENT(
            "a") ",`children`:[{" CONTENT("b") "}]},"
                                               "{`refine`:`ADD`," CONTENT(
                                                   "c") ",`children`:[{" CONTENT("d") ",`children`:"
                                                                                      "[{`content`:"
                                                                                      "{`url`:`e`}}"
                                                                                      "]}]}]")),
        "b e d c");
}

Test(tiles, a_parent_stands_in_where_its_children_have_nothing) {
    put_box("fine", 0);
    write_span(
        "coarse",
        GLB(.nodes = "{`mesh`:0,`name`:`west`},{`mesh`:0,`name`:`east`,`translation`:[15,0,0]}"));
    write_span("lines", GLB(.primitive = "`mode`:1"));
    write_fixture("empty.json", TILESET(AROUND(10)));
    const char *hollows[] = {"`children`:[{}]", CONTENT("gone"), CONTENT("lines"),
                             CONTENT("empty.json")};
    for (size_t i = 0; i < SL_LENGTH(hollows); i++) {
        imported scene = import_text(test_format(
            TILESET("`refine`:`REPLACE`," CONTENT("coarse") ",`children`:[{`children`:[{" AROUND(
                0) "," CONTENT("fine") "},{" AROUND(10) ",%s}]}]"),
            hollows[i]));
        assert_ids(scene, "fine east");
        cr_assert_eq(scene.info.triangle_count, 24);
    }
    assert_ids(import_text(TILESET(CONTENT("coarse") ",`children`:[{}]")), "west east");
}

Test(tiles, transforms_and_the_up_axis_pass_into_nested_tilesets) {
    mkdir(test_path("in"), 0700);
    put_box("in/a", 0);
    write_fixture("in/y.json", TILESET(SHIFT(1) "," CONTENT("a")));
    write_fixture("in/z.json", "{`asset`:{`gltfUpAxis`:`Z`},`root`:{" CONTENT("y.json") "}}");
    write_fixture("in/x.json", "{`asset`:{`gltfUpAxis`:`X`},`root`:{" CONTENT("a") "}}");
    imported scene = import_text(
        TILESET("`transform`:[2,0,0,0, 0,2,0,0, 0,0,2,0, 100,0,0,1],"
                "`contents`:[{`uri`:`in/y.json`},{`uri`:`in/z.json`},{`uri`:`in/x.json`}]"));
    assert_bounds(&scene.features[0], BOUNDS({102, -8, 0}, {106, 0, 6}));
    assert_bounds(&scene.features[1], BOUNDS({102, 0, 0}, {106, 6, 8}));
    assert_bounds(&scene.features[2], BOUNDS({92, 0, 0}, {100, 6, 4}));
}

Test(tiles, content_may_be_gzipped_or_json) {
    sl_span glb = GLB(.nodes = "{`mesh`:0,`name`:`packed`}");
    gzFile packed = gzopen(test_path("a.glb"), "wb");
    gzwrite(packed, glb.bytes, (unsigned)glb.size);
    gzclose(packed);
    gltf_parts parts = {.nodes = "{`mesh`:0,`name`:`text`}"};
    write_span("b.bin", gltf_buffer(parts));
    write_fixture("b.gltf", gltf_json(parts, "b.bin"));
    assert_ids(import_text(TILESET("`extensions`:{`3DTILES_multiple_contents`:{`contents`:["
                                   "{`uri`:`a.glb`},{`uri`:`b.gltf`}]}}")),
               "packed text");
}

Test(tiles, missing_and_damaged_tiles_are_never_silent) {
    put_boxes("a");
    imported scene = import_text(TILESET("`contents`:[{`uri`:`gone`},{`uri`:`a`}]"));
    ASSERT_CONTAINS(scene.warnings, "are missing: 1");
    assert_refused(TILESET("`contents`:[{`uri`:`a`},{`uri`:`../a`}]"), "--allow-folder");
    ASSERT_CONTAINS(scene.warnings, "gone: cannot open");
    assert_refused(TILESET(CONTENT("gone.b3dm")), "gone.b3dm: cannot open");
    write_fixture("page", "<html>");
    assert_refused(TILESET(CONTENT("page")), "page: this is no tile");
    write_fixture("inner.3tz", "PK\x03\x04");
    assert_refused(TILESET(CONTENT("inner.3tz")), "give it as an input");
    assert_refused(TILESET("`transform`:[1]"), "16 numbers");
    assert_refused("{`geometricError`:1}", "no root");
}

Test(tiles, credits_are_kept_and_unknown_extensions_named) {
    put_boxes("a");
    imported scene = import_text(
        "{`asset`:{`extras`:{`cesium`:{`credits`:[{`html`:`Survey`}]}}},`extensionsRequired`:[`"
        "3DTILES_content_gltf`,`ACME_moon`],`root`:{" CONTENT("a") "}}");
    cr_assert_str_eq(scene.info.credit, "Survey; Ada");
    ASSERT_CONTAINS(scene.warnings, "ignored: 1 (ACME_moon)");
}

Test(tiles, cycles_and_endless_repeats_are_refused) {
    write_fixture("there.json", TILESET(CONTENT("back.json")));
    write_fixture("back.json", TILESET(CONTENT("./there.json")));
    assert_refused(TILESET(CONTENT("there.json")), "there.json: the tileset includes itself");
    // Every tile of a deep octree exists, and none has content.
    write_fixture("full", "{`tileAvailability`:{`constant`:1}}");
    assert_refused(TILESET("`implicitTiling`:{`subdivisionScheme`:`OCTREE`,`subtreeLevels`:20,"
                           "`availableLevels`:20,`subtrees`:{`uri`:`full`}}"),
                   "which is the limit");
}

#define IMPLICIT(scheme, refine)                                                                   \
    TILESET("`refine`:`" refine                                                                    \
            "`,`boundingVolume`:{`box`:[40,40,0, 40,0,0, 0,40,0, 0,0,40]}," CONTENT(               \
                "{level}-{x}-{y}-{z}") ",`implicitTiling`:{`subdivisionScheme`:`" scheme           \
                                       "`,`subtreeLevels`:2,`availableLevels`:3,`subtrees`:{`uri`" \
                                       ":`s{level}-{x}-{y}-{z}`}}")

static const char LEAF_SUBTREE[] =
    "{`tileAvailability`:{`constant`:1},`contentAvailability`:[{`constant`:1}],"
    "`childSubtreeAvailability`:{`constant`:0}}";

/// The bits of the tiles and contents are two bytes, and those of the child subtrees follow.
static const char *subtree_json(const char *uri, size_t size) {
    return test_format(
        "{`buffers`:[{%s`byteLength`:%zu}],`bufferViews`:[{`buffer`:0,`byteLength`:2},"
        "{`buffer`:0,`byteOffset`:2,`byteLength`:%zu}],`tileAvailability`:{`bitstream`:0},"
        "`contentAvailability`:[{`bitstream`:0}],`childSubtreeAvailability`:{`bitstream`:1}}",
        uri, size, size - 2);
}

/// The root, its children at 1, 0 and 0, 1, and a subtree at Morton index 0110: x = 2 and y = 1.
static void put_quadtree(void) {
    sl_span bits = BYTES_OF(uint8_t, 0x0d, 0, 0x40, 0);
    sl_span json = span_of_json(subtree_json("", bits.size));
    write_span("s0-0-0-0", JOIN(span_of_json("subt"), WORDS(1),
                                BYTES_OF(uint64_t, json.size, bits.size), json, bits));
    write_fixture("s2-2-1-0", LEAF_SUBTREE);
    put_box("0-0-0-0", 0);
    put_box("1-1-0-0", 50);
    put_box("1-0-1-0", 10);
    put_box("2-2-1-0", 50);
}

Test(tiles, a_quadtree_follows_its_binary_subtrees) {
    put_quadtree();
    assert_ids(import_text(IMPLICIT("QUADTREE", "ADD")), "2-2-1-0 1-1-0-0 1-0-1-0 0-0-0-0");
    assert_ids(import_text(IMPLICIT("QUADTREE", "REPLACE")), "2-2-1-0 1-0-1-0");
    assert_refused(IMPLICIT("OCTREE", "ADD"),
                   "s0-0-0-0: an availability has fewer than the 64 bits");
}

Test(tiles, an_octree_follows_its_json_subtrees) {
    // Child 6 is at 0, 1, 1, and its child 5 at 1, 2, 3.
    sl_span bits = BYTES_OF(uint8_t, 0x81, 0, [8] = 0x20, [9] = 0);
    write_span("bits", bits);
    write_fixture("s0-0-0-0", subtree_json("`uri`:`bits`,", bits.size));
    write_fixture("s2-1-2-3", LEAF_SUBTREE);
    put_box("2-1-2-3", 0);
    imported scene = import_text(IMPLICIT("OCTREE", "REPLACE"));
    assert_ids(scene, "2-1-2-3");
    cr_assert_str_eq(scene.warnings, "");
}

/// Imports tileset.json from a server, and requires that it asks for so many files.
static imported fetch(const double *bbox, int request_count) {
    web_server *server = &web_servers[0];
    server->folder = test_path("");
    const char *url =
        test_format("%s/tileset.json", server->url ? server->url : start_web_server(server));
    sl_import_options options = plain_options();
    options.bbox = bbox;
    server->request_count = 0;
    imported scene = import_paths(&url, 1, options);
    cr_assert_eq(server->request_count, request_count, "%d: %s", server->request_count,
                 scene.message);
    return scene;
}

Test(tiles, a_box_spares_the_implicit_tiles_outside_it) {
    put_quadtree();
    write_fixture("tileset.json", IMPLICIT("QUADTREE", "REPLACE"));
    assert_ids(fetch(NULL, 5), "2-2-1-0 1-0-1-0");
    assert_ids(fetch((double[]){0, -10, 30, 70}, 3), "1-0-1-0");
}

Test(tiles, a_box_in_degrees_picks_one_town_from_a_world) {
    put_boxes("ab");
    // East, north and up on the equator, at longitudes 0 and 90.
    const char *towns[] = {"`transform`:[0,1,0,0, 0,0,1,0, 1,0,0,0, 6378137,0,0,1]," CONTENT("a"),
                           "`transform`:[-1,0,0,0, 0,0,1,0, 0,1,0,0, 0,6378137,0,1]," CONTENT("b")};
    const char *volumes[][2] = {
        {AROUND(0), AROUND(0)},
        {"`boundingVolume`:{`sphere`:[0,0,0,9]}", "`boundingVolume`:{`sphere`:[0,0,0,900000]}"},
        {"`boundingVolume`:{`region`:[-0.1,-0.1,0.1,0.1,0,9]}",
         "`boundingVolume`:{`region`:[1.5,-0.1,-3,0.1,0,9]}"}};
    for (size_t i = 0; i < SL_LENGTH(volumes); i++) {
        write_fixture(
            "tileset.json",
            test_format(
                TILESET("`boundingVolume`:{`sphere`:[0,0,0,7e6]},`children`:[{%s,%s},{%s,%s}]"),
                towns[0], volumes[i][0], towns[1], volumes[i][1]));
        assert_ids(fetch((double[]){-1, -1, 1, 1}, 2), "a");
        imported scene = fetch((double[]){89, -1, 91, 1}, 2);
        assert_ids(scene, "b");
        sl_vec3 at = from_degrees(scene.info.crs, (sl_vec3){90, 0, 0});
        assert_bounds(&scene.features[0], BOUNDS({at.x, at.y - 4, 0}, {at.x + 2, at.y, 3}));
    }
}

Test(tiles, a_tile_that_a_server_lacks_is_left_out_but_one_that_it_withholds_is_a_fault) {
    put_boxes("a");
    web_servers[0].routes[0] = (web_route){"/secret", "HTTP/1.0 403 Forbidden\r\n\r\n", false};
    write_fixture("tileset.json", TILESET("`contents`:[{`uri`:`a`},{`uri`:`gone`}]"));
    ASSERT_CONTAINS(fetch(NULL, 3).warnings, "gone: the server answered with HTTP status 404");
    write_fixture("tileset.json", TILESET("`contents`:[{`uri`:`a`},{`uri`:`secret`}]"));
    ASSERT_CONTAINS(fetch(NULL, 3).message, "secret: the server answered with HTTP status 403");
}

Test(tiles, a_folder_or_a_zip_gives_its_tileset_once) {
    mkdir(test_path("set"), 0700);
    put_box("set/coarse.glb", 0);
    put_box("set/fine.glb", 0);
    write_fixture("set/a.json", TILESET(CONTENT("fine.glb")));
    write_fixture("set/tileset.json",
                  TILESET(CONTENT("coarse.glb") ",`children`:[{" CONTENT("a.json") "}]"));
    const char *names[] = {"set/coarse.glb", "set/fine.glb", "set/a.json", "set/tileset.json"};
    zip_t *zip = zip_open(test_path("set.3tz"), ZIP_CREATE, NULL);
    for (size_t i = 0; i < SL_LENGTH(names); i++) {
        cr_assert_geq(
            zip_file_add(zip, names[i], zip_source_file(zip, test_path(names[i]), 0, 0), 0), 0);
    }
    cr_assert_eq(zip_close(zip), 0);
    assert_ids(import_path(test_path("set")), "set/fine.glb");
    assert_ids(import_path(test_path("set.3tz")), "set/fine.glb");
}
