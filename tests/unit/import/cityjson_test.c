#include "base/array.h"
#include "fixtures.h"
#include "imported.h"

#define ROOF(lod) "{`type`:`MultiSurface`,`lod`:" lod ",`boundaries`:[[[4,5,6,7]]]}"
#define FLOOR(lod) "{`type`:`MultiSurface`,`lod`:" lod ",`boundaries`:[[[0,1,2,3]]]}"
#define TRANSFORM "`transform`:{`scale`:[0.5,1,2],`translate`:[85000.001,446000,-1]}"

static const double BOX_AREA_M2 = 2 * (2 * 3 + 2 * 4 + 3 * 4);

Test(cityjson, members_come_in_any_order_in_one_document_or_one_a_line) {
    static const char *const PACKINGS[] = {
        CITY(BOX_BUILDING, "," TRANSFORM),
        "{" TRANSFORM ",`vertices`:[" BOX_VERTICES "],`CityObjects`:{`house`:{`geometry`:[{"
        "`boundaries`:[" BOX_FACES "],`lod`:1,`type`:`Solid`}],`type`:`Building`}},"
        "`version`:`1.0`,`type`:`CityJSON`}",
        "{`type`:`CityJSON`,`CityObjects`:{},`vertices`:[]," TRANSFORM "}\n"
        "{`type`:`CityJSONFeature`,`CityObjects`:{" BOX_BUILDING "},`vertices`:[" BOX_VERTICES "]}",
    };
    for (size_t i = 0; i < SL_LENGTH(PACKINGS); i++) {
        measures house = import_text(PACKINGS[i]).features[0];
        assert_point(house.bounds.min, (sl_vec3){85000.001, 446000, -1}, 1e-9);
        assert_size(house.bounds, (sl_vec3){1, 3, 8}, 1e-9);
        ASSERT_NEAR(house.volume_m3, 24, 1e-9);
        cr_assert_eq(house.kind, SL_KIND_BUILDING);
        cr_assert_str_eq(house.id, "house");
    }
}

Test(cityjson, parts_join_their_building_and_keep_their_attributes) {
    imported scene = import_text(CITY(
        "`wing`:{`type`:`BuildingPart`,`parents`:[`hall`],`attributes`:{`n`:1},`geometry`:[" ROOF(
            "2") "]},"
                 "`step`:{`type`:`BuildingInstallation`,`geometry`:[" FLOOR(
                     "3") "]},"
                          "`hall`:{`type`:`Building`,`children`:[`step`],`attributes`:{`use`:`town "
                          "hall`}}",
        ""));
    cr_assert_eq(scene.info.feature_count, 1);
    cr_assert_eq(scene.info.object_count, 1);
    cr_assert_str_eq(scene.features[0].id, "hall");
    cr_assert_str_eq(
        scene.features[0].attributes,
        "{\"@type\":\"Building\",\"use\":\"town hall\",\"@parts\":{\"wing\":{\"@type\":"
        "\"BuildingPart\",\"n\":1},\"step\":{\"@type\":\"BuildingInstallation\"}}}");
    ASSERT_NEAR(scene.features[0].area_m2, 12, 1e-9);
}

Test(cityjson, groups_orphans_and_circles_of_parents_lose_nothing) {
    imported scene = import_text(CITY(
        "`group`:{`type`:`CityObjectGroup`,`children`:[`a`,`orphan`]},"
        "`a`:{`type`:`Building`,`parents`:[`group`,`b`],`geometry`:[" ROOF(
            "2") "]},"
                 "`b`:{`type`:`Building`,`parents`:[`a`],`geometry`:[" FLOOR(
                     "2") "]},"
                          "`orphan`:{`type`:`BuildingPart`,`parents`:[`gone`],`geometry`:[" ROOF(
                              "2") "]}",
        ""));
    cr_assert_eq(scene.info.feature_count, 2);
    cr_assert_eq(scene.info.triangle_count, 6);
    cr_assert_eq(scene.summary.skipped_count, 0);
}

