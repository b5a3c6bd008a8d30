/// Nodes, primitives and buffers. The box of 2 by 3 by 4 has its Y up, so it lands 3 high.
#include "gltf_files.h"

#include <meshoptimizer.h>

static const sl_box UPRIGHT = {{0, -4, 0}, {2, 0, 3}};

static void assert_box(imported scene) {
    cr_assert_eq(scene.info.feature_count, 1);
    assert_bounds(&scene.features[0], UPRIGHT);
    ASSERT_NEAR(scene.features[0].volume_m3, 24, 1e-6);
}

Test(gltf, y_is_up_and_the_copyright_is_the_credit) {
    imported scene = import_span(GLB(0));
    assert_box(scene);
    cr_assert_str_eq(scene.info.credit, "Ada");
    cr_assert_str_eq(scene.warnings, "");
    sl_import_options options = plain_options();
    options.up = SL_UP_Z;
    options.scale = 10;
    scene = import_paths(&(const char *){write_span("z.glb", GLB(0))}, 1, options);
    assert_bounds(&scene.features[0], BOUNDS({0, 0, 0}, {20, 30, 40}));
}

Test(gltf, buffers_may_be_files_or_data_uris) {
    gltf_parts parts = {0};
    sl_span buffer = gltf_buffer(parts);
    write_span("my box.bin", buffer);
    assert_box(import_text(gltf_json(parts, "my%20box.bin")));
    const char *uri = "data:application/octet-stream,";
    for (size_t i = 0; i < buffer.size; i++) {
        uri = test_format("%s%%%02x", uri, buffer.bytes[i]);
    }
    assert_box(import_text(gltf_json(parts, uri)));
    assert_refused(gltf_json(parts, "gone.bin"), "buffer 0: gone.bin");
    write_span("short.bin", (sl_span){buffer.bytes, 100});
    assert_refused(gltf_json(parts, "short.bin"), "cut short");
}

Test(gltf, node_transforms_compose_and_keep_millimetres) {
    // A quarter turn about Y takes X to -Z and Z to X.
    imported scene = import_span(
        GLB(.top = "`scene`:1,`scenes`:[{`nodes`:[2]},{`nodes`:[0]}]",
            .nodes = "{`name`:`house`,`children`:[1],`matrix`:[2,0,0,0, 0,2,0,0, 0,0,2,0, "
                     "85227.431,17.398,-446522.057,1]},"
                     "{`mesh`:0,`translation`:[1,0,0],`rotation`:[0,0.70710678,0,0.70710678],"
                     "`scale`:[1,5,1],`extras`:{`floors`:2}},{`mesh`:0}"));
    cr_assert_eq(scene.info.feature_count, 1);
    assert_bounds(&scene.features[0],
                  BOUNDS({85229.431, 446522.057, 17.398}, {85237.431, 446526.057, 47.398}));
    cr_assert_str_eq(scene.features[0].id, "house");
    cr_assert_str_eq(scene.features[0].attributes, "{\"floors\":2}");
    ASSERT_CONTAINS(scene.warnings, "other scenes");
}

Test(gltf, mirrored_nodes_still_face_outward) {
    imported scene =
        import_span(GLB(.nodes = "{`mesh`:0,`scale`:[-1,1,1]},{`mesh`:0,`scale`:[-1,-1,-1]},"
                                 "{`scale`:[-1,1,1],`children`:[3]},{`mesh`:0,`scale`:[1,1,-1]}"));
    cr_assert_eq(scene.info.feature_count, 3);
    for (size_t i = 0; i < 3; i++) {
        ASSERT_NEAR(scene.features[i].volume_m3, 24, 1e-6);
    }
    assert_bounds(&scene.features[1], BOUNDS({-2, 0, -3}, {0, 4, 0}));
}

Test(gltf, hidden_nodes_are_counted_and_left_out) {
    imported scene = import_span(
        GLB(.nodes =
                "{`mesh`:0},{`mesh`:0,`extensions`:{`KHR_node_visibility`:{`visible`:false}}}"));
    assert_box(scene);
    ASSERT_CONTAINS(scene.warnings, "hidden: 1");
}

