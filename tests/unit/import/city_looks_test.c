/// Materials and textures, which CityGML and CityJSON state in different ways and draw alike.
#include "fixtures.h"
#include "gml.h"
#include "import/texture/codec.h"

#include <sightline/mesh.h>

/// A level rectangle of 2 by 3 m.
static const char RECTANGLE[] = "0 0 4 2 0 4 2 3 4 0 3 4 0 0 4";

/// Writes "roof.png", of 4 by 6 grey pixels.
static void write_image(uint8_t alpha) {
    sl_pixels pixels = {0};
    sl_bytes file = {0};
    cr_assert(sl_pixels_resize(&pixels, 4, 6));
    memset(pixels.rgba.items, alpha, pixels.rgba.count);
    TEST_OK(sl_png_codec.encode(&pixels, &file, &error));
    test_write_file("roof.png", file.items, file.count);
    SL_RELEASE(&pixels.rgba);
    SL_RELEASE(&file);
}

/// Requires that the last import's first object shows all of the image on the rectangle, north up.
static void assert_upright_image(sl_wrap wrap) {
    sl_scene *scene = NULL;
    sl_mesh *mesh = sl_mesh_create();
    size_t size = 0;
    TEST_OK(sl_scene_open(test_path("out.sight"), &scene, &error));
    const uint8_t *bytes = sl_scene_object_geometry(scene, 0, &size);
    TEST_OK(sl_mesh_decode(mesh, bytes, size, &error));
    cr_assert_not_null(sl_mesh_uvs(mesh));
    for (size_t i = 0; i < 3 * sl_mesh_triangle_count(mesh); i++) {
        sl_vec3 corner = sl_mesh_vertices(mesh)[sl_mesh_indices(mesh)[i]];
        ASSERT_NEAR(sl_mesh_uvs(mesh)[i].x, fabs(corner.x) / 2, 0.001);
        ASSERT_NEAR(sl_mesh_uvs(mesh)[i].y, 1 - corner.y / 3, 0.001);
    }
    sl_texturing texturing = sl_scene_material_texturing(scene, sl_mesh_materials(mesh)[0]);
    cr_assert_eq(sl_scene_texture(scene, texturing.texture).height, 6);
    cr_assert_eq(texturing.tint, 0xffffffff);
    cr_assert_eq(texturing.wrap[1], wrap);
    sl_mesh_destroy(mesh);
    sl_scene_close(scene);
}

static const char *appearance(const char *theme, const char *type, const char *contents) {
    return gml("app:Appearance",
               JOIN(gml("app:theme", theme), gml("app:surfaceDataMember", gml(type, contents))));
}

static const char *roofed(const char *id, const char *properties) {
    return gml_member("bldg:Building", id,
                      JOIN(properties, gml("bldg:lod2MultiSurface/gml:MultiSurface gml:id=`all`",
                                           gml_polygon("p", RECTANGLE))));
}

Test(city_looks, a_gml_material_is_found_wherever_it_is_written) {
    const char *glass = appearance("", "app:X3DMaterial",
                                   "<diffuseColor>0 0.2 1</diffuseColor><transparency>0.0001"
                                   "</transparency><target>#other</target><target>#all</target>");
    const char *global = gml("app:appearanceMember", glass);
    const char *const PLACES[] = {
        roofed("a", gml("app:appearance", glass)),
        JOIN(global, roofed("a", "")),
        JOIN(roofed("a", ""), global),
        JOIN(roofed("a", ""), gml_member("bldg:Building", "b", gml("app:appearance", glass))),
        JOIN(gml_member("bldg:Building", "b", gml_surfaces(2, gml_link("all"))),
             roofed("a", gml("app:appearance", glass))),
    };
    for (size_t i = 0; i < SL_LENGTH(PLACES); i++) {
        cr_assert_eq(import_text(gml_model(NULL, PLACES[i])).features[0].first_color, 0x0033fffe,
                     "place %zu", i);
    }
}

Test(city_looks, the_front_and_a_visual_theme_are_preferred) {
    static const char *const MATERIALS[][2] = {
        {"heat", "<diffuseColor>1 0 0</diffuseColor>"},
        {"visual", "<isFront>false</isFront><diffuseColor>0 0 1</diffuseColor>"},
        {"visual", "<diffuseColor>0 1 0</diffuseColor>"},
    };
    const char *properties = "";
    for (size_t i = 0; i < SL_LENGTH(MATERIALS); i++) {
        const char *contents = JOIN(MATERIALS[i][1], "<target>#p</target>");
        properties = JOIN(properties,
                          gml("appearance", appearance(MATERIALS[i][0], "X3DMaterial", contents)));
    }
    cr_assert_eq(import_text(gml_model(NULL, roofed("a", properties))).features[0].first_color,
                 0x00ff00ff);
}

static const char *textured_model(const char *type, const char *placement) {
    const char *texture =
        JOIN("<imageURI>roof.png</imageURI><wrapMode>mirror</wrapMode>", placement);
    return gml_model(NULL, JOIN(roofed("a", ""),
                                gml("appearanceMember", appearance("rgbTexture", type, texture))));
}

