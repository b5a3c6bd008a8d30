/// The tile formats of 3D Tiles 1.0, each given as an input of its own.
#include "gltf_files.h"

typedef struct tables {
    const char *features;
    sl_span feature_body;
    const char *batch;
    sl_span batch_body;
} tables;

static sl_span with_header(const char *magic, sl_span rest) {
    return JOIN(span_of_json(magic), WORDS(1, (uint32_t)(12 + rest.size)), rest);
}

static sl_span make_tile(const char *magic, tables parts, sl_span last_word, sl_span model) {
    sl_span features = span_of_json(test_format("{%s}  ", parts.features));
    sl_span batch = span_of_json(parts.batch ? test_format("{%s}", parts.batch) : "");
    return with_header(magic, JOIN(WORDS((uint32_t)features.size, (uint32_t)parts.feature_body.size,
                                         (uint32_t)batch.size, (uint32_t)parts.batch_body.size),
                                   last_word, features, parts.feature_body, batch, parts.batch_body,
                                   model));
}

/// Two of the box's triangles have batch id 1, and ten have 0.
static sl_span batched_box(void) {
    return GLB(.attributes = "`POSITION`:0,`_BATCHID`:2",
               .accessors = FLOAT_ACCESSOR("SCALAR", 8, 0), .data = FLOATS(1, 0, 0, 0, 0, 0, 0, 0));
}

#define B3DM(...) make_tile("b3dm", (tables){__VA_ARGS__}, (sl_span){0}, batched_box())
#define I3DM(...) make_tile("i3dm", (tables){__VA_ARGS__}, WORDS(1), GLB(0))

Test(tiles_content, a_batch_table_gives_features_their_ids_and_attributes) {
    imported scene =
        import_span(B3DM(.features = "`BATCH_LENGTH`:2,`RTC_CENTER`:{`byteOffset`:0}",
                         .feature_body = FLOATS(100, 200, 300),
                         .batch = "`name`:[`a`,null],`gml_id`:[`B1`,`B2`],`extras`:{},"
                                  "`at`:{`byteOffset`:2,`componentType`:`SHORT`,`type`:`VEC2`}",
                         .batch_body = BYTES_OF(int16_t, 0, 1, -2, 3, 4)));
    cr_assert(scene.features[0].triangle_count == 10 && scene.features[1].triangle_count == 2);
    assert_bounds(&scene.features[0], BOUNDS({100, 196, 300}, {102, 200, 303}));
    cr_assert_str_eq(scene.features[0].id, "B1");
    cr_assert_str_eq(scene.features[0].attributes,
                     "{\"name\":\"a\",\"gml_id\":\"B1\",\"at\":[1,-2]}");
    cr_assert_str_eq(scene.features[1].attributes, "{\"gml_id\":\"B2\",\"at\":[3,4]}");
}

Test(tiles_content, features_inherit_through_a_hierarchy_even_with_a_cycle) {
    imported scene = import_span(
        B3DM(.features = "`BATCH_LENGTH`:2",
             .batch =
                 "`extensions`:{`3DTILES_batch_table_hierarchy`:{`classes`:["
                 "{`length`:2,`instances`:{`part`:[`wall`,`door`]}},"
                 "{`length`:2,`instances`:{`part`:[`house`,`block`],`year`:[1900,1800]}},"
                 "{`length`:1,`instances`:{`owner`:[`Ada`]}}],`instancesLength`:5,"
                 "`classIds`:{`byteOffset`:0},`parentCounts`:[2,1,1,1,0],`parentIds`:[2,4,3,3,2]}}",
             .batch_body = BYTES_OF(uint16_t, 0, 0, 1, 1, 2)));
    cr_assert_str_eq(scene.features[0].attributes,
                     "{\"part\":\"wall\",\"year\":1900,\"owner\":\"Ada\"}");
    cr_assert_str_eq(scene.features[1].attributes, "{\"part\":\"door\",\"year\":1800}");
}

Test(tiles_content, both_older_b3dm_headers_are_read) {
    sl_span batch = span_of_json("{  `id`:[`x`,`y`]}");
    sl_span headers[] = {WORDS(2, (uint32_t)batch.size), WORDS((uint32_t)batch.size, 0, 2)};
    for (size_t i = 0; i < SL_LENGTH(headers); i++) {
        imported scene = import_span(with_header("b3dm", JOIN(headers[i], batch, batched_box())));
        cr_assert_str_eq(scene.features[1].id, "y");
    }
}

