// Obstacles are cut away one by one, nearest to the seed first. A wall that the seed faces is cut
// along its own line, which loses nothing. Corners come last, when the walls have given the region
// its shape, and each takes the cut that keeps the most area.
#include "region/proxy/clearing.h"

#include "region/proxy/source.h"

/// Past this, the obstacles are too fine-grained to be worth a prism.
enum {
    MOST_CUTS = 200
};

/// How deep an obstacle may lie inside the region. The solver's margin is far wider.
static const double GRAZE_M = 1e-4;

typedef struct approach {
    sl_segment inside; ///< The part of the obstacle that is in the region.
    sl_vec2 nearest;
    double squared_m2; ///< Its distance from the seed, squared.
    bool facing;       ///< The nearest point is not an end.
} approach;

static approach approach_of(sl_segment inside, sl_vec2 seed) {
    sl_vec2 run = sl_vec2_sub(inside.to, inside.from);
    double squared = sl_vec2_dot(run, run);
    double share = squared > SL_NOISE_M * SL_NOISE_M
                       ? sl_vec2_dot(sl_vec2_sub(seed, inside.from), run) / squared
                       : 0;
    sl_vec2 nearest = sl_vec2_lerp(inside.from, inside.to, sl_clamp(share, 0, 1));
    sl_vec2 offset = sl_vec2_sub(nearest, seed);
    return (approach){inside, nearest, sl_vec2_dot(offset, offset), share > 0 && share < 1};
}

static void trim_obstacles(sl_obstacles *obstacles, sl_half_plane plane) {
    size_t kept = 0;
    sl_segment *items = obstacles->items;
    for (size_t i = 0; i < obstacles->count; i++) {
        sl_segment obstacle = items[i];
        double from_excess = sl_half_plane_excess(plane, obstacle.from) + GRAZE_M;
        double to_excess = sl_half_plane_excess(plane, obstacle.to) + GRAZE_M;
        items[kept] = obstacle;
        // Whether it stays is a toss of a coin, so only the rarer cut takes a branch.
        if (from_excess * to_excess < 0) {
            sl_segment_clip(&items[kept], plane, GRAZE_M);
        }
        kept += sl_min(from_excess, to_excess) < 0;
    }
    obstacles->count = kept;
}

static approach find_next(sl_vec2 seed, const sl_obstacles *obstacles) {
    approach next = approach_of(obstacles->items[0], seed);
    for (size_t i = 1; i < obstacles->count; i++) {
        approach here = approach_of(obstacles->items[i], seed);
        if (here.facing > next.facing ||
            (here.facing == next.facing && here.squared_m2 < next.squared_m2)) {
            next = here;
        }
    }
    return next;
}

static bool are_close(sl_vec2 a, sl_vec2 b) {
    return fabs(a.x - b.x) + fabs(a.y - b.y) <= GRAZE_M;
}

/// The side of an obstacle's line that the seed is on. False if the obstacle has no such side.
static bool side_toward(sl_segment obstacle, sl_vec2 seed, sl_half_plane *plane) {
    if (sl_vec2_length(sl_vec2_sub(obstacle.to, obstacle.from)) <= GRAZE_M) {
        return false;
    }
    *plane = sl_half_plane_left_of(obstacle.from, obstacle.to);
    if (sl_half_plane_excess(*plane, seed) > 0) {
        *plane = (sl_half_plane){sl_vec2_scale(plane->normal, -1), -plane->limit};
    }
    return sl_half_plane_excess(*plane, seed) < -GRAZE_M;
}

static sl_half_plane choose_cut(const sl_convex *region, sl_vec2 seed, const approach *next,
                                const sl_obstacles *obstacles) {
    sl_vec2 away = sl_vec2_scale(sl_vec2_sub(next->nearest, seed), 1 / sqrt(next->squared_m2));
    sl_half_plane best = {away, sl_vec2_dot(away, next->nearest)};
    double most_area = 0;
    for (size_t i = 0; !next->facing && i < obstacles->count; i++) {
        sl_segment other = obstacles->items[i];
        sl_half_plane plane;
        if ((are_close(other.from, next->nearest) || are_close(other.to, next->nearest)) &&
            side_toward(other, seed, &plane) &&
            sl_half_plane_excess(plane, next->inside.from) >= -GRAZE_M / 2 &&
            sl_half_plane_excess(plane, next->inside.to) >= -GRAZE_M / 2) {
            sl_convex trial = *region;
            sl_convex_clip(&trial, plane);
            double area = sl_convex_area(&trial);
            best = area > most_area ? plane : best;
            most_area = sl_max(most_area, area);
        }
    }
    return best;
}

bool sl_add_obstacle(sl_obstacles *obstacles, const sl_polygon *polygon) {
    bool ok = true;
    for (int i = 0; ok && i < polygon->count; i++) {
        sl_vec3 next = polygon->corners[(i + 1) % polygon->count];
        ok = SL_PUSH(obstacles, (sl_segment){sl_vec3_xy(polygon->corners[i]), sl_vec3_xy(next)});
    }
    return ok;
}

void sl_trim_obstacles(sl_obstacles *obstacles, const sl_convex *region) {
    for (int i = 0; i < region->count; i++) {
        trim_obstacles(obstacles, sl_convex_side(region, i));
    }
}

size_t sl_clear_region(sl_convex *region, sl_vec2 seed, sl_obstacles *obstacles) {
    size_t visits = obstacles->count;
    for (int cuts = 0; region->count > 0 && obstacles->count > 0; cuts++) {
        visits += obstacles->count;
        approach next = find_next(seed, obstacles);
        if (cuts == MOST_CUTS || next.squared_m2 <= GRAZE_M * GRAZE_M) {
            region->count = 0;
            break;
        }
        sl_half_plane cut = choose_cut(region, seed, &next, obstacles);
        sl_convex_clip(region, cut);
        trim_obstacles(obstacles, cut);
    }
    // Keeping the corner count in bounds can cut the seed off, and with it what is known of the
    // region.
    for (int i = 0; i < region->count; i++) {
        if (sl_half_plane_excess(sl_convex_side(region, i), seed) > -GRAZE_M) {
            region->count = 0;
        }
    }
    return visits;
}
