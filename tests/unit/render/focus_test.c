#include "render/focus.h"
#include "support/files.h"
#include "unit/render/props.h"

#include <criterion/criterion.h>

static sl_image focus_and_release(sl_stage *stage, sl_focus focus) {
    sl_layered layered = test_layered(stage, SL_FORM_SHORTER, NULL);
    sl_image picture = test_clear_picture();
    TEST_OK(sl_picture_expose_in_focus(&stage->film, sl_layers_painter(&layered), 4, focus,
                                       &picture, &error));
    sl_layered_release(&layered);
    sl_stage_release(stage);
    return picture;
}

/// A red wall at 2 m fills the left half, before a green one at 20 m. A point of either spreads
/// over a radius of 4 pixels when the other is in focus.
static sl_image two_walls(double focus_m) {
    sl_stage stage = test_empty_stage((sl_style){.opacity = 1});
    test_stage_upright_box(&stage, (sl_box){{-50, 2, -50}, {0, 2, 50}}, 0xff0000ff);
    test_stage_upright_box(&stage, (sl_box){{-50, 20, -50}, {50, 20, 50}}, 0x00ff00ff);
    double aperture_m = 2 * 4 / (stage.film.focal_px * (1 / 2.0 - 1 / 20.0));
    return focus_and_release(&stage, (sl_focus){focus_m, aperture_m});
}

static double red_share(const sl_image *picture, int x) {
    float red = sl_image_at(picture, 50, 45)->r;
    float green = sl_image_at(picture, 70, 45)->r;
    return (sl_image_at(picture, x, 45)->r - green) / (red - green);
}

Test(focus, a_sharp_background_shows_through_a_blurred_edge_as_through_a_lens) {
    sl_image picture = two_walls(20);
    for (int x = 52; x < 68; x++) {
        // The share of a disc that is on one side of a line.
        double offset = sl_clamp((x - 59.5) / 4, -1, 1);
        double expected = (acos(offset) - offset * sqrt(1 - offset * offset)) / M_PI;
        cr_assert_float_eq(red_share(&picture, x), expected, 0.06, "column %d", x);
        cr_assert_float_eq(sl_image_at(&picture, x, 45)->a, 1, 1e-4);
    }
    free(picture.pixels);
}

Test(focus, a_blurred_background_leaves_a_sharp_edge_sharp) {
    sl_image picture = two_walls(2);
    cr_assert_float_eq(red_share(&picture, 59), 1, 0.01);
    cr_assert_float_eq(red_share(&picture, 60), 0, 0.01);
    free(picture.pixels);
}

Test(focus, a_tiled_slope_through_every_slice_has_no_seam) {
    sl_stage stage = test_empty_stage((sl_style){.opacity = 1});
    for (int tile = -10; tile < 10; tile++) {
        sl_affine strip = {{1, 0.8, 0}, {0, 0, 0}, {0, 20, 50}, {2 * tile, 5 + 1.6 * tile, 0}};
        test_stage_box(&stage, strip, 0x808080ff);
    }
    sl_image picture = focus_and_release(&stage, (sl_focus){5, 0.8});
    float least = 1;
    for (int y = 30; y < TEST_HEIGHT; y++) {
        for (int x = 0; x < 95; x++) {
            least = fminf(least, sl_image_at(&picture, x, y)->a);
        }
    }
    cr_assert_gt(least, 0.995, "%f", least);
    free(picture.pixels);
}