Test(gltf, strips_and_fans_keep_their_winding) {
    // Each makes a 2 by 3 roof, and lifts its last corner by 3. Below it are then 3 m3.
    const char *modes[] = {"`mode`:5", "`mode`:6"};
    sl_span points[] = {FLOATS(0, 0, 0, 0, 0, 3, 2, 0, 0, 2, 3, 3),
                        FLOATS(0, 0, 0, 0, 0, 3, 2, 0, 3, 2, 3, 0)};
    for (size_t i = 0; i < SL_LENGTH(modes); i++) {
        imported scene =
            import_span(GLB(.primitive = modes[i], .attributes = "`POSITION`:2",
                            .accessors = FLOAT_ACCESSOR("VEC3", 4, 0), .data = points[i]));
        cr_assert_eq(scene.info.triangle_count, 2);
        ASSERT_NEAR(scene.features[0].volume_m3, 3, 1e-6);
    }
}

Test(gltf, points_and_lines_are_no_surfaces) {
    for (int mode = 0; mode < 4; mode++) {
        imported scene =
            import_path(write_span("lines", GLB(.primitive = test_format("`mode`:%d", mode))));
        ASSERT_CONTAINS(scene.message, "no surfaces");
        ASSERT_CONTAINS(scene.warnings, "points or lines skipped: 1");
    }
}

Test(gltf, accessors_may_be_interleaved_and_quantised) {
    int16_t vertices[8][6] = {0};
    for (size_t i = 0; i < 24; i++) {
        vertices[i / 3][2 + i % 3] = BOX_POSITIONS[i / 3][i % 3] > 0 ? INT16_MAX : INT16_MIN;
    }
    assert_box(import_span(
        GLB(.top = "`extensionsRequired`:[`KHR_mesh_quantization`]",
            .nodes = "{`mesh`:0,`scale`:[1,1.5,2],`translation`:[1,1.5,2]}",
            .attributes = "`POSITION`:2",
            .accessors = "{`bufferView`:3,`byteOffset`:4,`componentType`:5122,`normalized`:true,"
                         "`type`:`VEC3`,`count`:8}",
            .views = "{`buffer`:0,`byteOffset`:168,`byteLength`:96,`byteStride`:12}",
            .data = {(uint8_t *)vertices, sizeof vertices})));
}

/// Replaces vertex 6.
#define SPARSE(base)                                                                               \
    "{" base "`componentType`:5126,`type`:`VEC3`,`count`:8,`sparse`:{`count`:1,"                   \
    "`indices`:{`bufferView`:2,`componentType`:5125},`values`:{`bufferView`:2,`byteOffset`:4}}}"

Test(gltf, sparse_accessors_replace_elements) {
    gltf_parts parts = {.attributes = "`POSITION`:2",
                        .accessors = SPARSE("`bufferView`:0,"),
                        .data = JOIN(WORDS(6), FLOATS(5, 6, 7))};
    imported scene = import_span(make_glb(parts));
    assert_bounds(&scene.features[0], BOUNDS({0, -7, 0}, {5, 0, 6}));
    parts.data = JOIN(WORDS(8), FLOATS(5, 6, 7));
    assert_span_refused(make_glb(parts), "accessor 2: a sparse index");
}

Test(gltf, morph_targets_have_their_default_weights) {
    imported scene =
        import_span(GLB(.nodes = "{`mesh`:0},{`mesh`:0,`weights`:[1]}", .mesh = "`weights`:[0.5]",
                        .primitive = "`indices`:1,`targets`:[{`POSITION`:2}]",
                        .accessors = SPARSE(""), .data = JOIN(WORDS(6), FLOATS(0, 8, 0))));
    ASSERT_NEAR(scene.features[0].bounds.max.z, 7, 1e-6);
    ASSERT_NEAR(scene.features[1].bounds.max.z, 11, 1e-6);
}

