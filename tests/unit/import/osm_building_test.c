#include "base/array.h"
#include "osm_map.h"

#define COURT "5,2 15,2 15,8 5,8 5,2"
#define WEST_HALF "0,0 10,0 10,10 0,10 0,0"
#define EAST_HALF "10,0 20,0 20,10 10,10 10,0"
#define MULTIPOLYGON "type=multipolygon|building=yes|height=10"

static measures house_with(const char *tags) {
    return import_text(OSM(osm_way(1, HOUSE, test_format("building=yes|%s", tags)))).features[0];
}

static double roof_at(double east_m, double north_m) {
    return look_down(SL_KIND_BUILDING, east_m, north_m).top_z;
}

Test(osm_building, has_its_id_tags_place_and_credit) {
    imported scene = import_text(OSM(osm_way(7, HOUSE, "building=yes|height=12|name=Å &quot;1")));
    cr_assert_str_eq(scene.features[0].id, "way/7");
    cr_assert_str_eq(scene.features[0].attributes,
                     "{\"building\":\"yes\",\"height\":\"12\",\"name\":\"Å \\\"1\"}");
    cr_assert_str_eq(scene.info.credit, "© OpenStreetMap contributors");
    assert_point(scene.features[0].bounds.min, (sl_vec3){FALSE_ORIGIN_M, FALSE_ORIGIN_M, 0}, 0.02);
    ASSERT_VOLUME(scene.features[0], 20 * 10 * 12);
}

Test(osm_building, heights_are_read_as_people_write_them) {
    static const struct {
        const char *tags;
        double base_m;
        double top_m;
    } CASES[] = {
        {"height=12 m", 0, 12},
        {"height=12,5", 0, 12.5},
        {"height=574'", 0, 174.96},
        {"height=10'6&quot;", 0, 3.2},
        {"height=40 ft|min_height=10 ft", 3.05, 12.19},
        {"building:levels=3;4|building:min_level=1", 3, 12},
        {"building:levels=2|roof:shape=gabled|roof:levels=1", 0, 9},
        {"building:levels=2|roof:shape=gabled|roof:angle=45", 0, 11},
        {"height=tall", 0, 9},
    };
    for (size_t i = 0; i < SL_LENGTH(CASES); i++) {
        sl_box bounds = house_with(CASES[i].tags).bounds;
        ASSERT_NEAR(bounds.min.z, CASES[i].base_m, 0.011);
        ASSERT_NEAR(bounds.max.z, CASES[i].top_m, 0.011);
    }
}

Test(osm_building, a_colour_comes_before_a_material) {
    house_with("roof:colour=#102030|roof:material=copper");
    cr_assert_eq(look_down(SL_KIND_BUILDING, 5, 5).top_color, 0x102030ff);
    house_with("roof:material=copper");
    uint32_t copper = look_down(SL_KIND_BUILDING, 5, 5).top_color;
    cr_assert_gt(copper >> 16 & 0xff, copper >> 24, "copper is green");
    measures red = house_with("building:colour=red");
    cr_assert(red.first_color == 0xff0000ff || red.last_color == 0xff0000ff);
}

Test(osm_building, a_canopy_has_no_walls_and_a_cellar_is_skipped) {
    imported scene = import_text(OSM(osm_way(1, HOUSE, "building=roof|height=5"),
                                     osm_way(2, HOUSE, "building=yes|location=underground"),
                                     osm_way(3, HOUSE, "building=no")));
    cr_assert_eq(scene.info.feature_count, 1);
    cr_assert_gt(scene.features[0].bounds.min.z, 4);
    ASSERT_CONTAINS(scene.warnings, "skipped for being underground: 1 (way/2)");
}

Test(osm_building, bad_rings_are_repaired) {
    static const struct {
        const char *points;
        double area_m2;
        const char *warning;
    } CASES[] = {
        {"0,0 0,10 20,10 20,10 20,0 0,0", 200, ""},
        {"0,0 20,0 30,0 20,0 20,10 0,10 0,0", 200, "repaired"},
        {"0,0 20,10 20,0 0,10 0,0", 100, "repaired"},
        {"0,0 20,0 20,10 0,10", 200, "were open"},
        {"0,0 20,0 ? 0,10 0,0", 100, "missing nodes"},
        {"? 20,0 20,10 0,10 ?", 100, "missing nodes"},
    };
    for (size_t i = 0; i < SL_LENGTH(CASES); i++) {
        imported scene = import_text(OSM(osm_way(1, CASES[i].points, "building=yes|height=1")));
        ASSERT_VOLUME(scene.features[0], CASES[i].area_m2);
        ASSERT_CONTAINS(scene.warnings, CASES[i].warning);
    }
}

