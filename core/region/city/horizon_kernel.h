/// Raises each beam's horizon, step by step. Include one of the lanes headers first.
#ifndef SL_REGION_CITY_HORIZON_KERNEL_H
#define SL_REGION_CITY_HORIZON_KERNEL_H

#include "region/city/prism_tests.h"

/// Nothing else is likely to stand between the prisms of an object this small.
#define COMPACT_REACH_M 24.0F

/// How a pass stands.
typedef struct progress {
    beams b;
    beams hull; ///< In every lane, one beam that holds them all.
    lanes latest_back;
    lanes earliest_front;
    lanes horizon; ///< The steepest step that lies wholly before the item in hand.
    bool single_line;
} progress;

static inline progress begin_progress(const sl_packet *packet, uint32_t live, lanes horizon,
                                      bool single_line) {
    beams b = load_beams(packet);
    flags among = flags_of(live);
    return (progress){
        b,       hull_of(&b, among), greatest_among(among, b.back), least_among(among, b.front),
        horizon, single_line};
}

/// A prism higher than the eyes hides from where it starts, and a lower one from where it ends.
/// Adds a step where that is steeper than `bar`, and returns the new bar.
static inline lanes add_step(sl_sweep *sweep, const beams *b, flags open, float origin, float top,
                             interval through, lanes bar) {
    lanes run = top > 0 ? subtract(through.from, b->back) : subtract(through.to, b->front);
    lanes slope = divide(splat(top), greater_of(run, splat(TINY_M)));
    lanes depth = top > 0 ? through.from : greater_of(through.from, through.to);
    flags raises = both(open, below(bar, slope));
    if (!bits_of(raises)) {
        return bar;
    }
    if (!SL_RESERVE(&sweep->steps, sweep->steps.count + 1) ||
        !SL_PUSH(&sweep->pending_steps, (uint32_t)sweep->steps.count)) {
        sweep->status = SL_ERROR_MEMORY;
        return bar;
    }
    sl_step *step = &sweep->steps.items[sweep->steps.count++];
    store(&step->slope, choose(raises, slope, splat(-INFINITY)));
    store(&step->depth, choose(raises, depth, splat(-INFINITY)));
    step->origin = origin;
    return choose(raises, slope, bar);
}

/// Leaving a prism out is always safe, so those that are unlikely to matter are.
static void add_prisms(sl_sweep *sweep, const progress *p, const sl_item *item) {
    sl_proxy proxy;
    if (!sl_proxy_open(sweep->scene, item->number, &proxy)) {
        sweep->status = SL_ERROR_FORMAT;
        return;
    }
    placement at = place(&sweep->frame, proxy.header);
    bool is_compact = proxy.header->reach_m <= COMPACT_REACH_M;
    lanes bar = p->horizon;
    lanes spanned_to = splat(-INFINITY);
    for (const sl_prism_record *prism = NULL; (prism = sl_proxy_next_prism(&proxy));) {
        sl_item box = box_of(&sweep->frame, at, &prism->extent, -at.slack);
        flags open = except(both(flags_of(item->lanes), may_span(&p->b, &box)),
                            lies_under(&p->b, &box, bar));
        open = prism->shape == SL_SHAPE_SPLICE && is_compact
                   ? both(open, below(spanned_to, splat(box.top)))
                   : open;
        if (!bits_of(open) || prism->gap_m > sweep->smallest_gap_m) {
            continue;
        }
        interval through;
        open = both(open, cross_prism(&p->b, &sweep->frame, at, prism, p->single_line, &through));
        // An eye beyond the prism does not look through it.
        open = both(open, at_most(p->b.front, through.to));
        spanned_to = choose(open, greater_of(splat(box.top), spanned_to), spanned_to);
        lanes raised = add_step(sweep, &p->b, open, item->near, box.top, through, bar);
        bar = is_compact && prism->shape != SL_SHAPE_WALL ? raised : bar;
    }
}

/// Raises the horizon by the steps that end before `depth`.
static inline void pass_steps(sl_sweep *sweep, progress *p, float depth) {
    uint32_t *pending = sweep->pending_steps.items;
    size_t kept = 0;
    for (size_t i = 0; i < sweep->pending_steps.count; i++) {
        const sl_step *step = &sweep->steps.items[pending[i]];
        lanes slope = load(&step->slope);
        p->horizon = choose(at_most(load(&step->depth), splat(depth)),
                            greater_of(slope, p->horizon), p->horizon);
        pending[kept] = pending[i];
        kept += bits_of(below(p->horizon, slope)) != 0;
    }
    sweep->pending_steps.count = kept;
}

/// The beams of `open` in which no step hides what is sighted.
static inline flags clear_of_steps(const sl_sweep *sweep, const sl_suspect *suspect, float far,
                                   flags open, sighting seen) {
    open = except(open, below(seen.slope, load(&suspect->horizon)));
    for (size_t i = suspect->first_step;
         i < sweep->steps.count && sweep->steps.items[i].origin <= far && bits_of(open); i++) {
        const sl_step *step = &sweep->steps.items[i];
        open = except(open, both(at_most(load(&step->depth), seen.depth),
                                 below(seen.slope, load(&step->slope))));
    }
    return open;
}

/// What a wider beam proved holds for its parts.
static void record_horizons(const sl_sweep *sweep, sl_pass *pass) {
    lanes horizons[SL_HORIZON_RINGS];
    for (int ring = 0; ring < SL_HORIZON_RINGS; ring++) {
        horizons[ring] = pass->parent ? gather(&pass->parent->horizons[ring], pass->packet->parent)
                                      : splat(-INFINITY);
    }
    for (size_t i = 0; i < sweep->steps.count; i++) {
        lanes depth = load(&sweep->steps.items[i].depth);
        lanes slope = load(&sweep->steps.items[i].slope);
        for (int ring = 0; ring < SL_HORIZON_RINGS; ring++) {
            horizons[ring] = choose(at_most(depth, splat(sweep->ring_depths[ring])),
                                    greater_of(slope, horizons[ring]), horizons[ring]);
        }
    }
    for (int ring = 0; ring < SL_HORIZON_RINGS; ring++) {
        store(&pass->horizons[ring], horizons[ring]);
    }
}

static void lower_horizons(sl_lane_values *lowest, const sl_pass *pass, uint32_t settled) {
    for (int ring = 0; ring < SL_HORIZON_RINGS; ring++) {
        lanes so_far = load(&lowest[ring]);
        store(&lowest[ring],
              choose(flags_of(settled), lesser_of(load(&pass->horizons[ring]), so_far), so_far));
    }
}

#endif
