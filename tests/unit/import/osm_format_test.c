#include "base/varint.h"
#include "osm_map.h"

#include <zlib.h>

/// A triangle, whose corners are at 0 and 0.0002 degrees.
#define NODES                                                                                      \
    "<node id=`1` lat=`0` lon=`0`/><node id=`2` lat=`0` lon=`0.0002`/>"                            \
    "<node id=`3` lat=`0.0002` lon=`0`/>"
#define REFERENCES "<nd ref=`1`/><nd ref=`2`/><nd ref=`3`/><nd ref=`1`/>"
#define POINTS                                                                                     \
    "<nd lat=`0` lon=`0`/><nd lat=`0` lon=`0.0002`/><nd lat=`0.0002` lon=`0`/><nd lat=`0` "        \
    "lon=`0`/>"
#define BUILDING "<tag k=`building` v=`yes`/>"
#define WAY "<way id=`5`>" REFERENCES BUILDING "</way>"

static const double TRIANGLE_M3 =
    2e-4 * METRES_A_DEGREE_EAST * 2e-4 * METRES_A_DEGREE_NORTH / 2 * 9;

static uint64_t scene_of(const char *elements) {
    sl_import_options options = plain_options();
    options.name = "map";
    return import_with(OSM(elements), options).info.id;
}

Test(osm_xml, the_same_data_gives_the_same_scene_however_it_is_listed) {
    ASSERT_VOLUME(import_text(OSM(NODES WAY)).features[0], TRIANGLE_M3);
    const char *variants[] = {
        WAY NODES NODES,
        NODES WAY "<way id=`5`>" REFERENCES "</way>",
        "<way id=`5`>" POINTS BUILDING "</way>",
        NODES WAY "<way id=`6` action=`delete`>" REFERENCES BUILDING "</way>",
        NODES WAY "<way id=`6` version=`1`>" REFERENCES BUILDING "</way>"
                  "<way id=`6` version=`2` visible=`false`/>",
        NODES "<node id=`-4` lat=`1` lon=`1` action=`delete`/>"
              "<way id=`5`>" REFERENCES "<nd ref=`-4`/>" BUILDING "</way>",
    };
    for (size_t i = 0; i < SL_LENGTH(variants); i++) {
        cr_assert_eq(scene_of(variants[i]), scene_of(NODES WAY), "%s", variants[i]);
    }
}

Test(osm_xml, overpass_may_put_points_in_members_and_remark_on_a_failure) {
    imported scene =
        import_text(OSM("<relation id=`-9`><member type=`way` ref=`5` role=`outer`>" POINTS
                        "</member><tag k=`type` v=`multipolygon`/>" BUILDING
                        "</relation><remark> Query timed out </remark>"));
    cr_assert_str_eq(scene.features[0].id, "relation/-9");
    ASSERT_VOLUME(scene.features[0], TRIANGLE_M3);
    ASSERT_CONTAINS(scene.warnings, "Query timed out");
}

Test(osm_xml, faults_name_their_line_and_cause) {
    assert_refused(OSM("<node id=`x` lat=`0` lon=`0`/>"), "line 3");
    assert_refused(OSM("<node id=`1` lat=`0,5` lon=`0`/>"), "needs a number for \"lat\"");
    assert_refused(OSM("<node id=`1` lat=`91` lon=`0`/>"), "within 90 degrees");
    assert_refused(OSM("<way id=`1`><way id=`2`/></way>"), "inside a way");
    assert_refused(OSM(NODES), "no surfaces");
    assert_refused(OSM(test_format("<way id=`1`><tag k=`a` v=`%*d`/></way>", 1 << 20, 1)),
                   "over 1 MB of tags");
}

Test(osm_xml, a_box_that_touches_one_part_of_a_building_keeps_them_all) {
    sl_import_options options = plain_options();
    options.bbox = (const double[]){1.2e-4, -1e-4, 1.4e-4, 1e-4}; // From 13 to 16 m east.
    imported scene = import_with(OSM(osm_way(1, "0,0 30,0 30,10 0,10 0,0", "building=yes"),
                                     osm_way(2, "0,0 10,0 10,10 0,10 0,0", "building:part=yes"),
                                     osm_way(3, "10,0 20,0 20,10 10,10 10,0", "building:part=yes"),
                                     osm_way(4, "20,0 30,0 30,10 20,10 20,0", "building:part=yes")),
                                 options);
    cr_assert_eq(scene.info.feature_count, 1);
    assert_size(scene.features[0].bounds, (sl_vec3){30, 10, 9}, 0.05);
    ASSERT_NEAR(scene.features[0].volume_m3, 2700, 10);
}

