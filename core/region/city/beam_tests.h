/// What sixteen beams meet: boxes and outlines. Include one of the lanes headers first.
///
/// All eyes are at the cell's top, since what is hidden from there by something solid to the ground
/// is hidden from below too. A point's slope is the rise of a sightline to it, for each unit of u,
/// from the eye that sees over things best: the back one for a point above the eyes, the front one
/// for a point below. A prism hides from every eye of a beam what is behind it and of lower slope.
#ifndef SL_REGION_CITY_BEAM_TESTS_H
#define SL_REGION_CITY_BEAM_TESTS_H

#include "region/city/sweep.h"

#include <math.h>

/// Stands in for a distance of zero or less, and makes the slope as good as infinite.
#define TINY_M 1e-12F

typedef struct beams {
    lanes low_offset;
    lanes low_drift;
    lanes high_offset;
    lanes high_drift;
    lanes back;
    lanes front;
} beams;

typedef struct interval {
    lanes from;
    lanes to;
} interval;

/// A proxy's anchor in the frame, and the margin that covers rounding at that distance.
typedef struct placement {
    float u;
    float v;
    float slack;
} placement;

static inline lanes load(const sl_lane_values *from) {
    return load_row(from->lane);
}

static inline beams load_beams(const sl_packet *packet) {
    return (beams){load(&packet->low_offset), load(&packet->low_drift), load(&packet->high_offset),
                   load(&packet->high_drift), load(&packet->back),      load(&packet->front)};
}

static inline lanes low_line_at(const beams *b, lanes u) {
    return add(b->low_offset, multiply(b->low_drift, u));
}

static inline lanes high_line_at(const beams *b, lanes u) {
    return add(b->high_offset, multiply(b->high_drift, u));
}

static inline lanes least_among(flags live, lanes values) {
    return splat(least(choose(live, values, splat(INFINITY))));
}

static inline lanes greatest_among(flags live, lanes values) {
    return subtract(splat(0), least_among(live, subtract(splat(0), values)));
}

static inline beams hull_of(const beams *b, flags live) {
    return (beams){least_among(live, b->low_offset),     least_among(live, b->low_drift),
                   greatest_among(live, b->high_offset), greatest_among(live, b->high_drift),
                   least_among(live, b->back),           greatest_among(live, b->front)};
}

/// Keeps the part where rate * x <= limit. A zero rate must be +0.
static inline void constrain(interval *range, lanes rate, lanes limit) {
    lanes bound = divide(limit, rate);
    flags falling = below(rate, splat(0));
    range->from = choose(falling, greater_of(bound, range->from), range->from);
    range->to = choose(falling, range->to, lesser_of(bound, range->to));
}

static inline placement place(const sl_frame *frame, const sl_proxy_header *header) {
    float u = frame->direction * header->anchor[frame->axis] - frame->back;
    float v = header->anchor[1 - frame->axis] - frame->side;
    float extent = fabsf(u) + fabsf(v) + header->reach_m + frame->length_m + frame->width_m;
    return (placement){u, v, extent * SL_SLACK_SHARE};
}

/// The beams in which nothing in the box rises to `horizon`.
static inline flags lies_under(const beams *b, const sl_item *box, lanes horizon) {
    lanes run =
        box->top > 0 ? subtract(splat(box->near), b->back) : subtract(splat(box->far), b->front);
    return below(splat(box->top), multiply(horizon, greater_of(run, splat(TINY_M))));
}

/// The lanes in which the beam meets the box.
static inline flags meet_boxes(const beams *b, lanes near, lanes far, lanes low_v, lanes high_v) {
    lanes first = greater_of(near, b->back);
    lanes lowest = lesser_of(low_line_at(b, first), low_line_at(b, far));
    lanes highest = greater_of(high_line_at(b, first), high_line_at(b, far));
    return both(at_most(first, far), both(at_most(lowest, high_v), at_most(low_v, highest)));
}

static inline flags meet_box(const beams *b, const sl_item *box) {
    return meet_boxes(b, splat(box->near), splat(box->far), splat(box->low_v), splat(box->high_v));
}

