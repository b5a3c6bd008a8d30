#include "support/occlusion.h"

#include "geometry/affine.h"
#include "support/files.h"

#include <string.h>

enum {
    /// Each of three cuts adds a corner to a triangle. With rounding, it at most doubles them.
    MOST_CORNERS = 24
};

/// A sorter may ignore an overlap of 1e-7 of a triangle. This is clear of that, even for a sliver.
static const double EDGE_SHARE = 1e-4;
/// Below about this sine, a triangle is edge-on and covers nothing for sure.
static const double GRAZING_SINE = 1e-4;
/// More than the rounding of any position that is tested.
static const double HAIR_M = 1e-6;
/// No edge that is tested runs this way.
static const sl_vec3 ODD_DIRECTION = {M_SQRT2, M_E, M_PI};

/// How an answer leans.
typedef struct leaning {
    double scale; ///< Of each triangle, about its middle.
    double least_gap_m;
    bool counts_grazing;
} leaning;

/// The rays from the eye through one triangle.
typedef struct pyramid {
    sl_vec3 sides[3]; ///< Unit normals, inward.
    sl_vec3 normal;   ///< The triangle's, away from the eye.
    double height_m;
} pyramid;

typedef struct polygon {
    sl_vec3 corners[MOST_CORNERS];
    int count;
} polygon;

static double angle_between(sl_vec3 a, sl_vec3 b) {
    return atan2(sl_vec3_length(sl_vec3_cross(a, b)), sl_vec3_dot(a, b));
}

/// The solid angles of triangles that are wound alike add up to a sphere from inside, and cancel
/// from outside.
static bool encloses_eye(const sl_points *corners) {
    double filled = 0;
    for (const sl_vec3 *at = corners->items; at < corners->items + corners->count; at += 3) {
        sl_vec3 a = sl_vec3_unit(at[0]);
        sl_vec3 b = sl_vec3_unit(at[1]);
        sl_vec3 c = sl_vec3_unit(at[2]);
        filled += 2 * atan2(sl_vec3_dot(a, sl_vec3_cross(b, c)),
                            1 + sl_vec3_dot(a, b) + sl_vec3_dot(b, c) + sl_vec3_dot(c, a));
    }
    return fabs(filled) > 3 * M_PI;
}

/// From a point of a triangle, its edges fill a whole turn.
static bool touches_eye(const sl_points *corners) {
    for (const sl_vec3 *at = corners->items; at < corners->items + corners->count; at += 3) {
        double filled = 0;
        for (int i = 0; i < 3; i++) {
            filled +=
                sl_vec3_length(at[i]) < HAIR_M ? 2 * M_PI : angle_between(at[i], at[(i + 1) % 3]);
        }
        if (filled > 2 * M_PI * (1 - EDGE_SHARE * EDGE_SHARE)) {
            return true;
        }
    }
    return false;
}

static test_outline outline_from(const test_body *body, sl_vec3 eye) {
    test_outline outline = {0};
    sl_affine placement = body->placement;
    placement.origin = sl_vec3_sub(placement.origin, eye);
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < body->corners.count; i++) {
        sl_vec3 corner = sl_affine_point(&placement, body->corners.items[i]);
        TEST_REQUIRE(SL_PUSH(&outline.corners, corner), "out of memory");
        bounds = sl_box_add_point(bounds, corner);
    }
    outline.middle = sl_box_center(bounds);
    outline.radius_m = sl_vec3_length(sl_box_size(bounds)) * (0.5 + 2 * EDGE_SHARE) + HAIR_M;
    outline.touches_eye = touches_eye(&outline.corners);
    outline.holds_eye = body->is_hull && !outline.touches_eye && encloses_eye(&outline.corners);
    return outline;
}

test_outlines test_outlines_from(const test_bodies *bodies, sl_vec3 eye) {
    test_outlines outlines = {0};
    for (size_t i = 0; i < bodies->count; i++) {
        TEST_REQUIRE(SL_PUSH(&outlines, outline_from(&bodies->items[i], eye)), "out of memory");
    }
    return outlines;
}

void test_release_outlines(test_outlines *outlines) {
    for (size_t i = 0; i < outlines->count; i++) {
        SL_RELEASE(&outlines->items[i].corners);
    }
    SL_RELEASE(outlines);
}

static void scale_triangle(const sl_vec3 *corners, double scale, sl_vec3 *scaled) {
    sl_vec3 middle = sl_triangle_middle(corners);
    for (int i = 0; i < 3; i++) {
        scaled[i] = sl_vec3_lerp(middle, corners[i], scale);
    }
}

