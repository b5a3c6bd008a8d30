#include "base/array.h"
#include "gml.h"

static const sl_box BOX = {{0, 0, 0}, {2, 3, 4}};
static const double BOX_AREA_M2 = 2 * (2 * 3 + 2 * 4 + 3 * 4);

static const char *building(const char *id, const char *contents) {
    return gml_member("bldg:Building", id, contents);
}

static imported import_members(const char *members) {
    return import_text(gml_model(NULL, members));
}

/// A level square on the z axis.
static const char *square(const char *id, int side, int z) {
    return gml_polygon(id, test_format("0 0 %d %d 0 %d %d %d %d 0 %d %d 0 0 %d", z, side, z, side,
                                       side, z, side, z, z));
}

static const char *links_to_faces(void) {
    return JOIN(gml_link("f0"), gml_link("f1"), gml_link("f2"), gml_link("f3"), gml_link("f4"),
                gml_link("f5"));
}

static const char *wall(int lod, const char *surface_members) {
    return gml("bldg:boundedBy/bldg:WallSurface", gml_surfaces(lod, surface_members));
}

Test(citygml, every_way_to_write_a_ring_gives_the_same_triangle) {
    static const char *const RINGS[] = {
        "<LinearRing><posList>\n 1 1 0\t5 1 0\r\n1 4 0 +1. 10e-1 0 </posList></LinearRing>",
        "<LinearRing><posList>1 1 0 5 1 0 1 4 0</posList></LinearRing>",
        "<LinearRing><posList srsDimension=`2`>1 1 5 1 1 4 1 1</posList></LinearRing>",
        "<LinearRing srsDimension=`2`><posList>1 1 3 1 5 1 1 4 1 2 1 1</posList></LinearRing>",
        "<LinearRing><posList>3 1 5 1 1 4 1 2 1 1 3 1</posList></LinearRing>",
        "<LinearRing srsDimension=`2`><posList>1 1 0 5 1 0 1 4 0 1 1 0</posList></LinearRing>",
        "<LinearRing><pos>1 1 0</pos><pos>5 1</pos><pointProperty><Point><pos>1 4 0</pos></Point>"
        "</pointProperty></LinearRing>",
        "<LinearRing><coordinates>1,1,0 5, 1, 0\n1,4 1,1,0</coordinates></LinearRing>",
        "<LinearRing><coordinates cs=` ` ts=`;` decimal=`,`>1,0 1 0; 5 1 0;1 4 0</coordinates>"
        "</LinearRing>",
        "<LinearRing><coord><X>1</X><Y>1</Y><Z>0</Z></coord><coord><X>5</X><Y>1</Y></coord>"
        "<coord><X>1</X><Y>4</Y></coord></LinearRing>",
        "<Ring><curveMember><LineString><posList>1 1 0 5 1 0</posList></LineString></curveMember>"
        "<curveMember><OrientableCurve orientation=`-`><baseCurve><LineString><posList>1 1 0 1 4 0 "
        "5 1 0</posList></LineString></baseCurve></OrientableCurve></curveMember></Ring>",
    };
    for (size_t i = 0; i < SL_LENGTH(RINGS); i++) {
        const char *polygon = gml("surfaceMember/Polygon/exterior", RINGS[i]);
        measures read = import_members(building("a", gml_surfaces(1, polygon))).features[0];
        cr_assert_eq(read.area_m2, 6, "ring %zu has an area of %g", i, read.area_m2);
        assert_point(read.bounds.min, (sl_vec3){1, 1, 0}, 0);
        assert_point(read.bounds.max, (sl_vec3){5, 4, 0}, 0);
    }
}

