/// Materials, textures and metadata.
#include "gltf_files.h"
#include "image_files.h"

#include <sightline/mesh.h>

static uint32_t color_of(const char *material) {
    return import_span(GLB(.top = test_format("`materials`:[{%s}]", material),
                           .primitive = "`indices`:1,`material`:0"))
        .features[0]
        .first_color;
}

#define FACTOR(alpha) "`pbrMetallicRoughness`:{`baseColorFactor`:[1,0.21586,0," alpha "]}"

Test(gltf_looks, factors_are_linear_and_opaque_ignores_alpha) {
    cr_assert_eq(color_of(FACTOR("0.2")), 0xff8000ff);
    cr_assert_eq(color_of(FACTOR("0.2") ",`alphaMode`:`BLEND`"), 0xff800033);
    cr_assert_eq(color_of("`extensions`:{`KHR_materials_pbrSpecularGlossiness`:{"
                          "`diffuseFactor`:[0,0,1,1]}}"),
                 0x0000ffff);
}

Test(gltf_looks, blended_masked_and_transmitting_materials_never_occlude) {
    const char *kinds[] = {
        "`alphaMode`:`BLEND`", "`alphaMode`:`MASK`",
        "`extensions`:{`KHR_materials_transmission`:{`transmissionFactor`:0.001}}"};
    for (size_t i = 0; i < SL_LENGTH(kinds); i++) {
        cr_assert_lt(color_of(test_format(FACTOR("1") ",%s", kinds[i])) & 0xff, 0xff, "%s",
                     kinds[i]);
    }
}

Test(gltf_looks, vertex_colours_multiply_the_factor) {
    sl_span cyan = BYTES_OF(uint8_t, 0, 255, 255, 0);
    imported scene = import_span(
        GLB(.top = "`materials`:[{`pbrMetallicRoughness`:{`baseColorFactor`:[1,1,0,1]}}]",
            .primitive = "`indices`:1,`material`:0", .attributes = "`POSITION`:0,`COLOR_0`:2",
            .accessors =
                "{`bufferView`:2,`componentType`:5121,`normalized`:true,`type`:`VEC4`,`count`:8}",
            .data = JOIN(cyan, cyan, cyan, cyan, cyan, cyan, cyan, cyan)));
    cr_assert_eq(scene.features[0].first_color, 0x00ff00ff);
}

static sl_span red_and_blue_png(void) {
    image_file file = make_png((png_recipe){
        .width = 2, .height = 1, .depth = 8, .type = PNG_RGB, PATTERN("\xff\0\0\0\0\xff")});
    return (sl_span){file.bytes, file.size};
}

/// A triangle whose second set of texture coordinates is its X and Y.
static sl_span textured(const char *image) {
    sl_span png = red_and_blue_png();
    return GLB(
            .top = test_format(
                "`materials`:[{`pbrMetallicRoughness`:{`baseColorTexture`:{`index`:0,`texCoord`:1,"
                "`extensions`:{`KHR_texture_transform`:{`offset`:[0,1],`rotation`:1.5707963,"
                "`scale`:[0.5,0.25]}}}}}],`textures`:[{`source`:0,`sampler`:0}],"
                "`samplers`:[{`wrapS`:33071,`wrapT`:33648}],`images`:[{%s}]",
                image),
            .primitive = "`material`:0", .attributes = "`POSITION`:2,`TEXCOORD_0`:2,`TEXCOORD_1`:3",
            .accessors = FLOAT_ACCESSOR("VEC3", 3, 0) "," FLOAT_ACCESSOR("VEC2", 3, 36),
            .views = data_view(60, png.size),
            .data = JOIN(FLOATS(0, 0, 0, 1, 0, 0, 0, 1, 0), FLOATS(0, 0, 1, 0, 0, 1), png));
}

Test(gltf_looks, textures_keep_their_set_transform_and_sampler) {
    cr_assert_eq(import_span(textured("`bufferView`:3")).info.texture_count, 1);
    sl_scene *scene = NULL;
    TEST_OK(sl_scene_open(test_path("out.sight"), &scene, &error));
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(scene, 0, &size);
    sl_mesh *mesh = sl_mesh_create();
    TEST_OK(sl_mesh_decode(mesh, bytes, size, &error));
    for (size_t i = 0; i < 3; i++) {
        sl_vec3 at = sl_mesh_vertices(mesh)[i];
        ASSERT_NEAR(sl_mesh_uvs(mesh)[i].x, 0.25 * at.z, 1e-3);
        ASSERT_NEAR(sl_mesh_uvs(mesh)[i].y, 1 - 0.5 * at.x, 1e-3);
    }
    sl_texturing texturing = sl_scene_material_texturing(scene, sl_mesh_materials(mesh)[0]);
    cr_assert(texturing.wrap[0] == SL_WRAP_CLAMP && texturing.wrap[1] == SL_WRAP_MIRROR);
    sl_mesh_destroy(mesh);
    sl_scene_close(scene);
}

Test(gltf_looks, an_image_may_be_a_file_and_a_missing_one_is_a_warning) {
    write_span("a b.png", red_and_blue_png());
    cr_assert_eq(import_span(textured("`uri`:`a%20b.png`")).info.texture_count, 1);
    imported scene = import_span(textured("`uri`:`gone.png`"));
    cr_assert(scene.info.texture_count == 0 && scene.info.triangle_count == 1);
    ASSERT_CONTAINS(scene.warnings, "gone.png");
}

#define MESH_FEATURES(set) "`indices`:1,`extensions`:{`EXT_mesh_features`:{`featureIds`:[" set "]}}"

