/// Small stages of boxes, seen from the origin along Y, and their pictures.
#ifndef SL_TESTS_RENDER_PROPS_H
#define SL_TESTS_RENDER_PROPS_H

#include "render/by_layers.h"

enum {
    TEST_WIDTH = 120,
    TEST_HEIGHT = 90,
    TEST_PIXELS = TEST_WIDTH * TEST_HEIGHT,
};

sl_stage test_empty_stage(sl_style style);

/// Adds an object: the cube from -1 to 1, placed. `color` is 0xRRGGBBAA.
void test_stage_box(sl_stage *stage, sl_affine placement, uint32_t color);
void test_stage_upright_box(sl_stage *stage, sl_box box, uint32_t color);

/// Sorts the stage. `counts`, which may be NULL, gets the order's counts and none of its arrays.
sl_layered test_layered(sl_stage *stage, sl_expression_form form, sl_order *counts);

/// With no background. The caller frees the pixels.
sl_image test_picture(const sl_stage *stage, sl_painter painter, uint32_t samples);
sl_image test_clear_picture(void);

float test_color_distance(sl_rgba a, sl_rgba b);

#endif
