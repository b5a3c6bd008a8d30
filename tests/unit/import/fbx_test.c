#include "model_checks.h"

#define NUMBER(name, value) "P: `" name "`, `double`, ``, ``," value "\n"
#define WHOLE(name, value) "P: `" name "`, `int`, ``, ``," value "\n"
#define VECTOR(name, value) "P: `" name "`, `Vector3D`, ``, ``," value "\n"
#define METRES NUMBER("UnitScaleFactor", "100")
#define Z_UP WHOLE("UpAxis", "2") WHOLE("FrontAxis", "1") WHOLE("FrontAxisSign", "-1")
#define PAINT(properties)                                                                          \
    "Material: 3, `Material::paint`, `` {\nShadingModel: `lambert`\nProperties70: {\n" properties  \
    "}\n}\n"

/// A box of 2 by 3 by 4 units.
static const char *document(const char *settings, const char *placing, const char *objects,
                            const char *links) {
    return test_format(
        "; FBX 7.4.0 project file\nFBXHeaderExtension: {\nFBXVersion: 7400\n}\nGlobalSettings: {\n"
        "Properties70: {\n%s}\n}\nObjects: {\nGeometry: 1, `Geometry::`, `Mesh` {\nVertices: *24 "
        "{\n"
        "a: 0,0,0,2,0,0,2,3,0,0,3,0,0,0,4,2,0,4,2,3,4,0,3,4\n}\nPolygonVertexIndex: *24 {\n"
        "a: 0,3,2,-2,4,5,6,-8,0,1,5,-5,1,2,6,-6,2,3,7,-7,3,0,4,-8\n}\nLayerElementUV: 0 {\n"
        "MappingInformationType: `ByVertice`\nReferenceInformationType: `Direct`\nUV: *16 {\n"
        "a: 0,0,1,0.25,1,1,0,1,0,0,1,0,1,1,0,1\n}\n}\nLayerElementMaterial: 0 {\n"
        "MappingInformationType: `AllSame`\nReferenceInformationType: `IndexToDirect`\n"
        "Materials: *1 {\na: 0\n}\n}\nLayer: 0 {\nLayerElement: {\nType: `LayerElementUV`\n"
        "TypedIndex: 0\n}\nLayerElement: {\nType: `LayerElementMaterial`\nTypedIndex: 0\n}\n}\n}\n"
        "Model: 2, `Model::Café`, `Mesh` {\nProperties70: {\n%s}\n}\n%s}\nConnections: {\n"
        "C: `OO`,2,0\nC: `OO`,1,2\n%s}\n",
        settings, placing, objects, links);
}

Test(fbx, the_unit_and_axes_are_applied_however_the_file_is_saved) {
    measures box = import_text(document("", "", "", "")).features[0];
    cr_assert_str_eq(box.id, "Café");
    assert_point(box.bounds.min, (sl_vec3){0, -0.04, 0}, 1e-9);
    box = import_text(document(NUMBER("UnitScaleFactor", "30.48") Z_UP, "", "", "")).features[0];
    assert_point(box.bounds.max, (sl_vec3){0.6096, 0.9144, 1.2192}, 1e-9);
    box = import_text(document(METRES WHOLE("CoordAxisSign", "-1"), "", "", "")).features[0];
    assert_point(box.bounds.min, (sl_vec3){-2, -4, 0}, 0);
    ASSERT_NEAR(box.volume_m3, 24, 1e-9);
    assert_same_however_saved(document(METRES, "", "", ""), "FBX");
}

Test(fbx, a_mirrored_node_with_a_geometric_offset_keeps_its_faces_outward) {
    const char *placing = VECTOR("Lcl Translation", "10,20,30") VECTOR("Lcl Scaling", "-1,1,1")
        VECTOR("GeometricTranslation", "1,0,0");
    measures box = import_text(document(METRES Z_UP, placing, "", "")).features[0];
    cr_assert_str_eq(box.id, "Café");
    assert_point(box.bounds.min, (sl_vec3){7, 20, 30}, 1e-9);
    ASSERT_NEAR(box.volume_m3, 24, 1e-9);
}

Test(fbx, a_map_grid_is_warned_of_with_what_floats_cost) {
    const char *placing = VECTOR("Lcl Translation", "85227.43,446522.057,17");
    imported scene = import_text(document(METRES Z_UP, placing, "", ""));
    ASSERT_CONTAINS(scene.warnings, "may be off by 27 mm");
    assert_point(scene.features[0].bounds.min, (sl_vec3){85227.43, 446522.057, 17}, 0.027);
}

Test(fbx, glass_has_less_than_full_alpha) {
    const char *glass = PAINT(VECTOR("DiffuseColor", "0,0,1") NUMBER("Opacity", "0.2"));
    imported scene = import_text(document("", "", glass, "C: `OO`,3,2\n"));
    cr_assert_eq(scene.features[0].first_color, 0x0000ff33);
}

static const char *base64_of(image_file image) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const char *text = "";
    for (size_t bit = 0; bit < image.size * 8 || bit % 24 != 0; bit += 6) {
        size_t at = bit / 8;
        int pair = at < image.size ? image.bytes[at] << 8 : 0;
        pair |= at + 1 < image.size ? image.bytes[at + 1] : 0;
        text =
            test_format("%s%c", text, at < image.size ? DIGITS[pair >> (10 - bit % 8) & 63] : '=');
    }
    return text;
}

