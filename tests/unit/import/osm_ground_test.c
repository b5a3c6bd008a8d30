#include "fixtures.h"
#include "import/ground/cover.h"
#include "osm_map.h"

static const char *house(void) {
    return osm_way(1, HOUSE, "building=yes|height=10");
}

#define ASSERT_PAINT(east_m, north_m, paint)                                                       \
    do {                                                                                           \
        surface_hit hit = look_down(SL_KIND_GROUND, (east_m), (north_m));                          \
        cr_assert_eq(hit.count, 1, "the ground has %d layers", hit.count);                         \
        cr_assert_eq(hit.top_color, sl_paint_color(paint), "the colour is %08x", hit.top_color);   \
    } while (0)

/// The only open edges are the four sides.
static void assert_no_cracks(const imported *scene, double tolerance_m) {
    sl_vec3 size = sl_box_size(scene->info.bounds);
    ASSERT_NEAR(open_edges_m(SL_KIND_GROUND), 2 * (size.x + size.y), tolerance_m);
}

static const char *town(void) {
    return OSM(house(), osm_way(2, "-90,-20 90,-20", "highway=residential|width=8"),
               osm_way(3, "40,-90 40,-20 83,77", "highway=service"),
               osm_way(4, "-90,20 -20,20 -20,80 -90,80 -90,20", "leisure=park"),
               osm_way(5, "-60,40 -40,40 -40,60 -60,60 -60,40", "natural=water"),
               osm_way(6, "-90,-60 90,-60", "highway=primary|tunnel=yes"),
               osm_way(7, "-90,-80 -50,-80 ? 0,-80 20,-80", "railway=rail"));
}

Test(osm_ground, streets_parks_and_water_are_one_sheet_and_no_features) {
    imported scene = import_with_ground(town());
    cr_assert_eq(scene.info.feature_count, 1);
    ASSERT_PAINT(-30, -16.2, SL_PAINT_ROAD);
    ASSERT_PAINT(-30, -15.8, SL_PAINT_PAVEMENT);
    ASSERT_PAINT(-30, -10, SL_PAINT_NONE);
    ASSERT_PAINT(40, -25, SL_PAINT_ROAD);
    ASSERT_PAINT(-30, 30, SL_PAINT_PARK);
    ASSERT_PAINT(-50, 50, SL_PAINT_WATER);
    ASSERT_PAINT(-30, -60, SL_PAINT_NONE);
    ASSERT_PAINT(-70, -80, SL_PAINT_TRACK);
    ASSERT_PAINT(-25, -80, SL_PAINT_NONE);
    assert_no_cracks(&scene, 1e-6);
}

Test(osm_ground, with_no_ground_there_are_only_buildings) {
    cr_assert_eq(import_text(town()).info.object_count, 1);
}

Test(osm_ground, a_closed_road_is_a_loop_unless_it_is_an_area) {
    const char *loop = "30,30 80,30 80,80 30,80 30,30";
    import_with_ground(OSM(house(), osm_way(2, loop, "highway=pedestrian")));
    ASSERT_PAINT(55, 55, SL_PAINT_NONE);
    import_with_ground(OSM(house(), osm_way(2, loop, "highway=pedestrian|area=yes")));
    ASSERT_PAINT(55, 55, SL_PAINT_SQUARE);
}

Test(osm_ground, a_long_river_leaves_the_bounds_alone) {
    imported plain = import_with_ground(OSM(house()));
    imported scene = import_with_ground(
        OSM(house(), osm_way(2, "-900000,50 0,50 900000,50 10018754,0", "waterway=river")));
    assert_size(scene.info.bounds, sl_box_size(plain.info.bounds), 0);
    ASSERT_PAINT(30, 50, SL_PAINT_WATER);
}

Test(osm_ground, a_river_that_the_extract_cuts_keeps_both_banks) {
    import_with_ground(OSM(
        house(), osm_way(2, "-90,30 0,28 90,30", ""), osm_way(3, "-90,60 0,62 90,60", ""),
        osm_relation(1, "2=outer|98=outer|3=outer|99=outer", "type=multipolygon|natural=water")));
    ASSERT_PAINT(0, 45, SL_PAINT_WATER);
}

