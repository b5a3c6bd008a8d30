// After Koltun, Chrysanthou and Cohen-Or, "Virtual occluders" (2000). They grow each wall from the
// fused shadows of a cluster of buildings. The solver has fused all shadows already, so walls are
// read off its horizon instead: stand an endless wall at each ring in each of 32 directions, find
// how high it is hidden along its length, and keep the longest stretches at a few heights, which
// play the part of the paper's height slices.
#include "region/occluder_candidates.h"

enum {
    FACINGS = 32,
    HALF_SPAN = SL_WEDGES * 13 / 64, ///< A wall reaches 70 degrees or so to each side.
    SPAN = 2 * HALF_SPAN,
    FEWEST_WEDGES = 3,
};

/// The heights, as slopes from the cell. The first is for cells that look down on the roofs.
static const double SLICES[] = {-1e9, 0.004, 0.02, 0.06, 0.2};
static const double STEEPEST_WALL = 4;
/// The narrowest wedge, at a diagonal, is no narrower than this.
static const double WEDGE_RADIANS = 1.0 / SL_WEDGES_A_SIDE;

/// The horizon as seen from the cell's middle, made to hold for every eye in the cell.
typedef struct survey {
    sl_vec2 middle;
    double eye_z;
    double radius_m; ///< Of the cell, with a margin that covers rounding a wall to floats.
    double rings_m[SL_HORIZON_RINGS];
    float slopes[SL_HORIZON_RINGS][SL_WEDGES];
    sl_vec2 rays[SL_WEDGES]; ///< The unit direction in which each wedge starts.
} survey;

/// From another eye, a point on a ring lies in a direction that differs by up to radius / distance.
static void spread_ring(const sl_horizon *horizon, int ring, survey *s) {
    double reach = ceil(s->radius_m / horizon->radii[ring] / WEDGE_RADIANS);
    float *slopes = s->slopes[ring];
    for (int wedge = 0; wedge < SL_WEDGES; wedge++) {
        slopes[wedge] = horizon->slopes[wedge][ring];
    }
    // Each round takes in as many wedges to each side as it can without leaving any out.
    for (int done = 0, left = (int)sl_min(reach, SL_WEDGES); left > 0;) {
        int step = 2 * done + 1 < left ? 2 * done + 1 : left;
        float before[SL_WEDGES];
        for (int wedge = 0; wedge < SL_WEDGES; wedge++) {
            before[wedge] = slopes[wedge];
        }
        for (int wedge = 0; wedge < SL_WEDGES; wedge++) {
            slopes[wedge] = (float)sl_min(before[wedge],
                                          sl_min(before[(wedge + step) % SL_WEDGES],
                                                 before[(wedge + SL_WEDGES - step) % SL_WEDGES]));
        }
        done += step;
        left -= step;
    }
}

static void take_survey(const sl_horizon *horizon, survey *s) {
    s->middle = sl_vec3_xy(sl_box_center(horizon->cell));
    s->eye_z = horizon->cell.max.z;
    double extent = sl_vec2_length(s->middle) + 4 * horizon->radii[SL_HORIZON_RINGS - 1];
    s->radius_m = sl_cell_radius(horizon->cell) + extent * 1e-6;
    for (int ring = 0; ring < SL_HORIZON_RINGS; ring++) {
        s->rings_m[ring] = horizon->radii[ring] + s->radius_m;
        spread_ring(horizon, ring, s);
    }
    for (int wedge = 0; wedge < SL_WEDGES; wedge++) {
        sl_vec2 ray = sl_wedge_direction(wedge);
        s->rays[wedge] = sl_vec2_scale(ray, 1 / sl_vec2_length(ray));
    }
}

/// An endless wall, cut by the wedges from `first_wedge` on.
typedef struct line {
    int first_wedge;
    int ring;
    const double *stretches; ///< At each wedge's start: its distance, over the least.
    double heights[SPAN];    ///< Above the eyes: it is hidden up to here.
} line;