/// False too for a triangle with no area.
static bool faces_eye(const sl_vec3 *corners) {
    sl_vec3 normal = sl_triangle_normal(corners);
    sl_vec3 middle = sl_triangle_middle(corners);
    double longest_m = sl_box_longest_side(sl_triangle_bounds(corners));
    return fabs(sl_vec3_dot(normal, middle)) >
           GRAZING_SINE * longest_m * longest_m * (sl_vec3_length(middle) + longest_m);
}

static pyramid pyramid_of(const sl_vec3 *triangle, double scale) {
    sl_vec3 corners[3];
    scale_triangle(triangle, scale, corners);
    sl_vec3 normal = sl_vec3_unit(sl_triangle_normal(corners));
    double height_m = sl_vec3_dot(normal, corners[0]);
    double sign = height_m < 0 ? -1 : 1;
    pyramid p = {.normal = sl_vec3_scale(normal, sign), .height_m = fabs(height_m)};
    for (int i = 0; i < 3; i++) {
        sl_vec3 edge = sl_vec3_sub(corners[(i + 1) % 3], corners[i]);
        p.sides[i] = sl_vec3_scale(sl_vec3_unit(sl_vec3_cross(corners[i], edge)), sign);
    }
    return p;
}

static bool shades_ball(const pyramid *p, const test_outline *outline) {
    for (int i = 0; i < 3; i++) {
        if (sl_vec3_dot(p->sides[i], outline->middle) < -outline->radius_m) {
            return false;
        }
    }
    return sl_vec3_dot(p->normal, outline->middle) + outline->radius_m >= p->height_m;
}

static bool is_beside(const pyramid *p, const sl_vec3 *triangle, double margin_m) {
    for (int i = 0; i < 3; i++) {
        if (sl_vec3_dot(p->sides[i], triangle[0]) < -margin_m &&
            sl_vec3_dot(p->sides[i], triangle[1]) < -margin_m &&
            sl_vec3_dot(p->sides[i], triangle[2]) < -margin_m) {
            return true;
        }
    }
    return false;
}

static void cut(polygon *shape, sl_vec3 side) {
    sl_vec3 kept[MOST_CORNERS];
    int count = 0;
    for (int i = 0; i < shape->count; i++) {
        sl_vec3 from = shape->corners[i];
        sl_vec3 to = shape->corners[(i + 1) % shape->count];
        double from_m = sl_vec3_dot(side, from);
        double to_m = sl_vec3_dot(side, to);
        if (from_m >= 0) {
            kept[count++] = from;
        }
        if ((from_m >= 0) != (to_m >= 0)) {
            kept[count++] = sl_vec3_lerp(from, to, from_m / (from_m - to_m));
        }
    }
    memcpy(shape->corners, kept, (size_t)count * sizeof kept[0]);
    shape->count = count;
}

/// The widest gap need not be at a corner of what is in the pyramid, but if there is any gap, a
/// corner has one.
static bool shades_triangle(const pyramid *p, const sl_vec3 *triangle, const leaning *lean) {
    polygon shape;
    shape.count = 3;
    scale_triangle(triangle, lean->scale, shape.corners);
    for (int i = 0; i < 3 && shape.count > 0; i++) {
        cut(&shape, p->sides[i]);
    }
    for (int i = 0; i < shape.count; i++) {
        double depth_m = sl_vec3_dot(p->normal, shape.corners[i]);
        double gap_m = sl_vec3_length(shape.corners[i]) * (1 - p->height_m / depth_m);
        if (depth_m > 0 && gap_m > lean->least_gap_m) {
            return lean->counts_grazing || faces_eye(triangle);
        }
    }
    return false;
}

static bool balls_share_a_ray(const test_outline *a, const test_outline *b) {
    double a_m = sl_vec3_length(a->middle);
    double b_m = sl_vec3_length(b->middle);
    if (a_m <= a->radius_m || b_m <= b->radius_m) {
        return true;
    }
    return angle_between(a->middle, b->middle) <= asin(a->radius_m / a_m) + asin(b->radius_m / b_m);
}

static bool reaches_past(const test_outline *outline, const leaning *lean) {
    for (size_t i = 0; i < outline->corners.count; i += 3) {
        const sl_vec3 *triangle = outline->corners.items + i;
        if (faces_eye(triangle) &&
            sl_vec3_length(sl_triangle_middle(triangle)) > lean->least_gap_m) {
            return true;
        }
    }
    return false;
}

static bool shades_body(const sl_vec3 *triangle, const test_outline *back, const leaning *lean) {
    const pyramid p = pyramid_of(triangle, lean->scale);
    size_t count = shades_ball(&p, back) ? back->corners.count : 0;
    for (size_t i = 0; i < count; i += 3) {
        const sl_vec3 *other = back->corners.items + i;
        if (!is_beside(&p, other, 2 * EDGE_SHARE * back->radius_m) &&
            shades_triangle(&p, other, lean)) {
            return true;
        }
    }
    return false;
}

