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
    double distance_m;
    bool facing; ///< The nearest point is not an end.
} approach;

static approach approach_of(sl_segment inside, sl_vec2 seed) {
    sl_vec2 run = sl_vec2_sub(inside.to, inside.from);
    double squared = sl_vec2_dot(run, run);
    double share = squared > SL_NOISE_M * SL_NOISE_M
                       ? sl_vec2_dot(sl_vec2_sub(seed, inside.from), run) / squared
                       : 0;
    sl_vec2 nearest = sl_vec2_lerp(inside.from, inside.to, sl_clamp(share, 0, 1));
    return (approach){inside, nearest, sl_vec2_length(sl_vec2_sub(nearest, seed)),
                      share > 0 && share < 1};
}

/// Drops the obstacles that are outside the region, and finds the next one to cut.
static bool find_next(const sl_convex *region, sl_vec2 seed, sl_obstacles *obstacles,
                      approach *next) {
    sl_half_plane sides[SL_CONVEX_MOST_CORNERS];
    for (int i = 0; i < region->count; i++) {
        sides[i] = sl_convex_side(region, i);
    }
    size_t kept = 0;
    for (size_t i = 0; i < obstacles->count; i++) {
        sl_segment part = obstacles->items[i];
        bool inside = true;
        for (int side = 0; inside && side < region->count; side++) {
            inside = sl_segment_clip(&part, sides[side], GRAZE_M);
        }
        if (!inside) {
            continue;
        }
        approach here = approach_of(part, seed);
        if (kept == 0 || here.facing > next->facing ||
            (here.facing == next->facing && here.distance_m < next->distance_m)) {
            *next = here;
        }
        obstacles->items[kept++] = obstacles->items[i];
    }
    obstacles->count = kept;
    return kept > 0;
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

static void cut_away(sl_convex *region, sl_vec2 seed, const approach *next,
                     const sl_obstacles *obstacles) {
    sl_vec2 away = sl_vec2_scale(sl_vec2_sub(next->nearest, seed), 1 / next->distance_m);
    sl_convex best = *region;
    sl_convex_clip(&best, (sl_half_plane){away, sl_vec2_dot(away, next->nearest)});
    double most_area = next->facing ? INFINITY : 0;
    for (size_t i = 0; !next->facing && i < obstacles->count; i++) {
        sl_half_plane plane;
        if (side_toward(obstacles->items[i], seed, &plane) &&
            fabs(sl_half_plane_excess(plane, next->nearest)) <= SL_NOISE_M &&
            sl_half_plane_excess(plane, next->inside.from) >= -SL_NOISE_M &&
            sl_half_plane_excess(plane, next->inside.to) >= -SL_NOISE_M) {
            sl_convex trial = *region;
            sl_convex_clip(&trial, plane);
            if (sl_convex_area(&trial) > most_area) {
                most_area = sl_convex_area(&trial);
                best = trial;
            }
        }
    }
    *region = best;
}

void sl_clear_region(sl_convex *region, sl_vec2 seed, sl_obstacles *obstacles) {
    approach next = {0};
    for (int cuts = 0; region->count > 0 && find_next(region, seed, obstacles, &next); cuts++) {
        if (cuts == MOST_CUTS || next.distance_m <= GRAZE_M) {
            region->count = 0;
            return;
        }
        cut_away(region, seed, &next, obstacles);
    }
    // Keeping the corner count in bounds can cut the seed off, and with it what is known of the
    // region.
    for (int i = 0; i < region->count; i++) {
        if (sl_half_plane_excess(sl_convex_side(region, i), seed) > -GRAZE_M) {
            region->count = 0;
        }
    }
}
