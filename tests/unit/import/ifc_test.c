#include "model_checks.h"

#define METRES "#2=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);\n"
#define MILLIMETRES "#2=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);\n"
#define FEET                                                                                       \
    "#2=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'FOOT',#90);\n#90=IFCMEASUREWITHUNIT("               \
    "IFCRATIOMEASURE(0.3048),#91);\n#91=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);\n"
#define AXES(id, xyz, directions)                                                                  \
    "#" id "=IFCAXIS2PLACEMENT3D(#" id "00," directions ");#" id "00=IFCCARTESIANPOINT((" xyz      \
    "));\n"
/// An element `id` whose body is the item `id`3.
#define ELEMENT(id, type, placement)                                                               \
    "#" id "=" type "('guid" id "',$,'Au\\X2\\00DF\\X0\\en wand ''A''',$,$," placement ",#" id     \
    "1,$);\n#" id "1=IFCPRODUCTDEFINITIONSHAPE($,$,(#" id "2));\n#" id                             \
    "2=IFCSHAPEREPRESENTATION($,'Body',$,(#" id "3));\n"
#define EXTRUSION(id, position, depth)                                                             \
    "#" id "3=IFCEXTRUDEDAREASOLID(#" id "4," position ",#5," depth ");\n"
#define BLOCK(id, position, x, y, z)                                                               \
    EXTRUSION(id, position, z) "#" id "4=IFCRECTANGLEPROFILEDEF(.AREA.,$,$," x "," y ");\n"
#define WALL(placement) ELEMENT("10", "IFCWALL", placement) BLOCK("10", "$", "6.", "1", "3.")

/// #5 points up, and #6 north.
static const char *document(const char *entities) {
    return test_format(
        "ISO-10303-21;\nHEADER; /* it's; a comment */\nFILE_SCHEMA(('IFC4'));\nENDSEC;\n"
        "DATA;\n#1= IFCPROJECT('p',$,$,$,$,$,$,$,\n  #3);#3=IFCUNITASSIGNMENT((#2));\n"
        "#5=IFCDIRECTION((0.,0.,1.));#6=IFCDIRECTION((0.,1.,0.));\n%sENDSEC;\n"
        "END-ISO-10303-21;\n",
        entities);
}

static measures first_of(const char *entities) {
    return import_text(document(entities)).features[0];
}

Test(ifc, lengths_are_in_the_projects_unit_with_z_up) {
    ASSERT_NEAR(first_of(METRES WALL("$")).volume_m3, 18, 1e-9);
    assert_size(first_of(MILLIMETRES WALL("$")).bounds, (sl_vec3){0.006, 0.001, 0.003}, 1e-9);
    assert_size(first_of(FEET WALL("$")).bounds, (sl_vec3){1.8288, 0.3048, 0.9144}, 1e-9);
    assert_same_however_saved(document(METRES WALL("$")), "IFC");
}

Test(ifc, a_site_on_a_map_grid_keeps_its_millimetres) {
    measures wall =
        first_of(METRES WALL("#20") "#20=IFCLOCALPLACEMENT(#21,#22);"
                                    "#21=IFCLOCALPLACEMENT($,#23);" AXES("22", "10.,0.,0.", "$,$")
                                        AXES("23", "85227.431,446522.057,17.398", "#5,#6"));
    assert_point(wall.bounds.min, (sl_vec3){85226.931, 446529.057, 17.398}, 1e-9);
}

Test(ifc, a_map_conversion_gives_the_position_and_system) {
    imported scene = import_text(document(MILLIMETRES ELEMENT("10", "IFCWALL", "$") BLOCK(
        "10", "$", "6000.", "1000.",
        "3000.") "#20=IFCMAPCONVERSION($,#21,85227.431,446522.057,17.398,0.,1.,0.001);"
                 "#21=IFCPROJECTEDCRS('EPSG:28992',$,$,$,$,$,$);"));
    assert_point(scene.features[0].bounds.min, (sl_vec3){85226.931, 446519.057, 17.398}, 1e-9);
    ASSERT_CONTAINS(scene.info.crs, "28992");
}