Test(osm_ground, the_sea_is_to_the_right_of_the_coastline) {
    import_with_ground(OSM(house(), osm_way(2, "0,-35 100,-30", "natural=coastline"),
                           osm_way(3, "-100,-30 0,-35", "natural=coastline"),
                           osm_way(4, "0,-90 30,-90 30,-60 0,-60 0,-90", "natural=coastline")));
    ASSERT_PAINT(-50, -50, SL_PAINT_WATER);
    ASSERT_PAINT(110, -50, SL_PAINT_WATER);
    ASSERT_PAINT(-50, -20, SL_PAINT_NONE);
    ASSERT_PAINT(15, -75, SL_PAINT_NONE);
}

Test(osm_ground, raised_parts_do_not_lift_it) {
    import_with_ground(OSM(osm_way(1, HOUSE, "building=yes|min_height=1.5|height=9")));
    cr_assert_eq(look_down(SL_KIND_GROUND, 10, 5).top_z, 0);
}

static imported import_both(const char *first, const char *second) {
    const char *paths[] = {write_fixture("first", first), write_fixture("second", second)};
    imported scene = import_paths(paths, 2, (sl_import_options)SL_IMPORT_OPTIONS_INIT);
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    return scene;
}

Test(osm_ground, buildings_stand_on_the_terrain_of_another_input) {
    // A plane that rises eastward by 10 m in a thousandth of a degree.
    const char *terrain =
        "{`type`:`CityJSON`,`version`:`1.0`,`metadata`:{`referenceSystem`:`EPSG:4326`},"
        "`CityObjects`:{`land`:{`type`:`TINRelief`,`geometry`:[{`type`:`CompositeSurface`,`lod`:1,"
        "`boundaries`:[[[0,1,2,3]]]}]}},`vertices`:[[-0.001,-0.001,90],[0.001,-0.001,110],"
        "[0.001,0.001,110],[-0.001,0.001,90]]}";
    imported scene = import_both(town(), terrain);
    ASSERT_NEAR(scene.features[0].bounds.min.z, 100, 0.02);
    ASSERT_NEAR(scene.features[0].bounds.max.z, 110, 0.02);
    ASSERT_CONTAINS(scene.warnings, "are not drawn");
    ASSERT_NEAR(import_both(terrain, town()).features[1].bounds.min.z, 100, 0.02);
}

Test(osm_ground, streets_follow_ground_that_is_made_for_a_hill) {
    imported scene = import_both(
        town(), "[" FOOTPRINT(
                    "`ground_elevation`:50",
                    "[[5e-4,0],[6e-4,0],[6e-4,1e-4],"
                    "[5e-4,0]]") "," FOOTPRINT("`ground_elevation`:52",
                                               "[[-5e-4,0],[-4e-4,0],[-4e-4,1e-4],[-5e-4,0]]") "]");
    ASSERT_NEAR(scene.features[0].bounds.min.z, 51, 1);
    ASSERT_NEAR(look_down(SL_KIND_GROUND, 10, 5).top_z, scene.features[0].bounds.min.z, 0.05);
    ASSERT_PAINT(-30, -20, SL_PAINT_ROAD);
    assert_no_cracks(&scene, 0.01);
}

Test(osm_ground, a_scribble_is_left_out_and_counted) {
    const char *points = "20,20";
    for (int i = 1; i < 1200; i++) {
        points =
            test_format("%s %d,%d", points, 10 + i * 37 % 101, i % 2 ? 10 + i % 7 : 110 - i % 11);
    }
    imported scene = import_with_ground(
        OSM(house(), osm_way(2, points, "building=yes"), osm_way(3, points, "highway=path")));
    cr_assert_eq(scene.info.feature_count, 1);
    ASSERT_CONTAINS(scene.warnings, "too tangled to repair");
    ASSERT_CONTAINS(scene.warnings, "left bare");
    assert_no_cracks(&scene, 1e-6);
}