Test(gltf, a_skin_follows_its_joints_and_not_its_node) {
    sl_span weights = FLOATS(0.25f, 0.75f, 0, 0);
    sl_span joints = FLOATS(0, 1, 0, 0);
    weights = JOIN(weights, weights, weights, weights, weights, weights, weights, weights);
    joints = JOIN(joints, joints, joints, joints, joints, joints, joints, joints);
    sl_span unbind = FLOATS(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -1, 0, 0, 1);
    imported scene =
        import_span(GLB(.top = "`skins`:[{`joints`:[1,2],`inverseBindMatrices`:4}]",
                        .nodes = "{`mesh`:0,`skin`:0,`translation`:[99,0,0]},"
                                 "{`translation`:[11,0,0],`children`:[2]},{`translation`:[0,4,0]}",
                        .attributes = "`POSITION`:0,`WEIGHTS_0`:2,`JOINTS_0`:3",
                        .accessors = FLOAT_ACCESSOR("VEC4", 8, 0) "," FLOAT_ACCESSOR(
                            "VEC4", 8, 128) "," FLOAT_ACCESSOR("MAT4", 2, 256),
                        .data = JOIN(weights, joints, unbind, unbind)));
    assert_bounds(&scene.features[0], BOUNDS({10, -4, 3}, {12, 0, 6}));
}

Test(gltf, each_instance_is_a_feature) {
    imported scene = import_span(
        GLB(.nodes = "{`mesh`:0,`translation`:[0,100,0],`extensions`:{`EXT_mesh_gpu_instancing`:{"
                     "`attributes`:{`TRANSLATION`:2,`ROTATION`:3,`SCALE`:4}}}}",
            .accessors = FLOAT_ACCESSOR("VEC3", 2, 0) "," FLOAT_ACCESSOR(
                "VEC4", 2, 24) "," FLOAT_ACCESSOR("VEC3", 2, 56),
            .data = FLOATS(10, 0, 0, 20, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0, -2, 1, 1, 1, 1, 1)));
    cr_assert_eq(scene.info.feature_count, 2);
    assert_bounds(&scene.features[0], BOUNDS({6, -4, 100}, {10, 0, 103}));
    assert_bounds(&scene.features[1], BOUNDS({18, 0, 100}, {20, 4, 103}));
    ASSERT_NEAR(scene.features[0].volume_m3, 48, 1e-6);
}

/// The compressed streams stand in for buffer views 3 and 4, whose own buffer does not exist.
static sl_span meshopt_box(sl_span vertices, const char *filter, size_t index_bytes_lost) {
    uint32_t indices[36];
    for (size_t i = 0; i < SL_LENGTH(indices); i++) {
        indices[i] = BOX_INDICES[i];
    }
    uint8_t packed[512];
    size_t size = meshopt_encodeIndexBuffer(packed, sizeof packed, indices, 36) - index_bytes_lost;
    return GLB(
            .top = "`extensionsRequired`:[`EXT_meshopt_compression`,`KHR_meshopt_compression`]",
            .attributes = "`POSITION`:2", .primitive = "`indices`:3",
            .accessors = "{`bufferView`:3,`componentType`:5126,`type`:`VEC3`,`count`:8},"
                         "{`bufferView`:4,`componentType`:5123,`type`:`SCALAR`,`count`:36}",
            .views = test_format(
                "{`buffer`:1,`byteLength`:96,`extensions`:{`KHR_meshopt_compression`:{`buffer`:0,"
                "`byteOffset`:168,`byteLength`:%zu,`byteStride`:12,`count`:8,`mode`:`ATTRIBUTES`,"
                "`filter`:`%s`}}},{`buffer`:1,`byteLength`:72,`extensions`:{"
                "`EXT_meshopt_compression`:{`buffer`:0,`byteOffset`:%zu,`byteLength`:%zu,"
                "`byteStride`:2,`count`:36,`mode`:`TRIANGLES`}}}",
                vertices.size, filter, DATA_OFFSET + vertices.size, size),
            .data = JOIN(vertices, {packed, size}));
}

Test(gltf, meshopt_streams_and_filters_are_decoded) {
    uint8_t filtered[sizeof BOX_POSITIONS];
    uint8_t packed[1024];
    meshopt_encodeFilterExp(filtered, 8, 12, 15, BOX_POSITIONS[0]);
    sl_span vertices = {packed, meshopt_encodeVertexBuffer(packed, sizeof packed, filtered, 8, 12)};
    assert_box(import_span(meshopt_box(vertices, "EXPONENTIAL", 0)));
    assert_span_refused(meshopt_box(vertices, "EXPONENTIAL", 9), "buffer view 4: its meshopt data");
    assert_span_refused(meshopt_box(vertices, "QUATERNION", 0), "buffer view 3: its meshopt data");
}

