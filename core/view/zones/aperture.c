// Outlines are cut up by clipping ears (Meisters, "Polygons have ears", 1975). The importers'
// tessellator would bring OpenGL's libraries into every client.
#include "view/zones/aperture.h"

#include "base/error.h"
#include "geometry/vector.h"

#include <string.h>

enum {
    MOST_CORNERS = 1024
};

/// How far from the plane a corner may be, as a share of the outline's size. Corners that were kept
/// as floats, kilometres from the origin, are within it.
static const double MOST_WARPING = 1e-3;

/// Positive if the way from `a` by `b` to `c` turns left, as seen from the front.
static double turn(const sl_aperture *aperture, uint32_t a, uint32_t b, uint32_t c) {
    const sl_vec3 *corners = aperture->corners.items;
    const sl_vec3 triangle[] = {corners[a], corners[b], corners[c]};
    return sl_vec3_dot(sl_triangle_normal(triangle), aperture->normal);
}

static bool are_same(sl_vec3 a, sl_vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static sl_status flatten(sl_aperture *aperture, const sl_vec3 *corners, size_t count,
                         sl_error *error) {
    sl_box bounds = sl_box_empty();
    sl_vec3 area = {0, 0, 0};
    for (size_t i = 0; i < count; i++) {
        if (!sl_vec3_is_finite(corners[i])) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT, "corner %zu is not finite", i);
        }
        const sl_vec3 triangle[] = {corners[0], corners[i ? i - 1 : 0], corners[i]};
        area = sl_vec3_add(area, sl_triangle_normal(triangle));
        bounds = sl_box_add_point(bounds, corners[i]);
    }
    aperture->normal = sl_vec3_unit(area);
    if (!(sl_vec3_length(aperture->normal) > 0 && sl_vec3_is_finite(aperture->normal))) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "its outline encloses no area; list the corners in order round it");
    }
    for (size_t i = 0; i < count; i++) {
        double height = sl_vec3_dot(sl_vec3_sub(corners[i], corners[0]), aperture->normal);
        if (fabs(height) > MOST_WARPING * sl_box_longest_side(bounds)) {
            return SL_FAIL(error, SL_ERROR_ARGUMENT,
                           "corner %zu is %g out of its plane; use a portal for each flat part", i,
                           fabs(height));
        }
        sl_vec3 flat = sl_vec3_sub(corners[i], sl_vec3_scale(aperture->normal, height));
        bool repeats = are_same(corners[i], corners[(i + 1) % count]);
        if (!repeats && !SL_PUSH(&aperture->corners, flat)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

/// A turn that is less than this may be a straight line, rounded.
static double least_turn(const sl_aperture *aperture) {
    sl_box bounds = sl_box_empty();
    for (size_t i = 0; i < aperture->corners.count; i++) {
        bounds = sl_box_add_point(bounds, aperture->corners.items[i]);
    }
    double size = sl_box_longest_side(bounds);
    return 1e-14 * size * (size + sl_vec3_length(bounds.min));
}

/// Whether the ends of edge `b` lie on both sides of the line of edge `a`.
static bool spans(const sl_aperture *aperture, uint32_t a, uint32_t b, double least) {
    uint32_t count = (uint32_t)aperture->corners.count;
    double first = turn(aperture, a, (a + 1) % count, b);
    double second = turn(aperture, a, (a + 1) % count, (b + 1) % count);
    return sl_min(first, second) < -least && sl_max(first, second) > least;
}

static bool crosses_itself(const sl_aperture *aperture, double least) {
    for (uint32_t a = 0; a < aperture->corners.count; a++) {
        for (uint32_t b = 0; b < a; b++) {
            if (spans(aperture, a, b, least) && spans(aperture, b, a, least)) {
                return true;
            }
        }
    }
    return false;
}

/// Whether any corner of `ring` but the triangle's own lies in it or on it.
static bool holds_a_corner(const sl_aperture *aperture, const uint32_t *triangle,
                           const uint32_t *ring, uint32_t count, double least) {
    const sl_vec3 *corners = aperture->corners.items;
    for (uint32_t i = 0; i < count; i++) {
        bool is_held = true;
        for (int k = 0; k < 3 && is_held; k++) {
            is_held = turn(aperture, triangle[k], triangle[(k + 1) % 3], ring[i]) >= -least &&
                      !are_same(corners[ring[i]], corners[triangle[k]]);
        }
        if (is_held) {
            return true;
        }
    }
    return false;
}

/// `indices` must have room. Returns false if no ear is left, as the outline overlaps itself.
static bool clip_ears(sl_aperture *aperture, double least) {
    uint32_t ring[MOST_CORNERS] = {0};
    uint32_t count = (uint32_t)aperture->corners.count;
    for (uint32_t i = 0; i < count; i++) {
        ring[i] = i;
    }
    for (uint32_t at = 0, tries = 0; count >= 3 && tries < count; at %= count) {
        const uint32_t ear[] = {ring[(at + count - 1) % count], ring[at], ring[(at + 1) % count]};
        double bend = turn(aperture, ear[0], ear[1], ear[2]);
        if (bend < -least || (bend > least && holds_a_corner(aperture, ear, ring, count, least))) {
            at++;
            tries++;
            continue;
        }
        for (int k = 0; k < 3 && bend > least; k++) {
            aperture->indices.items[aperture->indices.count++] = ear[k];
        }
        count--;
        memmove(ring + at, ring + at + 1, (count - at) * sizeof *ring);
        tries = 0;
    }
    return count < 3 && aperture->indices.count > 0;
}

sl_status sl_aperture_build(sl_aperture *aperture, const sl_vec3 *corners, size_t count,
                            sl_error *error) {
    if (!corners || count < 3 || count > MOST_CORNERS) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "it has %zu corners; give 3 to %d",
                       corners ? count : 0, MOST_CORNERS);
    }
    SL_TRY(flatten(aperture, corners, count, error));
    if (!SL_RESERVE(&aperture->indices, 3 * count)) {
        return SL_FAIL_MEMORY(error);
    }
    double least = least_turn(aperture);
    if (crosses_itself(aperture, least) || !clip_ears(aperture, least)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "its outline crosses itself; list the corners in order round it");
    }
    return sl_model_create(aperture->corners.items, aperture->corners.count,
                           aperture->indices.items, aperture->indices.count / 3, &aperture->model,
                           error);
}

void sl_aperture_release(sl_aperture *aperture) {
    SL_RELEASE(&aperture->corners);
    SL_RELEASE(&aperture->indices);
    sl_model_release(aperture->model);
    aperture->model = NULL;
}
