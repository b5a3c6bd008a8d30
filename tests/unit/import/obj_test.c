#include "fixtures.h"
#include "model_checks.h"

#include <sys/stat.h>
#include <unistd.h>

Test(obj, y_is_up_by_default_and_the_model_is_turned_not_mirrored) {
    measures box = import_text(OBJ_BOX).features[0];
    assert_point(box.bounds.min, (sl_vec3){0, -4, 0}, 0);
    assert_point(box.bounds.max, (sl_vec3){2, 0, 3}, 0);
    ASSERT_NEAR(box.volume_m3, 24, 1e-9);
}

Test(obj, options_set_the_up_axis_and_scale_and_a_tiny_model_keeps_its_shape) {
    sl_import_options options = plain_options();
    options.up = SL_UP_Z;
    options.scale = 0.00012;
    assert_point(import_with(OBJ_BOX, options).features[0].bounds.max,
                 (sl_vec3){0.00024, 0.00036, 0.00048}, 1e-12);
}

Test(obj, a_map_grid_is_z_up_and_keeps_its_millimetres) {
    imported scene = import_text("v 85227.431 446522.057 17.398\nv 85237 446532 18\n"
                                 "v 85247 446532 19\nf 1 2 3\n");
    assert_point(scene.features[0].bounds.min, (sl_vec3){85227.431, 446522.057, 17.398}, 1e-9);
    scene = import_text("v 85227 17 -446522\nv 85237 18 -446532\nv 85247 19 -446532\nf 1 2 3\n");
    assert_point(scene.features[0].bounds.min, (sl_vec3){85227, 446522, 17}, 1e-9);
}

Test(obj, faces_take_every_form_of_index_and_line) {
    imported scene =
        import_text("# from C:\\models\\\nf 1/1/1 2//1 3/1 # early\nv\t0 0 0 1\nv 4,0 0 0\n"
                    "  v 4 3. 0\nv 0 +.3e1 0\nvn 0 0 1\nf -4 \\\n -2 -1\nl 1 2\nf 1 2");
    ASSERT_NEAR(scene.features[0].area_m2, 12, 1e-9);
    ASSERT_CONTAINS(scene.warnings, "points and lines skipped: 1 (line 10)");
    ASSERT_CONTAINS(scene.warnings, "under three corners: 1 (line 11)");
}

Test(obj, objects_are_features_or_else_groups_are) {
    imported scene =
        import_text(OBJ_VERTICES "o red house\ng a\nf 1 2 3\ng b\nf 1 3 4\no shed\nf 5 6 7\n");
    cr_assert_eq(scene.info.feature_count, 2);
    cr_assert_str_eq(scene.features[0].id, "red house");
    cr_assert_eq(scene.features[0].triangle_count, 2);
    scene = import_text(OBJ_VERTICES "o all\ng a\nf 1 2 3\ng empty\ng b\nf 5 6 7\ng a\nf 1 3 4\n");
    cr_assert_eq(scene.info.feature_count, 2);
    cr_assert_str_eq(scene.features[1].id, "b");
    cr_assert_eq(scene.features[0].triangle_count, 2);
}

Test(obj, materials_give_colours_and_only_opaque_ones_have_full_alpha) {
    write_fixture("a b.mtl",
                  "newmtl solid red\nKd 1 0 0\nTr 1\nd 1\nnewmtl glass\nKd 0 0 1\nd 0.2\n");
    write_fixture("c.mtl",
                  "newmtl leaves\nKd 0 1 0\nmap_d leaf.png\nnewmtl veil\nKd 0.2\nTr 0.8\n");
    imported scene =
        import_text(OBJ_VERTICES "g 0\nusemtl solid red\nf 1 2 3\ng 1\nusemtl glass\nf 1 2 3\n"
                                 "g 2\nusemtl leaves\nf 1 2 3\ng 3\nusemtl veil\nf 1 2 3\n"
                                 "mtllib a b.mtl c.mtl\n");
    cr_assert_eq(scene.features[0].first_color, 0xff0000ff);
    cr_assert_eq(scene.features[1].first_color, 0x0000ff33);
    cr_assert_eq(scene.features[2].first_color, 0x00ff00fe);
    cr_assert_eq(scene.features[3].first_color, 0x33333333);
}

Test(obj, vertex_colours_colour_a_face_that_has_no_material) {
    imported scene = import_text("v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0 0 0 255\nf 1 2 3\n");
    cr_assert_eq(scene.features[0].first_color, 0x555555ff);
}