Test(citygml, every_kind_of_surface_is_read_with_its_holes) {
    static const char *const SURFACES[] = {
        "Polygon",
        "Surface/patches/PolygonPatch",
        "Surface/patches/Rectangle",
        "PolyhedralSurface/polygonPatches/PolygonPatch",
        "Tin/trianglePatches/Triangle",
        "MultiSurface/surfaceMembers/CompositeSurface/surfaceMember/Polygon",
        "CompositeSolid/solidMember/Solid/exterior/Shell/surfaceMember/Polygon",
        "MultiGeometry/geometryMember/OrientableSurface/baseSurface/Polygon",
    };
    const char *rings = JOIN(gml("interior/LinearRing/posList", "1 0 1 2 0 1 2 0 2 1 0 2 1 0 1"),
                             gml("exterior/LinearRing/posList", "0 0 0 4 0 0 4 0 3 0 0 3 0 0 0"));
    for (size_t i = 0; i < SL_LENGTH(SURFACES); i++) {
        const char *geometry = gml("gen:lod3Geometry", gml(SURFACES[i], rings));
        imported scene = import_members(gml_member("gen:GenericCityObject", "a", geometry));
        cr_assert_eq(scene.features[0].area_m2, 11, "%s", SURFACES[i]);
    }
}

Test(citygml, a_surface_in_a_solid_and_in_a_boundary_is_read_once) {
    const char *faces = gml_faces(BOX, false);
    const char *const WAYS[] = {
        JOIN(gml_solid(2, links_to_faces()), wall(2, faces)),
        JOIN(gml_solid(2, faces), wall(2, links_to_faces())),
        JOIN(gml_solid(2, faces), gml_surfaces(2, faces), wall(2, faces)),
        JOIN(gml_solid(2, faces), wall(2, gml_link("f3"))),
        JOIN(gml("boundary/con:WallSurface", gml_surfaces(2, faces)),
             gml_solid(2, links_to_faces())),
    };
    for (size_t i = 0; i < SL_LENGTH(WAYS); i++) {
        imported scene = import_members(building("a", WAYS[i]));
        cr_assert_eq(scene.features[0].triangle_count, 12, "way %zu", i);
        ASSERT_NEAR(scene.features[0].volume_m3, 24, 1e-9);
        cr_assert_eq(scene.features[0].kind, SL_KIND_BUILDING);
        cr_assert_str_empty(scene.warnings);
    }
}

Test(citygml, eaves_openings_and_rooms_complete_a_solid_and_closures_are_not_drawn) {
    const char *window = gml("bldg:opening/bldg:Window", gml_surfaces(4, square("window", 1, 2)));
    const char *room = JOIN(gml_solid(4, JOIN(gml_link("window"), square("floor", 2, 1))),
                            gml("bldg:interiorFurniture/bldg:BuildingFurniture",
                                gml_surfaces(4, square("table", 1, 3))));
    imported scene = import_members(building(
        "a", JOIN(gml_solid(4, gml_faces(BOX, false)),
                  wall(4, JOIN(gml_link("f1"), square("eaves", 3, 5))),
                  gml("bldg:boundedBy/bldg:WallSurface", window),
                  gml("bldg:boundedBy/bldg:ClosureSurface", gml_surfaces(4, gml_link("f2"))),
                  gml("bldg:interiorRoom/bldg:Room", room))));
    cr_assert_eq(scene.info.feature_count, 1);
    ASSERT_NEAR(scene.features[0].area_m2, BOX_AREA_M2 + 9 + 1 + 4 + 1 - 2 * 4, 1e-9);
    ASSERT_CONTAINS(scene.warnings, "closure surfaces left out, as they are not physical: 1");
}

Test(citygml, links_reach_other_objects_before_and_after_and_may_turn_a_surface_over) {
    const char *reversed =
        gml("surfaceMember/OrientableSurface orientation=`-`", "<baseSurface xlink:href=`#all`/>");
    const char *all = gml("surfaceMember/CompositeSurface gml:id=`all`", links_to_faces());
    imported scene = import_members(
        JOIN(building("before", gml_solid(1, gml_link("all"))),
             building("owner", JOIN(gml_solid(1, all), wall(1, gml_faces(BOX, false)))),
             building("after", gml_solid(1, reversed))));
    for (size_t i = 0; i < 3; i++) {
        ASSERT_NEAR(scene.features[i].area_m2, BOX_AREA_M2, 1e-9);
        ASSERT_NEAR(scene.features[i].volume_m3, strcmp(scene.features[i].id, "after") ? 24 : -24,
                    1e-9);
    }
}