Test(city_looks, every_way_to_place_a_gml_texture_gives_the_same_picture) {
    static const char *const WAYS[][2] = {
        {"ParameterizedTexture",
         "<target uri=`#p`><TexCoordList><textureCoordinates ring=`#p-ring`>"
         "0 0 1 0 1 1 0 1 0 0</textureCoordinates></TexCoordList></target>"},
        {"ParameterizedTexture", "<target uri=`p`><TexCoordList><textureCoordinates>"
                                 "0 0 1 0 1 1 0 1</textureCoordinates></TexCoordList></target>"},
        {"ParameterizedTexture",
         "<textureParameterization><TextureAssociation><target>#p</target><textureParameterization>"
         "<TexCoordList><textureCoordinates>0 0 1 0 1 1 0 1 0 0</textureCoordinates><ring>#p-ring"
         "</ring></TexCoordList></textureParameterization></TextureAssociation>"
         "</textureParameterization>"},
        {"ParameterizedTexture",
         "<target uri=`#all`><TexCoordGen><worldToTexture>3 0 0 0  0 2 0 0  "
         "0 0 0 6</worldToTexture></TexCoordGen></target>"},
        {"GeoreferencedTexture",
         "<referencePoint><Point><pos>0.25 2.75</pos></Point></referencePoint>"
         "<orientation>0.5 0 0 -0.5</orientation><target>#all</target>"},
    };
    write_image(0xff);
    for (size_t i = 0; i < SL_LENGTH(WAYS); i++) {
        cr_assert_str_empty(import_text(textured_model(WAYS[i][0], WAYS[i][1])).warnings);
        assert_upright_image(SL_WRAP_MIRROR);
    }
}

Test(city_looks, a_gml_texture_that_cannot_be_placed_is_counted_and_its_surface_stays) {
    static const char *const FAULTS[][3] = {
        {"ParameterizedTexture",
         "<target uri=`#p`><TexCoordList><textureCoordinates ring=`#p-ring`>"
         "0 0 1 0</textureCoordinates></TexCoordList></target>",
         "or its coordinates: 1"},
        {"GeoreferencedTexture", "<target>#p</target>", "world files and GeoTIFF are not read: 1"},
    };
    for (size_t i = 0; i < SL_LENGTH(FAULTS); i++) {
        imported scene = import_text(textured_model(FAULTS[i][0], FAULTS[i][1]));
        ASSERT_CONTAINS(scene.warnings, FAULTS[i][2]);
        ASSERT_NEAR(scene.features[0].area_m2, 6, 1e-9);
    }
}

#define TEXTURED_ROOF                                                                              \
    "{`type`:`MultiSurface`,`lod`:2,`boundaries`:[[[4,5,6,7]]],`material`:{``:{`value`:0}},"       \
    "`texture`:{`winter`:{`values`:[[[0,0,0,0,0]]]},`summer`:{`values`:[[[1,1,2,3,0]]]}}}"
#define HOUSE(geometry) "`a`:{`type`:`Building`,`geometry`:[" geometry "]}"
#define APPEARANCE                                                                                 \
    ",`appearance`:{`default-theme-texture`:`summer`,`materials`:[{`diffuseColor`:[1,0,0]}],"      \
    "`textures`:[{`image`:`snow.png`},{`image`:`roof.png`,`wrapMode`:`clamp`}],"                   \
    "`vertices-texture`:[[0,1],[0,0],[1,0],[1,1]]}"

Test(city_looks, a_json_texture_of_the_default_theme_lies_upright_even_on_a_mirrored_template) {
    static const char *const PACKINGS[] = {
        CITY(HOUSE(TEXTURED_ROOF), APPEARANCE),
        "{`type`:`CityJSON`,`vertices`:[]}\n{`type`:`CityJSONFeature`,`CityObjects`:{" HOUSE(
            TEXTURED_ROOF) "},`vertices`:[" BOX_VERTICES "]" APPEARANCE "}",
        CITY(
            HOUSE("{`type`:`GeometryInstance`,`template`:0,`boundaries`:[0],`transformationMatrix`:"
                  "[-1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1]}"),
            APPEARANCE ",`geometry-templates`:{`templates`:[" TEXTURED_ROOF
                       "],`vertices-templates`:[" BOX_VERTICES "]}"),
    };
    write_image(0xff);
    for (size_t i = 0; i < SL_LENGTH(PACKINGS); i++) {
        cr_assert_str_empty(import_text(PACKINGS[i]).warnings);
        assert_upright_image(SL_WRAP_CLAMP);
    }
}

Test(city_looks, a_missing_image_leaves_the_material_and_a_see_through_one_never_occludes) {
    imported scene = import_text(CITY(HOUSE(TEXTURED_ROOF), APPEARANCE));
    ASSERT_CONTAINS(scene.warnings, "images missing: 1");
    cr_assert_eq(scene.features[0].first_color, 0xff0000ff);
    write_image(0x80);
    scene = import_text(CITY(HOUSE(TEXTURED_ROOF), APPEARANCE));
    cr_assert_lt(scene.features[0].first_color & 0xff, 0xff);
}

Test(city_looks, the_images_of_what_is_cropped_away_are_not_looked_for) {
    sl_import_options options = plain_options();
    options.bbox = (const double[]){90, 90, 110, 110};
    imported scene = import_with(
        "{`type`:`CityJSON`,`vertices`:[" BOX_VERTICES ",[99,99,0],[100,99,0],[99,100,0]],"
        "`CityObjects`:{" HOUSE(
            TEXTURED_ROOF) ",`far`:{`type`:`Road`,`geometry`:[{`type`:"
                           "`MultiSurface`,`boundaries`:[[[8,9,10]]]}]}}" APPEARANCE "}",
        options);
    cr_assert_eq(scene.summary.cropped_count, 1);
    cr_assert_str_empty(scene.warnings);
}
