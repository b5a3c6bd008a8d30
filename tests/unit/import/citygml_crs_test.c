#include "base/array.h"
#include "gml.h"
#include "import/citygml/crs.h"

static sl_box box_at(double x, double y, sl_vec3 size) {
    return (sl_box){{x, y, 0}, {x + size.x, y + size.y, size.z}};
}

static imported import_box(const char *srs_name, sl_box box, bool north_first) {
    return import_text(gml_model(
        srs_name, gml_member("bldg:Building", "a", gml_solid(1, gml_faces(box, north_first)))));
}

Test(citygml_crs, every_spelling_of_a_system_gives_its_code) {
    static const char *const SPELLINGS[][2] = {
        {" epsg:25832 ", "EPSG:25832"},
        {"EPSG:25832,5783", "EPSG:25832+5783"},
        {"urn:x-ogc:def:crs:EPSG:6.6:4326", "EPSG:4326"},
        {"urn:ogc:def:crs,crs:EPSG:6.12:3068,crs:EPSG:6.12:5783", "EPSG:3068+5783"},
        {"http://www.opengis.net/def/crs/EPSG/0/6697", "EPSG:6697"},
        {"http://www.opengis.net/gml/srs/epsg.xml#28992", "EPSG:28992"},
        {"http://www.opengis.net/def/crs-compound?1=http://www.opengis.net/def/crs/EPSG/0/3879&2="
         "http://www.opengis.net/def/crs/EPSG/0/3900",
         "EPSG:3879+3900"},
        {"urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH", "EPSG:25832+7837"},
        {"urn:adv:crs:DE_DHDN_3GK2_NW101", "EPSG:31466"},
        {"urn:ogc:def:crs:OGC:1.3:CRS84", "urn:ogc:def:crs:OGC:1.3:CRS84"},
    };
    for (size_t i = 0; i < SL_LENGTH(SPELLINGS); i++) {
        sl_gml_crs crs = sl_gml_parse_crs(SPELLINGS[i][0]);
        cr_assert_str_eq(crs.name, SPELLINGS[i][1]);
    }
}

Test(citygml_crs, a_grid_is_read_east_first_or_north_first_whatever_the_file_claims) {
    static const struct {
        const char *srs_name;
        sl_vec2 at;
        bool defined_north_first;
    } GRIDS[] = {
        {"urn:ogc:def:crs:EPSG::3879", {25496000, 6672000}, true}, // Only one order is in Finland.
        {"urn:ogc:def:crs:EPSG::2180", {637000, 486000}, true},    // Both are in Poland.
        {"EPSG:6677", {-5000, -34000}, true},                      // Both are in Tokyo.
        {"EPSG:25832+99999", {458000, 5438000}, false},
    };
    for (size_t i = 0; i < 2 * SL_LENGTH(GRIDS); i++) {
        bool north_first = i % 2;
        sl_box box = box_at(GRIDS[i / 2].at.x, GRIDS[i / 2].at.y, (sl_vec3){2, 3, 4});
        imported scene = import_box(GRIDS[i / 2].srs_name, box, north_first);
        assert_point(scene.features[0].bounds.max, box.max, 1e-6);
        ASSERT_NEAR(scene.features[0].volume_m3, 24, 1e-6);
        cr_assert_eq(scene.warnings[0] == 0, north_first == GRIDS[i / 2].defined_north_first, "%s",
                     scene.warnings);
    }
}

Test(citygml_crs, degrees_are_read_in_either_order_with_or_without_a_name) {
    static const char *const NAMES[] = {"urn:ogc:def:crs:EPSG::4979", "EPSG:4326", NULL};
    // At 60 degrees north, a degree is 55,800 m east and 111,412 m north on WGS 84.
    sl_box box = box_at(10, 60, (sl_vec3){0.0001, 0.0001, 9});
    for (size_t i = 0; i < 2 * SL_LENGTH(NAMES); i++) {
        imported scene = import_box(NAMES[i / 2], box, i % 2);
        assert_size(scene.features[0].bounds, (sl_vec3){5.580, 11.141, 9}, 0.002);
        ASSERT_CONTAINS(scene.info.crs, "+lat_0=60.00 +lon_0=10.00");
    }
}

Test(citygml_crs, feet_become_metres_in_height_too) {
    static const double SURVEY_FOOT_M = 1200.0 / 3937;
    sl_vec3 size = {100, 200, 300};
    imported scene = import_box("EPSG:2263", box_at(987000, 212000, size), false);
    assert_size(scene.features[0].bounds, sl_vec3_scale(size, SURVEY_FOOT_M), 0.001);
    ASSERT_NEAR(scene.features[0].bounds.min.x, 987000 * SURVEY_FOOT_M, 0.001);
}

static const char *building_in(const char *srs_name, sl_box box) {
    return gml_member(
        "bldg:Building", "a",
        gml(test_format("bldg:lod1MultiSurface/gml:MultiSurface srsName=`%s`", srs_name),
            gml_faces(box, false)));
}

Test(citygml_crs, each_geometry_may_name_its_own_system) {
    // UTM zone 32 has its false easting on the meridian of 9 degrees.
    imported scene = import_text(gml_model(
        NULL, JOIN(building_in("EPSG:32632", box_at(500000, 0, (sl_vec3){2, 3, 4})),
                   building_in("EPSG:4326", box_at(9, 0, (sl_vec3){0.0001, 0.0001, 4})))));
    assert_point(scene.features[1].bounds.min, (sl_vec3){500000, 0, 0}, 0.001);
}

Test(citygml_crs, a_template_in_a_north_first_grid_keeps_its_shape) {
    const char *implicit = JOIN(
        gml("transformationMatrix", "2 0 0 10  0 1 0 0  0 0 1 0  0 0 0 1"),
        gml("relativeGMLGeometry/MultiSurface", gml_faces(box_at(0, 0, (sl_vec3){2, 3, 4}), true)),
        gml("referencePoint/Point/pos", "6672000 25496000 0"));
    measures bench =
        import_text(
            gml_model("urn:ogc:def:crs:EPSG::3879",
                      gml_member("frn:CityFurniture", "a",
                                 gml("lod1ImplicitRepresentation/ImplicitGeometry", implicit))))
            .features[0];
    assert_point(bench.bounds.max, (sl_vec3){25496000 + 2, 6672000 + 10 + 6, 4}, 1e-6);
    ASSERT_NEAR(bench.volume_m3, 48, 1e-6);
}