Test(osm_building, what_has_too_few_nodes_is_counted) {
    imported scene = import_text(
        OSM(osm_way(1, HOUSE, "building=yes"), osm_way(2, "0,0 ? ? 5,5 0,0", "building=yes"),
            osm_way(3, COURT, ""), osm_relation(4, "99=outer|3=inner", MULTIPOLYGON)));
    cr_assert_eq(scene.info.feature_count, 1);
    ASSERT_CONTAINS(scene.warnings, "too few of their nodes in the file: 2");
}

Test(osm_building, rings_join_in_any_order_direction_and_role) {
    imported scene = import_text(OSM(
        osm_way(1, "0,0 20,0", ""), osm_way(2, "0,10 20,10 20,0", ""), osm_way(3, "0,0 0,10", ""),
        osm_way(4, COURT, ""), osm_way(5, "8,4 12,4 12,6 8,6 8,4", ""),
        osm_relation(1, "2=outer|4=|5=inner|3=outer|1=|2=outer", MULTIPOLYGON)));
    cr_assert_str_eq(scene.features[0].id, "relation/1");
    ASSERT_VOLUME(scene.features[0], (200 - 60 + 8) * 10);
    cr_assert_str_eq(scene.warnings, "");
}

Test(osm_building, a_ring_that_is_drawn_twice_counts_once) {
    imported scene = import_text(OSM(osm_way(1, HOUSE, ""), osm_way(2, HOUSE, ""),
                                     osm_relation(1, "1=outer|2=outer", MULTIPOLYGON)));
    ASSERT_VOLUME(scene.features[0], 200 * 10);
}

Test(osm_building, a_hole_may_touch_its_outer_ring) {
    const char *holes[] = {"0,0 10,2 10,6 0,0", "0,0 4,0 4,10 0,0"};
    for (size_t i = 0; i < SL_LENGTH(holes); i++) {
        imported scene = import_text(OSM(osm_way(1, HOUSE, ""), osm_way(2, holes[i], ""),
                                         osm_relation(1, "1=outer|2=inner", MULTIPOLYGON)));
        ASSERT_VOLUME(scene.features[0], (200 - 20) * 10);
    }
}

Test(osm_building, tags_on_the_outer_way_make_one_building_with_its_hole) {
    const char *tags = "building=yes|height=10";
    const char *cases[][2] = {
        {"", "type=multipolygon"}, {tags, "type=multipolygon"}, {"", MULTIPOLYGON}};
    for (size_t i = 0; i < SL_LENGTH(cases); i++) {
        imported scene = import_text(OSM(osm_way(1, HOUSE, tags), osm_way(2, COURT, cases[i][0]),
                                         osm_relation(1, "1=outer|2=inner", cases[i][1])));
        cr_assert_eq(scene.info.feature_count, 1);
        ASSERT_VOLUME(scene.features[0], (200 - 60) * 10);
    }
}

Test(osm_building, parts_replace_the_outline_and_share_its_feature) {
    imported scene = import_text(OSM(osm_way(1, WEST_HALF, "building:part=yes|height=30"),
                                     osm_way(2, EAST_HALF, "building:part=yes|height=6"),
                                     osm_way(3, HOUSE, "building=yes|height=30")));
    cr_assert_eq(scene.info.feature_count, 1);
    cr_assert_str_eq(scene.features[0].id, "way/3");
    ASSERT_CONTAINS(
        scene.features[0].attributes,
        "\"@parts\":{\"way/1\":{\"building:part\":\"yes\",\"height\":\"30\"},\"way/2\"");
    ASSERT_VOLUME(scene.features[0], 100 * 30 + 100 * 6);
}

Test(osm_building, no_building_vanishes_or_floats_for_lack_of_parts) {
    const char *outline = osm_way(1, HOUSE, "building=yes|height=10");
    const char *tower = osm_way(2, WEST_HALF, "building:part=yes|height=30");
    ASSERT_VOLUME(import_text(OSM(outline, tower)).features[0], 100 * 30 + 100 * 10);
    const char *lantern = osm_way(2, COURT, "building:part=yes|min_height=15|height=20");
    ASSERT_VOLUME(import_text(OSM(outline, lantern)).features[0], 200 * 10 + 60 * 10);
    const char *attic = osm_way(2, HOUSE, "building:part=yes|min_height=8|height=10");
    ASSERT_VOLUME(import_text(OSM(outline, attic)).features[0], 200 * 10);
    const char *nave = osm_way(3, EAST_HALF, "building:part=roof|height=10");
    ASSERT_VOLUME(import_text(OSM(outline, tower, nave)).features[0], 100 * 30 + 100 * 10);
}