Test(ifc, an_element_has_its_id_type_name_and_properties) {
    measures wall = first_of(
        METRES WALL("$") "#20=IFCRELDEFINESBYPROPERTIES('r',$,$,$,(#10),#21);"
                         "#21=IFCPROPERTYSET('s',$,'Common',$,(#22,#23));"
                         "#22=IFCPROPERTYSINGLEVALUE('Is External',$,IFCBOOLEAN(.T.),$);"
                         "#23=IFCPROPERTYLISTVALUE('Sizes',$,(IFCREAL(1.5E1),IFCLABEL('a;b)')),$);"
                         "#24=IFCRELDEFINESBYTYPE('r',$,$,$,(#10),#25);#25=IFCWALLTYPE('t',$,'"
                         "Brick',$,$,(#26));"
                         "#26=IFCPROPERTYSET('s',$,'Common',$,(#27));"
                         "#27=IFCPROPERTYSINGLEVALUE('Is External',$,IFCBOOLEAN(.F.),$);"
                         "#28=IFCRELCONTAINEDINSPATIALSTRUCTURE('r',$,$,$,(#10),#29);"
                         "#29=IFCBUILDINGSTOREY('f',$,'\\X\\C9tage \\S\\D');");
    cr_assert_str_eq(wall.id, "guid10");
    cr_assert_str_eq(wall.attributes,
                     "{\"@type\":\"IFCWALL\",\"GlobalId\":\"guid10\",\"Name\":\"Außen wand 'A'\","
                     "\"Type\":\"Brick\",\"ContainedIn\":\"Étage Ä\",\"Common.Is External\":true,"
                     "\"Common.Sizes\":[15,\"a;b)\"]}");
}

Test(ifc, openings_are_cut_and_neither_they_nor_spaces_are_drawn) {
    imported scene = import_text(document(
        METRES WALL("#20") "#20=IFCLOCALPLACEMENT($,#22);" AXES("22", "85227.431,446522.057,0.",
                                                                "#5,#6")
            ELEMENT("11", "IFCOPENINGELEMENT", "#20") BLOCK("11", "#23", "2.", "2.", "1.")
                AXES("23", "0.,0.,1.", "$,$") "#24=IFCRELVOIDSELEMENT('r',$,$,$,#10,#11);" ELEMENT(
                    "12", "IFCSPACE", "$") BLOCK("12", "$", "9.", "9.", "9.")));
    cr_assert_eq(scene.info.feature_count, 1);
    ASSERT_NEAR(scene.features[0].area_m2, 54 - 2 * 2 + 6, 1e-2);
    ASSERT_NEAR(scene.features[0].volume_m3, 18 - 2, 1e-2);
    cr_assert_str_empty(scene.warnings);
}

#define OPENING(id, at, x, y, z)                                                                   \
    ELEMENT(id, "IFCOPENINGELEMENT", "$")                                                          \
    BLOCK(id, "#" id "5", x, y, z)                                                                 \
    AXES(id "5", at, "$,$") "#" id "6=IFCRELVOIDSELEMENT('r',$,$,$,#10,#" id ");"

Test(ifc, openings_may_be_flush_overlap_repeat_or_only_touch) {
    measures wall = first_of(METRES WALL("$") OPENING("11", "0.,0.,0.", "1.", "1.", "2.")
                                 OPENING("12", "1.,0.,1.", "2.", "1.", "1.")
                                     OPENING("13", "1.,0.,1.", "2.", "1.", "1.")
                                         OPENING("14", "-2.,1.,1.", "1.", "1.", "1."));
    ASSERT_NEAR(wall.volume_m3, 18 - 3.5, 1e-2);
    ASSERT_NEAR(wall.area_m2, 54 - 2 * 3.5 - 1 + 8, 1e-2);
}

#define CURVE(id, points, segments)                                                                \
    "#" id "=IFCINDEXEDPOLYCURVE(#" id "00," segments ",.F.);#" id                                 \
    "00=IFCCARTESIANPOINTLIST2D((" points "));\n"

Test(ifc, a_slab_has_both_the_holes_of_its_profile_and_its_openings) {
    measures slab = first_of(METRES ELEMENT("10", "IFCSLAB", "$") EXTRUSION(
        "10", "$", "1.") "#104=IFCARBITRARYPROFILEDEFWITHVOIDS(.AREA.,$,#20,(#21))"
                         ";" CURVE("20", "(-5.,-5.),(5.,-5.),(5.,5.),(-5.,5.),(-5.,-5.)", "$")
                                 CURVE("21", "(2.,2.),(3.,2.),(3.,3.),(2.,3.)",
                                       "(IFCLINEINDEX((1,2,3,4,1)))")
                                     ELEMENT("11", "IFCOPENINGELEMENT", "$")
                                         BLOCK("11", "$", "2.", "2.",
                                               "1.") "#24=IFCRELVOIDSELEMENT('r',$,$,$,#10,#11);");
    ASSERT_NEAR(slab.volume_m3, 100 - 1 - 4, 1e-2);
}

static double area_of_profile(const char *profile) {
    return first_of(test_format(METRES ELEMENT("10", "IFCBEAM", "$")
                                    EXTRUSION("10", "$", "1.") "#104=%s",
                                profile))
        .volume_m3;
}