static const char SCHEMA[] =
    "{`enums`:{`use`:{`valueType`:`UINT8`,`values`:[{`name`:`shop`,`value`:7}]}},"
    "`classes`:{`house`:{`properties`:{`name`:{`type`:`STRING`,`noData`:`?`},"
    "`big`:{`type`:`SCALAR`,`componentType`:`UINT64`,`noData`:5,`default`:1},"
    "`at`:{`type`:`VEC2`,`componentType`:`UINT8`,`normalized`:true,`offset`:[10,20],`scale`:[1,1]},"
    "`old`:{`type`:`BOOLEAN`},`uses`:{`type`:`ENUM`,`enumType`:`use`,`array`:true},"
    "`h`:{`type`:`SCALAR`,`componentType`:`FLOAT32`},`town`:{`type`:`STRING`,`default`:`Ur`}}}}}";

/// The box's vertex 0, and so two of its triangles, is feature 1. The rest is feature 0.
static sl_span with_table(const char *schema) {
    sl_span views[] = {span_of_json("A`b?"),
                       BYTES_OF(uint8_t, 0, 3, 4),
                       BYTES_OF(uint64_t, 9007199254740993, 5),
                       BYTES_OF(uint8_t, 0, 255, 255, 0),
                       BYTES_OF(uint8_t, 2),
                       BYTES_OF(uint8_t, 7, 9),
                       WORDS(0, 2, 2),
                       FLOATS(0.1f, NAN)};
    sl_span data = FLOATS(1, 0, 0, 0, 0, 0, 0, 0);
    const char *list = "";
    for (size_t i = 0; i < SL_LENGTH(views); i++) {
        list = test_format("%s%s%s", list, i ? "," : "", data_view(data.size, views[i].size));
        data = JOIN(data, views[i]);
    }
    return GLB(.top = test_format(
                   "`extensions`:{`EXT_structural_metadata`:{%s,`propertyTables`:[{`class`:`house`,"
                   "`count`:2,`properties`:{`name`:{`values`:3,`stringOffsets`:4,"
                   "`stringOffsetType`:`UINT8`},`big`:{`values`:5},`at`:{`values`:6,`scale`:[2,4]},"
                   "`old`:{`values`:7},`uses`:{`values`:8,`arrayOffsets`:9},`h`:{`values`:10}}}]}}",
                   schema),
               .primitive = MESH_FEATURES("{`attribute`:5},{`attribute`:0,`propertyTable`:0}"),
               .attributes = "`POSITION`:0,`_FEATURE_ID_0`:2",
               .accessors = FLOAT_ACCESSOR("SCALAR", 8, 0), .views = list, .data = data);
}

Test(gltf_looks, property_tables_become_attributes) {
    write_fixture("schema.json", SCHEMA);
    const char *schemas[] = {test_format("`schema`:%s", SCHEMA), "`schemaUri`:`schema.json`"};
    for (size_t i = 0; i < SL_LENGTH(schemas); i++) {
        imported scene = import_span(with_table(schemas[i]));
        cr_assert(scene.features[0].triangle_count == 10 && scene.features[1].triangle_count == 2);
        cr_assert_str_eq(scene.features[0].id, "A\"b");
        cr_assert_str_eq(
            scene.features[0].attributes,
            "{\"name\":\"A\\\"b\",\"big\":9007199254740993,\"at\":[10,24],\"old\":false,"
            "\"uses\":[\"shop\",9],\"h\":0.1,\"town\":\"Ur\"}");
        cr_assert_str_eq(scene.features[1].id, "1");
        cr_assert_str_eq(
            scene.features[1].attributes,
            "{\"big\":1,\"at\":[12,20],\"old\":true,\"uses\":[],\"h\":null,\"town\":\"Ur\"}");
    }
    ASSERT_CONTAINS(import_span(with_table("`schemaUri`:`gone`")).warnings, "schemas missing");
}

Test(gltf_looks, triangles_with_the_null_id_stay_with_their_node) {
    imported scene = import_span(
        GLB(.nodes = "{`mesh`:0,`name`:`rest`}",
            .primitive = MESH_FEATURES("{`attribute`:0,`nullFeatureId`:9}"),
            .attributes = "`POSITION`:0,`_FEATURE_ID_0`:2",
            .accessors = FLOAT_ACCESSOR("SCALAR", 8, 0), .data = FLOATS(4, 9, 9, 9, 9, 9, 9, 9)));
    cr_assert_str_eq(scene.features[0].id, "rest");
    cr_assert_str_eq(scene.features[1].id, "4");
    cr_assert_eq(scene.features[0].triangle_count, 10);
}

Test(gltf_looks, instances_with_one_id_are_one_feature) {
    imported scene = import_span(
        GLB(.nodes =
                "{`mesh`:0,`extensions`:{`EXT_instance_features`:{`featureIds`:[{`attribute`:0}]},"
                "`EXT_mesh_gpu_instancing`:{`attributes`:{`TRANSLATION`:2,`_FEATURE_ID_0`:3}}}}",
            .accessors = FLOAT_ACCESSOR("VEC3", 3, 0) "," FLOAT_ACCESSOR("SCALAR", 3, 36),
            .data = FLOATS(0, 0, 0, 10, 0, 0, 20, 0, 0, 8, 3, 8)));
    cr_assert_eq(scene.info.feature_count, 2);
    cr_assert_str_eq(scene.features[1].id, "8");
    assert_bounds(&scene.features[1], BOUNDS({0, -4, 0}, {22, 0, 3}));
}
