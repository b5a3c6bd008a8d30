#include "model_checks.h"

#define FACET(a, b, c)                                                                             \
    "facet normal 0 0 1\n outer loop\n  vertex " a "\n  vertex " b "\n  vertex " c                 \
    "\n endloop\nendfacet\n"
#define SOLID(name, facets) "solid " name "\n" facets "endsolid " name "\n"
#define FLOOR SOLID("Große Halle", FACET("0 0 1", "4 0 1", "0 3 1"))

Test(stl, each_solid_is_a_feature_with_z_up_unless_told_otherwise) {
    imported scene =
        import_text(FLOOR SOLID("none", "") SOLID("b", FACET("0 0 0", "1 0 0", "0 1 0")));
    cr_assert_eq(scene.info.feature_count, 2);
    cr_assert_str_eq(scene.features[0].id, "Große Halle");
    assert_point(scene.features[0].bounds.max, (sl_vec3){4, 3, 1}, 0);
    sl_import_options options = plain_options();
    options.up = SL_UP_Y;
    assert_point(import_with(FLOOR, options).features[0].bounds.max, (sl_vec3){4, -1, 3}, 0);
    assert_same_however_saved(FLOOR, "STL");
}

Test(stl, a_map_grid_keeps_its_millimetres) {
    imported scene =
        import_text("SOLID\nFACET NORMAL 0 0 0\nOUTER LOOP\nVERTEX 85227.431 446522.057 "
                    "17.398\nVERTEX 8.5237e4 446532 18\nVERTEX 85247 446532 19\n"
                    "ENDLOOP\nENDFACET\nENDSOLID");
    assert_point(scene.features[0].bounds.min, (sl_vec3){85227.431, 446522.057, 17.398}, 1e-9);
}

Test(stl, a_binary_file_may_start_with_solid_and_be_padded_but_not_cut_short) {
    char file[84 + 2 * 50 + 7] = "solid made by a careless program\n";
    const float facets[2][12] = {{0, 0, 1, 0, 0, 0, 4, 0, 0, 0, 3, 0},
                                 {0, 0, 0, 4, 0, 0, 4, 3, 0, 0, 3, 0}};
    file[80] = 2;
    memcpy(file + 84, facets[0], sizeof facets[0]);
    memcpy(file + 134, facets[1], sizeof facets[1]);
    for (size_t size = 184; size <= sizeof file; size += 7) {
        imported scene = import_bytes(file, size);
        ASSERT_NEAR(scene.features[0].area_m2, 12, 1e-9);
        cr_assert_str_empty(scene.warnings);
    }
    ASSERT_CONTAINS(import_bytes(file, 160).message, "cut short: it has 1 of its 2 triangles");
    assert_truncations_are_survived(file, sizeof file);
}

Test(stl, a_fault_is_named_with_its_line) {
    assert_refused(SOLID("a", FACET("0 0 0", "1 x 0", "0 1 0")), "line 5: the coordinate \"x\"");
    assert_refused("solid\nfacet\nvertex 0 0 0\nendloop\n", "line 4: a facet needs three");
    assert_refused("solid\nfacet\nvertex 0 0 0\n", "cut short");
    assert_refused(SOLID("a", ""), "no surfaces");
}