Test(citygml, links_that_dangle_or_run_in_a_circle_are_counted_and_lose_nothing_else) {
    const char *a =
        gml("surfaceMember/CompositeSurface gml:id=`x`", JOIN(gml_link("y"), square("p", 1, 0)));
    const char *b =
        gml("surfaceMember/CompositeSurface gml:id=`y`", JOIN(gml_link("x"), square("q", 2, 1)));
    imported scene = import_members(JOIN(building("a", gml_surfaces(1, JOIN(a, gml_link("gone")))),
                                         building("b", gml_surfaces(1, b))));
    ASSERT_NEAR(scene.features[0].area_m2, 5, 1e-9);
    ASSERT_NEAR(scene.features[1].area_m2, 5, 1e-9);
    ASSERT_CONTAINS(scene.warnings, "leading in a circle: 2");
    ASSERT_CONTAINS(scene.warnings, "leading to nothing in the file: 1 (object a)");
}

/// Composites that each link to the next `width` times.
static const char *chain_of_links(int length, int width) {
    const char *chain = square("c0", 1, 0);
    for (int i = 1; i <= length; i++) {
        const char *link = gml_link(test_format("c%d", i - 1));
        chain = JOIN(gml(test_format("surfaceMember/CompositeSurface gml:id=`c%d`", i),
                         JOIN(link, width > 1 ? link : "")),
                     chain);
    }
    return gml_model(NULL, building("a", gml_surfaces(1, chain)));
}

Test(citygml, links_that_multiply_or_nest_without_end_are_refused) {
    assert_refused(chain_of_links(40, 2), "object a: its links repeat its geometry");
    assert_refused(chain_of_links(200, 1), "object a: its geometry and links nest over 256 deep");
}

Test(citygml, one_level_of_detail_is_read_across_a_building_its_parts_and_its_fittings) {
    const char *part = JOIN(gml_solid(1, square("p1", 2, 1)), wall(2, square("p2", 3, 2)),
                            wall(3, square("p3", 4, 3)));
    const char *text = gml_model(
        NULL, building("a", JOIN(gml("bldg:lod0FootPrint/gml:MultiSurface", square("a0", 1, 0)),
                                 gml("bldg:outerBuildingInstallation/bldg:BuildingInstallation",
                                     gml_surfaces(2, square("i2", 10, 2))),
                                 gml("bldg:interiorRoom/bldg:Room", wall(4, square("r4", 20, 1))),
                                 gml("bldg:consistsOfBuildingPart/bldg:BuildingPart", part))));
    static const struct {
        const char *lod;
        double area_m2;
    } CASES[] = {{NULL, 16 + 400}, {"3", 16}, {"2", 9 + 100}, {"1", 4}, {"0", 1}};
    sl_import_options options = plain_options();
    for (size_t i = 0; i < SL_LENGTH(CASES); i++) {
        options.lod = CASES[i].lod;
        imported scene = import_with(text, options);
        cr_assert_eq(scene.info.feature_count, 1);
        ASSERT_NEAR(scene.features[0].area_m2, CASES[i].area_m2, 1e-9);
    }
}

static const char *tree(const char *id, const char *matrix, const char *shape, const char *point) {
    return gml_member("veg:SolitaryVegetationObject", id,
                      gml("veg:lod2ImplicitRepresentation/core:ImplicitGeometry",
                          JOIN(matrix ? gml("core:transformationMatrix", matrix) : "", shape,
                               gml("core:referencePoint/gml:Point/gml:pos", point))));
}