static imported import_in_folder(const char *library) {
    return import_path(
        write_fixture("model/box.obj", test_format("mtllib %s\nusemtl m\n" OBJ_BOX, library)));
}

Test(obj, a_library_is_found_under_its_windows_name) {
    cr_assert_eq(mkdir(test_path("model"), 0700) + mkdir(test_path("model/Look"), 0700), 0);
    write_fixture("model/Look/Red.MTL", "newmtl m\r\nKd 1 0 0\r\n");
    write_fixture("model/blue.mtl", "newmtl m\nKd 0 0 1\n");
    cr_assert_eq(import_in_folder(".\\look\\red.mtl").features[0].first_color, 0xff0000ff);
    cr_assert_eq(import_in_folder("`C:\\My Files\\blue.mtl`").features[0].first_color, 0x0000ffff);
}

Test(obj, a_library_outside_the_folder_is_not_read) {
    cr_assert_eq(mkdir(test_path("model"), 0700), 0);
    const char *outside = write_fixture("model.mtl", "newmtl m\nKd 1 0 0\n");
    cr_assert_eq(symlink(outside, test_path("model/link.mtl")), 0);
    cr_assert_eq(mkfifo(test_path("model/pipe.mtl"), 0600), 0);
    const char *names[] = {"../model.mtl", "..\\model.mtl", outside, "link.mtl", "pipe.mtl", ".."};
    for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
        imported scene = import_in_folder(names[i]);
        cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
        cr_assert_neq(scene.features[0].first_color, 0xff0000ff, "%s", names[i]);
        ASSERT_CONTAINS(scene.warnings, "went on without the materials");
    }
}

Test(obj, a_fault_is_named_with_its_line) {
    assert_refused(OBJ_VERTICES "f 1 2 9\n",
                   "line 9: a face uses vertex 9, but the file has only 8");
    assert_refused(OBJ_VERTICES "f 1 2 -9\n", "line 9: a face uses vertex -9");
    assert_refused(OBJ_VERTICES "f 0 1 2\n", "line 9: \"0\" is not a vertex number");
    assert_refused("v 0 0 0\r\nv 1 nan 0\r\n", "line 2: the coordinate \"nan\"");
    assert_refused("v 0 0\n", "line 1: a vertex needs three");
    assert_refused("v 0 0 0\nv 1e300 0 0\nv 0 1 0\nf 1 2 3\n", "line 4: a position is over");
    assert_refused(OBJ_VERTICES, "no surfaces");
}

Test(obj, an_image_is_found_past_its_options_and_beside_its_library) {
    cr_assert_eq(mkdir(test_path("look"), 0700) + mkdir(test_path("look/My Maps"), 0700), 0);
    write_red_image("look/My Maps/2 walls.PNG");
    write_fixture("look/a.mtl",
                  "newmtl m\nKd 0 0 0\nmap_Kd -bm 2 -mm 0 1 -s 0.5 1 1 -o 0.25 -clamp on "
                  "my maps\\2 walls.png\n");
    imported scene = import_text("vt 0 0\nvt 1 0.25\n" OBJ_VERTICES
                                 "usemtl m\nf 1/1 2/-1/1 3/3\nvt 1 1\nmtllib look\\a.mtl\n");
    cr_assert_eq(scene.features[0].first_color, 0xff0000ff);
    assert_uv_at((sl_vec3){2, 0, 0}, (sl_vec2){0.75, 0.75});
    assert_uv_at((sl_vec3){2, 0, 3}, (sl_vec2){0.75, 0});
}

Test(obj, a_cut_out_never_occludes_and_a_missing_image_leaves_the_colour) {
    write_red_image("leaf.png");
    write_fixture("a.mtl", "newmtl leaf\nmap_Kd leaf.png\nmap_d -imfchan m leaf.png\n"
                           "newmtl gone\nKd 0 0 1\nmap_Kd gone.png\n");
    imported scene =
        import_text("mtllib a.mtl\nvt 0 0\n" OBJ_VERTICES
                    "g a\nusemtl leaf\nf 1/1 2/1 3/9\ng b\nusemtl gone\nf 1/1 2/1 3/1\n");
    cr_assert_lt(scene.features[0].first_color & 0xff, 0xff);
    cr_assert_eq(scene.features[1].first_color, 0x0000ffff);
    ASSERT_CONTAINS(scene.warnings, "gone.png");
}