/// Written out from the extension's appendix. Under the exponential filter, a whole number's lowest
/// byte is its value.
Test(gltf, version_1_of_the_meshopt_stream_is_decoded) {
    sl_span header = BYTES_OF(uint8_t, 0xa1, 0xab, 0xa8, 0xa8);
    // Literal zigzag deltas of bytes: 0 +2 0 -2, twice.
    sl_span x = BYTES_OF(uint8_t, 0, 4, 0, 3, 0, 4, 0, 3);
    // Four-bit zigzag deltas of 16-bit words: 0 0 +3 0 -3 0 +3 0.
    sl_span y = BYTES_OF(uint8_t, 3, 0x00, 0x60, 0x50, 0x60, 0, 0, 0, 0);
    // One-bit deltas, of which the fifth is spelt out: an exclusive or with 4, turned by 2 bits.
    sl_span z = BYTES_OF(uint8_t, 1, 0x10, 0, 16);
    sl_span tail = BYTES_OF(uint8_t, [22] = 1, [23] = 0x22);
    assert_box(import_span(meshopt_box(JOIN(header, x, y, z, tail), "EXPONENTIAL", 0)));
    assert_span_refused(meshopt_box(JOIN(header, x, y, tail), "EXPONENTIAL", 0), "meshopt data");
}

/// Written out from the Draco bitstream specification: a sequential mesh with plain values.
Test(gltf, draco_meshes_are_decoded) {
    uint8_t corners[36];
    for (size_t i = 0; i < SL_LENGTH(corners); i++) {
        corners[i] = (uint8_t)BOX_INDICES[i];
    }
    sl_span header = BYTES_OF(uint8_t, 'D', 'R', 'A', 'C', 'O', 2, 2, 1, 0, 0, 0, 12, 8, 1);
    sl_span float_positions_with_id_5 = BYTES_OF(uint8_t, 1, 1, 0, 9, 3, 0, 5, 0);
    gltf_parts parts = {.top = "`extensionsRequired`:[`KHR_draco_mesh_compression`]",
                        .attributes = "`POSITION`:2",
                        .primitive = "`extensions`:{`KHR_draco_mesh_compression`:{`bufferView`:2,"
                                     "`attributes`:{`POSITION`:5}}}",
                        .accessors = "{`componentType`:5126,`type`:`VEC3`,`count`:8}",
                        .data = JOIN(header, {corners, sizeof corners}, float_positions_with_id_5,
                                     {(const uint8_t *)BOX_POSITIONS, sizeof BOX_POSITIONS})};
    assert_box(import_span(make_glb(parts)));
    parts.data.size -= 20;
    assert_span_refused(make_glb(parts), "mesh 0: its Draco data is damaged");
    sl_span billion = BYTES_OF(uint8_t, 0x80, 0x94, 0xeb, 0xdc, 0x03);
    parts.data = JOIN(BYTES_OF(uint8_t, 'D', 'R', 'A', 'C', 'O', 2, 2, 1, 1, 0, 0, 0), billion,
                      billion, BYTES_OF(uint8_t, 0), billion, WORDS(0, 0));
    assert_span_refused(make_glb(parts), "which is the limit");
}

Test(gltf, an_earth_centred_model_lands_upright) {
    sl_vec3 place = {139.77, 35.69, 40};
    sl_vec3 at = from_degrees("EPSG:4978", place);
    sl_vec3 east = sl_vec3_sub(from_degrees("EPSG:4978", (sl_vec3){139.77001, 35.69, 40}), at);
    sl_vec3 up = sl_vec3_sub(from_degrees("EPSG:4978", (sl_vec3){139.77, 35.69, 41}), at);
    east = sl_vec3_scale(east, 1 / sl_vec3_length(east));
    sl_vec3 north = sl_vec3_cross(up, east);
    const char *turn =
        test_format("%.12f,%.12f,%.12f,0,%.12f,%.12f,%.12f,0,%.12f,%.12f,%.12f,0", east.x, east.y,
                    east.z, north.x, north.y, north.z, up.x, up.y, up.z);
    const char *shift = test_format("%.4f,%.4f,%.4f", at.x, at.y, at.z);
    const char *to_y_up = "{`children`:[1],`matrix`:[1,0,0,0, 0,0,-1,0, 0,1,0,0, 0,0,0,1]}";
    const char *placed = test_format("{`mesh`:0,`matrix`:[%s,%s,1]}", turn, shift);
    sl_span files[] = {
        GLB(.nodes = test_format("%s,%s", to_y_up, placed)), GLB(.nodes = placed),
        GLB(.top = test_format("`extensions`:{`CESIUM_RTC`:{`center`:[%s]}}", shift),
            .nodes = test_format("%s,{`mesh`:0,`matrix`:[%s,0,0,0,1]}", to_y_up, turn))};
    for (size_t i = 0; i < SL_LENGTH(files); i++) {
        imported scene = import_span(files[i]);
        sl_vec3 corner = from_degrees(scene.info.crs, place);
        assert_bounds(&scene.features[0], BOUNDS(corner, sl_vec3_add(corner, (sl_vec3){2, 3, 4})));
    }
}