Test(citygml, a_shared_template_is_transformed_placed_and_faces_outward_in_a_mirror) {
    const char *shape =
        gml("core:relativeGMLGeometry/gml:MultiSurface gml:id=`t`", gml_faces(BOX, false));
    imported scene = import_text(
        gml_model("EPSG:28992",
                  JOIN(tree("a", "0 2 0 10  1 0 0 0  0 0 1 0  0 0 0 1",
                            "<core:relativeGeometry xlink:href=`#t`/>", "85000 446000 1"),
                       tree("b", NULL, shape, "85100.001 446000 1"),
                       tree("c", NULL, gml("core:libraryObject", "oak.wrl"), "85200 446000 1"))));
    assert_point(scene.features[0].bounds.min, (sl_vec3){85010, 446000, 1}, 1e-9);
    assert_size(scene.features[0].bounds, (sl_vec3){6, 2, 4}, 1e-9);
    ASSERT_NEAR(scene.features[0].volume_m3, 48, 1e-9);
    assert_point(scene.features[1].bounds.max, (sl_vec3){85102.001, 446003, 5}, 1e-9);
    ASSERT_CONTAINS(scene.warnings, "shape in another file: 1 (object c)");
}

Test(citygml, terrain_and_roads_are_ground_and_groups_are_not_features) {
    const char *tin = gml("dem:tin/gml:TriangulatedSurface/gml:trianglePatches/gml:Triangle/"
                          "gml:exterior/gml:LinearRing/gml:posList",
                          "2 0 1 6 0 1 2 3 1 2 0 1");
    const char *lane =
        JOIN(gml("core:boundary/tran:TrafficArea", gml_surfaces(2, square("l", 2, 1))),
             gml_solid(2, gml_faces(BOX, false)));
    imported scene = import_members(
        JOIN(gml_member("dem:ReliefFeature", "relief",
                        JOIN(gml("dem:reliefComponent/dem:TINRelief gml:id=`tin`", tin),
                             gml("dem:reliefComponent/dem:RasterRelief gml:id=`grid`", ""))),
             gml_member("tran:Road", "road",
                        gml("tran:section/tran:Section/tran:trafficSpace/tran:TrafficSpace", lane)),
             gml_member("grp:CityObjectGroup", "group",
                        JOIN("<grp:groupMember xlink:href=`#road`/>",
                             gml("grp:groupMember/brid:Bridge gml:id=`bridge`",
                                 gml_surfaces(1, square("d", 1, 5)))))));
    static const struct {
        const char *id;
        sl_kind kind;
        double area_m2;
    } FEATURES[] = {
        {"tin", SL_KIND_GROUND, 6}, {"road", SL_KIND_GROUND, 4}, {"bridge", SL_KIND_OTHER, 1}};
    cr_assert_eq(scene.info.feature_count, SL_LENGTH(FEATURES));
    for (size_t i = 0; i < SL_LENGTH(FEATURES); i++) {
        cr_assert_str_eq(scene.features[i].id, FEATURES[i].id);
        cr_assert_eq(scene.features[i].kind, FEATURES[i].kind);
        ASSERT_NEAR(scene.features[i].area_m2, FEATURES[i].area_m2, 1e-9);
    }
    ASSERT_CONTAINS(scene.warnings, "having no surfaces: 1 (object grid)");
}