Test(obj, the_saving_does_not_matter) {
    write_fixture("façade rouge.mtl", "newmtl é\nKd 1 0 0\n");
    const char *text = "mtllib .\\façade rouge.mtl\no Café\nusemtl é\n" OBJ_BOX;
    cr_assert_eq(import_text(text).features[0].first_color, 0xff0000ff);
    assert_same_however_saved(text, "OBJ");
}

Test(obj, awkward_faces_have_their_true_area) {
    static const struct {
        const char *corners;
        double area_m2;
    } FACES[] = {
        {"2 3 7 4 1", 12},           // Concave.
        {"1 4 7 3 2", 12},           // The other way round.
        {"1 2 3 4 1 5 8 7 6 5", 15}, // A hole, reached by a slit.
        {"1 2 3 4 1 8 7 6", 14},     // A hole that touches the outline.
        {"1 2 9 2 3 4", 16},         // A spike.
        {"1 1 2 2 3 4 4 1", 16},     // Repeated points.
        {"1 3 2 4", 8},              // A bow tie.
    };
    for (size_t i = 0; i < SL_LENGTH(FACES); i++) {
        imported scene =
            import_text(test_format("v 0 0 0\nv 4 0 0\nv 4 4 0\nv 0 4 0\nv 1 1 0\nv 2 1 0\n"
                                    "v 2 2 0\nv 1 2 0\nv 9 -3 0\nf %s\n",
                                    FACES[i].corners));
        ASSERT_NEAR(scene.features[0].area_m2, FACES[i].area_m2, 1e-6);
    }
}

/// Sizes are of the vertices that faces use, in each file's own units and axes.
Test(obj, real_files_have_their_known_size_and_features) {
    static const struct {
        const char *name;
        uint32_t feature_count;
        sl_vec3 size;
    } FILES[] = {
        {"assimp/box_longline", 1, {1, 1, 1}},
        {"assimp/box_without_lineending", 1, {1, 1, 1}},
        {"assimp/concave_polygon", 1, {0, 1.5, 1.5}},
        {"assimp/cube_mtllib_after_g", 1, {1, 1, 1}},
        {"assimp/cube_with_vertexcolors", 1, {1, 1, 1}},
        {"assimp/multiple_spaces", 1, {2, 2, 2}},
        {"assimp/regr01", 55, {1636.3, 1172.1, 337.5}},
        {"assimp/space_in_material_name", 1, {0, 1.5, 1.5}},
        {"assimp/testmixed", 1, {1, 1, 1}},
        {"delft-3dfier/testarea", 570, {524.4, 327.6, 14.1}},
        {"level-pandora/pandora", 206, {1472, 448, 832}},
        {"obj2gltf/box-incorrect-winding-order/box-incorrect-winding-order", 1, {2, 2, 2}},
        {"obj2gltf/box-missing-mtllib/box-missing-mtllib", 1, {2, 2, 2}},
        {"obj2gltf/box-mixed-attributes/box-mixed-attributes", 1, {2, 2, 2}},
        {"obj2gltf/box-mtllib-spaces/box mtllib", 1, {2, 2, 2}},
        {"obj2gltf/box-multiple-materials/box-multiple-materials", 1, {2, 2, 2}},
        {"obj2gltf/box-negative-indices/box-negative-indices", 1, {2, 2, 2}},
        {"obj2gltf/box-objects-groups-materials/box-objects-groups-materials", 3, {7, 2, 7}},
        {"obj2gltf/box-texture-options/box-texture-options", 1, {2, 2, 2}},
        {"obj2gltf/box-textured/box-textured", 1, {2, 2, 2}},
        {"obj2gltf/box-transparent/box-transparent", 1, {2, 2, 2}},
        {"obj2gltf/box-windows-paths/box-windows-paths", 1, {2, 2, 2}},
        {"obj2gltf/box-with-tabs/box-with-tabs", 1, {2, 2, 2}},
        {"obj2gltf/concave/concave", 1, {2, 0.7, 2}},
        {"recast-dungeon/dungeon", 1, {74.3, 40.2, 98.9}},
    };
    sl_import_options options = plain_options();
    options.up = SL_UP_Z;
    options.solver = SL_SOLVER_CITY; // The quickest to write.
    for (size_t i = 0; i < SL_LENGTH(FILES); i++) {
        const char *path = test_data_path(test_format("obj/%s.obj", FILES[i].name));
        if (!path) {
            cr_skip_test("%s is absent", FILES[i].name);
        }
        imported scene = import_paths(&path, 1, options);
        cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
        cr_assert_eq(scene.info.feature_count, FILES[i].feature_count, "%s", path);
        assert_size(scene.info.bounds, FILES[i].size, 0.051);
    }
}