Test(tiles_content, instances_are_placed_turned_and_scaled) {
    // Right is +Y and up is -X: a quarter turn.
    sl_span turns[] = {FLOATS(0, 1, 0, -1, 0, 0),
                       BYTES_OF(uint16_t, 32768, 65535, [6] = 0, 32768, [11] = 0)};
    const char *names[] = {"", "_OCT32P"};
    for (size_t i = 0; i < SL_LENGTH(turns); i++) {
        imported scene = import_span(
            I3DM(.features = test_format(
                     "`INSTANCES_LENGTH`:1,`RTC_CENTER`:[100,0,0],`POSITION`:{`byteOffset`:0},"
                     "`SCALE`:{`byteOffset`:12},`SCALE_NON_UNIFORM`:{`byteOffset`:16},"
                     "`NORMAL_RIGHT%s`:{`byteOffset`:28},`NORMAL_UP%s`:{`byteOffset`:40}",
                     names[i], names[i]),
                 .feature_body = JOIN(FLOATS(10, 20, 30, 2, 1, 0.5f, 3), turns[i])));
        assert_bounds(&scene.features[0], BOUNDS({110, 20, 30}, {114, 24, 48}));
    }
}

Test(tiles_content, instances_may_be_quantised_share_ids_and_link_their_model) {
    write_span("tree.glb", GLB(0));
    tables parts = {.features =
                        "`INSTANCES_LENGTH`:3,`POSITION_QUANTIZED`:{`byteOffset`:0},"
                        "`QUANTIZED_VOLUME_OFFSET`:[5,0,0],`QUANTIZED_VOLUME_SCALE`:[50,9,9],"
                        "`BATCH_ID`:{`byteOffset`:18,`componentType`:`UNSIGNED_BYTE`}",
                    .feature_body = JOIN(BYTES_OF(uint16_t, 0, 0, 0, 13107, 0, 0, 65535, 0, 0),
                                         BYTES_OF(uint8_t, 1, 0, 1)),
                    .batch = "`name`:[`elm`,`oaks`]"};
    imported scene = import_span(make_tile("i3dm", parts, WORDS(0), span_of_json("tree.glb   ")));
    cr_assert_eq(scene.info.feature_count, 2);
    assert_bounds(&scene.features[0], BOUNDS({15, -4, 0}, {17, 0, 3}));
    assert_bounds(&scene.features[1], BOUNDS({5, -4, 0}, {57, 0, 3}));
    cr_assert_str_eq(scene.features[1].id, "oaks");
    assert_span_refused(make_tile("i3dm", parts, WORDS(0), span_of_json("gone.glb")), "gone.glb");
}

Test(tiles_content, east_north_up_stands_instances_on_the_earth) {
    sl_vec3 place = {-70.65, -33.45, 500};
    sl_vec3 at = from_degrees("EPSG:4978", place);
    imported scene = import_span(
        I3DM(.features = test_format("`INSTANCES_LENGTH`:1,`EAST_NORTH_UP`:true,`POSITION`:{"
                                     "`byteOffset`:0},`RTC_CENTER`:[%.4f,%.4f,%.4f]",
                                     at.x, at.y, at.z),
             .feature_body = FLOATS(0, 0, 0)));
    at = from_degrees(scene.info.crs, place);
    assert_bounds(&scene.features[0], BOUNDS({at.x, at.y - 4, 500}, {at.x + 2, at.y, 503}));
}

Test(tiles_content, composites_nest_and_count_their_points) {
    sl_span points = with_header("pnts", WORDS(0, 0, 0, 0));
    sl_span inner = with_header("cmpt", JOIN(WORDS(2), points, B3DM(.features = "")));
    sl_span one = I3DM(.features = "`INSTANCES_LENGTH`:1,`POSITION`:{`byteOffset`:0}",
                       .feature_body = FLOATS(9, 9, 9));
    imported scene = import_span(with_header("cmpt", JOIN(WORDS(2), inner, one)));
    cr_assert(scene.info.feature_count == 3 && scene.info.triangle_count == 24);
    ASSERT_CONTAINS(scene.warnings, "tiles of points skipped: 1");
    assert_span_refused(points, "no surfaces");
    assert_span_refused(with_header("cmpt", JOIN(WORDS(2), one)), "cut short");
    for (int i = 0; i < 20; i++) {
        one = with_header("cmpt", JOIN(WORDS(1), one));
    }
    assert_span_refused(one, "nest more than 16");
}

Test(tiles_content, damaged_tiles_are_named) {
    assert_span_refused(with_header("b3dm", WORDS(99, 0, 0, 0)), "cut short");
    assert_span_refused(B3DM(.features = "`a`"), "the feature table");
    assert_span_refused(I3DM(.features = "`INSTANCES_LENGTH`:1"), "neither POSITION");
    assert_span_refused(I3DM(.features = "`INSTANCES_LENGTH`:9,`POSITION`:{`byteOffset`:0}"),
                        "\"POSITION\"");
    assert_span_refused(make_tile("b3dm", (tables){.features = ""}, (sl_span){0},
                                  JOIN(span_of_json("glTF"), WORDS(1, 20, 0, 0))),
                        "glTF 1.0");
}
