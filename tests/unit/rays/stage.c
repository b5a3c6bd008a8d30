#include "stage.h"

#include "support/files.h"

enum {
    BOX_TRIANGLES = 12
};

static void add(test_stage *stage, const char *id, const sl_vec3 *vertices, size_t vertex_count,
                const uint32_t *indices, size_t triangle_count) {
    stage->builder = stage->builder ? stage->builder : sl_builder_create();
    uint32_t materials[BOX_TRIANGLES];
    for (size_t i = 0; i < triangle_count; i++) {
        TEST_OK(sl_builder_add_material(stage->builder, stage->glass ? 0x80c0ff60 : 0xc0b8b0ff,
                                        &materials[i], &error));
    }
    const sl_source_mesh mesh = {vertices, vertex_count, indices, materials, triangle_count,
                                 4,        NULL};
    uint32_t feature = 0;
    TEST_OK(sl_builder_add_feature(stage->builder, id, NULL, &feature, &error));
    TEST_OK(sl_builder_add_mesh(stage->builder, feature, SL_KIND_OTHER, &mesh, &error));
}

void test_stage_sheet(test_stage *stage, const char *id, const sl_vec3 *corners) {
    add(stage, id, corners, 4, (const uint32_t[]){0, 1, 2, 0, 2, 3}, 2);
}

void test_stage_box(test_stage *stage, const char *id, sl_box box, bool is_room) {
    static const uint32_t FACES[] = {0, 2, 3, 0, 3, 1, 4, 5, 7, 4, 7, 6, 0, 1, 5, 0, 5, 4,
                                     2, 6, 7, 2, 7, 3, 0, 4, 6, 0, 6, 2, 1, 3, 7, 1, 7, 5};
    sl_vec3 corners[8];
    for (int i = 0; i < 8; i++) {
        // A mirror image faces the other way.
        corners[i] = (sl_vec3){(i & 1) != is_room ? box.max.x : box.min.x,
                               i & 2 ? box.max.y : box.min.y, i & 4 ? box.max.z : box.min.z};
    }
    add(stage, id, corners, SL_LENGTH(corners), FACES, BOX_TRIANGLES);
}

void test_stage_open(test_stage *stage) {
    static int written;
    const char *path = test_path(test_format("stage-%d.sight", ++written));
    const sl_scene_settings settings = {.smallest_gap_m = SL_DEFAULT_SMALLEST_GAP_M,
                                        .solver = SL_SOLVER_SOUP};
    TEST_OK(sl_builder_write(stage->builder, &settings, path, &error));
    sl_builder_destroy(stage->builder);
    TEST_OK(sl_scene_open(path, &stage->scene, &error));
    TEST_OK(sl_tracer_create(stage->scene, true, &stage->tracer, &error));
}

void test_stage_close(test_stage *stage) {
    sl_tracer_destroy(stage->tracer);
    sl_scene_close(stage->scene);
    *stage = (test_stage){0};
}
