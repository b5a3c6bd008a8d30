/// Which beams a prism spans. Include one of the lanes headers first.
///
/// Each test also gives an interval of u. Every line of a spanned beam has met the prism by its
/// `from`, and none has passed it before its `to`. So `from` is the greater for a thin prism.
#ifndef SL_REGION_CITY_PRISM_TESTS_H
#define SL_REGION_CITY_PRISM_TESTS_H

#include "region/city/beam_tests.h"

/// One bounding line of each beam, with v measured from a proxy's anchor.
typedef struct lines {
    lanes offset;
    lanes drift;
} lines;

/// Keeps the part of each line where sign * (normal . position - limit) <= margin.
static inline void clip_to_side(interval *range, lines along, const sl_frame *frame, placement at,
                                const sl_side_record *side, float sign, float margin) {
    float ahead = sign * frame->direction * side->normal[frame->axis] + 0.0F;
    lanes across = splat(sign * side->normal[1 - frame->axis]);
    constrain(range, add(splat(ahead), multiply(across, along.drift)),
              subtract(splat(sign * side->limit + margin + ahead * at.u),
                       multiply(across, along.offset)));
}

/// A column is convex, so if both bounding lines pass through it, all the lines between them do.
static inline flags cross_column(lines low, lines high, const sl_frame *frame, placement at,
                                 const sl_prism_record *prism, bool single_line,
                                 interval *through) {
    interval on_low = {splat(0), splat(INFINITY)};
    interval on_high = on_low;
    const sl_side_record *sides = sl_prism_sides(prism);
    for (uint32_t i = 0; i < prism->side_count; i++) {
        clip_to_side(&on_low, low, frame, at, &sides[i], 1, -at.slack);
        if (!single_line) {
            clip_to_side(&on_high, high, frame, at, &sides[i], 1, -at.slack);
        }
    }
    *through = (interval){greater_of(on_low.from, on_high.from), lesser_of(on_low.to, on_high.to)};
    return both(below(on_low.from, on_low.to), below(on_high.from, on_high.to));
}

/// Where a line is within the thickness of a wall, and whether all of that is between its ends.
typedef struct crossing {
    interval within;
    flags is_whole;
} crossing;

static inline crossing cross_sheet(lines along, const sl_frame *frame, placement at,
                                   const sl_side_record *sides) {
    interval between_ends = {splat(0), splat(INFINITY)};
    clip_to_side(&between_ends, along, frame, at, &sides[0], 1, -at.slack);
    clip_to_side(&between_ends, along, frame, at, &sides[1], 1, -at.slack);
    interval within = {splat(-INFINITY), splat(INFINITY)};
    clip_to_side(&within, along, frame, at, &sides[2], 1, SL_WALL_HALF_THICKNESS_M + at.slack);
    clip_to_side(&within, along, frame, at, &sides[2], -1, SL_WALL_HALF_THICKNESS_M + at.slack);
    return (crossing){
        within, both(below(within.from, within.to), both(below(between_ends.from, within.from),
                                                         below(within.to, between_ends.to)))};
}

static inline interval span_crossings(crossing a, crossing b) {
    return (interval){greater_of(a.within.to, b.within.to),
                      lesser_of(a.within.from, b.within.from)};
}

static flags cross_wall(lines low, lines high, const sl_frame *frame, placement at,
                        const sl_side_record *sides, interval *through) {
    crossing on_low = cross_sheet(low, frame, at, sides);
    crossing on_high = cross_sheet(high, frame, at, sides);
    *through = span_crossings(on_low, on_high);
    return both(on_low.is_whole, on_high.is_whole);
}

/// If one bounding line crosses each arm, the way between those two points passes through the
/// corner, and every other line crosses it.
static flags cross_corner(lines low, lines high, const sl_frame *frame, placement at,
                          const sl_side_record *sides, interval *through) {
    const sl_side_record *arms[] = {sides, sides + SL_WALL_SIDES};
    float u = at.u + frame->direction * sides[SL_CORNER_SIDES - 1].normal[frame->axis];
    float margin = SL_WALL_HALF_THICKNESS_M + at.slack;
    flags spanned = flags_of(0);
    *through = (interval){splat(0), splat(0)};
    for (int first = 0; first < 2; first++) {
        crossing on_low = cross_sheet(low, frame, at, arms[first]);
        crossing on_high = cross_sheet(high, frame, at, arms[!first]);
        flags crosses = both(on_low.is_whole, on_high.is_whole);
        interval span = span_crossings(on_low, on_high);
        through->from = choose(crosses, greater_of(span.from, splat(u + margin)), through->from);
        through->to = choose(crosses, lesser_of(span.to, splat(u - margin)), through->to);
        spanned = either(spanned, crosses);
    }
    return both(spanned, below(splat(0), through->to));
}

static inline flags cross_prism(const beams *b, const sl_frame *frame, placement at,
                                const sl_prism_record *prism, bool single_line, interval *through) {
    lines low = {subtract(b->low_offset, splat(at.v)), b->low_drift};
    lines high = {subtract(b->high_offset, splat(at.v)), b->high_drift};
    if (prism->shape == SL_SHAPE_COLUMN || prism->shape == SL_SHAPE_SPLICE) {
        return cross_column(low, high, frame, at, prism, single_line, through);
    }
    if (prism->shape == SL_SHAPE_WALL && prism->side_count == SL_WALL_SIDES) {
        return cross_wall(low, high, frame, at, sl_prism_sides(prism), through);
    }
    if (prism->shape == SL_SHAPE_CORNER && prism->side_count == SL_CORNER_SIDES) {
        return cross_corner(low, high, frame, at, sl_prism_sides(prism), through);
    }
    *through = (interval){splat(0), splat(0)};
    return flags_of(0);
}

#endif
