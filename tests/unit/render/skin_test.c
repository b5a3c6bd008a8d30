#include "import/texture/codec.h"
#include "render/shade.h"
#include "support/files.h"
#include "unit/render/props.h"

#include <criterion/criterion.h>

/// Red and green above, blue and clear below.
static sl_texture four_texels(sl_bytes *file) {
    uint8_t rgba[] = {255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 0, 0, 0, 0};
    sl_pixels pixels = {{rgba, sizeof rgba, sizeof rgba}, 2, 2};
    TEST_OK(sl_png_codec.encode(&pixels, file, &error));
    return (sl_texture){file->items, file->count, SL_IMAGE_PNG, 2, 2};
}

static void expect_sample(const sl_skin *skin, sl_wrap wrap, sl_vec2 uv, double area,
                          sl_rgba expected) {
    sl_rgba got = sl_skin_sample(skin, (sl_wrap[]){wrap, wrap}, uv, area);
    cr_assert_lt(test_color_distance(got, expected), 0.01, "at %g, %g", uv.x, uv.y);
}

Test(skin, wraps_blends_and_averages) {
    sl_bytes file = {0};
    sl_texture texture = four_texels(&file);
    sl_skin *skin = NULL;
    TEST_OK(sl_skin_create(&texture, &skin, &error));
    expect_sample(skin, SL_WRAP_REPEAT, (sl_vec2){-1.75, 0.75}, 0, (sl_rgba){0, 0, 1, 1});
    expect_sample(skin, SL_WRAP_CLAMP, (sl_vec2){1e300, -7}, 0, (sl_rgba){0, 1, 0, 1});
    expect_sample(skin, SL_WRAP_MIRROR, (sl_vec2){1.75, 0.25}, 0, (sl_rgba){1, 0, 0, 1});
    expect_sample(skin, SL_WRAP_REPEAT, (sl_vec2){0.5, 0.25}, 0, (sl_rgba){0.5F, 0.5F, 0, 1});
    expect_sample(skin, SL_WRAP_REPEAT, (sl_vec2){0.25, 0.25}, 9,
                  (sl_rgba){0.333F, 0.333F, 0.333F, 0.75F});
    sl_skin_destroy(skin);
    texture.width = 1;
    cr_assert_eq(sl_skin_create(&texture, &skin, NULL), SL_ERROR_FORMAT);
    SL_RELEASE(&file);
}

Test(skin, a_cut_out_is_upright_and_has_its_hole) {
    sl_bytes file = {0};
    sl_texture texture = four_texels(&file);
    sl_skin *skin = NULL;
    TEST_OK(sl_skin_create(&texture, &skin, &error));
    sl_stage stage = test_empty_stage((sl_style){.opacity = 1});
    sl_paint paint = {{1, 1, 1, 1}, skin, {.alpha = SL_ALPHA_MASK, .cutoff = 0.5F}};
    cr_assert(SL_PUSH(&stage.paints, paint));
    // A texture's square spans 40 pixels about the middle of the picture.
    double half_m = 10 * 20 / stage.film.focal_px;
    const sl_vec3 corners[] = {
        {-half_m, 10, half_m}, {3 * half_m, 10, half_m}, {-half_m, 10, -3 * half_m}};
    sl_stage_object object = {.vertices = corners,
                              .indices = (uint32_t[]){0, 1, 2},
                              .paints = (uint32_t[]){0},
                              .uvs = (sl_vec2[]){{0, 0}, {2, 0}, {0, 2}},
                              .triangle_count = 1};
    TEST_OK(sl_stage_add(&stage, &object, &error));
    const sl_face *face = stage.faces.items;
    sl_rgba red = sl_shade_face(&stage, face, (sl_vec2){49.5, 34.5});
    sl_rgba blue = sl_shade_face(&stage, face, (sl_vec2){49.5, 54.5});
    cr_assert(red.r > 0.3 && red.b < 0.01 && red.a == 1);
    cr_assert(blue.b > 0.3 && blue.r < 0.01 && blue.a == 1);
    cr_assert_eq(sl_shade_face(&stage, face, (sl_vec2){69.5, 54.5}).a, 0);
    cr_assert_not(sl_face_is_opaque(&stage, face));
    sl_stage_release(&stage);
    sl_skin_destroy(skin);
    SL_RELEASE(&file);
}
