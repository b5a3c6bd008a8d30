#include "region/umbra.h"

/// Fusion looks at no more than 2^this bundles of sightlines.
enum {
    MOST_HALVINGS = 8
};

static sl_vec3 corner_of(const sl_occluder *occluder, int number) {
    const float *at = occluder->corners[number % SL_OCCLUDER_CORNERS];
    return (sl_vec3){at[0], at[1], at[2]};
}

static double excess(sl_umbra_face space, sl_vec3 point) {
    return sl_vec3_dot(space.normal, point) - space.limit;
}

static double most_excess(sl_umbra_face space, sl_box box) {
    return excess(space, (sl_vec3){space.normal.x > 0 ? box.max.x : box.min.x,
                                   space.normal.y > 0 ? box.max.y : box.min.y,
                                   space.normal.z > 0 ? box.max.z : box.min.z});
}

/// The umbra for an eye that is infinitely far in front. Where an edge is level or upright, the
/// normals have exact zeros, so a corner that is `SL_ENDLESS_M` away costs no precision.
static sl_umbra straight_umbra_of(const sl_occluder *occluder) {
    sl_vec3 first = corner_of(occluder, 0);
    sl_vec3 front = sl_vec3_cross(sl_vec3_sub(corner_of(occluder, 1), first),
                                  sl_vec3_sub(corner_of(occluder, 3), first));
    sl_umbra straight = {.behind = {front, sl_vec3_dot(front, first)}};
    for (int i = 0; i < SL_OCCLUDER_CORNERS; i++) {
        sl_vec3 from = corner_of(occluder, i);
        sl_vec3 outward = sl_vec3_cross(sl_vec3_sub(corner_of(occluder, i + 1), from), front);
        straight.sides[i] = (sl_umbra_face){outward, sl_vec3_dot(outward, from)};
    }
    return straight;
}

/// Tilts each side about its edge until it touches the cell, at the corner that sees farthest
/// round.
static sl_umbra tilt_to_cell(const sl_umbra *straight, sl_box cell) {
    double tilts[SL_OCCLUDER_CORNERS] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (int corner = 0; corner < 8; corner++) {
        sl_vec3 eye = {corner & 1 ? cell.max.x : cell.min.x, corner & 2 ? cell.max.y : cell.min.y,
                       corner & 4 ? cell.max.z : cell.min.z};
        double ahead = excess(straight->behind, eye);
        if (!(ahead > 0)) {
            return (sl_umbra){.behind.limit = -INFINITY};
        }
        for (int i = 0; i < SL_OCCLUDER_CORNERS; i++) {
            tilts[i] = sl_max(tilts[i], excess(straight->sides[i], eye) / ahead);
        }
    }
    sl_umbra umbra = *straight;
    for (int i = 0; i < SL_OCCLUDER_CORNERS; i++) {
        sl_umbra_face *side = &umbra.sides[i];
        side->normal = sl_vec3_sub(side->normal, sl_vec3_scale(umbra.behind.normal, tilts[i]));
        side->limit -= umbra.behind.limit * tilts[i];
    }
    return umbra;
}

sl_umbra sl_umbra_of(const sl_occluder *occluder, sl_box cell) {
    sl_umbra straight = straight_umbra_of(occluder);
    return tilt_to_cell(&straight, cell);
}

bool sl_umbra_holds(const sl_umbra *umbra, sl_box box) {
    bool holds = most_excess(umbra->behind, box) < 0;
    for (int i = 0; holds && i < SL_OCCLUDER_CORNERS; i++) {
        holds = most_excess(umbra->sides[i], box) < 0;
    }
    return holds;
}

static bool blocks(const sl_umbra *straight, sl_vec3 eye, sl_vec3 target) {
    double ahead = excess(straight->behind, eye);
    double depth = -excess(straight->behind, target);
    bool inside = ahead > 0 && depth > 0;
    for (int i = 0; inside && i < SL_OCCLUDER_CORNERS; i++) {
        sl_umbra_face side = straight->sides[i];
        inside = excess(side, eye) * depth + excess(side, target) * ahead < 0;
    }
    return inside;
}

static double *coordinate(sl_vec3 *point, int axis) {
    return axis == 0 ? &point->x : axis == 1 ? &point->y : &point->z;
}

/// The sightlines from one box to another.
typedef struct bundle {
    sl_box ends[2];
} bundle;

/// Halves the side of either end that spreads the bundle most across an edge that it overlaps.
static void halve(const bundle *whole, const sl_umbra *umbra, bundle *halves) {
    // Of a move at one end, the occluder sees the more the farther off the other end is.
    const double levers[] = {-excess(umbra->behind, sl_box_center(whole->ends[1])),
                             excess(umbra->behind, sl_box_center(whole->ends[0]))};
    sl_vec3 across = umbra->behind.normal;
    for (int i = 0; i < SL_OCCLUDER_CORNERS; i++) {
        across = most_excess(umbra->sides[i], whole->ends[1]) < 0 ? across : umbra->sides[i].normal;
    }
    int best = 0;
    double widest = 0;
    for (int i = 0; i < 6; i++) {
        sl_vec3 size = sl_box_size(whole->ends[i / 3]);
        double spread =
            fabs(*coordinate(&across, i % 3)) * *coordinate(&size, i % 3) * levers[i / 3];
        best = spread > widest ? i : best;
        widest = sl_max(spread, widest);
    }
    sl_vec3 middle = sl_box_center(whole->ends[best / 3]);
    halves[0] = halves[1] = *whole;
    *coordinate(&halves[0].ends[best / 3].max, best % 3) = *coordinate(&middle, best % 3);
    *coordinate(&halves[1].ends[best / 3].min, best % 3) = *coordinate(&middle, best % 3);
}

/// Occluders fuse by halving the bundle until one of them stops each part. A part whose middle line
/// nothing stops ends the search at once.
static bool stop_bundle(const sl_umbra *straight, size_t count, const bundle *lines, int halvings) {
    sl_vec3 eye = sl_box_center(lines->ends[0]);
    sl_vec3 target = sl_box_center(lines->ends[1]);
    const sl_umbra *nearly = NULL;
    for (size_t i = 0; i < count; i++) {
        if (blocks(&straight[i], eye, target)) {
            sl_umbra umbra = tilt_to_cell(&straight[i], lines->ends[0]);
            if (sl_umbra_holds(&umbra, lines->ends[1])) {
                return true;
            }
            nearly = nearly ? nearly : &straight[i];
        }
    }
    if (!nearly || halvings == MOST_HALVINGS) {
        return false;
    }
    sl_umbra umbra = tilt_to_cell(nearly, lines->ends[0]);
    bundle halves[2];
    halve(lines, &umbra, halves);
    return stop_bundle(straight, count, &halves[0], halvings + 1) &&
           stop_bundle(straight, count, &halves[1], halvings + 1);
}

bool sl_occluders_hide(const sl_occluder *occluders, size_t count, sl_box cell, sl_box box) {
    sl_umbra straight[SL_MOST_OCCLUDERS];
    for (size_t i = 0; i < count; i++) {
        straight[i] = straight_umbra_of(&occluders[i]);
    }
    return count > 0 && stop_bundle(straight, count, &(bundle){{cell, box}}, 0);
}
