#include "unit/render/props.h"

#include "geometry/affine.h"
#include "render/own_order.h"
#include "support/files.h"

enum {
    BOX_CORNERS = 8,
    BOX_TRIANGLES = 12,
};

sl_stage test_empty_stage(sl_style style) {
    sl_camera camera = SL_CAMERA_INIT;
    camera.look = (sl_vec3){0, 1, 0};
    camera.width = TEST_WIDTH;
    camera.height = TEST_HEIGHT;
    sl_stage stage = {.style = style};
    TEST_OK(sl_film_init(&stage.film, &camera, &error));
    return stage;
}

void test_stage_box(sl_stage *stage, sl_affine placement, uint32_t color) {
    static const uint32_t INDICES[3 * BOX_TRIANGLES] = {0, 1, 3, 0, 3, 2, 4, 5, 7, 4, 7, 6,
                                                        0, 1, 5, 0, 5, 4, 2, 3, 7, 2, 7, 6,
                                                        0, 2, 6, 0, 6, 4, 1, 3, 7, 1, 7, 5};
    sl_vec3 vertices[BOX_CORNERS];
    for (int i = 0; i < BOX_CORNERS; i++) {
        vertices[i] =
            sl_affine_point(&placement, (sl_vec3){i & 1 ? 1 : -1, i & 2 ? 1 : -1, i & 4 ? 1 : -1});
    }
    uint32_t paints[BOX_TRIANGLES];
    for (int i = 0; i < BOX_TRIANGLES; i++) {
        paints[i] = (uint32_t)stage->paints.count;
    }
    TEST_REQUIRE(SL_PUSH(&stage->paints, sl_flat_paint(color)), "out of memory");
    sl_stage_object object = {paints[0], SL_KIND_OTHER, SL_NO_FEATURE, vertices,
                              INDICES,   paints,        NULL,          BOX_TRIANGLES};
    TEST_OK(sl_stage_add(stage, &object, &error));
}

void test_stage_upright_box(sl_stage *stage, sl_box box, uint32_t color) {
    sl_vec3 half = sl_vec3_scale(sl_box_size(box), 0.5);
    test_stage_box(stage, sl_affine_scaled(sl_affine_shift(sl_box_center(box)), half), color);
}

sl_layered test_layered(sl_stage *stage, sl_expression_form form, sl_order *counts) {
    sl_sorter *sorter = NULL;
    const sl_order *order = NULL;
    sl_layered layered;
    TEST_OK(sl_stage_find_lines(stage, &error));
    TEST_OK(sl_sorter_create(NULL, &sorter, &error));
    TEST_OK(sl_stage_sort(stage, sorter, &order, &error));
    TEST_OK(sl_layered_init(&layered, stage, order, form, &error));
    if (counts) {
        *counts = (sl_order){.object_count = order->object_count,
                             .sprite_count = order->sprite_count,
                             .layer_count = order->layer_count};
    }
    sl_sorter_destroy(sorter);
    return layered;
}

sl_image test_clear_picture(void) {
    sl_image picture;
    TEST_OK(sl_image_create((sl_rect){0, 0, TEST_WIDTH, TEST_HEIGHT}, &picture, &error));
    return picture;
}

sl_image test_picture(const sl_stage *stage, sl_painter painter, uint32_t samples) {
    sl_image picture = test_clear_picture();
    TEST_OK(sl_picture_expose(&stage->film, painter, samples, &picture, &error));
    return picture;
}

float test_color_distance(sl_rgba a, sl_rgba b) {
    return fmaxf(fmaxf(fabsf(a.r - b.r), fabsf(a.g - b.g)),
                 fmaxf(fabsf(a.b - b.b), fabsf(a.a - b.a)));
}