Test(ifc, arcs_and_steel_sections_have_their_areas) {
    ASSERT_NEAR(
        area_of_profile("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#20);" CURVE(
            "20", "(1.,0.),(0.,1.),(-1.,0.)", "(IFCARCINDEX((1,2,3)),IFCLINEINDEX((3,1)))")),
        M_PI / 2, 0.01);
    ASSERT_NEAR(area_of_profile("IFCELLIPSEPROFILEDEF(.AREA.,$,$,2.,1.);"), 2 * M_PI, 0.04);
    ASSERT_NEAR(area_of_profile("IFCLSHAPEPROFILEDEF(.AREA.,$,$,6.,4.,1.,$,$,$);"), 9, 1e-6);
    ASSERT_NEAR(area_of_profile("IFCUSHAPEPROFILEDEF(.AREA.,$,$,6.,4.,1.,2.,$,$,$);"), 18, 1e-6);
    ASSERT_NEAR(area_of_profile("IFCTSHAPEPROFILEDEF(.AREA.,$,$,6.,4.,1.,2.,$,$,$,$,$);"), 12,
                1e-6);
    ASSERT_NEAR(area_of_profile("IFCZSHAPEPROFILEDEF(.AREA.,$,$,6.,4.,1.,2.,$,$);"), 18, 1e-6);
    ASSERT_NEAR(area_of_profile("IFCCSHAPEPROFILEDEF(.AREA.,$,$,6.,4.,1.,2.,$);"), 14, 1e-6);
}

Test(ifc, a_pipe_with_no_stated_ends_follows_its_whole_path) {
    measures pipe = first_of(
        METRES ELEMENT("10", "IFCRAILING", "$") "#103=IFCSWEPTDISKSOLID(#20,0.1,$,$,$);" CURVE(
            "20", "(0.,0.),(4.,0.),(9.,0.)", "$"));
    assert_size(pipe.bounds, (sl_vec3){9, 0.2, 0.2}, 0.01);
}

static double volume_of(const char *operation, const char *second) {
    return first_of(test_format(METRES ELEMENT("10", "IFCWALL", "$")
                                    BLOCK("11", "$", "6.", "1.",
                                          "3.") "#103=IFCBOOLEANRESULT(.%s.,#113,#20);#21=IFCPLANE("
                                                "#22);" AXES("22", "0.,0.,2.", "$,$") "#20=%s",
                                operation, second))
        .volume_m3;
}

Test(ifc, half_spaces_and_blocks_are_cut_joined_and_intersected) {
    ASSERT_NEAR(volume_of("DIFFERENCE", "IFCHALFSPACESOLID(#21,.F.);"), 12, 1e-2);
    ASSERT_NEAR(volume_of("DIFFERENCE", "IFCHALFSPACESOLID(#21,.T.);"), 6, 1e-2);
    ASSERT_NEAR(
        volume_of("DIFFERENCE", "IFCPOLYGONALBOUNDEDHALFSPACE(#21,.F.,$,#23);" CURVE(
                                    "23", "(1.,-1.),(4.,-1.),(4.,1.),(1.,1.),(1.,-1.)", "$")),
        16, 1e-2);
    ASSERT_NEAR(volume_of("UNION", "IFCBLOCK(#22,2.,2.,2.);"), 18 + 8 - 1, 1e-2);
    ASSERT_NEAR(volume_of("INTERSECTION", "IFCBLOCK(#22,2.,2.,2.);"), 1, 1e-2);
}

#define TETRAHEDRON(id)                                                                            \
    "#" id "=IFCTRIANGULATEDFACESET(#" id                                                          \
    "0,$,.T.,((1,3,2),(1,2,4),(2,3,4),(3,1,4)),(2,3,4,5));\n#" id                                  \
    "0=IFCCARTESIANPOINTLIST3D(((9.,9.,9.),(0.,0.,0.),(2.,0.,0.),(0.,3.,0.),(0.,0.,4.)));\n"

Test(ifc, a_mirrored_and_scaled_mapping_of_a_face_set_keeps_its_faces_outward) {
    measures chair = first_of(METRES ELEMENT(
        "10", "IFCFURNITURE",
        "$") "#103=IFCMAPPEDITEM(#20,#21);"
             "#20=IFCREPRESENTATIONMAP($,#22);#22=IFCSHAPEREPRESENTATION($,'Body',$,(#23))"
             ";" TETRAHEDRON("23") "#21=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,#24,#25,2.,$);#24="
                                   "IFCDIRECTION((0.,-1.,0.));"
                                   "#25=IFCCARTESIANPOINT((1.,0.,0.));");
    assert_point(chair.bounds.min, (sl_vec3){1, -6, 0}, 0);
    ASSERT_NEAR(chair.volume_m3, 32, 1e-9);
}