Test(osm_building, an_archway_stays_open) {
    imported scene = import_text(OSM(osm_way(1, HOUSE, "building=yes|height=10"),
                                     osm_way(2, WEST_HALF, "building:part=yes"),
                                     osm_way(3, EAST_HALF, "building:part=yes|min_height=4")));
    ASSERT_VOLUME(scene.features[0], 100 * 10 + 100 * 6);
}

Test(osm_building, a_part_outside_is_a_feature_unless_a_relation_claims_it) {
    const char *outline = osm_way(1, WEST_HALF, "building=yes");
    const char *part = osm_way(2, EAST_HALF, "building:part=yes");
    cr_assert_eq(import_text(OSM(outline, part)).info.feature_count, 2);
    const char *relation = osm_relation(1, "1=outline|2=part", "type=building|building=yes");
    imported scene = import_text(OSM(outline, part, relation));
    cr_assert_eq(scene.info.feature_count, 1);
    ASSERT_VOLUME(scene.features[0], 200 * 9);
}

Test(osm_building, roofs_have_the_volume_of_their_shape) {
    static const struct {
        const char *shape;
        double share; ///< Of the box round the roof.
        double tolerance;
    } CASES[] = {
        {"flat", 1, 0.005},
        {"gabled", 0.5, 0.005},
        {"skillion", 0.5, 0.005},
        {"hipped", (3.0 * 20 - 10) / (6 * 20), 0.005},
        {"half-hipped", 0.5 - 2 * (5 * 0.5 / 2) * 2.5 / 3 / 200, 0.005},
        {"pyramidal", 1.0 / 3, 0.005},
        {"cone", 1.0 / 3, 0.005},
        {"round", M_PI / 4, 0.02},
        {"dome", 2.0 / 3, 0.03},
        {"gambrel", 0.7, 0.1},
        {"mansard", 0.6, 0.1},
        {"onion", 0.6, 0.1},
    };
    for (size_t i = 0; i < SL_LENGTH(CASES); i++) {
        measures house =
            house_with(test_format("height=10|roof:height=4|roof:shape=%s", CASES[i].shape));
        ASSERT_NEAR((house.volume_m3 - 200 * 6) / (200 * 4), CASES[i].share, CASES[i].tolerance);
        ASSERT_NEAR(house.bounds.max.z, 10, 0.011);
    }
}

Test(osm_building, every_roof_closes_its_solid_on_any_footprint) {
    static const char *const SHAPES[] = {"gabled",   "hipped",  "half-hipped", "pyramidal",
                                         "skillion", "gambrel", "mansard",     "dome",
                                         "onion",    "round"};
    static const char *const BASES[] = {"0", "6"};
    const char *text = "";
    int id = 0;
    for (size_t i = 0; i < SL_LENGTH(SHAPES) * SL_LENGTH(BASES); i++, id += 4) {
        const char *tags =
            test_format("building=yes|height=10|roof:height=4|roof:shape=%s|min_height=%s",
                        SHAPES[i / 2], BASES[i % 2]);
        text = test_format("%s%s%s%s%s%s", text, osm_way(id + 1, HOUSE, tags),
                           osm_way(id + 2, "0,0 21,3 19,17 15,16 16,7 4,5 3,15 -2,14 0,0", tags),
                           osm_way(id + 3, HOUSE, ""), osm_way(id + 4, COURT, ""),
                           osm_relation(id, test_format("%d=outer|%d=inner", id + 3, id + 4),
                                        test_format("type=multipolygon|%s", tags)));
    }
    cr_assert_eq(import_text(OSM(text)).info.feature_count,
                 3 * SL_LENGTH(SHAPES) * SL_LENGTH(BASES));
    cr_assert_eq(open_edges_m(SL_KIND_BUILDING), 0);
}

Test(osm_building, a_roof_follows_its_orientation_and_direction) {
    house_with("height=10|roof:height=4|roof:shape=gabled");
    ASSERT_NEAR(roof_at(1, 5), 10, 0.03);
    house_with("height=10|roof:height=4|roof:shape=gabled|roof:orientation=across");
    ASSERT_NEAR(roof_at(10, 1), 10, 0.03);
    house_with("height=10|roof:height=4|roof:shape=skillion|roof:direction=ENE");
    ASSERT_NEAR(roof_at(15, 1), 7, 0.03);
    house_with("height=10|roof:height=4|roof:shape=skillion|roof:direction=180");
    ASSERT_NEAR(roof_at(3, 2.5), 7, 0.03);
}
