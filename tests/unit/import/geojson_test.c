#include "fixtures.h"
#include "import/geojson/properties.h"
#include "imported.h"

static imported import_plot(const char *properties) {
    return import_text(test_format(COLLECTION(FOOTPRINT("%s", PLOT)), properties));
}

Test(geojson, a_footprint_becomes_walls_and_a_roof_with_its_id_and_attributes) {
    imported scene =
        import_plot("`id`:7, `height`:12.50,\n`tags`:{`a`:[true,null,`x\\ny\\u0000`]}");
    const measures *house = &scene.features[0];
    assert_point(house->bounds.min, (sl_vec3){85000, 446000, 0}, 1e-9);
    assert_point(house->bounds.max, (sl_vec3){85010, 446020, 12.5}, 1e-9);
    ASSERT_NEAR(house->area_m2, 200 + 60 * 12.5, 1e-6);
    ASSERT_NEAR(house->volume_m3, 200 * 12.5, 1e-6);
    cr_assert_eq(house->kind, SL_KIND_BUILDING);
    cr_assert_str_eq(house->id, "7");
    cr_assert_str_eq(
        house->attributes,
        "{\"id\":7,\"height\":12.50,\"tags\":{\"a\":[true,null,\"x\\u000ay\ufffd\"]}}");
    cr_assert_str_eq(scene.warnings, "");
}

Test(geojson, lengths_are_read_as_people_write_them) {
    static const struct {
        const char *text;
        double metres;
    } CASES[] = {{"12 m", 12},           {"12,5", 12.5},       {"574'", 174.9552},
                 {"10'6\"", 3.2004},     {"40 ft", 12.192},    {"3;4", 4},
                 {" 7.5M ", 7.5},        {"1,250 ft", 381},    {"1e1", 10},
                 {"10 ft 6 in", 3.2004}, {"9\u00a0metres", 9}, {"10-12", 12}};
    double length_m = 0;
    for (size_t i = 0; i < SL_LENGTH(CASES); i++) {
        cr_assert(sl_parse_length(CASES[i].text, 1, &length_m), "%s", CASES[i].text);
        ASSERT_NEAR(length_m, CASES[i].metres, 1e-9);
    }
    static const char *const NOT_LENGTHS[] = {"tall",  "",    "12 floors", "3;",
                                              "1e999", "inf", "0x10"};
    for (size_t i = 0; i < SL_LENGTH(NOT_LENGTHS); i++) {
        cr_assert_not(sl_parse_length(NOT_LENGTHS[i], 1, &length_m), "%s", NOT_LENGTHS[i]);
    }
}

Test(geojson, the_height_is_found_under_common_names_or_from_levels) {
    static const char *const TWELVE_METRES[] = {"`Height`:12",
                                                "`measuredHeight`:`12 m`",
                                                "`HAUTEUR`:12",
                                                "`building:levels`:`3;4`",
                                                "`levels`:3,`roof:levels`:1",
                                                "`height`:null,`render_height`:12",
                                                "`levels`:9,`height`:12",
                                                "`height`:-1,`num_floors`:4",
                                                "`heightroof`:39.37"};
    for (size_t i = 0; i < SL_LENGTH(TWELVE_METRES); i++) {
        ASSERT_NEAR(import_plot(TWELVE_METRES[i]).features[0].bounds.max.z, 12, 1e-9);
    }
}

Test(geojson, a_missing_or_unreadable_height_takes_the_default_and_is_counted) {
    sl_import_options options = plain_options();
    options.default_height_m = 4;
    imported scene = import_with(
        COLLECTION(FOOTPRINT("`height`:NaN", PLOT) "," FOOTPRINT("`height`:`tall`", PLOT)),
        options);
    ASSERT_NEAR(scene.features[1].bounds.max.z, 4, 0);
    ASSERT_CONTAINS(scene.warnings, "--default-height): 2 (the first is feature 1)");
    ASSERT_CONTAINS(scene.warnings, "not lengths: 1 (feature 2, with \"tall\")");
}

Test(geojson, the_height_field_overrules_common_names_and_must_exist) {
    sl_import_options options = plain_options();
    options.height_field = "top";
    imported scene = import_with(COLLECTION(FOOTPRINT("`TOP`:5,`height`:8", PLOT)), options);
    ASSERT_NEAR(scene.features[0].bounds.max.z, 5, 0);
    const char *path = write_fixture("typo", COLLECTION(FOOTPRINT("`height`:8", PLOT)));
    ASSERT_CONTAINS(import_paths(&path, 1, options).message, "no feature has the property \"top\"");
}

Test(geojson, only_a_raised_part_has_a_floor) {
    measures part = import_plot("`height`:10,`min_height`:4").features[0];
    ASSERT_NEAR(part.bounds.min.z, 4, 0);
    ASSERT_NEAR(part.area_m2, 2 * 200 + 60 * 6, 1e-6);
    ASSERT_NEAR(import_plot("`levels`:3,`building:min_level`:2").features[0].bounds.min.z, 6, 0);
    ASSERT_NEAR(import_plot("`height`:10,`min_height`:0").features[0].area_m2, 200 + 600, 1e-6);
}

Test(geojson, colours_come_from_the_data) {
    measures house = import_plot("`building:colour`:`#c84`,`roof:colour`:`Teal`").features[0];
    cr_assert_eq(house.first_color + house.last_color, 0xcc8844ffU + 0x008080ffU);
}

#define AT_LEVEL(z, properties)                                                                    \
    FOOTPRINT(properties, "[[85000,446000," z "],[85010,446000," z "],[85010,446020," z "]]")

