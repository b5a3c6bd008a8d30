#include "base/array.h"
#include "imported.h"

/// Counts and extents come from the data's own list of sources, which rounds to the metre and
/// measures degrees on a sphere. Den Haag and the OBJ files have tests of their own.
static const struct {
    const char *name;
    uint32_t feature_count;
    sl_vec2 extent_m;
} CITIES[] = {
    {"geojson/tokyo-plateau/tokyo-demo-kanda.geojson", 2042, {928, 919}},
    {"geojson/manhattan-osm/manhattan.geojson", 1239, {1053, 907}},
    {"geojson/lyon-bdtopo/buildings_lyon1.geojson", 2576, {1879, 1110}},
    {"geojson/helsinki-osm/helsinki-buildings.geojson", 575, {1008, 1649}},
    {"cityjson/delft-3dfier/delft.json", 570, {524, 328}},
    {"cityjson/cjio-examples/multi_lod.json", 10, {475, 525}},
    {"cityjson/montreal/montreal_noise.json", 2, {54, 61}},
    {"cityjsonseq/vienna/vienna.city.jsonl", 149, {524, 556}},
    {"cityjsonseq/3dbag/3dbag-delft-5908.city.jsonl", 99, {646, 690}},
    {"cityjsonseq/templates/geom_temp.city.jsonl", 17, {6, 6}},
};

Test(real_data, cities_have_their_known_size_and_feature_count) {
    for (size_t i = 0; i < SL_LENGTH(CITIES); i++) {
        const char *path = test_data_path(CITIES[i].name);
        if (!path) {
            cr_skip_test("%s is absent", CITIES[i].name);
        }
        imported scene = import_path(path);
        cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
        cr_assert_eq(scene.info.feature_count, CITIES[i].feature_count, "%s", path);
        sl_vec3 size = sl_box_size(scene.info.bounds);
        ASSERT_NEAR(size.x, CITIES[i].extent_m.x, 0.5 + 0.005 * size.x);
        ASSERT_NEAR(size.y, CITIES[i].extent_m.y, 0.5 + 0.005 * size.y);
    }
}
