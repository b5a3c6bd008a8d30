#include "imported.h"

#include <sightline/mesh.h>

#include <stdlib.h>

sl_import_options plain_options(void) {
    sl_import_options options = SL_IMPORT_OPTIONS_INIT;
    options.make_ground = false;
    return options;
}

static void keep_warning(void *context, const char *message) {
    imported *result = context;
    result->warnings = test_format("%s%s\n", result->warnings, message);
}

static void keep_summary(void *context, const sl_import_summary *summary) {
    ((imported *)context)->summary = *summary;
}

static void measure_object(const sl_scene *scene, uint32_t object, sl_mesh *mesh, measures *out) {
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(scene, object, &size);
    cr_assert_eq(sl_mesh_decode(mesh, bytes, size, NULL), SL_OK);
    double base_z = sl_scene_object_bounds(scene, object).min.z;
    out->kind = sl_scene_object_kind(scene, object);
    for (size_t t = 0; t < sl_mesh_triangle_count(mesh); t++) {
        sl_vec3 p[3];
        for (size_t i = 0; i < 3; i++) {
            p[i] = sl_mesh_vertices(mesh)[sl_mesh_indices(mesh)[3 * t + i]];
            out->bounds =
                sl_box_add_point(out->bounds, sl_vec3_add(p[i], sl_scene_get_info(scene)->origin));
        }
        sl_vec3 normal = sl_vec3_cross(sl_vec3_sub(p[1], p[0]), sl_vec3_sub(p[2], p[0]));
        out->area_m2 += sl_vec3_length(normal) / 2;
        out->volume_m3 += normal.z / 2 * ((p[0].z + p[1].z + p[2].z) / 3 - base_z);
        out->last_color = sl_scene_material_color(scene, sl_mesh_materials(mesh)[t]);
        out->first_color = out->triangle_count++ ? out->first_color : out->last_color;
    }
}

void measure_features(const char *path, measures *features, uint32_t most) {
    sl_scene *scene = NULL;
    cr_assert_eq(sl_scene_open(path, &scene, NULL), SL_OK);
    const sl_scene_info *info = sl_scene_get_info(scene);
    for (uint32_t i = 0; i < info->feature_count && i < most; i++) {
        features[i] =
            (measures){.id = test_format("%s", sl_scene_feature_id(scene, i)),
                       .attributes = test_format("%s", sl_scene_feature_attributes(scene, i)),
                       .bounds = sl_box_empty()};
    }
    sl_mesh *mesh = sl_mesh_create();
    for (uint32_t object = 0; object < info->object_count; object++) {
        uint32_t feature = sl_scene_object_feature(scene, object);
        if (feature < most) {
            measure_object(scene, object, mesh, &features[feature]);
        }
    }
    sl_mesh_destroy(mesh);
    sl_scene_close(scene);
}

static void measure_scene(const char *path, imported *result) {
    sl_scene *scene = NULL;
    cr_assert_eq(sl_scene_open(path, &scene, NULL), SL_OK);
    sl_scene_info *info = &result->info;
    *info = *sl_scene_get_info(scene);
    info->name = test_format("%s", info->name);
    info->crs = test_format("%s", info->crs);
    info->credit = test_format("%s", info->credit);
    sl_scene_close(scene);
    measure_features(path, result->features, MOST_MEASURED);
}

imported import_paths(const char *const *paths, size_t count, sl_import_options options) {
    imported result = {.warnings = ""};
    options.context = &result;
    options.on_warning = keep_warning;
    options.on_summary = keep_summary;
    sl_error error = {0};
    const char *output = test_path("out.sight");
    result.status = sl_import(paths, count, output, &options, &error);
    result.message = test_format("%s", error.message);
    if (result.status == SL_OK) {
        measure_scene(output, &result);
    }
    return result;
}

imported import_path(const char *path) {
    return import_paths(&path, 1, plain_options());
}

const char *write_fixture(const char *name, const char *text) {
    char *quoted = strdup(text);
    for (char *at = quoted; (at = strchr(at, '`'));) {
        *at = '"';
    }
    const char *path = test_write_text(name, quoted);
    free(quoted);
    return path;
}

imported import_with(const char *text, sl_import_options options) {
    const char *path = write_fixture("fixture", text);
    imported result = import_paths(&path, 1, options);
    cr_assert_eq(result.status, SL_OK, "%s", result.message);
    return result;
}

imported import_text(const char *text) {
    return import_with(text, plain_options());
}

void assert_point(sl_vec3 actual, sl_vec3 expected, double tolerance_m) {
    ASSERT_NEAR(actual.x, expected.x, tolerance_m);
    ASSERT_NEAR(actual.y, expected.y, tolerance_m);
    ASSERT_NEAR(actual.z, expected.z, tolerance_m);
}

void assert_size(sl_box box, sl_vec3 expected, double tolerance_m) {
    assert_point(sl_box_size(box), expected, tolerance_m);
}

void assert_refused(const char *text, const char *cause) {
    const char *path = write_fixture("refused", text);
    imported result = import_path(path);
    cr_assert_neq(result.status, SL_OK, "imported: %s", text);
    ASSERT_CONTAINS(result.message, path);
    ASSERT_CONTAINS(result.message, cause);
}
