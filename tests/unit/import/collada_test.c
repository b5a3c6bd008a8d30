#include "model_checks.h"

#define BOX_POINTS "24`>0 0 0 2 0 0 2 3 0 0 3 0 0 0 4 2 0 4 2 3 4 0 3 4"
#define VERTEX "<input semantic=`VERTEX` source=`#v` offset=`0`/>"
#define BOX_SIDES                                                                                  \
    "<polylist count=`6` material=`m`>" VERTEX "<vcount>4 4 4 4 4 4</vcount>"                      \
    "<p>0 3 2 1 4 5 6 7 0 1 5 4 1 2 6 5 2 3 7 6 3 0 4 7</p></polylist>"
#define GEOMETRY(points, rest)                                                                     \
    "<library_geometries><geometry id=`g`><mesh>\n<source id=`s`><float_array id=`a` "             \
    "count=`" points                                                                               \
    "</float_array><technique_common><accessor source=`#a` count=`8` stride=`3`><param name=`X`/>" \
    "<param name=`Y`/><param name=`Z`/></accessor></technique_common></source>\n<vertices id=`v`>" \
    "<input semantic=`POSITION` source=`#s`/></vertices>" rest                                     \
    "</mesh></geometry></library_geometries>\n"
#define BOX GEOMETRY(BOX_POINTS, BOX_SIDES)
#define USE                                                                                        \
    "<instance_geometry url=`#g`><bind_material><technique_common><instance_material symbol=`m` "  \
    "target=`#paint`/></technique_common></bind_material></instance_geometry>"
#define HOUSE "<node name=`Café &amp; bar`>" USE "</node>"
#define Z_UP "<up_axis>Z_UP</up_axis>"
#define PAINT(parameters, shading)                                                                 \
    "<library_effects><effect id=`e`><profile_COMMON>" parameters                                  \
    "<technique sid=`t`><lambert>" shading                                                         \
    "</lambert></technique></profile_COMMON></effect></library_effects><library_materials>"        \
    "<material id=`paint`><instance_effect url=`#e`/></material></library_materials>"

static const char *document(const char *asset, const char *libraries, const char *nodes) {
    return test_format("<?xml version=`1.0`?>\n<COLLADA version=`1.4.1`><asset>%s</asset>\n%s"
                       "<library_visual_scenes><visual_scene id=`w`>%s</visual_scene>"
                       "</library_visual_scenes><scene><instance_visual_scene url=`#w`/></scene>"
                       "</COLLADA>\n",
                       asset, libraries, nodes);
}

Test(collada, the_unit_and_up_axis_are_applied_unless_the_options_replace_them) {
    const char *inches = document("<unit meter=`0.0254`/>" Z_UP, BOX, HOUSE);
    assert_size(import_text(inches).features[0].bounds, (sl_vec3){0.0508, 0.0762, 0.1016}, 1e-9);
    assert_point(import_text(document("", BOX, HOUSE)).features[0].bounds.min, (sl_vec3){0, -4, 0},
                 0);
    measures box = import_text(document("<up_axis>X_UP</up_axis>", BOX, HOUSE)).features[0];
    assert_point(box.bounds.min, (sl_vec3){-3, -4, 0}, 0);
    ASSERT_NEAR(box.volume_m3, 24, 1e-9);
    sl_import_options options = plain_options();
    options.up = SL_UP_Y;
    options.ignore_units = true;
    assert_size(import_with(inches, options).features[0].bounds, (sl_vec3){2, 4, 3}, 0);
}

Test(collada, nodes_are_named_features_however_the_file_is_saved) {
    const char *text = document(Z_UP, BOX, "<node name=`street`>" HOUSE "</node>");
    measures house = import_text(text).features[0];
    cr_assert_str_eq(house.id, "Café & bar");
    cr_assert_str_eq(house.attributes, "{\"parent\":\"street\"}");
    assert_same_however_saved(text, "DAE");
}

Test(collada, transforms_compose_in_order_keep_millimetres_and_leave_faces_outward) {
    imported scene = import_text(document(
        Z_UP, BOX "<library_nodes><node id=`n`><scale>-1 1 1</scale>" USE "</node></library_nodes>",
        "<node><translate>85227.431 446522.057 17.398</translate><rotate>0 0 2 90</rotate>"
        "<instance_node url=`#n`/></node><node><matrix>-1 0 0 85200.001 0 -1 0 446500.002 0 0 -1 9 "
        "0 0 0 1</matrix>" USE "</node>"));
    assert_point(scene.features[0].bounds.min, (sl_vec3){85224.431, 446520.057, 17.398}, 1e-9);
    assert_point(scene.features[1].bounds.max, (sl_vec3){85200.001, 446500.002, 9}, 1e-9);
    ASSERT_NEAR(scene.features[0].volume_m3, 24, 1e-6);
    ASSERT_NEAR(scene.features[1].volume_m3, 24, 1e-6);
}

