/// Real models and tilesets. Counts come from the data's list of sources, and places from what each
/// file says of itself: its accessors' ranges, its bounding volumes and its batch table.
#include "gltf_files.h"

static imported import_data(const char *name, const char *crs) {
    const char *path = test_data_path(name);
    if (!path) {
        cr_skip_test("%s is absent", name);
    }
    sl_import_options options = plain_options();
    options.crs = crs;
    return import_paths(&path, 1, options);
}

static imported import_tileset(const char *name) {
    return import_data(test_format("3dtiles/cesium-tools/%s/tileset.json", name), NULL);
}

static void assert_counts(imported scene, uint32_t feature_count, uint64_t triangle_count) {
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    ASSERT_NEAR(scene.info.feature_count, feature_count, 0);
    ASSERT_NEAR(scene.info.triangle_count, (double)triangle_count, 0);
}

static void assert_extent(imported scene, sl_box expected, double tolerance_m) {
    assert_point(sl_vec3_add(scene.info.origin, scene.info.bounds.min), expected.min, tolerance_m);
    assert_point(sl_vec3_add(scene.info.origin, scene.info.bounds.max), expected.max, tolerance_m);
}

Test(gltf_real_data, local_models_and_tilesets_have_their_known_size) {
    static const struct {
        const char *name;
        uint32_t feature_count;
        uint32_t triangle_count;
        sl_box bounds;
    } FILES[] = {
        {"gltf/cesium-boxes/Box.glb", 1, 12, {{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}}},
        {"gltf/cesium-boxes/BoxDraco.glb", 1, 12, {{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}}},
        {"gltf/cesium-boxes/BoxMeshopt.glb", 1, 12, {{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}}},
        {"gltf/khronos/BoxInterleaved.glb", 1, 12, {{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}}},
        {"gltf/khronos/BoxVertexColors.glb", 1, 12, {{0, -1, 0}, {1, 0, 1}}},
        {"gltf/khronos/AlphaBlendModeTest.glb", 9, 61, {{-4.3, -0.55, -0.1}, {4.3, 0.75, 2.3}}},
        {"gltf/khronos/NegativeScaleTest.glb",
         11,
         7724,
         {{-5.162, -0.5, -4.454}, {5.162, 0.5, 4.454}}},
        {"gltf/khronos/OrientationTest.glb",
         13,
         524,
         {{-5.331, -5.331, -5.331}, {5.331, 5.331, 5.331}}},
        {"gltf/khronos/SimpleSparseAccessor.gltf", 1, 12, {{0, 0, 0}, {6, 0, 4}}},
        {"gltf/khronos/TextureCoordinateTest.glb", 5, 10, {{-1.2, 0, -1.2}, {1.2, 0.053, 1.2}}},
        {"gltf/gpu-instances/GpuInstancesMetadata.gltf",
         10,
         120,
         {{0, -11.706, 0}, {13.415, 0, 11.706}}},
        {"gltf/gpu-instances/tileset.json", 10, 120, {{0, -11.706, 0}, {13.415, 0, 11.706}}},
        {"3dtiles/cesium-samples/MultipleContents", 1, 2048, {{0, -1, -0.1}, {1, 0, 0.1}}},
        {"3dtiles/cesium-samples/SparseImplicitQuadtree", 32, 64, {{0, 0, 0}, {1, 1, 0}}},
    };
    for (size_t i = 0; i < SL_LENGTH(FILES); i++) {
        imported scene = import_data(FILES[i].name, NULL);
        assert_counts(scene, FILES[i].feature_count, FILES[i].triangle_count);
        assert_extent(scene, FILES[i].bounds, 1e-3);
    }
}

