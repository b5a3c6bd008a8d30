#include "streaming/scenes.h"

#include "geometry/vector.h"
#include "scene/builder.h"
#include "scene/mesh.h"
#include "support/files.h"
#include "support/shapes.h"

#include <string.h>

const char *test_tiles_path(uint32_t tile_count, uint32_t color_count) {
    const char *path = test_path("tiles.sight");
    sl_builder *builder = sl_builder_create();
    uint32_t side = (uint32_t)ceil(sqrt(tile_count));
    sl_error error;
    bool ok = builder != NULL;
    for (uint32_t i = 0; ok && i < tile_count; i++) {
        uint32_t row = i / side;
        double x = i % side;
        double y = row;
        const sl_vec3 corners[] = {{x, y, 0}, {x + 0.5, y, 0}, {x, y + 0.5, 0}};
        const uint32_t indices[] = {0, 1, 2};
        uint32_t material = 0;
        const sl_source_mesh mesh = {corners, 3, indices, &material, 1, SL_DECIMALS_CENTIMETRE,
                                     NULL};
        ok = sl_builder_add_material(builder, (i % color_count) << 8 | 0xff, &material, &error) ==
                 SL_OK &&
             sl_builder_add_mesh(builder, SL_NO_FEATURE, SL_KIND_OTHER, &mesh, &error) == SL_OK;
    }
    ok = ok && sl_builder_write(builder, &(sl_scene_settings){0}, path, &error) == SL_OK;
    TEST_REQUIRE(ok, "cannot write the tiles");
    sl_builder_destroy(builder);
    return path;
}

const char *test_suburb_path(unsigned faults) {
    const double plot_m = 14;
    test_draft draft = {0};
    sl_random random = {1};
    for (int i = 0; i < TEST_SUBURB_HOUSES; i++) {
        const int row = i / TEST_SUBURB_SIDE;
        const bool is_tower = i % 211 == 0;
        const sl_vec3 corner = {i % TEST_SUBURB_SIDE * plot_m, row * plot_m, 0};
        const sl_vec3 size = {sl_random_between(&random, 7, 12), sl_random_between(&random, 7, 12),
                              is_tower ? 150 : sl_random_between(&random, 6, 14)};
        test_add_shape(&draft, (test_shape){.id = "house",
                                            .box = {corner, sl_vec3_add(corner, size)},
                                            .faults = TEST_NO_FLOOR | (is_tower ? 0 : faults)});
    }
    test_add_level_ground(&draft, (sl_box){{-50, -50, 0}, {1400, 1400, 0}});
    return test_write_scene(&draft, 0);
}

/// Returns a material that shows it.
static uint32_t add_texture(sl_builder *builder, uint32_t number, uint32_t color) {
    uint8_t file[TEST_POSTER_BYTES];
    memset(file, (int)number, sizeof file);
    const sl_texture image = {file, sizeof file, SL_IMAGE_PNG, TEST_POSTER_SIDE, TEST_POSTER_SIDE};
    sl_texturing texturing = {0, 0x808080ff, SL_ALPHA_MASK, 0.25F, {SL_WRAP_CLAMP, SL_WRAP_MIRROR}};
    uint32_t material = 0;
    TEST_OK(sl_builder_add_texture(builder, image, &texturing.texture, &error));
    TEST_OK(sl_builder_reserve_material(builder, true, &material, &error));
    sl_builder_set_material(builder, material, color, texturing);
    return material;
}

static void add_poster(sl_builder *builder, uint32_t number) {
    uint32_t material = add_texture(builder, number, 0x80808080);
    double y = number < TEST_POSTER_COUNT / 2 ? -40 : 40;
    double size = number % 2 ? 2 : 4;
    const sl_source_mesh mesh = {.vertices = (sl_vec3[]){{0, y, 1}, {size, y, 1}, {0, y, 1 + size}},
                                 .vertex_count = 3,
                                 .indices = (uint32_t[]){0, 1, 2},
                                 .materials = &material,
                                 .triangle_count = 1,
                                 .uvs = (sl_vec2[]){{0, 1}, {1, 1}, {0, 0}}};
    TEST_OK(sl_builder_add_mesh(builder, SL_NO_FEATURE, SL_KIND_OTHER, &mesh, &error));
}

const char *test_posters_path(void) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{-300, -100, 0}, {300, 100, 0}});
    test_add_shape(&draft, (test_shape){.id = "wall", .box = {{-250, -5, 0}, {250, 5, 60}}});
    for (uint32_t i = 0; i < TEST_POSTER_COUNT; i++) {
        add_poster(draft.builder, i);
    }
    return test_write_scene(&draft, 0);
}

static void copy_with_texture(const sl_scene *town, uint32_t object, sl_mesh *mesh,
                              sl_builder *builder) {
    size_t size = 0;
    const uint8_t *bytes = sl_scene_object_geometry(town, object, &size);
    TEST_OK(sl_mesh_decode(mesh, bytes, size, &error));
    sl_kind kind = sl_scene_object_kind(town, object);
    uint32_t material = kind == SL_KIND_BUILDING ? add_texture(builder, object, 0xffffffff) : 0;
    for (size_t t = 0; t < mesh->materials.count; t++) {
        mesh->materials.items[t] = material;
    }
    sl_vec2 *uvs = calloc(mesh->vertices.count, sizeof *uvs);
    const sl_source_mesh copy = {mesh->vertices.items,
                                 mesh->vertices.count,
                                 mesh->indices.items,
                                 mesh->materials.items,
                                 mesh->materials.count,
                                 SL_DECIMALS_CENTIMETRE,
                                 uvs};
    TEST_OK(sl_builder_add_mesh(builder, SL_NO_FEATURE, kind, &copy, &error));
    free(uvs);
}

const char *test_textured_town_path(unsigned seed) {
    sl_scene *town = test_open_scene(test_town_path(seed));
    test_draft draft = {.builder = sl_builder_create()};
    TEST_OK(sl_builder_add_material(draft.builder, 0xffffffff, &(uint32_t){0}, &error));
    sl_mesh mesh = {0};
    for (uint32_t object = 0; object < sl_scene_get_info(town)->object_count; object++) {
        copy_with_texture(town, object, &mesh, draft.builder);
    }
    sl_mesh_release(&mesh);
    sl_scene_close(town);
    return test_write_scene(&draft, SL_DEFAULT_SMALLEST_GAP_M);
}

sl_pvs *test_solve_at(const sl_scene *scene, sl_vec3 eye) {
    sl_pvs *pvs = sl_pvs_create();
    sl_solver *solver = NULL;
    sl_cell cell;
    sl_error error = {0};
    TEST_REQUIRE(pvs && sl_solver_create(NULL, &solver, &error) == SL_OK &&
                     sl_cell_at(scene, NULL, eye, &cell, &error) == SL_OK &&
                     sl_solver_find_pvs(solver, scene, cell.bounds, pvs, &error) == SL_OK,
                 "cannot solve a cell: %s", error.message);
    sl_solver_destroy(solver);
    return pvs;
}

bool test_set_is(const sl_pvs *pvs, const uint32_t *ids, size_t count) {
    size_t own_count = 0;
    const uint32_t *own = sl_pvs_objects(pvs, &own_count);
    return own_count == count && (count == 0 || memcmp(own, ids, count * sizeof *ids) == 0);
}

uint64_t test_geometry_bytes(const sl_scene *scene, const sl_pvs *pvs) {
    size_t count = 0;
    const uint32_t *ids = sl_pvs_objects(pvs, &count);
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        size_t size = 0;
        sl_scene_object_geometry(scene, ids[i], &size);
        total += size;
    }
    return total;
}
