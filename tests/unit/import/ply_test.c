#include "model_checks.h"

#define XYZ(type) "property " type " x\nproperty " type " y\nproperty " type " z\n"
#define FACES(count) "element face " count "\nproperty list uchar int vertex_indices\n"
#define TEXT(rest) "ply\nformat ascii 1.0\nelement vertex 4\n" XYZ("float") rest
#define CORNERS "end_header\n0 0 1\n4 0 1\n4 3 1\n0 3 1\n"
#define SHEET TEXT(FACES("1") CORNERS "4 0 1 2 3\n")

Test(ply, z_is_up_and_the_saving_does_not_matter) {
    measures sheet = import_text(SHEET).features[0];
    assert_point(sheet.bounds.max, (sl_vec3){4, 3, 1}, 0);
    ASSERT_NEAR(sheet.area_m2, 12, 1e-9);
    assert_same_however_saved(SHEET, "PLY");
}

Test(ply, a_concave_face_on_a_map_grid_keeps_its_area_and_millimetres) {
    imported scene = import_text(
        TEXT(FACES("1") "end_header\n85231.431 446522.057 17.398\n85228.431 446523.057 17.398\n"
                        "85227.431 446526.057 17.398\n85227.431 446522.057 17.398\n4 0 1 2 3\n"));
    assert_point(scene.features[0].bounds.min, (sl_vec3){85227.431, 446522.057, 17.398}, 1e-9);
    ASSERT_NEAR(scene.features[0].area_m2, 4, 1e-6);
}

static void put(sl_bytes *file, const void *value, size_t size, bool big_endian) {
    for (size_t i = 0; i < size; i++) {
        cr_assert(SL_PUSH(file, ((const uint8_t *)value)[big_endian ? size - 1 - i : i]));
    }
}

Test(ply, binary_doubles_are_read_in_either_order_even_if_they_start_with_a_line_feed) {
    static const double XYZS[] = {85227.431, 446522.057, 17.398, 85237, 446532,
                                  18,        85247,      446532, 19};
    for (int big = 0; big < 2; big++) {
        const char *header = test_format(
            "ply%s\nformat binary_%s_endian 1.0\nelement vertex 3\nproperty uchar flags\n" XYZ(
                "double") FACES("1") "end_header%s\n",
            big ? "\r" : "", big ? "big" : "little", big ? "\r" : "");
        sl_bytes file = {0};
        put(&file, header, strlen(header), false);
        for (size_t i = 0; i < SL_LENGTH(XYZS); i++) {
            put(&file, "\n", i % 3 == 0, false);
            put(&file, &XYZS[i], sizeof XYZS[i], big);
        }
        put(&file, "\3", 1, false);
        for (int32_t i = 0; i < 3; i++) {
            put(&file, &i, sizeof i, big);
        }
        imported scene = import_bytes(file.items, file.count);
        assert_point(scene.features[0].bounds.min, (sl_vec3){85227.431, 446522.057, 17.398}, 1e-9);
        cr_assert_str_empty(scene.warnings);
        ASSERT_CONTAINS(import_bytes(file.items, file.count - 1).message,
                        "face 1 of 1: the file is cut short");
        assert_truncations_are_survived(file.items, file.count);
        SL_RELEASE(&file);
    }
}

Test(ply, strips_give_all_their_triangles_facing_one_way) {
    imported scene = import_text("ply\nformat ascii 1.0\nelement vertex 5\n" XYZ(
        "int") "element tristrips 1\nproperty list "
               "int int vertex_indices\n" CORNERS "0 0 0\n8 0 1 3 2 -1 0 1 4\n");
    cr_assert_eq(scene.features[0].triangle_count, 3);
    ASSERT_NEAR(scene.features[0].volume_m3, 12, 1e-9);
}

#define RGB "property uchar red\nproperty uchar green\nproperty uchar blue\n"

Test(ply, vertices_or_faces_give_colours) {
    imported scene = import_text(TEXT(RGB FACES("1") "end_header\n0 0 0 255 0 0\n1 0 0 0 255 0\n"
                                                     "0 1 0 0 0 255\n0 0 0 0 0 0\n3 0 1 2\n"));
    cr_assert_eq(scene.features[0].first_color, 0x555555ff);
    scene =
        import_text(TEXT(FACES("1") RGB "property uchar alpha\n" CORNERS "3 0 1 2 0 0 255 51\n"));
    cr_assert_eq(scene.features[0].first_color, 0x0000ff33);
}

Test(ply, each_corner_has_its_own_place_in_the_texture) {
    write_red_image("my wall.png");
    import_text(TEXT("comment TextureFile my wall.png\n" FACES(
        "2") "property list uchar float "
             "texcoord\n" CORNERS "3 0 1 2 6 0 0 1 0 1 1\n3 0 2 3 6 .5 .25 1 1 0 1\n"));
    assert_uv_at((sl_vec3){0, 0, 1}, (sl_vec2){0, 1});
    assert_uv_at((sl_vec3){0, 0, 1}, (sl_vec2){0.5, 0.75});
}

Test(ply, point_clouds_and_faults_are_named) {
    assert_refused(TEXT(CORNERS), "a point cloud, which holds no surfaces");
    assert_refused(TEXT(FACES("0") CORNERS), "a point cloud");
    assert_refused(TEXT(FACES("1") CORNERS "3 0 1 4\n"), "it uses vertex 4, but there are 4");
    assert_refused(TEXT(FACES("1") CORNERS "3 0 1 2 3\n"), "line 14: the values do not match");
    assert_refused(TEXT(FACES("99999999999") CORNERS "3 0 1 2\n"), "cut short");
    assert_refused(TEXT("property real w\n"), "line 7: \"real\" is not a type");
    ASSERT_CONTAINS(import_text(TEXT("made by hand\n" FACES("1") CORNERS "3 0 1 2\n")).warnings,
                    "unknown lines of the header ignored: 1 (line 7)");
    ASSERT_CONTAINS(import_text(SHEET "3 0 1 2\n").warnings, "ignored line 15");
}
