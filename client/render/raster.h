/// Finds the samples that convex polygons cover. Positions are from the eye.
///
/// An edge and the eye make a plane, and a sample is inside if its ray is on the inner side of
/// each. So nothing is clipped or projected, and polygons that share an edge share no sample and
/// miss none.
#ifndef SL_RENDER_RASTER_H
#define SL_RENDER_RASTER_H

#include "geometry/vector.h"
#include "layers/image.h"

#include <sightline/view.h>

/// A linear function of the place in the picture. Pixel centres have whole x and y.
typedef struct sl_ramp {
    double per_x;
    double per_y;
    double at_origin;
} sl_ramp;

typedef struct sl_film {
    sl_vec3 eye;
    int32_t width;
    int32_t height;
    double near_m;
    double focal_px;
    sl_affine to_image; ///< To (x w, y w, w), where w is the depth.
    /// The ray of (x, y) is `first_ray` + x `ray_per_x` + y `ray_per_y`, and its depth is 1.
    sl_vec3 first_ray;
    sl_vec3 ray_per_x;
    sl_vec3 ray_per_y;
} sl_film;

/// One sample of each pixel, of what lies between two depths.
typedef struct sl_exposure {
    sl_vec2 offset_px;
    double near_m;
    double far_m;
} sl_exposure;

/// Where a polygon may show.
typedef struct sl_extent {
    sl_rect rect;
    double near_m;
    double far_m;
} sl_extent;

/// The columns from `left` up to `right`.
typedef struct sl_span {
    int64_t left;
    int64_t right;
} sl_span;

/// Fails on a bad camera, or one that looks all round. Its far distance is ignored.
sl_status sl_film_init(sl_film *film, const sl_camera *camera, sl_error *error);

/// Exposure 0 samples the centres, and any number of the first ones spread evenly over a pixel.
sl_exposure sl_film_exposure(const sl_film *film, uint32_t sample);

static inline sl_vec3 sl_film_ray(const sl_film *film, sl_vec2 place) {
    return sl_vec3_add(film->first_ray, sl_vec3_add(sl_vec3_scale(film->ray_per_x, place.x),
                                                    sl_vec3_scale(film->ray_per_y, place.y)));
}

static inline sl_vec2 sl_sample_place(const sl_exposure *exposure, int64_t x, int64_t y) {
    return (sl_vec2){(double)x + exposure->offset_px.x, (double)y + exposure->offset_px.y};
}

static inline double sl_ramp_at(sl_ramp ramp, sl_vec2 place) {
    return ramp.per_x * place.x + ramp.per_y * place.y + ramp.at_origin;
}

/// `vector` . ray
sl_ramp sl_film_ramp(const sl_film *film, sl_vec3 vector);

/// Positive inside a polygon whose winding is `sign`: 1 if its normal points away from the eye.
sl_ramp sl_film_edge(const sl_film *film, sl_vec3 from, sl_vec3 to, double sign);

/// Its rectangle is empty if the polygon is outside the picture.
sl_extent sl_film_extent(const sl_film *film, const sl_vec3 *corners, size_t count);

static inline sl_extent sl_extent_empty(void) {
    return (sl_extent){{0}, INFINITY, 0};
}

static inline sl_extent sl_extent_union(sl_extent a, sl_extent b) {
    return (sl_extent){sl_rect_union(a.rect, b.rect), sl_min(a.near_m, b.near_m),
                       sl_max(a.far_m, b.far_m)};
}

/// The extent's rectangle, or an empty one if it lies at other depths.
sl_rect sl_exposed_rect(const sl_exposure *exposure, const sl_extent *extent);

/// What a polygon covers of row `y` of `rect`. `nearness` is one over its plane's depth.
sl_span sl_polygon_span(const sl_exposure *exposure, const sl_ramp *edges, size_t edge_count,
                        sl_ramp nearness, sl_rect rect, int64_t y);

#endif