Test(gltf_real_data, every_triangle_mode_gives_the_square_and_the_others_nothing) {
    for (int i = 0; i < 16; i++) {
        imported scene =
            import_data(test_format("gltf/primitive-modes/Mesh_PrimitiveMode_%02d.gltf", i), NULL);
        if (i < 4 || (i >= 7 && i < 11)) {
            ASSERT_CONTAINS(scene.message, "no surfaces");
            continue;
        }
        assert_counts(scene, 1, 2);
        assert_extent(scene, BOUNDS({-0.5, 0, -0.5}, {0.5, 0, 0.5}), 1e-6);
        ASSERT_NEAR(scene.features[0].area_m2, 1, 1e-6);
    }
}

static double attribute(const measures *feature, const char *name) {
    const char *key = test_format("\"%s\":", name);
    ASSERT_CONTAINS(feature->attributes, key);
    return strtod(strstr(feature->attributes, key) + strlen(key), NULL);
}

Test(gltf_real_data, batched_buildings_stand_where_their_table_says) {
    static const char *const NAMES[] = {"BatchedTextured", "BatchedWGS84", "BatchedWithRtcCenter",
                                        "BatchedWithBatchTableBinary", "BatchedWithTransformBox"};
    for (size_t i = 0; i < SL_LENGTH(NAMES); i++) {
        imported scene = import_tileset(NAMES[i]);
        assert_counts(scene, 10, 120);
        for (const measures *house = scene.features; house < scene.features + 10; house++) {
            sl_vec3 degrees = {attribute(house, "Longitude") * 180 / M_PI,
                               attribute(house, "Latitude") * 180 / M_PI,
                               attribute(house, "Height") / 2};
            // The table rounds the size of the Earth, and one tile has Earth-centred floats.
            assert_point(sl_box_center(house->bounds), from_degrees(scene.info.crs, degrees), 1.5);
            ASSERT_NEAR(sl_box_size(house->bounds).z, 2 * degrees.z, 0.7);
            cr_assert_gt(house->volume_m3, 0);
        }
    }
}

Test(gltf_real_data, instances_fill_their_region) {
    static const char *const NAMES[] = {"InstancedOrientation", "InstancedScaleNonUniform",
                                        "Composite"};
    for (size_t i = 0; i < SL_LENGTH(NAMES); i++) {
        imported scene = import_tileset(NAMES[i]);
        uint32_t count = i < 2 ? 25 : 35;
        assert_counts(scene, count, (uint64_t)12 * count);
        // The middle one of a grid of cubes, whose centres are 10 m up. Floats hold half a metre.
        sl_vec3 middle = {-1.31968 * 180 / M_PI, 0.698874 * 180 / M_PI, 10};
        cr_assert(i == 2 || scene.features[12].volume_m3 > 0);
        assert_point(i < 2 ? sl_box_center(scene.features[12].bounds)
                           : sl_vec3_add(scene.info.origin, sl_box_center(scene.info.bounds)),
                     from_degrees(scene.info.crs, middle), i < 2 ? 0.5 : 5);
        ASSERT_NEAR(sl_box_size(scene.info.bounds).x, 190, 10);
    }
}

Test(gltf_real_data, lyon_stays_upright_on_its_map_grid) {
    imported scene = import_data("3dtiles/lyon/tileset.json", "EPSG:3946");
    // Of 92,066 stored triangles, 4,762 have two corners in one place.
    assert_counts(scene, 2576, 87304);
    assert_extent(scene, BOUNDS({1841069.875, 5175491.5, 169}, {1842948.375, 5176602, 348.9}),
                  0.01);
    cr_assert_str_eq(scene.info.crs, "EPSG:3946");
    cr_assert_str_eq(scene.features[0].id, "BATIMENT0000002006452343");
}

Test(gltf_real_data, tilesets_with_gltf_1_say_so) {
    ASSERT_CONTAINS(import_tileset("Tileset").message, "glTF 1.0");
    ASSERT_CONTAINS(import_tileset("TilesetOfTilesets").message, "glTF 1.0");
    ASSERT_CONTAINS(import_tileset("TilesetWithUris").message, "glTF 1.0");
}
