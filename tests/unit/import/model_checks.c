#include "model_checks.h"

#include "import/input/utf8.h"
#include "support/cities.h"

#include <sightline/mesh.h>

#include <zlib.h>

image_file write_red_image(const char *name) {
    image_file image = make_png((png_recipe){2, 2, 8, PNG_RGB, PATTERN("\xff\0\0")});
    test_write_file(name, image.bytes, image.size);
    return image;
}

void assert_uv_at(sl_vec3 position, sl_vec2 uv) {
    sl_scene *scene = test_open_scene(test_path("out.sight"));
    sl_mesh *mesh = sl_mesh_create();
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(scene, 0, &size);
    TEST_OK(sl_mesh_decode(mesh, bytes, size, &error));
    cr_assert_eq(sl_scene_material_texturing(scene, sl_mesh_materials(mesh)[0]).texture, 0);
    cr_assert_not_null(sl_mesh_uvs(mesh));
    bool found = false;
    for (size_t i = 0; i < 3 * sl_mesh_triangle_count(mesh); i++) {
        sl_vec3 corner = sl_mesh_vertices(mesh)[sl_mesh_indices(mesh)[i]];
        found = found || (sl_vec3_length(sl_vec3_sub(corner, position)) < 1e-3 &&
                          sl_vec2_length(sl_vec2_sub(sl_mesh_uvs(mesh)[i], uv)) < 1e-3);
    }
    cr_assert(found, "no vertex at %g,%g,%g has %g,%g", position.x, position.y, position.z, uv.x,
              uv.y);
    sl_mesh_destroy(mesh);
    sl_scene_close(scene);
}

typedef enum saved_as {
    WITH_MARK,
    UTF_16,
    LATIN_1,
    WITH_RETURNS,
    GZIPPED,
    WAY_COUNT
} saved_as;

static void save(const char *clean, saved_as way, const char *path) {
    gzFile file = gzopen(path, way == GZIPPED ? "wb" : "wbT");
    cr_assert_not_null(file);
    gzputs(file, way == WITH_MARK ? "\xef\xbb\xbf" : way == UTF_16 ? "\xff\xfe" : "");
    for (const char *at = clean; *at;) {
        uint32_t code = (uint8_t)*at;
        bool by_character = way == UTF_16 || way == LATIN_1;
        at += by_character ? sl_utf8_decode((const uint8_t *)at, strlen(at), &code) : 1;
        if (code == '\n' && way == WITH_RETURNS) {
            gzputc(file, '\r');
        }
        gzputc(file, (int)(code & 0xff));
        if (way == UTF_16) {
            gzputc(file, (int)(code >> 8));
        }
    }
    cr_assert_eq(gzclose(file), Z_OK);
}

void assert_same_however_saved(const char *text, const char *extension) {
    measures clean = import_text(text).features[0];
    const char *bytes = test_read_file(test_path("fixture"), NULL);
    const char *path = test_path(test_format("SAVED.%s", extension));
    for (saved_as way = WITH_MARK; way < WAY_COUNT; way++) {
        save(bytes, way, path);
        imported scene = import_path(path);
        cr_assert_eq(scene.status, SL_OK, "way %d: %s", way, scene.message);
        cr_assert_str_eq(scene.features[0].id, clean.id, "way %d", way);
        cr_assert_str_eq(scene.features[0].attributes, clean.attributes, "way %d", way);
        cr_assert_eq(scene.features[0].first_color, clean.first_color, "way %d", way);
        assert_point(scene.features[0].bounds.max, clean.bounds.max, 0);
        ASSERT_NEAR(scene.features[0].area_m2, clean.area_m2, 0);
    }
}

imported import_bytes(const void *bytes, size_t size) {
    return import_path(test_write_file("bytes", bytes, size));
}

void assert_truncations_are_survived(const void *bytes, size_t size) {
    enum {
        CUT_COUNT = 12
    };
    for (size_t i = 1; i < CUT_COUNT; i++) {
        imported scene = import_bytes(bytes, size * i / CUT_COUNT);
        cr_assert(scene.status == SL_OK || strstr(scene.message, test_path("bytes")));
    }
}
