#include "scene/mesh.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <string.h>

// The example in docs/formats.md.
static const uint8_t MAPPED_SQUARE[] = {1, 0,  20, 0, 1, 1, 7, 2, 0, 0, 0, 0, 0,
                                        4, 0,  0,  0, 0, 4, 0, 3, 1, 0, 3, 0, 0,
                                        1, 11, 0,  1, 1, 2, 3, 0, 1, 1, 0, 0, 0};
enum {
    BARE_SQUARE_BYTES = 26,
    GRID_STEPS = 40,
};

Test(uv, decodes_the_documented_square) {
    sl_mesh *mesh = sl_mesh_create();
    TEST_OK(sl_mesh_decode(mesh, MAPPED_SQUARE, sizeof MAPPED_SQUARE, &error));
    const sl_vec2 expected[] = {{0, 1}, {1, 1}, {1, 0}, {0, 1}, {1, 0}, {0, 0}};
    cr_assert_arr_eq(sl_mesh_uvs(mesh), expected, sizeof expected);
    TEST_OK(sl_mesh_decode(mesh, MAPPED_SQUARE, BARE_SQUARE_BYTES, &error));
    cr_assert_null(sl_mesh_uvs(mesh));
    sl_mesh_destroy(mesh);
}

Test(uv, cut_short_is_refused_and_any_changed_byte_is_safe) {
    sl_mesh *mesh = sl_mesh_create();
    for (size_t size = BARE_SQUARE_BYTES + 1; size < sizeof MAPPED_SQUARE; size++) {
        cr_assert_eq(sl_mesh_decode(mesh, MAPPED_SQUARE, size, NULL), SL_ERROR_FORMAT);
    }
    for (size_t change = 0; change < 256 * sizeof MAPPED_SQUARE; change++) {
        uint8_t bytes[sizeof MAPPED_SQUARE];
        memcpy(bytes, MAPPED_SQUARE, sizeof bytes);
        bytes[change / 256] = (uint8_t)change;
        sl_mesh_decode(mesh, bytes, sizeof bytes, NULL);
        cr_assert(mesh->uvs.count == 0 || mesh->uvs.count == mesh->indices.count);
    }
    sl_mesh_destroy(mesh);
}

/// Far from 0, and with a seam down every column of squares.
static sl_vec2 expected_uv(sl_vec3 corner, double column) {
    return (sl_vec2){500000 + corner.x * 0.37 + column * 3.3, -corner.y * 123.4};
}

static bool is_mapped_column(double column) {
    return fmod(column, 3) != 0;
}

/// Gives a strip of its own vertices to each column.
static void add_column(uint32_t column, const uint32_t materials[2], test_draft *draft,
                       sl_vec2 *uvs) {
    for (uint32_t corner = 0; corner < 6 * GRID_STEPS; corner++) {
        static const sl_vec2 SQUARE[] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
        uint32_t row = corner / 6;
        sl_vec3 position = {column + SQUARE[corner % 6].x, row + SQUARE[corner % 6].y, 0};
        uvs[draft->vertices.count] = expected_uv(position, column);
        cr_assert(SL_PUSH(&draft->indices, (uint32_t)draft->vertices.count) &&
                  SL_PUSH(&draft->vertices, position) &&
                  (corner % 3 || SL_PUSH(&draft->materials, materials[is_mapped_column(column)])));
    }
}

static const char *write_grid(void) {
    static sl_vec2 uvs[6 * GRID_STEPS * GRID_STEPS];
    test_draft grid = {.builder = sl_builder_create()};
    uint32_t materials[2];
    TEST_OK(sl_builder_add_material(grid.builder, 0xff, &materials[0], &error));
    TEST_OK(sl_builder_reserve_material(grid.builder, true, &materials[1], &error));
    for (uint32_t column = 0; column < GRID_STEPS; column++) {
        add_column(column, materials, &grid, uvs);
    }
    const sl_source_mesh mesh = {grid.vertices.items,
                                 grid.vertices.count,
                                 grid.indices.items,
                                 grid.materials.items,
                                 grid.materials.count,
                                 0,
                                 uvs};
    TEST_OK(sl_builder_add_mesh(grid.builder, SL_NO_FEATURE, SL_KIND_OTHER, &mesh, &error));
    grid.vertices.count = grid.indices.count = grid.materials.count = 0;
    return test_write_scene(&grid, 0);
}

Test(uv, survives_welding_cutting_seams_and_many_repeats) {
    sl_scene *scene = test_open_scene(write_grid());
    const sl_scene_info *info = sl_scene_get_info(scene);
    cr_assert(info->object_count > 1 && info->triangle_count == 2ULL * GRID_STEPS * GRID_STEPS);
    sl_mesh *mesh = sl_mesh_create();
    for (uint32_t object = 0; object < info->object_count; object++) {
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(scene, object, &size);
        TEST_OK(sl_mesh_decode(mesh, bytes, size, &error));
        cr_assert_lt(sl_mesh_vertex_count(mesh), sl_mesh_triangle_count(mesh), "seams are welded");
        for (size_t i = 0; i < mesh->indices.count; i++) {
            double column = mesh->vertices.items[mesh->indices.items[i - i % 3]].x;
            sl_vec2 expected =
                is_mapped_column(column)
                    ? expected_uv(mesh->vertices.items[mesh->indices.items[i]], column)
                    : (sl_vec2){0, 0};
            sl_vec2 off = sl_vec2_sub(sl_mesh_uvs(mesh)[i], expected);
            cr_assert(fabs(off.x) < 1e-5 && fabs(off.y) < 1e-5);
        }
    }
    sl_mesh_destroy(mesh);
    sl_scene_close(scene);
}
