#include "render/raster.h"

#include "base/error.h"
#include "geometry/affine.h"
#include "geometry/polygon.h"
#include "view/lens.h"

/// Depths are compared this loosely wherever they only save work.
static const double DEPTH_SLACK = 1e-6;

sl_status sl_film_init(sl_film *film, const sl_camera *camera, sl_error *error) {
    sl_camera own;
    SL_TRY(sl_camera_adopt(&own, camera, error));
    sl_lens lenses[SL_CUBE_FACES];
    if (sl_camera_lenses(&own, lenses) != 1) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a picture needs a direction to look in");
    }
    sl_affine turn = lenses[0].to_image;
    turn.origin = (sl_vec3){0, 0, 0};
    sl_vec3 x = {turn.x.x, turn.y.x, turn.z.x};
    sl_vec3 y = {turn.x.y, turn.y.y, turn.z.y};
    sl_vec3 w = {turn.x.z, turn.y.z, turn.z.z};
    double scale = 1 / sl_vec3_dot(sl_vec3_cross(x, y), w);
    *film = (sl_film){.eye = own.eye,
                      .width = lenses[0].width,
                      .height = lenses[0].height,
                      .near_m = own.near_m,
                      .to_image = turn,
                      .first_ray = sl_vec3_scale(sl_vec3_cross(x, y), scale),
                      .ray_per_x = sl_vec3_scale(sl_vec3_cross(y, w), scale),
                      .ray_per_y = sl_vec3_scale(sl_vec3_cross(w, x), scale)};
    film->focal_px = 1 / sl_vec3_length(film->ray_per_x);
    return SL_OK;
}

sl_exposure sl_film_exposure(const sl_film *film, uint32_t sample) {
    // Steps of its inverse and of the square of that never bunch up.
    const double plastic_number = 1.324717957244746;
    sl_vec2 offset = {sample / plastic_number, sample / (plastic_number * plastic_number)};
    return (sl_exposure){
        {offset.x - round(offset.x), offset.y - round(offset.y)}, film->near_m, INFINITY};
}

sl_ramp sl_film_ramp(const sl_film *film, sl_vec3 vector) {
    return (sl_ramp){sl_vec3_dot(vector, film->ray_per_x), sl_vec3_dot(vector, film->ray_per_y),
                     sl_vec3_dot(vector, film->first_ray)};
}

sl_ramp sl_film_edge(const sl_film *film, sl_vec3 from, sl_vec3 to, double sign) {
    // Equal to from x to, but accurate for a short edge, and exactly negated by swapping the ends.
    sl_vec3 normal = sl_vec3_cross(sl_vec3_add(from, to), sl_vec3_sub(to, from));
    return sl_film_ramp(film, sl_vec3_scale(normal, sign / 2));
}

static sl_extent extent_of_triangle(const sl_film *film, sl_polygon *seen) {
    // A pixel of margin holds every sample.
    sl_polygon_clip(seen, (sl_vec3){0, 0, -1}, -film->near_m);
    sl_polygon_clip(seen, (sl_vec3){-1, 0, -1}, 0);
    sl_polygon_clip(seen, (sl_vec3){0, -1, -1}, 0);
    sl_polygon_clip(seen, (sl_vec3){1, 0, -film->width}, 0);
    sl_polygon_clip(seen, (sl_vec3){0, 1, -film->height}, 0);
    if (seen->count == 0) {
        return sl_extent_empty();
    }
    sl_box box = sl_box_empty();
    for (int i = 0; i < seen->count; i++) {
        sl_vec3 corner = seen->corners[i];
        double depth_m = sl_max(corner.z, film->near_m);
        box = sl_box_add_point(box,
                               (sl_vec3){sl_clamp(corner.x / depth_m, -1, film->width),
                                         sl_clamp(corner.y / depth_m, -1, film->height), depth_m});
    }
    sl_rect rect = {(int64_t)floor(box.min.x), (int64_t)floor(box.min.y),
                    (int64_t)ceil(box.max.x) + 1, (int64_t)ceil(box.max.y) + 1};
    return (sl_extent){sl_rect_common(rect, (sl_rect){0, 0, film->width, film->height}), box.min.z,
                       box.max.z};
}

sl_extent sl_film_extent(const sl_film *film, const sl_vec3 *corners, size_t count) {
    sl_extent extent = sl_extent_empty();
    for (size_t i = 2; i < count; i++) {
        const sl_vec3 projected[] = {sl_affine_point(&film->to_image, corners[0]),
                                     sl_affine_point(&film->to_image, corners[i - 1]),
                                     sl_affine_point(&film->to_image, corners[i])};
        sl_polygon seen;
        sl_polygon_set_corners(&seen, projected);
        extent = sl_extent_union(extent, extent_of_triangle(film, &seen));
    }
    return extent;
}

sl_rect sl_exposed_rect(const sl_exposure *exposure, const sl_extent *extent) {
    bool is_exposed = extent->near_m * (1 - DEPTH_SLACK) <= exposure->far_m &&
                      extent->far_m * (1 + DEPTH_SLACK) >= exposure->near_m;
    return is_exposed ? extent->rect : (sl_rect){0};
}

/// Narrows the columns from `bounds->x` up to `bounds->y` to where `edge` is positive.
static void narrow(sl_vec2 *bounds, sl_ramp edge, sl_vec2 row_start) {
    double value = sl_ramp_at(edge, row_start);
    if (edge.per_x > 0) {
        bounds->x = sl_max(bounds->x, -value / edge.per_x);
    } else if (edge.per_x < 0) {
        bounds->y = sl_min(bounds->y, -value / edge.per_x);
    } else if (value < 0 || (value == 0 && edge.per_y < 0)) {
        bounds->y = -INFINITY;
    }
}

sl_span sl_polygon_span(const sl_exposure *exposure, const sl_ramp *edges, size_t edge_count,
                        sl_ramp nearness, sl_rect rect, int64_t y) {
    sl_vec2 row_start = sl_sample_place(exposure, 0, y);
    sl_vec2 bounds = {(double)rect.left, (double)rect.right};
    for (size_t i = 0; i < edge_count; i++) {
        narrow(&bounds, edges[i], row_start);
    }
    if (!(bounds.x < bounds.y)) {
        return (sl_span){0, 0};
    }
    sl_ramp past_near = {-nearness.per_x, -nearness.per_y,
                         1 / exposure->near_m - nearness.at_origin};
    sl_ramp short_of_far = {nearness.per_x, nearness.per_y,
                            nearness.at_origin - 1 / exposure->far_m};
    narrow(&bounds, past_near, row_start);
    narrow(&bounds, short_of_far, row_start);
    return bounds.x < bounds.y ? (sl_span){(int64_t)ceil(bounds.x), (int64_t)ceil(bounds.y)}
                               : (sl_span){0, 0};
}
