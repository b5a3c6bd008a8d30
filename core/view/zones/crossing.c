// After Luebke and Georges, "Portals and Mirrors", 1995, and Aila, "SurRender Umbra", 2.4.8.
//
// A pixel looks through a portal even where the near plane has cut the portal away. Such a portal
// would make a stencil with holes in it, so it makes none. That only adds objects: a pixel's
// occluders hide nothing in any other pixel.
#include "view/zones/crossing.h"

#include "geometry/affine.h"
#include "geometry/polygon.h"

/// Rectangles are rounded outward by this, which is far more than arithmetic loses.
static const double MARGIN_PX = 1.0 / 64;
/// A depth below this share of the near distance projects to nowhere in particular.
static const double LEAST_DEPTH_SHARE = 1e-3;

double sl_near_reach_m(const sl_sight *sight) {
    sl_affine from_image = sl_affine_inverse(&sight->lens.to_image);
    double reach = 0;
    for (int i = 0; i < 4; i++) {
        sl_vec3 corner = {i & 1 ? sight->lens.width : -1, i & 2 ? sight->lens.height : -1, 1};
        reach = sl_max(reach, sl_vec3_length(sl_affine_direction(&from_image, corner)));
    }
    return reach * sight->lens.near_m * (1 + 2 * SL_SIGHT_NUDGE);
}

/// The part of one of a portal's triangles that a sight's pixels pass, as (x w, y w, w).
static void project_triangle(const sl_sight *from, const sl_portal *portal, const uint32_t *indices,
                             sl_polygon *polygon) {
    const sl_lens *lens = &from->lens;
    sl_polygon_set_triangle(polygon, portal->aperture.corners.items, indices);
    for (int i = 0; i < polygon->count; i++) {
        polygon->corners[i] = sl_affine_point(&portal->pose.placement, polygon->corners[i]);
    }
    if (lens->is_clipped) {
        sl_polygon_clip(polygon, sl_vec3_scale(lens->clip.normal, -1), -lens->clip.limit);
    }
    for (int i = 0; i < polygon->count; i++) {
        polygon->corners[i] = sl_affine_point(&lens->to_image, polygon->corners[i]);
    }
    const sl_pixel_rectangle *within = &from->report.rectangle;
    sl_polygon_clip(polygon, (sl_vec3){-1, 0, within->left - 0.5}, 0);
    sl_polygon_clip(polygon, (sl_vec3){1, 0, 0.5 - within->right}, 0);
    sl_polygon_clip(polygon, (sl_vec3){0, -1, within->top - 0.5}, 0);
    sl_polygon_clip(polygon, (sl_vec3){0, 1, 0.5 - within->bottom}, 0);
    if (isfinite(lens->far_m)) {
        sl_polygon_clip(polygon, (sl_vec3){0, 0, 1}, lens->far_m);
    }
}

/// The box round what a sight's pixels pass of a portal: x and y in pixels, and z the depth.
static sl_box project_portal(const sl_sight *from, const sl_portal *portal) {
    sl_box image = sl_box_empty();
    for (size_t i = 0; i < portal->aperture.indices.count; i += 3) {
        sl_polygon polygon;
        project_triangle(from, portal, &portal->aperture.indices.items[i], &polygon);
        for (int k = 0; k < polygon.count; k++) {
            sl_vec3 at = polygon.corners[k];
            if (at.z < LEAST_DEPTH_SHARE * from->lens.near_m) {
                return (sl_box){{-INFINITY, -INFINITY, 0}, {INFINITY, INFINITY, INFINITY}};
            }
            image = sl_box_add_point(image, (sl_vec3){at.x / at.z, at.y / at.z, at.z});
        }
    }
    return image;
}

/// Keeps the pixels whose centres are in `image`. Returns whether there are any.
static bool narrow(sl_pixel_rectangle *r, sl_box image) {
    image = sl_box_grow(image, MARGIN_PX);
    *r = (sl_pixel_rectangle){(uint32_t)sl_clamp(ceil(image.min.x), r->left, r->right),
                              (uint32_t)sl_clamp(ceil(image.min.y), r->top, r->bottom),
                              (uint32_t)sl_clamp(floor(image.max.x) + 1, r->left, r->right),
                              (uint32_t)sl_clamp(floor(image.max.y) + 1, r->top, r->bottom)};
    return r->left < r->right && r->top < r->bottom;
}

/// Draws a portal toward the eye, which changes its depth and not its pixels: unless that would
/// take some of it out of the sight, as where it meets the portal before at a corner.
static sl_affine nudged_placement(const sl_sight *from, const sl_portal *portal) {
    const double keep = 1 - SL_SIGHT_NUDGE;
    sl_affine shrink = sl_affine_scaled(sl_affine_shift(sl_vec3_scale(from->eye, SL_SIGHT_NUDGE)),
                                        (sl_vec3){keep, keep, keep});
    sl_affine nudged = sl_affine_compose(shrink, portal->pose.placement);
    for (size_t i = 0; from->lens.is_clipped && i < portal->aperture.corners.count; i++) {
        sl_vec3 corner = sl_affine_point(&nudged, portal->aperture.corners.items[i]);
        if (sl_vec3_dot(from->lens.clip.normal, corner) < from->lens.clip.limit) {
            return portal->pose.placement;
        }
    }
    return nudged;
}