Test(citygml, attributes_are_shaped_like_those_of_cityjson) {
    static const char PROPERTIES[] =
        "<gml:name>Town &amp; \"hall\"</gml:name><bldg:function>0101</bldg:function>"
        "<gen:intAttribute name=`階数`><gen:value>+3</gen:value></gen:intAttribute>"
        "<bldg:function>2</bldg:function><bldg:measuredHeight uom=`m`>.5</bldg:measuredHeight>"
        "<gen:genericAttributeSet name=`set`><gen:stringAttribute name=`s`><gen:value>1</gen:value>"
        "</gen:stringAttribute></gen:genericAttributeSet>"
        "<genericAttribute><gen:DoubleAttribute><gen:name>v3</gen:name><gen:value>1.25</gen:value>"
        "</gen:DoubleAttribute></genericAttribute>"
        "<uro:quality><uro:Quality><uro:lod1HeightType>2</uro:lod1HeightType></uro:Quality></"
        "uro:quality>"
        "<bldg:address><Address><xalAddress><xAL:Locality><xAL:LocalityName>Delft</"
        "xAL:LocalityName>"
        "</xAL:Locality></xalAddress><multiPoint><gml:pos>1 2 3</gml:pos></multiPoint></Address>"
        "</bldg:address>";
    const char *part = gml("bldg:consistsOfBuildingPart/bldg:BuildingPart gml:id=`p`",
                           JOIN(gml("bldg:storeysAboveGround", "2"), wall(2, square("w", 1, 0))));
    cr_assert_str_eq(
        import_members(building("a", JOIN(PROPERTIES, part))).features[0].attributes,
        "{\"@type\":\"Building\",\"name\":\"Town & \\\"hall\\\"\",\"function\":[\"0101\",\"2\"],"
        "\"階数\":3,\"measuredHeight\":0.5,\"set\":{\"s\":\"1\"},\"v3\":1.25,"
        "\"quality\":{\"lod1HeightType\":\"2\"},\"@address\":[{\"LocalityName\":\"Delft\"}],"
        "\"@parts\":{\"p\":{\"@type\":\"BuildingPart\",\"storeysAboveGround\":2}}}");
}

Test(citygml, objects_from_a_web_feature_service_need_no_city_model) {
    static const char NAMESPACE[] = "xmlns:bldg=`http://www.opengis.net/citygml/building/2.0`";
    const char *solid = gml_solid(1, gml_faces(BOX, false));
    const char *collection = test_format("wfs:FeatureCollection %s", NAMESPACE);
    const char *member = gml("wfs:member/bldg:Building", solid);
    cr_assert_eq(import_text(gml(collection, JOIN(member, member))).info.feature_count, 2);
    cr_assert_eq(
        import_text(gml(test_format("bldg:Building %s", NAMESPACE), solid)).info.triangle_count,
        12);
}

Test(citygml, a_schema_or_a_code_list_is_not_taken_for_a_model) {
    assert_refused("<xs:schema xmlns:b=`http://www.opengis.net/citygml/building/2.0`>"
                   "<xs:element ref=`b:lod1Solid`/></xs:schema>",
                   "this is XML");
    assert_refused("<Dictionary xmlns:c=`http://www.opengis.net/citygml/2.0`/>", "this is XML");
}

Test(citygml, a_fault_is_named_with_its_place) {
    static const char *const FAULTS[][2] = {
        {"0 0 0 1 0 0 1 NaN 0", "object a: the posList on line 2 has \"NaN\" where a number"},
        {"0 0 0 1 0 0 1 1", "object a: the posList on line 2 has 8 numbers"},
    };
    for (size_t i = 0; i < SL_LENGTH(FAULTS); i++) {
        assert_refused(
            gml_model(NULL, building("a", gml_surfaces(1, gml_polygon("p", FAULTS[i][0])))),
            FAULTS[i][1]);
    }
    const char *shape = gml("core:relativeGMLGeometry", square("p", 1, 0));
    assert_refused(gml_model(NULL, tree("a", "1 0 0", shape, "0 0 0")), "is not 16 numbers");
    assert_refused(gml_model(NULL, tree("a", NULL, shape, "")), "has no referencePoint");
    assert_refused("<CityModel><cityObjectMember>", "cut short");
    assert_refused("<!DOCTYPE a [<!ENTITY e `x`>]><CityModel>&e;</CityModel>", "entit");
}