Test(osm_xml, a_box_keeps_the_buildings_that_touch_it) {
    sl_import_options options = plain_options();
    options.bbox = (const double[]){-1e-4, -1e-4, 1e-4, 1e-4};
    imported scene = import_with(OSM(osm_way(1, "500,0 520,0 520,9 500,0", "building=yes"),
                                     osm_way(2, HOUSE, "building=yes")),
                                 options);
    cr_assert_eq(scene.info.feature_count, 1);
    cr_assert_eq(scene.summary.cropped_count, 1);
    ASSERT_VOLUME(scene.features[0], 200 * 9);
}

/// Part of a protobuf message.
typedef struct wire {
    uint8_t bytes[400];
    size_t size;
} wire;

static wire join(const wire *pieces, size_t count) {
    wire all = {.size = 0};
    for (size_t i = 0; i < count; all.size += pieces[i++].size) {
        TEST_REQUIRE(all.size + pieces[i].size <= sizeof all.bytes, "the message is too long");
        memcpy(all.bytes + all.size, pieces[i].bytes, pieces[i].size);
    }
    return all;
}

#define JOIN(...)                                                                                  \
    join((const wire[]){__VA_ARGS__}, sizeof((const wire[]){__VA_ARGS__}) / sizeof(wire))

static wire varint(uint64_t value) {
    wire out = {.size = 0};
    out.size = sl_store_varint(out.bytes, value);
    return out;
}

static wire zigzag(int64_t value) {
    return varint((uint64_t)(value < 0 ? -2 * value - 1 : 2 * value));
}

static wire number(uint64_t field, wire value) {
    return JOIN(varint(field << 3), value);
}

static wire nested(uint64_t field, wire content) {
    return JOIN(varint(field << 3 | 2), varint(content.size), content);
}

static wire text(uint64_t field, const char *characters) {
    wire content = {.size = strlen(characters)};
    memcpy(content.bytes, characters, content.size);
    return nested(field, content);
}

static wire differences(uint64_t field, int64_t a, int64_t b, int64_t c, bool closes) {
    return nested(field, JOIN(zigzag(a), zigzag(b - a), zigzag(c - b),
                              closes ? zigzag(a - c) : (wire){.size = 0}));
}

static wire block(const char *type, wire blob) {
    wire header = JOIN(text(1, type), number(3, varint(blob.size)));
    return JOIN((wire){{0, 0, 0, (uint8_t)header.size}, 4}, header, blob);
}

static wire deflated(wire content) {
    wire out = {.size = sizeof out.bytes};
    cr_assert_eq(compress(out.bytes, &out.size, content.bytes, content.size), Z_OK);
    return JOIN(number(2, varint(content.size)), nested(3, out));
}

static wire strings(void) {
    return nested(1, JOIN(text(1, ""), text(1, "building"), text(1, "yes"), text(1, "type"),
                          text(1, "multipolygon")));
}

static wire dense_nodes(int64_t low, int64_t high) {
    return nested(
        2, nested(2, JOIN(differences(1, 1, 2, 3, false), differences(8, low, low, high, false),
                          differences(9, low, high, low, false))));
}

static wire plain_node(int64_t id, int64_t north, int64_t east) {
    return nested(1,
                  JOIN(number(1, zigzag(id)), number(8, zigzag(north)), number(9, zigzag(east))));
}

static wire way_with(uint64_t id, wire more) {
    return nested(2, nested(3, JOIN(number(1, varint(id)), differences(8, 1, 2, 3, true), more)));
}

static wire building_tag(void) {
    return JOIN(nested(2, varint(1)), nested(3, varint(2)));
}

static wire file_of(const char *feature, wire blob) {
    return JOIN(block("OSMHeader", nested(1, text(4, feature))), block("OSMData", blob));
}

static imported import_pbf(wire file) {
    const char *path = test_write_file("map", file.bytes, file.size);
    return import_path(path);
}

