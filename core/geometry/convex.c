#include "geometry/convex.h"

#include <stdlib.h>
#include <string.h>

/// Corners closer than this are one corner, so that every side has a direction.
static const double SHORTEST_SIDE_M = 1e-5;

static int after(const sl_convex *region, int corner) {
    return corner + 1 < region->count ? corner + 1 : 0;
}

static int before(const sl_convex *region, int corner) {
    return corner > 0 ? corner - 1 : region->count - 1;
}

sl_half_plane sl_half_plane_left_of(sl_vec2 from, sl_vec2 to) {
    sl_vec2 normal = {to.y - from.y, from.x - to.x};
    normal = sl_vec2_scale(normal, 1 / sl_vec2_length(normal));
    return (sl_half_plane){normal, sl_vec2_dot(normal, from)};
}

void sl_convex_set_box(sl_convex *region, sl_box box) {
    region->count = 4;
    region->corners[0] = (sl_vec2){box.min.x, box.min.y};
    region->corners[1] = (sl_vec2){box.max.x, box.min.y};
    region->corners[2] = (sl_vec2){box.max.x, box.max.y};
    region->corners[3] = (sl_vec2){box.min.x, box.max.y};
}

sl_half_plane sl_convex_side(const sl_convex *region, int corner) {
    return sl_half_plane_left_of(region->corners[corner], region->corners[after(region, corner)]);
}

static bool are_apart(sl_vec2 a, sl_vec2 b) {
    return fabs(a.x - b.x) + fabs(a.y - b.y) > SHORTEST_SIDE_M;
}

static void append(sl_convex *region, sl_vec2 corner) {
    if (region->count < SL_CONVEX_MOST_CORNERS &&
        (region->count == 0 || are_apart(corner, region->corners[region->count - 1]))) {
        region->corners[region->count++] = corner;
    }
}

void sl_convex_clip(sl_convex *region, sl_half_plane plane) {
    if (region->count == SL_CONVEX_MOST_CORNERS) {
        sl_convex_simplify(region, SL_CONVEX_MOST_CORNERS - 1, 0);
    }
    sl_convex kept;
    kept.count = 0;
    double to_excess = region->count > 0 ? sl_half_plane_excess(plane, region->corners[0]) : 0;
    for (int i = 0; i < region->count; i++) {
        sl_vec2 from = region->corners[i];
        sl_vec2 to = region->corners[after(region, i)];
        double from_excess = to_excess;
        to_excess = sl_half_plane_excess(plane, to);
        if (from_excess <= 0) {
            append(&kept, from);
        }
        if ((from_excess <= 0) != (to_excess <= 0)) {
            append(&kept, sl_vec2_lerp(from, to, from_excess / (from_excess - to_excess)));
        }
    }
    while (kept.count > 1 && !are_apart(kept.corners[0], kept.corners[kept.count - 1])) {
        kept.count--;
    }
    region->count = kept.count < 3 ? 0 : kept.count;
    memcpy(region->corners, kept.corners, (size_t)region->count * sizeof *kept.corners);
}

void sl_convex_intersect(sl_convex *region, const sl_convex *other) {
    region->count = other->count ? region->count : 0;
    for (int i = 0; i < other->count; i++) {
        sl_convex_clip(region, sl_convex_side(other, i));
    }
}

/// How far a corner sticks out from the line through its neighbours.
static double prominence(const sl_convex *region, int corner) {
    sl_vec2 from = region->corners[before(region, corner)];
    sl_vec2 chord = sl_vec2_sub(region->corners[after(region, corner)], from);
    return sl_vec2_cross(sl_vec2_sub(region->corners[corner], from), chord) /
           sl_max(sl_vec2_length(chord), SHORTEST_SIDE_M);
}

void sl_convex_simplify(sl_convex *region, int most_corners, double slack_m) {
    while (region->count >= 3) {
        int least = 0;
        double lowest = INFINITY;
        for (int i = 0; i < region->count; i++) {
            double height = prominence(region, i);
            least = height < lowest ? i : least;
            lowest = sl_min(lowest, height);
        }
        if (region->count <= most_corners && lowest >= slack_m) {
            return;
        }
        region->count--;
        memmove(&region->corners[least], &region->corners[least + 1],
                (size_t)(region->count - least) * sizeof *region->corners);
    }
    region->count = 0;
}

double sl_convex_area(const sl_convex *region) {
    const sl_vec2 *corners = region->corners;
    double twice = 0;
    for (int i = 2; i < region->count; i++) {
        twice += sl_vec2_cross(sl_vec2_sub(corners[i - 1], corners[0]),
                               sl_vec2_sub(corners[i], corners[0]));
    }
    return twice / 2;
}

sl_box sl_convex_bounds(const sl_convex *region) {
    sl_box bounds = sl_box_empty();
    for (int i = 0; i < region->count; i++) {
        bounds = sl_box_add_point(bounds, (sl_vec3){region->corners[i].x, region->corners[i].y, 0});
    }
    return bounds;
}

static int compare_points(const void *a, const void *b) {
    const sl_vec2 *left = a;
    const sl_vec2 *right = b;
    return left->x != right->x ? (left->x > right->x) - (left->x < right->x)
                               : (left->y > right->y) - (left->y < right->y);
}

// Andrew's monotone chain.
size_t sl_convex_hull(sl_vec2 *points, size_t count) {
    if (count < 2) {
        return count;
    }
    qsort(points, count, sizeof *points, compare_points);
    sl_vec2 *hull = points + count;
    size_t size = 0;
    size_t fixed = 1;
    for (size_t step = 0; step < 2 * count - 1; step++) {
        sl_vec2 point = points[step < count ? step : 2 * count - 2 - step];
        fixed = step == count ? size : fixed;
        while (size > fixed && sl_vec2_cross(sl_vec2_sub(hull[size - 1], hull[size - 2]),
                                             sl_vec2_sub(point, hull[size - 2])) <= 0) {
            size--;
        }
        hull[size++] = point;
    }
    memmove(points, hull, (size - 1) * sizeof *points);
    return size - 1;
}