Test(cityjson, one_level_of_detail_is_read_across_a_building_and_its_parts) {
    const char *text = CITY("`a`:{`type`:`Building`,`geometry`:[" FLOOR(
                                "`0`") "]},`p`:{`type`:`BuildingPart`,`parents`:"
                                       "[`a`],`geometry`:[" ROOF("`1.2`") "," BOX_SOLID(
                                           "`2.2`") "," FLOOR("`1.3`") "]}",
                            "");
    static const struct {
        const char *lod;
        size_t triangle_count;
        double top_m;
    } CASES[] = {{NULL, 12, 4}, {"2", 12, 4}, {"1.2", 2, 4},
                 {"1", 2, 0},   {"0", 2, 0},  {"3", 12, 4}};
    sl_import_options options = plain_options();
    for (size_t i = 0; i < SL_LENGTH(CASES); i++) {
        options.lod = CASES[i].lod;
        imported scene = import_with(text, options);
        cr_assert_eq(scene.features[0].triangle_count, CASES[i].triangle_count, "case %zu", i);
        ASSERT_NEAR(scene.features[0].bounds.max.z, CASES[i].top_m, 0);
        cr_assert_eq(strstr(scene.warnings, "lack LoD 3") != NULL, i == SL_LENGTH(CASES) - 1);
    }
}

Test(cityjson, a_shape_given_twice_is_read_once_but_pieces_are_all_kept) {
    imported scene = import_text(
        CITY("`twice`:{`type`:`Building`,`geometry`:[" BOX_SOLID(
                 "2") ",{`type`:`MultiSurface`,`lod`:2,"
                      "`boundaries`:" BOX_FACES "}]},"
                      "`pieces`:{`type`:`Building`,`geometry`:[" ROOF("2") "," FLOOR("2") "]}",
             ""));
    ASSERT_NEAR(scene.features[0].area_m2, BOX_AREA_M2, 1e-9);
    ASSERT_NEAR(scene.features[1].area_m2, 12, 1e-9);
}

Test(cityjson, a_template_is_transformed_placed_and_still_faces_outward_in_a_mirror) {
    imported scene = import_text(CITY(
        "`tree`:{`type`:`SolitaryVegetationObject`,`geometry`:[{`type`:`GeometryInstance`,"
        "`template`:1,`boundaries`:[6],`transformationMatrix`:[0,2,0,10, 1,0,0,0, 0,0,1,0, "
        "0,0,0,1]}]}",
        ",`geometry-templates`:{`templates`:[{`type`:`MultiPoint`,`boundaries`:[0]}," BOX_SOLID(
            "2") "],`vertices-templates`:[" BOX_VERTICES
                 "]},`transform`:{`scale`:[3,3,3],`translate`:[0,0,0]}"));
    assert_point(scene.features[0].bounds.min, (sl_vec3){6 + 10, 9, 12}, 1e-9);
    assert_size(scene.features[0].bounds, (sl_vec3){6, 2, 4}, 1e-9);
    ASSERT_NEAR(scene.features[0].volume_m3, 48, 1e-9);
    cr_assert_eq(scene.features[0].kind, SL_KIND_OTHER);
}

Test(cityjson, materials_of_the_default_theme_give_colour_and_transparency) {
    imported scene = import_text(CITY(
        "`a`:{`type`:`Building`,`geometry`:[{`type`:`Solid`,`lod`:2,`boundaries`:[[[[4,5,6]]]],"
        "`material`:{`heat`:{`value`:0},`look`:{`values`:[[1]]}}}]},"
        "`b`:{`type`:`Building`,`geometry`:[{`type`:`MultiSurface`,`lod`:2,`boundaries`:[[[4,5,6]]]"
        ","
        "`material`:{`heat`:{`value`:0}}}]}",
        ",`appearance`:{`default-theme-material`:`look`,`vertices-texture`:[[0,1]],`materials`:["
        "{`diffuseColor`:[1,0,0]},{`diffuseColor`:[0,0.2,1],`transparency`:0.0001}]}"));
    cr_assert_eq(scene.features[0].first_color, 0x0033fffe);
    cr_assert_eq(scene.features[1].first_color, 0xff0000ff);
}