Test(osm_pbf, every_encoding_gives_the_scene_of_the_xml) {
    wire way = way_with(5, building_tag());
    wire usual = JOIN(strings(), dense_nodes(0, 2000), way);
    wire deleted = way_with(6, JOIN(building_tag(), nested(4, number(6, varint(0)))));
    wire located = JOIN(differences(9, 0, 0, 2000, true), differences(10, 0, 2000, 0, true));
    const wire blobs[] = {
        nested(1, usual),
        deflated(usual),
        deflated(JOIN(usual, deleted)),
        deflated(JOIN(
            way, strings(),
            nested(2, JOIN(plain_node(3, 2000, 0), plain_node(1, 0, 0), plain_node(2, 0, 2000))))),
        deflated(JOIN(strings(), way_with(5, JOIN(building_tag(), located)))),
        deflated(JOIN(strings(), dense_nodes(-7, 193), way, number(17, varint(1000)),
                      number(19, varint(7000)), number(20, varint(7000)))),
    };
    for (size_t i = 0; i < SL_LENGTH(blobs); i++) {
        imported scene = import_pbf(file_of("DenseNodes", blobs[i]));
        cr_assert_eq(scene.status, SL_OK, "%zu: %s", i, scene.message);
        cr_assert_eq(scene.info.id, scene_of(NODES WAY), "encoding %zu", i);
    }
}

static wire multipolygon_file(void) {
    wire relation =
        JOIN(number(1, varint(9)), nested(2, JOIN(varint(1), varint(3))),
             nested(3, JOIN(varint(2), varint(4))), nested(8, JOIN(varint(0), varint(0))),
             nested(9, JOIN(zigzag(1), zigzag(4))), nested(10, JOIN(varint(0), varint(1))));
    return file_of("OsmSchema-V0.6",
                   nested(1, JOIN(strings(), dense_nodes(0, 2000), way_with(5, (wire){.size = 0}),
                                  nested(2, nested(4, relation)))));
}

Test(osm_pbf, relations_are_read) {
    imported scene = import_pbf(multipolygon_file());
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    cr_assert_str_eq(scene.features[0].id, "relation/9");
    ASSERT_VOLUME(scene.features[0], TRIANGLE_M3);
}

Test(osm_pbf, what_cannot_be_read_is_named) {
    ASSERT_CONTAINS(import_pbf(file_of("Teleports", nested(1, strings()))).message,
                    "\"Teleports\"");
    ASSERT_CONTAINS(import_pbf(file_of("DenseNodes", text(7, "data"))).message, "zstd");
    ASSERT_CONTAINS(import_pbf(file_of("DenseNodes", text(3, "not zlib"))).message, "damaged");
    wire no_strings = nested(1, way_with(5, building_tag()));
    ASSERT_CONTAINS(import_pbf(file_of("DenseNodes", no_strings)).message,
                    "at byte 31: it is damaged");
}

Test(osm_pbf, a_file_that_is_cut_short_is_refused) {
    wire file = multipolygon_file();
    while (file.size-- > 0) {
        cr_assert_neq(import_pbf(file).status, SL_OK, "%zu bytes", file.size);
    }
}

/// The counts, of everything with a `building` tag, are from the data's own list of sources, as is
/// Helsinki's extent. The other extents are those of the polygons that `osmium export` gives.
Test(osm_real_data, cities_have_about_their_known_buildings_and_extent) {
    static const struct {
        const char *name;
        double building_count;
        sl_vec2 extent_m;
    } CITIES[] = {
        {"osm/helsinki/Helsinki.osm.pbf", 500, {1007, 1658}},
        {"osm/london/london.osm.pbf", 2160, {1755, 1871}},
        {"osm/krems/krems.osm.gz", 1195, {5386, 1888}},
    };
    for (size_t i = 0; i < SL_LENGTH(CITIES); i++) {
        const char *path = test_data_path(CITIES[i].name);
        if (!path) {
            cr_skip_test("%s is absent", CITIES[i].name);
        }
        imported scene = import_path(path);
        cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
        ASSERT_NEAR(scene.summary.feature_count + scene.summary.skipped_count,
                    CITIES[i].building_count, 0.005 * CITIES[i].building_count);
        sl_vec3 size = sl_box_size(scene.info.bounds);
        ASSERT_NEAR(size.x, CITIES[i].extent_m.x, 0.01 * size.x);
        ASSERT_NEAR(size.y, CITIES[i].extent_m.y, 0.01 * size.y);
    }
}

Test(osm_real_data, painted_ground_has_no_cracks) {
    const char *path = test_data_path("osm/helsinki/Helsinki.osm.pbf");
    if (!path) {
        cr_skip_test("Helsinki is absent");
    }
    sl_import_options options = SL_IMPORT_OPTIONS_INIT;
    options.bbox = (const double[]){24.941, 60.169, 24.945, 60.171};
    imported scene = import_paths(&path, 1, options);
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    sl_vec3 size = sl_box_size(scene.info.bounds);
    ASSERT_NEAR(open_edges_m(SL_KIND_GROUND), 2 * (size.x + size.y), 1e-6);
}