Test(geojson, third_coordinates_are_told_to_be_roofs_or_ground) {
    static const char *const FROM_200_TO_230[] = {
        COLLECTION(AT_LEVEL("230", "`HAUTEUR`:30,`Z_MIN_SOL`:200")),
        COLLECTION(AT_LEVEL("230", "`height`:30") "," AT_LEVEL("211", "`height`:10")),
        COLLECTION(AT_LEVEL("200", "`height`:30") "," AT_LEVEL("201", "`height`:10")),
        COLLECTION(AT_LEVEL("200", "`height`:30")),
        COLLECTION(AT_LEVEL("-1000", "`height`:30,`ground_elevation`:200")),
    };
    for (size_t i = 0; i < SL_LENGTH(FROM_200_TO_230); i++) {
        sl_box bounds = import_text(FROM_200_TO_230[i]).features[0].bounds;
        ASSERT_NEAR(bounds.min.z, 200, 1e-9);
        ASSERT_NEAR(bounds.max.z, 230, 1e-9);
    }
}

#define HOUSE FOOTPRINT("`height`:5", PLOT)

Test(geojson, every_way_of_packing_features_gives_the_same_buildings) {
    static const char *const PACKINGS[] = {
        "{`features`:[" HOUSE "," HOUSE "]," DUTCH_CRS ",`type`:`FeatureCollection`}",
        HOUSE "\n" HOUSE "\n",
        "\x1e" HOUSE "\n\x1e" HOUSE "\n",
        "[" HOUSE "," HOUSE "]",
        COLLECTION(HOUSE) COLLECTION(HOUSE),
        "// Two `houses\n" COLLECTION(HOUSE ", /* and **/" HOUSE ",\n"),
    };
    for (size_t i = 0; i < SL_LENGTH(PACKINGS); i++) {
        imported scene = import_text(PACKINGS[i]);
        cr_assert_eq(scene.info.feature_count, 2);
        assert_point(scene.features[1].bounds.max, (sl_vec3){85010, 446020, 5}, 1e-9);
    }
    ASSERT_CONTAINS(import_text(PACKINGS[0]).info.crs, "28992");
    cr_assert_eq(import_text("{`coordinates`:[" PLOT "],`type`:`Polygon`}").info.feature_count, 1);
}

Test(geojson, features_without_an_area_are_skipped_and_counted) {
    imported scene = import_text(
        COLLECTION("{`geometry`:null},{`geometry`:{`type`:`Point`,`coordinates`:[1,2]}}," FOOTPRINT(
            "", "[[85000,446000],[85001,446001],[85002,446002]]") "," FOOTPRINT("", "") "," HOUSE));
    cr_assert_eq(scene.info.feature_count, 1);
    cr_assert_eq(scene.summary.skipped_count, 4);
    ASSERT_CONTAINS(scene.warnings, "no geometry: 1 (feature 1)");
    ASSERT_CONTAINS(scene.warnings, "points or lines: 1 (feature 2)");
    ASSERT_CONTAINS(scene.warnings, "no area: 2 (the first is feature 3)");
}

Test(geojson, a_courtyard_has_walls_and_no_roof_and_islands_are_one_feature) {
    imported scene = import_text(COLLECTION(
        "{`properties`:{`height`:2},`geometry`:{`type`:`GeometryCollection`,`geometries`:[{`type`:"
        "`MultiPolygon`,`coordinates`:[[" PLOT ",[[85002,446002],[85006,446002],[85006,446006],"
        "[85002,446006]]],[[[85020,446000],[85020,446001],[85021,446001],[85021,446000]]]]}]}}"));
    cr_assert_eq(scene.info.object_count, 1);
    ASSERT_NEAR(scene.features[0].area_m2, (200 - 16 + 1) + 2 * (60 + 16 + 4), 1e-6);
}

Test(geojson, the_name_and_credit_are_the_files_unless_given) {
    const char *text = "{`features`:[" HOUSE "],`name`:`Delft`,`attribution`:`© Survey`}";
    imported scene = import_text(text);
    cr_assert_str_eq(scene.info.name, "Delft");
    cr_assert_str_eq(scene.info.credit, "© Survey");
    sl_import_options options = plain_options();
    options.name = "Mine";
    options.credit = "By \xff me";
    scene = import_with(text, options);
    cr_assert_str_eq(scene.info.name, "Mine");
    cr_assert_str_eq(scene.info.credit, "By \ufffd me");
}

Test(geojson, a_fault_is_named_with_its_place) {
    assert_refused(COLLECTION(HOUSE "," FOOTPRINT("`id`:`b\\u001b`", "[[1,`x`]]")),
                   "feature 2, id b?: a position is not");
    assert_refused(COLLECTION(FOOTPRINT("", "[" PLOT "]")), "nest");
    assert_refused(COLLECTION("{`geometry`:{`type`:`Circle`}}"), "\"Circle\"");
    assert_refused("{`features`:[\n\n  oops]}", "line 3, column 3: not valid JSON");
    assert_refused("{`features`:[\n{`id`", "line 2, column 5: the JSON ends too soon");
    assert_refused(COLLECTION(""), "no surfaces or footprints");
}

Test(geojson, a_stray_feature_that_makes_the_scene_too_wide_is_named) {
    assert_refused(COLLECTION(FOOTPRINT("", PLOT) "," FOOTPRINT("", PLOT) "," FOOTPRINT(
                       "", "[[85000,4460000],[85010,4460000],[85010,4460020]]")),
                   "feature 3: with this the scene is 4014 km across");
}
