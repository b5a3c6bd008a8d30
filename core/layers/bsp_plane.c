/// Chooses a BSP node's plane, by trying a few on a sample of its polygons.
///
/// Triangles' own planes alone would make a list of a convex shape, in quadratic time, and would
/// shred terrain, which they graze. So planes across the axes, and upright on edges, compete too.
#include "base/random.h"
#include "layers/bsp.h"

enum {
    MOST_SAMPLES = 48,
    TRIANGLES_TRIED = 5,
    /// For so few polygons, balance is not worth a cut that places none of them.
    FEW_POLYGONS = 8,
};

/// What a cut costs, beyond the polygon that it adds to each side.
static const double CUT_COST = 1.0;

typedef struct contest {
    const sl_bsp_soup *soup;
    sl_bsp_polygon samples[MOST_SAMPLES];
    size_t count;
    sl_bsp_plane best;
    double least_cost;
} contest;

sl_bsp_side sl_bsp_side_of(const sl_bsp_soup *soup, sl_bsp_polygon polygon, sl_bsp_plane plane) {
    // Rounding must never take a polygon out of its own plane.
    sl_bsp_plane own = soup->planes.items[polygon.triangle];
    if (own.offset == plane.offset && own.normal.x == plane.normal.x &&
        own.normal.y == plane.normal.y && own.normal.z == plane.normal.z) {
        return SL_BSP_ON;
    }
    unsigned sides = SL_BSP_ON;
    const sl_vec3 *corners = soup->corners.items + polygon.first_corner;
    for (uint32_t i = 0; i < polygon.corner_count; i++) {
        sides |= sl_bsp_side_of_height(soup, sl_bsp_height(plane, corners[i]));
    }
    return (sl_bsp_side)sides;
}

static void try_plane(contest *c, sl_bsp_plane plane) {
    double on_side[SL_BSP_BOTH + 1] = {0};
    for (size_t i = 0; i < c->count; i++) {
        on_side[sl_bsp_side_of(c->soup, c->samples[i], plane)]++;
    }
    double count = (double)c->count;
    double front = on_side[SL_BSP_FRONT] + on_side[SL_BSP_BOTH];
    double back = on_side[SL_BSP_BACK] + on_side[SL_BSP_BOTH];
    double cost = (front * front + back * back) / count + CUT_COST * on_side[SL_BSP_BOTH];
    if (front < count && back < count && cost < c->least_cost) {
        c->best = plane;
        c->least_cost = cost;
    }
}

/// Through a corner, so that on a regular grid the plane follows the edges.
static void try_axis(contest *c, int axis) {
    double sorted[MOST_SAMPLES];
    for (size_t i = 0; i < c->count; i++) {
        double value = sl_along(c->soup->corners.items[c->samples[i].first_corner], axis);
        size_t place = i;
        for (; place > 0 && sorted[place - 1] > value; place--) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = value;
    }
    try_plane(c, (sl_bsp_plane){sl_moved_along((sl_vec3){0, 0, 0}, axis, 1), sorted[c->count / 2]});
}

/// These part a fan of long slivers, which every plane across an axis would cut.
static void try_edges(contest *c, sl_bsp_polygon polygon) {
    const sl_vec3 *corners = c->soup->corners.items + polygon.first_corner;
    sl_vec3 up = c->soup->planes.items[polygon.triangle].normal;
    for (int i = 0; i < 2; i++) {
        sl_vec3 normal = sl_vec3_unit(sl_vec3_cross(up, sl_vec3_sub(corners[i + 1], corners[i])));
        if (sl_vec3_is_finite(normal)) {
            try_plane(c, (sl_bsp_plane){normal, sl_vec3_dot(normal, corners[i])});
        }
    }
}

sl_bsp_plane sl_bsp_choose_plane(const sl_bsp_soup *soup, const sl_bsp_polygon *polygons,
                                 size_t count) {
    if (count == 1) {
        return soup->planes.items[polygons[0].triangle];
    }
    contest c = {.soup = soup, .least_cost = INFINITY};
    c.count = count < MOST_SAMPLES ? count : MOST_SAMPLES;
    // One at random from each stretch: a fixed stride could fall in step with a mesh's rows.
    sl_random random = {count};
    for (size_t i = 0; i < c.count; i++) {
        size_t first = i * count / c.count;
        size_t end = (i + 1) * count / c.count;
        c.samples[i] = polygons[first + sl_random_below(&random, (uint32_t)(end - first))];
    }
    size_t tries = count <= FEW_POLYGONS ? count : TRIANGLES_TRIED;
    for (size_t i = 0; i < tries; i++) {
        sl_bsp_polygon polygon = c.samples[(2 * i + 1) * c.count / (2 * tries)];
        try_plane(&c, soup->planes.items[polygon.triangle]);
        if (count > FEW_POLYGONS) {
            try_edges(&c, polygon);
        }
    }
    for (int axis = 0; axis < 3 && count > FEW_POLYGONS; axis++) {
        try_axis(&c, axis);
    }
    return c.best;
}