/// A line has no pyramid, so a thin tetrahedron round it stands in.
static bool edge_shades_body(sl_vec3 from, sl_vec3 to, const test_outline *back,
                             const leaning *lean) {
    sl_vec3 along = sl_vec3_sub(to, from);
    double width_m = EDGE_SHARE * sl_vec3_length(along) + HAIR_M;
    along = sl_vec3_length(along) > 0 ? sl_vec3_unit(along) : (sl_vec3){1, 0, 0};
    sl_vec3 side = sl_vec3_unit(sl_vec3_cross(along, ODD_DIRECTION));
    const sl_affine frame =
        sl_affine_scaled((sl_affine){along, side, sl_vec3_cross(along, side), {0, 0, 0}},
                         (sl_vec3){width_m, width_m, width_m});
    from = sl_vec3_sub(from, frame.x);
    to = sl_vec3_add(to, frame.x);
    const sl_vec3 corners[] = {sl_vec3_add(from, frame.y), sl_vec3_sub(from, frame.y),
                               sl_vec3_add(to, frame.z), sl_vec3_sub(to, frame.z)};
    for (int i = 0; i < 4; i++) {
        const sl_vec3 face[] = {corners[i], corners[(i + 1) % 4], corners[(i + 2) % 4]};
        if (shades_body(face, back, lean)) {
            return true;
        }
    }
    return false;
}

static bool occludes(const test_outline *front, const test_outline *back, const leaning *lean) {
    size_t count = balls_share_a_ray(front, back) ? front->corners.count : 0;
    for (const sl_vec3 *at = front->corners.items; count > 0; at += 3, count -= 3) {
        bool is_grazed = !faces_eye(at);
        if ((!is_grazed || lean->counts_grazing) && shades_body(at, back, lean)) {
            return true;
        }
        for (int i = 0; i < 3 && is_grazed && lean->counts_grazing; i++) {
            if (edge_shades_body(at[i], at[(i + 1) % 3], back, lean)) {
                return true;
            }
        }
    }
    return false;
}

bool test_surely_occludes(const test_outline *front, const test_outline *back, double contact_m) {
    const leaning lean = {1 - EDGE_SHARE, contact_m + HAIR_M, false};
    return front->holds_eye ? reaches_past(back, &lean) : occludes(front, back, &lean);
}

bool test_maybe_occludes(const test_outline *front, const test_outline *back) {
    return front->holds_eye || front->touches_eye ||
           occludes(front, back, &(leaning){1 + EDGE_SHARE, -HAIR_M, true});
}

/// Möller and Trumbore's test. Not above zero on a miss.
static double distance_to(const sl_vec3 *corners, sl_vec3 direction) {
    sl_vec3 first = sl_vec3_sub(corners[1], corners[0]);
    sl_vec3 second = sl_vec3_sub(corners[2], corners[0]);
    sl_vec3 across = sl_vec3_cross(direction, second);
    double volume = sl_vec3_dot(first, across);
    double u = -sl_vec3_dot(corners[0], across) / volume;
    if (!(u > EDGE_SHARE && u < 1)) {
        return 0;
    }
    sl_vec3 up = sl_vec3_cross(first, corners[0]);
    double v = sl_vec3_dot(direction, up) / volume;
    bool is_inside = v > EDGE_SHARE && u + v < 1 - EDGE_SHARE;
    return is_inside && faces_eye(corners) ? sl_vec3_dot(second, up) / volume : 0;
}

bool test_find_span(const test_outline *outline, sl_vec3 direction, test_span *span) {
    double ahead_m = sl_max(0, sl_vec3_dot(outline->middle, direction));
    sl_vec3 aside = sl_vec3_sub(outline->middle, sl_vec3_scale(direction, ahead_m));
    if (sl_vec3_dot(aside, aside) > outline->radius_m * outline->radius_m) {
        return false;
    }
    *span = (test_span){outline->holds_eye ? 0 : INFINITY, 0};
    for (size_t i = 0; i < outline->corners.count; i += 3) {
        double distance_m = distance_to(outline->corners.items + i, direction);
        if (distance_m > 0) {
            *span = (test_span){sl_min(span->near_m, distance_m), sl_max(span->far_m, distance_m)};
        }
    }
    return span->far_m > 0;
}

sl_vec3 test_aim_at(const test_outline *outline, sl_random *random) {
    size_t triangle = sl_random_below(random, (uint32_t)(outline->corners.count / 3));
    sl_vec3 target = {0, 0, 0};
    for (size_t i = 0; i < 3; i++) {
        double share = sl_random_between(random, 0, 1);
        double weight = share * share * share + 4 * EDGE_SHARE;
        target =
            sl_vec3_add(target, sl_vec3_scale(outline->corners.items[3 * triangle + i], weight));
    }
    return sl_vec3_unit(target);
}
