#include "fixtures.h"
#include "imported.h"

#define IN_SYSTEM(crs, ring)                                                                       \
    "{`crs`:{`properties`:{`name`:`" crs "`}},`features`:[" FOOTPRINT("`height`:10", ring) "]}"

/// A thousandth of a degree each way, at 60 degrees north. On WGS 84 a degree there is 55,800 m
/// of longitude and 111,412 m of latitude.
#define NORTHERN_PLOT "[[25,60],[25.001,60],[25.001,60.001],[25,60.001]]"
static const sl_vec3 NORTHERN_SIZE = {55.8, 111.41, 10};

Test(projection, longitude_and_latitude_become_true_metres_about_the_data) {
    imported scene = import_text(FOOTPRINT("`height`:10", NORTHERN_PLOT));
    assert_size(scene.features[0].bounds, NORTHERN_SIZE, 0.02);
    ASSERT_CONTAINS(scene.info.crs, "+proj=tmerc +lat_0=60.00 +lon_0=25.00 +k=1");
    cr_assert(scene.info.bounds.min.x < 0 && scene.info.bounds.max.x > 0);
    // GeoJSON gives longitude first, even where the authority does not.
    assert_size(import_text(IN_SYSTEM("EPSG:4326", NORTHERN_PLOT)).features[0].bounds,
                NORTHERN_SIZE, 0.02);
}

Test(projection, a_footprint_may_straddle_the_antimeridian) {
    imported scene = import_text(FOOTPRINT(
        "`height`:10", "[[179.9995,60],[-179.9995,60],[-179.9995,60.001],[179.9995,60.001]]"));
    assert_size(scene.features[0].bounds, NORTHERN_SIZE, 0.02);
}

Test(projection, latitude_first_is_swapped_where_it_is_plain) {
    imported scene = import_text(
        FOOTPRINT("`height`:10", "[[60,125],[60,125.001],[60.001,125.001],[60.001,125]]"));
    assert_size(scene.features[0].bounds, NORTHERN_SIZE, 0.02);
    ASSERT_CONTAINS(scene.warnings, "latitude first");
}

Test(projection, web_mercator_is_shrunk_to_true_size) {
    // Northing 8,399,738 is 60 degrees north, where the map doubles every length.
    imported scene = import_text(
        IN_SYSTEM("EPSG:3857", "[[0,8399738],[200,8399738],[200,8399938],[0,8399938]]"));
    assert_size(scene.features[0].bounds, (sl_vec3){100, 100, 10}, 0.3);
}

Test(projection, feet_become_metres) {
    imported scene = import_text(
        CITY(BOX_BUILDING,
             ",`transform`:{`scale`:[10,10,10],`translate`:[1000000,200000,0]},"
             "`metadata`:{`referenceSystem`:`https://www.opengis.net/def/crs/EPSG/0/2263`}"));
    double foot_m = 1200.0 / 3937;
    assert_point(scene.features[0].bounds.max,
                 sl_vec3_scale((sl_vec3){1000020, 200030, 40}, foot_m), 0.001);
    ASSERT_CONTAINS(scene.info.crs, "LENGTHUNIT[\"metre\"");
}

Test(projection, earth_centred_coordinates_are_set_upright) {
    // At 0 degrees north and east, X points up, Y east and Z north.
    imported scene =
        import_text(CITY(BOX_BUILDING, ",`transform`:{`scale`:[1,1,1],`translate`:[6378137,0,0]},"
                                       "`metadata`:{`referenceSystem`:`EPSG:4978`}"));
    assert_size(scene.features[0].bounds, (sl_vec3){3, 4, 2}, 0.002);
}

Test(projection, inputs_in_different_systems_line_up) {
    // UTM zone 31 has its false easting on the meridian 3 degrees east.
    const char *paths[] = {
        write_fixture("grid", IN_SYSTEM("EPSG:32631", "[[500000,0],[500010,0],[500010,10]]")),
        write_fixture("degrees", FOOTPRINT("", "[[3,0],[3.001,0],[3.001,0.001]]"))};
    imported scene = import_paths(paths, 2, plain_options());
    cr_assert_str_eq(scene.info.crs, "EPSG:32631");
    assert_point(scene.features[1].bounds.min, (sl_vec3){500000, 0, 0}, 0.01);
    ASSERT_NEAR(scene.features[1].bounds.max.x, 500000 + 111.319 * 0.9996, 0.01);
    paths[1] = write_fixture("model", OBJ_BOX);
    ASSERT_CONTAINS(import_paths(paths, 2, plain_options()).warnings, "may not line up");
}

Test(projection, the_option_overrules_the_file) {
    const char *text = IN_SYSTEM("EPSG:4326", "[[0,0],[0.25,0],[0.25,0.5]]");
    static const char *const METRIC[] = {"local", "32631", "epsg:32631",
                                         "+proj=utm +zone=31 +ellps=intl +towgs84=-87,-98,-121"};
    sl_import_options options = plain_options();
    for (size_t i = 0; i < 4; i++) {
        options.crs = METRIC[i];
        assert_point(import_with(text, options).features[0].bounds.max, (sl_vec3){0.25, 0.5, 10},
                     0);
    }
    ASSERT_CONTAINS(import_text(text).warnings, "--crs local");
    options.crs = "foo"; // PROJ alone would take this for Amersfoort.
    const char *path = write_fixture("city", text);
    cr_assert_eq(import_paths(&path, 1, options).status, SL_ERROR_ARGUMENT);
}

Test(projection, a_file_may_name_a_system_but_not_define_one) {
    imported scene =
        import_text(IN_SYSTEM("+proj=utm +zone=31 +nadgrids=grid.tif +type=crs", PLOT));
    ASSERT_CONTAINS(scene.warnings, "unknown coordinate system");
    cr_assert_str_eq(scene.info.crs, "");
    assert_size(scene.features[0].bounds, (sl_vec3){10, 20, 10}, 0);
}

Test(projection, a_position_off_the_globe_is_refused) {
    assert_refused(IN_SYSTEM("EPSG:4326", PLOT), "feature 1: the position 85000, 446000");
}