Test(ifc, listed_faces_keep_their_holes_and_colours) {
    measures sheet = first_of(METRES ELEMENT(
        "10", "IFCSLAB", "$") "#103=IFCPOLYGONALFACESET(#20,$,(#21),$);"
                              "#20=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(8.,0.,0.),(0.,8.,0.),(1.,1."
                              ",0.),(3.,1.,0.),(1.,3.,0.)));"
                              "#21=IFCINDEXEDPOLYGONALFACEWITHVOIDS((1,2,3),((4,5,6)));"
                              "#22=IFCINDEXEDCOLOURMAP(#103,$,#23,(2));#23=IFCCOLOURRGBLIST(((1.,0."
                              ",0.),(0.,1.,0.)));");
    ASSERT_NEAR(sheet.area_m2, 30, 1e-9);
    cr_assert_eq(sheet.first_color, 0x00ff00ff);
    sheet = first_of(METRES ELEMENT(
        "10", "IFCSLAB",
        "$") "#103=IFCFACETEDBREP(#20);#20=IFCCLOSEDSHELL((#21));"
             "#21=IFCFACE((#22,#23));#22=IFCFACEBOUND(#24,.T.);#23=IFCFACEOUTERBOUND(#25,.F.);"
             "#24=IFCPOLYLOOP((#30,#33,#34));#25=IFCPOLYLOOP((#30,#31,#32));"
             "#30=IFCCARTESIANPOINT((0.,0.,0.));#31=IFCCARTESIANPOINT((8.,0.,0.));"
             "#32=IFCCARTESIANPOINT((0.,8.,0.));#33=IFCCARTESIANPOINT((2.,1.,0.));"
             "#34=IFCCARTESIANPOINT((1.,2.,0.));");
    ASSERT_NEAR(sheet.area_m2, 32 - 1.5, 1e-9);
}

#define STYLE(item, transparency)                                                                  \
    "#30=IFCSTYLEDITEM(" item ",(#31),$);#31=IFCSURFACESTYLE($,.BOTH.,(#32));"                     \
    "#32=IFCSURFACESTYLESHADING(#33," transparency ");#33=IFCCOLOURRGB($,0.,0.,1.);\n"

Test(ifc, styles_and_materials_give_colours_and_glass_is_never_opaque) {
    cr_assert_eq(first_of(METRES WALL("$") STYLE("#103", "0.8")).first_color, 0x0000ff33);
    cr_assert_eq(first_of(METRES WALL("$")
                              STYLE("$", "$") "#20=IFCRELASSOCIATESMATERIAL('r',$,$,$,(#10),#21);"
                                              "#21=IFCMATERIAL('blue');#22="
                                              "IFCMATERIALDEFINITIONREPRESENTATION($,$,(#23),#21);"
                                              "#23=IFCSTYLEDREPRESENTATION($,$,$,(#30));")
                     .first_color,
                 0x0000ffff);
    cr_assert_lt(first_of(METRES ELEMENT("10", "IFCWINDOW", "$") TETRAHEDRON("103")).first_color &
                     0xff,
                 0xff);
}

Test(ifc, a_shape_that_cannot_be_made_is_named_and_costs_no_other) {
    imported scene = import_text(
        document(METRES WALL("$") ELEMENT("11", "IFCROOF", "$") "#113=IFCADVANCEDBREP(#5);" ELEMENT(
            "12", "IFCBEAM", "$") "#123=IFCEXTRUDEDAREASOLID(#5,$,#5,1.);"));
    cr_assert_eq(scene.info.feature_count, 1);
    ASSERT_CONTAINS(scene.warnings, "needing IFCADVANCEDBREP (IfcConvert can");
    ASSERT_CONTAINS(scene.warnings, "as assimp fails on them: 1 (IFCBEAM('guid12'");
}

Test(ifc, faults_are_named) {
    assert_refused("ISO-10303-21;FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));#1=A();", "is not IFC; export");
    assert_refused("ISO-10303-21;\nFILE_SCHEMA(('IFC4'));\n#1=A(", "line 3: the file is cut short");
    assert_refused(document("#9=IFCWALL((;"), "line 9: \"#9=IFCWALL((\" is not an entity");
    assert_refused(document(METRES), "no surfaces");
    assert_refused(
        document(METRES ELEMENT("10", "IFCWALL", "$") "#103=IFCMAPPEDITEM(#20,$);"
                                                      "#20=IFCREPRESENTATIONMAP($,#102);"),
        "its references form a loop");
}