/// Whether the eye, `height_m` before a portal's plane, is in the opening, where all that it sees
/// may lie on either side. One that is just past a door counts, as its zone may be a frame late.
static bool is_in_doorway(const sl_sight *from, const sl_portal *portal, double height_m) {
    double near_m = from->lens.near_m;
    double lowest_m = -(portal->kind == SL_PORTAL_DOOR ? near_m : 0) - SL_PORTAL_SLACK_M / 2;
    return !from->lens.is_clipped && height_m >= lowest_m && height_m <= SL_PORTAL_SLACK_M / 2 &&
           sl_box_distance_squared(portal->pose.bounds, from->eye) <= near_m * near_m;
}

/// Whether any of a portal is in what a sight draws. The other face of a mirror is not.
static bool is_past_clip(const sl_sight *from, const sl_portal *portal) {
    for (size_t i = 0; i < portal->aperture.corners.count; i++) {
        sl_vec3 corner =
            sl_affine_point(&portal->pose.placement, portal->aperture.corners.items[i]);
        if (sl_vec3_dot(from->report.clip_normal, corner) >= from->report.clip_limit) {
            return true;
        }
    }
    return false;
}

/// A sight is clipped a little before its portal, so that rounding loses nothing. The objects of a
/// warp or a mirror are clipped a little beyond, or the wall that it hangs on would fill the view.
/// Further portals are not: a grazing sightline may be metres past one when it leaves that gap.
static void set_lenses(sl_crossing *crossing, const sl_portal *portal, sl_half_space beyond,
                       double height_m, bool in_doorway) {
    sl_lens *lens = &crossing->sight.lens;
    lens->to_image = sl_affine_compose(lens->to_image, portal->pose.from_next);
    lens->is_clipped = !in_doorway;
    lens->clip = (sl_half_space){{0, 0, 0}, 0};
    if (lens->is_clipped) {
        lens->clip = beyond;
        lens->clip.limit -= sl_min(SL_PORTAL_SLACK_M, height_m / 2);
    }
    crossing->drawing_lens = *lens;
    if (portal->kind != SL_PORTAL_DOOR) {
        crossing->drawing_lens.is_clipped = true;
        crossing->drawing_lens.clip =
            (sl_half_space){beyond.normal, beyond.limit + SL_PORTAL_SLACK_M};
    }
}

static void describe(sl_crossing *crossing, const sl_sight *from, const sl_portal *portal) {
    const sl_lens *lens = &crossing->drawing_lens;
    sl_frame_pass *report = &crossing->sight.report;
    report->portal = portal->id;
    report->to_camera_zone = sl_affine_compose(from->report.to_camera_zone, portal->pose.from_next);
    report->to_image = lens->to_image;
    report->clip_normal = lens->clip.normal;
    report->clip_limit = lens->clip.limit;
    report->is_mirrored = sl_affine_mirrors(&report->to_camera_zone);
}

bool sl_find_crossing(const sl_sight *from, const sl_portals *portals, uint32_t side,
                      sl_crossing *crossing) {
    const sl_portal *portal = sl_side_portal(portals, side);
    sl_half_space beyond = portal->pose.beyond;
    if (sl_side_is_back(side)) {
        beyond = (sl_half_space){sl_vec3_scale(beyond.normal, -1), -beyond.limit};
    }
    sl_vec3 eye = sl_affine_point(&portal->pose.to_next, from->eye);
    double height_m = beyond.limit - sl_vec3_dot(beyond.normal, eye);
    bool in_doorway = is_in_doorway(from, portal, height_m);
    if (!(in_doorway || height_m > 0) || !is_past_clip(from, portal)) {
        return false;
    }
    sl_sight *to = &crossing->sight;
    *to = (sl_sight){.lens = from->lens, .eye = eye, .side = side};
    to->report.zone = sl_side_next_zone(portals, side);
    to->report.rectangle = from->report.rectangle;
    to->report.has_no_stencil = true;
    if (!in_doorway) {
        sl_box image = project_portal(from, portal);
        if (!narrow(&to->report.rectangle, image)) {
            return false;
        }
        to->report.has_no_stencil = image.min.z * (1 - 2 * SL_SIGHT_NUDGE) < from->lens.near_m;
    }
    crossing->stencil = nudged_placement(from, portal);
    set_lenses(crossing, portal, beyond, height_m, in_doorway);
    describe(crossing, from, portal);
    return to->report.has_no_stencil ||
           sl_canvas_sees_model(sl_pass_canvas(from->pass), portal->aperture.model,
                                &crossing->stencil);
}