#define TEXTURE(name) PAINT("") "Texture: 4, `Texture::t`, `` {\nRelativeFilename: `" name "`\n}\n"
#define TEXTURE_LINKS "C: `OO`,3,2\nC: `OP`,4,3, `DiffuseColor`\n"

Test(fbx, an_image_is_embedded_or_found_under_its_windows_name) {
    image_file image = write_red_image("wall.png");
    import_text(document(METRES Z_UP, "", TEXTURE("C:\\art\\WALL.png"), TEXTURE_LINKS));
    assert_uv_at((sl_vec3){2, 0, 0}, (sl_vec2){1, 0.75});
    const char *objects =
        test_format(TEXTURE("in.png") "Video: 5, `Video::v`, `Clip` {\nType: `Clip`\n"
                                      "RelativeFilename: `in.png`\nContent: ,\n`%s`\n}\n",
                    base64_of(image));
    import_text(document(METRES Z_UP, "", objects, TEXTURE_LINKS "C: `OO`,5,4\n"));
    assert_uv_at((sl_vec3){2, 0, 0}, (sl_vec2){1, 0.75});
    imported scene = import_text(document("", "", TEXTURE("gone.png"), TEXTURE_LINKS));
    ASSERT_CONTAINS(scene.warnings, "gone.png");
}

/// A record of the binary form, whose children follow it. Its values are already encoded.
typedef struct record {
    size_t depth;
    const char *name;
    uint32_t value_count;
    uint32_t size;
    const char *values;
} record;

#define VALUES(count, bytes) (count), sizeof(bytes) - 1, (bytes)
#define ID(byte) "L" byte "\0\0\0\0\0\0\0"
#define ZERO "\0\0\0\0"
#define TWO "\0\0\0\x40"

static const record *put_record(sl_bytes *file, const record *at) {
    static const char END[13];
    size_t start = file->count;
    uint32_t head[] = {0, at->value_count, at->size};
    cr_assert(sl_bytes_append(file, head, sizeof head) &&
              SL_PUSH(file, (uint8_t)strlen(at->name)) &&
              sl_bytes_append(file, at->name, strlen(at->name)) &&
              sl_bytes_append(file, at->values, at->size));
    const record *next = at + 1;
    while (next->depth > at->depth) {
        next = put_record(file, next);
    }
    cr_assert(next == at + 1 || sl_bytes_append(file, END, sizeof END));
    head[0] = (uint32_t)file->count;
    memcpy(file->items + start, head, sizeof head[0]);
    return next;
}

Test(fbx, the_binary_form_is_read_and_its_damage_survived) {
    static const record RECORDS[] = {
        {0, "FBXHeaderExtension", VALUES(0, "")},
        {1, "FBXVersion", VALUES(1, "I\xe8\x1c\0\0")},
        {0, "Objects", VALUES(0, "")},
        {1, "Geometry", VALUES(3, ID("\1") "S" ZERO "S\4\0\0\0Mesh")},
        {2, "Vertices",
         VALUES(1, "f\x09\0\0\0" ZERO "\x24\0\0\0" ZERO ZERO ZERO TWO ZERO ZERO ZERO TWO ZERO)},
        {2, "PolygonVertexIndex",
         VALUES(1, "i\3\0\0\0" ZERO "\x0c\0\0\0" ZERO "\1\0\0\0\xfd\xff\xff\xff")},
        {1, "Model", VALUES(3, ID("\2") "S\x0b\0\0\0sail\0\1ModelS\4\0\0\0Mesh")},
        {2, "Version", VALUES(1, "I\xe8\0\0\0")},
        {0, "Connections", VALUES(0, "")},
        {1, "C", VALUES(3, "S\2\0\0\0OO" ID("\2") ID("\0"))},
        {1, "C", VALUES(3, "S\2\0\0\0OO" ID("\1") ID("\2"))},
        {0, NULL, VALUES(0, "")},
    };
    static const char HEADER[] = "Kaydara FBX Binary  \0\x1a\0\xe8\x1c\0";
    sl_bytes file = {0};
    cr_assert(sl_bytes_append(&file, HEADER, sizeof HEADER));
    for (const record *at = RECORDS; at->name;) {
        at = put_record(&file, at);
    }
    cr_assert(sl_bytes_append(&file, (char[13]){0}, 13));
    imported scene = import_bytes(file.items, file.count);
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    cr_assert_str_eq(scene.features[0].id, "sail");
    assert_point(scene.features[0].bounds.max, (sl_vec3){0.02, 0, 0.02}, 1e-9);
    assert_truncations_are_survived(file.items, file.count);
    SL_RELEASE(&file);
}

Test(fbx, an_old_version_is_refused_with_a_way_out) {
    assert_refused("FBXHeaderExtension: {\nFBXVersion: 6100\n}\n", "old format version");
    assert_refused("FBXHeaderExtension: {\nFBXVersion: 6100\n}\n", "export it again");
}