Test(collada, a_polygon_on_a_map_grid_keeps_its_hole_and_millimetres) {
    imported scene = import_text(document(
        Z_UP,
        GEOMETRY(
            "24`>85227.431 446522.057 1 85237.431 446522.057 1 85237.431 446532.057 1 85227.431 "
            "446532.057 1 85230 446525 1 85232 446525 1 85232 446528 1 85230 446528 1",
            "<polygons count=`1`>" VERTEX "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph></polygons>"),
        HOUSE));
    assert_point(scene.features[0].bounds.min, (sl_vec3){85227.431, 446522.057, 1}, 1e-9);
    ASSERT_NEAR(scene.features[0].area_m2, 94, 1e-6);
}

static uint32_t color_of(const char *libraries) {
    return import_text(document("", libraries, HOUSE)).features[0].first_color;
}

#define BLUE "<diffuse><color>0 0 1 1</color></diffuse>"
#define CLEAR(alpha) "<transparent opaque=`A_ONE`><color>1 1 1 " alpha "</color></transparent>"

Test(collada, only_opaque_materials_have_full_alpha) {
    cr_assert_eq(color_of(BOX PAINT("", BLUE)), 0x0000ffff);
    cr_assert_eq(color_of(BOX PAINT("", BLUE CLEAR("0.2"))), 0x0000ff33);
    cr_assert_eq(color_of(BOX PAINT("", BLUE CLEAR("0"))), 0x0000fffe);
}

Test(collada, an_image_is_found_by_its_uri) {
    write_red_image("my wall.png");
    import_text(document(
        Z_UP,
        "<library_images><image id=`i`><init_from>./my%20wall.png</init_from></image>"
        "</library_images>" PAINT("", "<diffuse><texture texture=`i` texcoord=`uv`/></diffuse>")
            GEOMETRY(
                BOX_POINTS,
                "<source id=`t`><float_array id=`b` count=`6`>0 0 1 .25 1 1</float_array>"
                "<technique_common><accessor source=`#b` count=`3` stride=`2`><param name=`S`/>"
                "<param name=`T`/></accessor></technique_common></source><triangles count=`1` "
                "material=`m`>" VERTEX "<input semantic=`TEXCOORD` source=`#t` offset=`0`/>"
                "<p>0 1 2</p></triangles>"),
        HOUSE));
    assert_uv_at((sl_vec3){2, 0, 0}, (sl_vec2){1, 0.75});
}

Test(collada, damage_that_crashes_assimp_and_entities_get_messages) {
    assert_refused(document("", BOX, "<node id=`n`><instance_node url=`#n`/></node>"),
                   "assimp cannot read this model (it crashed)");
    assert_refused(
        document("",
                 GEOMETRY(BOX_POINTS, "<triangles count=`1`>" VERTEX "<p>0 1 99</p></triangles>"),
                 HOUSE),
        "assimp cannot read");
    assert_refused(document("", BOX, "<node><translate>1 2</translate></node>"),
                   "line 6: expected 3 numbers");
    assert_refused("<!DOCTYPE COLLADA [<!ENTITY e SYSTEM `beside`>]><COLLADA>&e;</COLLADA>",
                   "entit");
    assert_refused(document("", "", "<node/>"), "no surfaces");
}

Test(collada, instances_that_multiply_past_the_limit_are_refused) {
    const char *indices = "0 1 2 ";
    const char *nodes = "<node id=`n0`>" USE "</node>";
    for (int i = 0; i < 13; i++) {
        indices = test_format("%s%s", indices, indices);
        nodes =
            test_format("%s<node id=`n%d`><instance_node url=`#n%d`/><instance_node url=`#n%d`/>"
                        "</node>",
                        nodes, i + 1, i, i);
    }
    const char *libraries = test_format(
        GEOMETRY(BOX_POINTS, "<triangles count=`8192`>" VERTEX
                             "<p>%s</p></triangles>") "<library_nodes>%s</library_nodes>",
        indices, nodes);
    assert_refused(document("", libraries, "<node><instance_node url=`#n13`/></node>"),
                   "its instances would add over");
}
