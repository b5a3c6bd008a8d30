#include "fixtures.h"
#include "imported.h"

#define PLOT_AT(id, x)                                                                             \
    FOOTPRINT("`id`:`" id "`,`height`:5",                                                          \
              "[[" x "00,463000],[" x "10,463000],[" x "10,463020],[" x "00,463020]]")

/// The Dutch grid has 155000, 463000 at 5.38721 east, 52.15517 north, where 100 m is 0.00146
/// degrees.
#define ROW COLLECTION(PLOT_AT("a", "1549") "," PLOT_AT("b", "1550") "," PLOT_AT("c", "1551"))

static imported crop(const char *text, double west, double south, double east, double north) {
    sl_import_options options = plain_options();
    options.bbox = (const double[]){west, south, east, north};
    options.up = SL_UP_Z;
    const char *path = write_fixture("fixture", text);
    return import_paths(&path, 1, options);
}

Test(crop, buildings_that_touch_the_box_are_kept_whole_by_grid_or_by_degrees) {
    const imported scenes[] = {crop(ROW, 155005, 462000, 155099, 463001),
                               crop(ROW, 5.38728, 52.15, 5.3885, 52.1552)};
    for (int i = 0; i < 2; i++) {
        cr_assert_eq(scenes[i].info.feature_count, 1, "%s", scenes[i].message);
        cr_assert_str_eq(scenes[i].features[0].id, "b");
        ASSERT_NEAR(scenes[i].features[0].volume_m3, 1000, 1e-6);
        cr_assert(scenes[i].summary.cropped_count == 2 && scenes[i].summary.skipped_count == 0);
    }
    cr_assert_eq(crop(ROW, -180, -90, 180, 90).info.feature_count, 3);
}

Test(crop, a_box_inside_a_building_keeps_it_and_one_beside_its_slanted_wall_does_not) {
    const char *wedge = COLLECTION(FOOTPRINT("", "[[85000,446000],[85100,446000],[85000,446100]]"));
    cr_assert_eq(crop(wedge, 85010, 446010, 85011, 446011).info.feature_count, 1);
    ASSERT_CONTAINS(crop(wedge, 85060, 446060, 85090, 446090).message, "inside --bbox");
}

Test(crop, a_wide_mesh_is_cut_and_a_small_one_is_not) {
    const char *strip = "v 0 0 0\nv 100 0 0\nv 0 9 0\nv 200 0 0\nv 300 0 0\nv 200 9 0\n"
                        "f 1 2 3\nf 4 5 6\n";
    imported scene = crop(strip, 150, -500, 999, 500);
    cr_assert_eq(scene.info.triangle_count, 1);
    ASSERT_NEAR(scene.info.bounds.min.x, 200, 1e-9);
    ASSERT_NEAR(crop(OBJ_BOX, 1.5, -9, 9, 9).features[0].volume_m3, 24, 1e-9);
}

Test(crop, a_box_that_makes_no_sense_is_refused) {
    ASSERT_CONTAINS(crop(ROW, 2, 0, 1, 1).message, "west below east");
    ASSERT_CONTAINS(crop(FOOTPRINT("", "[[5,52],[5.001,52],[5,52.001]]"), 0, 0, 999, 999).message,
                    "longitudes and latitudes");
}