static void measure_heights(const survey *s, line *wall) {
    double distance = s->rings_m[wall->ring];
    for (int side = 0; side < 2; side++) {
        int ring = wall->ring;
        for (int step = 0; step < HALF_SPAN; step++) {
            int at = side ? HALF_SPAN + step : HALF_SPAN - 1 - step;
            double nearest = distance * wall->stretches[at + !side];
            double farthest = distance * wall->stretches[at + side];
            while (ring + 1 < SL_HORIZON_RINGS && s->rings_m[ring + 1] <= nearest) {
                ring++;
            }
            double slope = s->slopes[ring][(wall->first_wedge + at) % SL_WEDGES];
            wall->heights[at] =
                slope * (slope > 0 ? nearest - s->radius_m : farthest + s->radius_m);
        }
    }
}

static bool add_candidate(const survey *s, const line *wall, int first, int end, double height,
                          sl_candidates *candidates) {
    double distance = s->rings_m[wall->ring];
    sl_vec2 ends[2];
    for (int i = 0; i < 2; i++) {
        int at = i ? end : first;
        ends[i] =
            sl_vec2_add(s->middle, sl_vec2_scale(s->rays[(wall->first_wedge + at) % SL_WEDGES],
                                                 distance * wall->stretches[at]));
    }
    double top = s->eye_z + sl_min(height, STEEPEST_WALL * distance);
    sl_candidate candidate = {{{(float)ends[0].x, (float)ends[0].y},
                               {(float)ends[1].x, (float)ends[1].y},
                               (float)(top - 1e-6 * (fabs(top) + distance))},
                              (uint16_t)((wall->first_wedge + first) % SL_WEDGES),
                              (uint16_t)(end - first),
                              (uint16_t)wall->ring,
                              UINT32_MAX};
    return SL_PUSH(candidates, candidate);
}

/// Adds each longest stretch from `first` to `end` that is higher than the slice, and then those of
/// its own parts that are higher than the next slice above it.
static bool add_stretches(const survey *s, const line *wall, int first, int end, size_t slice,
                          sl_candidates *candidates) {
    double distance = s->rings_m[wall->ring];
    double least = SLICES[slice] * distance;
    bool ok = true;
    for (int start = first; ok && start < end; start++) {
        int stop = start;
        double height = INFINITY;
        for (; stop < end && wall->heights[stop] > least; stop++) {
            height = sl_min(height, wall->heights[stop]);
        }
        // A stretch far to one side belongs to a wall that faces it more squarely.
        if (stop - start >= FEWEST_WEDGES && start < HALF_SPAN + SL_WEDGES / FACINGS &&
            stop > HALF_SPAN - SL_WEDGES / FACINGS) {
            size_t next = slice + 1;
            while (next < SL_LENGTH(SLICES) && SLICES[next] * distance < height) {
                next++;
            }
            ok = add_candidate(s, wall, start, stop, height, candidates) &&
                 (next == SL_LENGTH(SLICES) ||
                  add_stretches(s, wall, start, stop, next, candidates));
        }
        start = stop;
    }
    return ok;
}

bool sl_find_candidates(const sl_horizon *horizon, sl_candidates *candidates) {
    survey s;
    take_survey(horizon, &s);
    candidates->count = 0;
    bool ok = true;
    for (int facing = 0; ok && facing < SL_WEDGES; facing += SL_WEDGES / FACINGS) {
        double stretches[SPAN + 1];
        line wall = {.first_wedge = facing + SL_WEDGES - HALF_SPAN, .stretches = stretches};
        for (int at = 0; at <= SPAN; at++) {
            stretches[at] =
                1 / sl_vec2_dot(s.rays[facing], s.rays[(wall.first_wedge + at) % SL_WEDGES]);
        }
        for (wall.ring = 0; ok && wall.ring < SL_HORIZON_RINGS; wall.ring++) {
            measure_heights(&s, &wall);
            ok = add_stretches(&s, &wall, 0, SPAN, 0, candidates);
        }
    }
    return ok;
}