Test(gltf, a_northing_of_one_earth_radius_is_still_a_map_grid) {
    imported scene = import_span(GLB(.nodes = "{`mesh`:0,`translation`:[700000,50,-6340000]}"));
    assert_bounds(&scene.features[0], BOUNDS({700000, 6339996, 50}, {700002, 6340000, 53}));
    ASSERT_CONTAINS(scene.warnings, "--crs EPSG:4978");
}

Test(gltf, what_cannot_be_read_is_named) {
    assert_refused("{`asset`:{`version`:`1.0`},`meshes`:{}}", "glTF 1.0");
    assert_refused("{`buffers`:{},`meshes`:{}}", "glTF 1.0");
    assert_span_refused(JOIN(span_of_json("glTF"), WORDS(1, 20, 0, 0)), "glTF 1.0");
    assert_span_refused(GLB(.top = "`extensionsRequired`:[`ACME_nurbs`]"), "extension ACME_nurbs");
    assert_box(import_span(GLB(.top = "`extensionsRequired`:[`KHR_materials_unlit`]")));
    assert_span_refused(GLB(.nodes = "{`mesh`:1}"), "node 0: there is no mesh 1");
    assert_span_refused(GLB(.nodes = "{`mesh`:0,`scale`:[1]}"), "node 0: its matrix");
    assert_span_refused(
        GLB(.top = "`scenes`:[{`nodes`:[0]}]", .nodes = "{`children`:[1]},{`children`:[0]}"),
        "node 0 is its own ancestor");
    assert_span_refused(GLB(.attributes = "`POSITION`:1"), "POSITION: accessor 1");
    assert_span_refused(GLB(.attributes = "`POSITION`:2", .accessors = FLOAT_ACCESSOR("VEC3", 1, 0),
                            .data = FLOATS(0, 0, 0)),
                        "triangle 0 uses vertex 3, of only 1");
}

Test(gltf, a_file_cut_anywhere_is_refused) {
    sl_span file = GLB(0);
    for (file.size--; file.size > 30; file.size -= 23) {
        cr_assert_eq(import_path(write_span("cut", file)).status, SL_ERROR_FORMAT, "%zu",
                     file.size);
    }
}

Test(gltf, triangles_with_no_position_are_counted) {
    imported scene =
        import_span(GLB(.attributes = "`POSITION`:2", .accessors = SPARSE("`bufferView`:0,"),
                        .data = JOIN(WORDS(6), FLOATS(NAN, 0, 0))));
    cr_assert_eq(scene.info.triangle_count, 7);
    ASSERT_CONTAINS(scene.warnings, "not a number: 5");
}

Test(gltf, a_small_file_cannot_expand_without_bound) {
    const char *doubling = "{`mesh`:0}";
    for (int i = 0; i < 40; i++) {
        doubling = test_format("%s,{`children`:[%d,%d]}", doubling, i, i);
    }
    const char *endless = "{`componentType`:5126,`type`:`VEC3`,`count`:4000000000}";
    sl_span files[] = {GLB(.nodes = doubling),
                       GLB(.attributes = "`POSITION`:2", .accessors = endless)};
    for (size_t i = 0; i < SL_LENGTH(files); i++) {
        cr_assert_eq(import_path(write_span("bomb", files[i])).status, SL_ERROR_LIMIT);
    }
}
