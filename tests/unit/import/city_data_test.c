/// Real CityGML and CityJSON. Counts and extents come from the data's own list of sources.
#include "base/array.h"
#include "imported.h"

static imported import_data(const char *name) {
    const char *path = test_data_path(name);
    if (!path) {
        cr_skip_test("%s is absent", name);
    }
    imported scene = import_path(path);
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    return scene;
}

Test(city_data, gml_files_have_their_known_size_and_feature_count) {
    static const struct {
        const char *name;
        uint32_t feature_count;
        sl_vec3 size_m;
    } FILES[] = {
        {"citygml/plateau/52397519_bldg_6697_op.gml", 13, {301, 360, 20}},
        {"citygml/citygml4j/lod2_buildings_v3.gml", 100, {96, 98, 12}},
        {"citygml/citygml4j/lod4_building_v2.gml", 2, {24, 19, 5}},
    };
    for (size_t i = 0; i < SL_LENGTH(FILES); i++) {
        imported scene = import_data(FILES[i].name);
        cr_assert_eq(scene.info.feature_count, FILES[i].feature_count);
        assert_size(scene.info.bounds, FILES[i].size_m, 0.5);
    }
}

Test(city_data, rotterdam_keeps_the_one_image_that_it_has) {
    imported scene = import_data("cityjson/rotterdam-textured/rotterdam_subset.json");
    cr_assert_eq(scene.info.feature_count, 16);
    cr_assert_eq(scene.summary.texture_count, 1);
    ASSERT_CONTAINS(scene.warnings, "images missing");
}

static int compare_ids(const void *a, const void *b) {
    return strcmp(((const measures *)a)->id, ((const measures *)b)->id);
}

/// Measures every feature, in the order of their ids. The caller frees the result.
static measures *measure_den_haag(const char *name, uint32_t count) {
    imported scene = import_data(name);
    cr_assert_eq(scene.info.feature_count, count);
    ASSERT_NEAR(sl_box_size(scene.info.bounds).x, 787, 1);
    ASSERT_NEAR(sl_box_size(scene.info.bounds).y, 672, 1);
    measures *features = calloc(count, sizeof *features);
    measure_features(test_path("out.sight"), features, count);
    qsort(features, count, sizeof *features, compare_ids);
    return features;
}

Test(city_data, den_haag_has_the_same_buildings_in_gml_and_in_json) {
    enum {
        FEATURE_COUNT = 844 + 1 ///< With the terrain.
    };
    // The JSON's coordinates were cut to the millimetre, and some are one short.
    static const double TOLERANCE_M = 0.0011;
    measures *gml = measure_den_haag("citygml/denhaag/DenHaag_01.gml.gz", FEATURE_COUNT);
    measures *json = measure_den_haag("cityjson/denhaag/DenHaag_01.city.json", FEATURE_COUNT);
    for (size_t i = 0; i < FEATURE_COUNT; i++) {
        cr_assert_str_eq(gml[i].id, json[i].id);
        cr_assert_eq(gml[i].kind, json[i].kind);
        assert_point(gml[i].bounds.min, json[i].bounds.min, TOLERANCE_M);
        assert_point(gml[i].bounds.max, json[i].bounds.max, TOLERANCE_M);
        ASSERT_NEAR(gml[i].area_m2, json[i].area_m2, 0.001 * json[i].area_m2);
    }
    free(gml);
    free(json);
}