/// The beams that a box is wide enough to span.
static inline flags may_span(const beams *b, const sl_item *box) {
    lanes near = splat(box->near);
    lanes far = splat(box->far);
    lanes lowest = greater_of(low_line_at(b, near), low_line_at(b, far));
    lanes highest = lesser_of(high_line_at(b, near), high_line_at(b, far));
    return both(at_most(b->back, far),
                both(at_most(splat(box->low_v), lowest), at_most(highest, splat(box->high_v))));
}

/// Grown by `margin`, which is positive for a target and negative for an occluder.
static inline sl_item box_of(const sl_frame *frame, placement at, const sl_extent *extent,
                             float margin) {
    float from = at.u + frame->direction * extent->min[frame->axis];
    float to = at.u + frame->direction * extent->max[frame->axis];
    float top = extent->top - frame->top;
    return (sl_item){.near = (from < to ? from : to) - margin,
                     .far = (from < to ? to : from) + margin,
                     .low_v = at.v + extent->min[1 - frame->axis] - margin,
                     .high_v = at.v + extent->max[1 - frame->axis] + margin,
                     .top = top + margin + copysignf(top, margin) * SL_SLACK_SHARE};
}

/// How near an object comes in each beam, and its greatest slope there.
typedef struct sighting {
    lanes depth;
    lanes slope;
} sighting;

typedef struct outline_point {
    float u;
    float height;
    lanes over_low; ///< How far inside each bounding line it is.
    lanes under_high;
} outline_point;

static inline outline_point locate(const beams *b, const sl_frame *frame, placement at,
                                   const sl_outline_point *point) {
    float u = at.u + frame->direction * (frame->axis ? point->y : point->x);
    float v = at.v + (frame->axis ? point->x : point->y);
    float height = point->z - frame->top;
    return (outline_point){u, height + at.slack + fabsf(height) * SL_SLACK_SHARE,
                           subtract(splat(v + at.slack), low_line_at(b, splat(u))),
                           subtract(high_line_at(b, splat(u)), splat(v - at.slack))};
}

static inline lanes slope_of(const beams *b, lanes u, lanes height, float slack) {
    lanes run = choose(below(splat(0), height), subtract(u, add(b->back, splat(slack))),
                       subtract(u, subtract(b->front, splat(slack))));
    return divide(height, greater_of(run, splat(TINY_M)));
}

static inline void sight_edge(const beams *b, flags wanted, const outline_point *from,
                              const outline_point *to, float slack, sighting *seen) {
    interval share = {splat(0), splat(1)};
    constrain(&share, subtract(from->over_low, to->over_low), from->over_low);
    constrain(&share, subtract(from->under_high, to->under_high), from->under_high);
    lanes first = add(splat(from->u), multiply(share.from, splat(to->u - from->u)));
    lanes last = add(splat(from->u), multiply(share.to, splat(to->u - from->u)));
    flags met = both(both(wanted, at_most(share.from, share.to)),
                     at_most(b->back, add(greater_of(first, last), splat(slack))));
    lanes rise = splat(to->height - from->height);
    lanes slope =
        greater_of(slope_of(b, first, add(splat(from->height), multiply(share.from, rise)), slack),
                   slope_of(b, last, add(splat(from->height), multiply(share.to, rise)), slack));
    seen->slope = choose(met, greater_of(slope, seen->slope), seen->slope);
    seen->depth = choose(met, lesser_of(lesser_of(first, last), seen->depth), seen->depth);
}

/// Where a beam misses the outline, the depth is infinite.
static inline sighting sight_outline(const beams *b, flags wanted, const sl_frame *frame,
                                     placement at, const sl_outline_record *outline) {
    const sl_outline_point *points = sl_outline_points(outline);
    sighting seen = {splat(INFINITY), splat(-INFINITY)};
    outline_point from = {0};
    bool in_run = false;
    for (uint32_t i = 0; i < outline->point_count; i++) {
        if (points[i].z == -INFINITY) {
            in_run = false;
            continue;
        }
        outline_point to = locate(b, frame, at, &points[i]);
        flags straddled = both(at_most(splat(0), greater_of(from.over_low, to.over_low)),
                               at_most(splat(0), greater_of(from.under_high, to.under_high)));
        if (in_run && bits_of(both(wanted, straddled))) {
            sight_edge(b, wanted, &from, &to, at.slack, &seen);
        }
        from = to;
        in_run = true;
    }
    seen.depth = subtract(seen.depth, splat(at.slack));
    return seen;
}

#endif
