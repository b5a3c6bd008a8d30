#include "view/lens.h"

#include "base/options.h"
#include "geometry/affine.h"

enum {
    MOST_PIXELS_A_SIDE = 8192
};

/// Inverse depths are floats, and squares of distances too.
static const double LEAST_NEAR_M = 1e-6;
static const double FARTHEST_EYE_M = 1e12;
/// Pixels of under 1e-8 radians would make areas too large for floats.
static const double MOST_FOCAL_PX = 1e8;
/// Closer to half a turn, rounding loses the eye when a lens is inverted.
static const double WIDEST_FIELD_DEGREES = 179;
/// The sine of the least angle between `look` and an `up` that is of use.
static const double LEAST_TILT = 1e-9;

static double largest_part(sl_vec3 v) {
    return sl_max(fabs(v.x), sl_max(fabs(v.y), fabs(v.z)));
}

/// Works for a vector of any length but zero, which it returns.
static sl_vec3 direction_of(sl_vec3 v) {
    double size = largest_part(v);
    return size > 0 ? sl_vec3_unit((sl_vec3){v.x / size, v.y / size, v.z / size}) : v;
}

static double focal_length_px(const sl_camera *camera) {
    return camera->height / 2.0 / tan(camera->vertical_fov_degrees * M_PI / 360);
}

sl_status sl_camera_adopt(sl_camera *own, const sl_camera *given, sl_error *error) {
    *own = (sl_camera)SL_CAMERA_INIT;
    SL_TRY(sl_options_adopt(own, sizeof *own, given, error));
    if (!sl_vec3_is_finite(own->eye) || !sl_vec3_is_finite(own->look) ||
        !sl_vec3_is_finite(own->up) || largest_part(own->eye) > FARTHEST_EYE_M) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "the camera's eye, look and up must be finite, and its eye within %g m",
                       FARTHEST_EYE_M);
    }
    if (!(own->vertical_fov_degrees > 0 && own->vertical_fov_degrees <= WIDEST_FIELD_DEGREES)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "a field of view of %g degrees is not over 0 and at most %g",
                       own->vertical_fov_degrees, WIDEST_FIELD_DEGREES);
    }
    if (own->width < 1 || own->width > MOST_PIXELS_A_SIDE || own->height < 1 ||
        own->height > MOST_PIXELS_A_SIDE) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "a picture of %u x %u is not 1 to %d pixels a side", own->width, own->height,
                       MOST_PIXELS_A_SIDE);
    }
    if (focal_length_px(own) > MOST_FOCAL_PX) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "a field of view of %g degrees is too narrow for %u rows of pixels",
                       own->vertical_fov_degrees, own->height);
    }
    if (!(own->near_m >= LEAST_NEAR_M && isfinite(own->near_m))) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a near distance of %g m is not %g or more",
                       own->near_m, LEAST_NEAR_M);
    }
    if (!(own->far_m == 0 || own->far_m > own->near_m)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "a far distance of %g m is not beyond the near one; 0 means no limit",
                       own->far_m);
    }
    return SL_OK;
}

static sl_vec3 right_of(sl_vec3 forward, sl_vec3 up) {
    const sl_vec3 ups[] = {direction_of(up), {0, 0, 1}, {0, 1, 0}};
    sl_vec3 right = {0, 0, 0};
    for (int i = 0; i < 3 && sl_vec3_length(right) <= LEAST_TILT; i++) {
        right = sl_vec3_cross(forward, ups[i]);
    }
    return sl_vec3_unit(right);
}

static sl_lens lens_of(const sl_camera *camera, sl_vec3 look, sl_vec3 up, uint32_t width,
                       double focal_px) {
    sl_vec3 w = direction_of(look);
    sl_vec3 right = right_of(w, up);
    sl_vec3 x = sl_vec3_add(sl_vec3_scale(right, focal_px), sl_vec3_scale(w, (width - 1) / 2.0));
    sl_vec3 y = sl_vec3_add(sl_vec3_scale(sl_vec3_cross(w, right), focal_px),
                            sl_vec3_scale(w, (camera->height - 1) / 2.0));
    sl_affine turn = {{x.x, y.x, w.x}, {x.y, y.y, w.y}, {x.z, y.z, w.z}, {0, 0, 0}};
    return (sl_lens){.to_image =
                         sl_affine_compose(turn, sl_affine_shift(sl_vec3_scale(camera->eye, -1))),
                     .width = (int)width,
                     .height = (int)camera->height,
                     .near_m = camera->near_m,
                     .far_m = camera->far_m > 0 ? camera->far_m : INFINITY};
}

int sl_camera_lenses(const sl_camera *camera, sl_lens lenses[SL_CUBE_FACES]) {
    static const sl_vec3 LOOKS[SL_CUBE_FACES] = {{1, 0, 0}, {0, -1, 0}, {-1, 0, 0},
                                                 {0, 1, 0}, {0, 0, 1},  {0, 0, -1}};
    double half_px = camera->height / 2.0;
    if (largest_part(camera->look) > 0) {
        lenses[0] =
            lens_of(camera, camera->look, camera->up, camera->width, focal_length_px(camera));
        return 1;
    }
    for (int i = 0; i < SL_CUBE_FACES; i++) {
        lenses[i] = lens_of(camera, LOOKS[i], (sl_vec3){0, 0, 1}, camera->height, half_px);
    }
    return SL_CUBE_FACES;
}