Test(cityjson, semantic_roofs_differ_from_walls) {
    imported scene = import_text(CITY(
        "`a`:{`type`:`Building`,`geometry`:[{`type`:`MultiSurface`,`lod`:2,`boundaries`:[[[4,5,6]],"
        "[[0,1,2]]],`semantics`:{`surfaces`:[{`type`:`RoofSurface`}],`values`:[0,null]}}]}",
        ""));
    cr_assert_neq(scene.features[0].first_color, scene.features[0].last_color);
}

Test(cityjson, only_surfaces_of_terrain_types_are_ground) {
    imported scene = import_text(
        CITY("`terrain`:{`type`:`TINRelief`,`geometry`:[" FLOOR(
                 "1") "]},"
                      "`lawn`:{`type`:`PlantCover`,`geometry`:[" FLOOR(
                          "1") "]},"
                               "`wood`:{`type`:`PlantCover`,`geometry`:[" BOX_SOLID(
                                   "1") "]},"
                                        "`deck`:{`type`:`Bridge`,`geometry`:[" ROOF("1") "]}",
             ""));
    static const sl_kind KINDS[] = {SL_KIND_GROUND, SL_KIND_GROUND, SL_KIND_OTHER, SL_KIND_OTHER};
    for (size_t i = 0; i < SL_LENGTH(KINDS); i++) {
        cr_assert_eq(scene.features[i].kind, KINDS[i], "%s", scene.features[i].id);
    }
}

Test(cityjson, templates_that_multiply_out_of_all_proportion_are_refused) {
    enum {
        COUNT = 8000 ///< Of instances, and a third of their template's corners.
    };
    sl_bytes corners = {0};
    sl_bytes instances = {0};
    static const char INSTANCE[] = "{`type`:`GeometryInstance`,`template`:0,`boundaries`:[0]},";
    for (int i = 0; i < COUNT; i++) {
        cr_assert(sl_bytes_append(&corners, "0,1,2,", 6));
        cr_assert(sl_bytes_append(&instances, INSTANCE, strlen(INSTANCE)));
    }
    assert_refused(
        test_format(CITY("`a`:{`type`:`Building`,`geometry`:[%.*s]}",
                         ",`geometry-templates`:{`vertices-templates`:[" BOX_VERTICES
                         "],`templates`:[{`type`:`MultiSurface`,`boundaries`:[[[%.*s]]]}]}"),
                    (int)instances.count - 1, (char *)instances.items, (int)corners.count - 1,
                    (char *)corners.items),
        "object a: templates or links repeat over");
    SL_RELEASE(&corners);
    SL_RELEASE(&instances);
}

#define WITH_GEOMETRY(members) CITY("`x`:{`type`:`Building`,`geometry`:[{" members "}]}", "")

Test(cityjson, a_fault_is_named_with_its_place) {
    assert_refused(WITH_GEOMETRY("`type`:`MultiSurface`,`boundaries`:[[[0,1,8]]]"),
                   "object x: it uses vertex 8, but there are only 8");
    assert_refused(WITH_GEOMETRY("`type`:`Solid`,`boundaries`:[[[0,1,2]]]"), "object x: the bound");
    assert_refused(WITH_GEOMETRY("`type`:`MultiSurface`,`boundaries`:[[[0,-1,2]]]"),
                   "object x: the bound");
    assert_refused(WITH_GEOMETRY("`type`:`GeometryInstance`,`template`:0,`boundaries`:[0]"),
                   "object x: it uses template 0");
    assert_refused(CITY(BOX_BUILDING, ",`transform`:{`scale`:[1,1]}"), "transform");
    assert_refused("{`type`:`CityJSON`,`vertices`:[[0,0,0],[1,1]]}", "vertex 1 is not");
    assert_refused("{`type`:`CityJSONFeature`,`vertices`:[]}", "put that line first");
}
