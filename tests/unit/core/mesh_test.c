#include "geometry/vector.h"
#include "scene/mesh.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <string.h>

// The examples in docs/formats.md.
static const uint8_t SQUARE[] = {1, 0, 20, 0, 1, 1, 7, 2, 0, 0, 0, 0, 0,
                                 4, 0, 0,  0, 0, 4, 0, 3, 1, 0, 3, 0, 0};
static const uint8_t WEDGE[] = {2, 1, 0, 0, 0, 50, 3, 4, 0, 1, 1, 0, 0, 1, 80, 0, 1, 79, 60};

static sl_vec3 corner_of(const sl_mesh *mesh, size_t triangle, size_t corner) {
    return sl_mesh_vertices(mesh)[sl_mesh_indices(mesh)[3 * triangle + corner]];
}

static sl_vec3 doubled_area_of(const sl_mesh *mesh, size_t triangle) {
    sl_vec3 start = corner_of(mesh, triangle, 0);
    return sl_vec3_cross(sl_vec3_sub(corner_of(mesh, triangle, 1), start),
                         sl_vec3_sub(corner_of(mesh, triangle, 2), start));
}

static double area_of(const sl_mesh *mesh) {
    double area = 0;
    for (size_t i = 0; i < sl_mesh_triangle_count(mesh); i++) {
        area += sl_vec3_length(doubled_area_of(mesh, i)) / 2;
    }
    return area;
}

Test(mesh, decodes_the_documented_square) {
    sl_mesh *mesh = sl_mesh_create();
    TEST_OK(sl_mesh_decode(mesh, SQUARE, sizeof SQUARE, &error));
    const sl_vec3 expected[] = {{10, 0, -1}, {12, 0, -1}, {12, 2, -1}, {10, 2, -1}};
    cr_assert_eq(sl_mesh_vertex_count(mesh), 4);
    cr_assert_arr_eq(sl_mesh_vertices(mesh), expected, sizeof expected);
    cr_assert_arr_eq(sl_mesh_indices(mesh), ((uint32_t[]){0, 1, 2, 0, 2, 3}), 6 * sizeof(uint32_t));
    cr_assert_eq(sl_mesh_materials(mesh)[1], 7);
    sl_mesh_destroy(mesh);
}

Test(mesh, decodes_the_documented_extrusion_facing_outward) {
    sl_mesh *mesh = sl_mesh_create();
    TEST_OK(sl_mesh_decode(mesh, WEDGE, sizeof WEDGE, &error));
    cr_assert_eq(sl_mesh_triangle_count(mesh), 7);
    cr_assert_float_eq(area_of(mesh), 6 + (3 + 4 + 5) * 5, 1e-9);
    double volume = 0;
    for (size_t i = 0; i < 7; i++) {
        volume += sl_vec3_dot(doubled_area_of(mesh, i), corner_of(mesh, i, 0)) / 6;
        cr_assert_eq(sl_mesh_materials(mesh)[i], i == 0 ? 4 : 3);
    }
    cr_assert_float_eq(volume, 30, 1e-9);
    sl_mesh_destroy(mesh);
}

static void expect_safe_when_damaged(const uint8_t *bytes, size_t size) {
    sl_mesh *mesh = sl_mesh_create();
    for (size_t cut = 0; cut < size; cut++) {
        cr_assert_neq(sl_mesh_decode(mesh, bytes, cut, NULL), SL_OK);
        cr_assert_eq(sl_mesh_triangle_count(mesh), 0);
    }
    for (size_t change = 0; change < size * 256; change++) {
        uint8_t damaged[64];
        memcpy(damaged, bytes, size);
        damaged[change / 256] = (uint8_t)change;
        sl_mesh_decode(mesh, damaged, size, NULL);
        for (size_t i = 0; i < 3 * sl_mesh_triangle_count(mesh); i++) {
            cr_assert_lt(sl_mesh_indices(mesh)[i], sl_mesh_vertex_count(mesh));
        }
    }
    sl_mesh_destroy(mesh);
}

Test(mesh, damaged_bytes_never_give_an_index_out_of_range) {
    expect_safe_when_damaged(SQUARE, sizeof SQUARE);
    expect_safe_when_damaged(WEDGE, sizeof WEDGE);
}

static void decode_object(const sl_scene *scene, uint32_t object, sl_mesh *mesh) {
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(scene, object, &size);
    TEST_OK(sl_mesh_decode(mesh, bytes, size, &error));
}

Test(builder, keeps_millimetres_on_a_national_grid) {
    test_draft draft = {0};
    const sl_box box = {{85227.431, 446522.057, 17.398}, {85231.432, 446524.059, 20.401}};
    test_add_shape(&draft, (test_shape){.id = "house", .box = box});
    sl_scene *scene = test_open_scene(test_write_scene(&draft, 0));
    const sl_scene_info *info = sl_scene_get_info(scene);
    cr_assert_lt(sl_vec3_length(sl_box_center(info->bounds)), 20);
    cr_assert_lt(sl_vec3_length(sl_vec3_sub(sl_vec3_add(info->bounds.min, info->origin), box.min)),
                 1e-6);
    cr_assert_lt(sl_vec3_length(sl_vec3_sub(sl_vec3_add(info->bounds.max, info->origin), box.max)),
                 1e-6);
    sl_scene_close(scene);
}

Test(builder, puts_walls_only_round_the_outside_of_an_extrusion) {
    test_draft draft = {0};
    test_add_star(&draft, (sl_vec2){1, 1}, (sl_vec2[]){{0, 0}, {4, 0}, {4, 2}, {0, 2}}, 4, 1, 11);
    sl_scene *scene = test_open_scene(test_write_scene(&draft, 0));
    sl_mesh *mesh = sl_mesh_create();
    decode_object(scene, 0, mesh);
    cr_assert_float_eq(area_of(mesh), 8 + 12 * 10, 1e-9);
    sl_mesh_destroy(mesh);
    sl_scene_close(scene);
}

static double slope(const void *context, double x, double y) {
    (void)context;
    (void)y;
    return x * 0.75;
}

Test(builder, cuts_terrain_into_compact_objects_and_loses_none_of_it) {
    test_draft draft = {0};
    test_add_ground(&draft, (sl_box){{0, 0, 0}, {1000, 1000, 0}}, 100, slope, NULL);
    sl_scene *scene = test_open_scene(test_write_scene(&draft, 0));
    const sl_scene_info *info = sl_scene_get_info(scene);
    sl_mesh *mesh = sl_mesh_create();
    double area = 0;
    for (uint32_t i = 0; i < info->object_count; i++) {
        decode_object(scene, i, mesh);
        area += area_of(mesh);
        sl_vec3 size = sl_box_size(sl_scene_object_bounds(scene, i));
        cr_assert_leq(sl_max(size.x, size.y), 150);
        cr_assert_eq(sl_scene_object_feature(scene, i), 0);
    }
    cr_assert_eq(info->triangle_count, 20000);
    cr_assert_eq(info->feature_count, 1);
    cr_assert_float_eq(area, 1000 * 1250, 1e-3);
    sl_mesh_destroy(mesh);
    sl_scene_close(scene);
}

Test(builder, refuses_a_position_that_is_not_a_number_and_an_empty_scene) {
    sl_builder *builder = sl_builder_create();
    uint32_t material = 0;
    TEST_OK(sl_builder_add_material(builder, UINT32_MAX, &material, &error));
    const sl_source_mesh mesh = {(sl_vec3[]){{0, 0, 0}, {1, 0, 0}, {0, NAN, 0}},
                                 3,
                                 (uint32_t[]){0, 1, 2},
                                 &material,
                                 1,
                                 3,
                                 NULL};
    cr_assert_eq(sl_builder_add_mesh(builder, SL_NO_FEATURE, SL_KIND_OTHER, &mesh, NULL),
                 SL_ERROR_LIMIT);
    const char *path = test_write_text("earlier.sight", "earlier");
    cr_assert_eq(sl_builder_write(builder, &(sl_scene_settings){0}, path, NULL), SL_ERROR_FORMAT);
    cr_assert_str_eq(test_read_file(path, NULL), "earlier");
    sl_builder_destroy(builder);
}
