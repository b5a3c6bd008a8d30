/// One packet's pass through the scene. Include one of the lanes headers first.
///
/// Items are taken nearest first. One that is under the horizon in every beam is dropped with all
/// that is in it; any other object's prisms become steps that raise the horizon. The order is only
/// by boxes, so a step counts only once the pass is beyond it, and the objects that survive are
/// judged at the end, by their outlines, against every step in front of them.
#ifndef SL_REGION_CITY_PASS_KERNEL_H
#define SL_REGION_CITY_PASS_KERNEL_H

#include "region/city/prism_tests.h"

/// Few buildings can span a beam wider than this, so going on would only pile up doubts.
#define WIDEST_USEFUL_BEAM_M 12.0F
/// But a few objects, such as towers in the distance, are cheaper to meet than to refine for.
enum {
    OBJECTS_MET_WHILE_TOO_WIDE = 24
};

/// Nothing else is likely to stand between the prisms of an object this small.
#define COMPACT_REACH_M 24.0F

typedef struct progress {
    beams b;
    beams hull;    ///< In every lane, one beam that holds them all.
    lanes horizon; ///< The steepest step that lies wholly before the item in hand.
    bool single_line;
} progress;

static inline void enqueue(sl_items *queue, const sl_item *item) {
    size_t at = queue->count++;
    for (; at > 0 && queue->items[at - 1].near < item->near; at--) {
        queue->items[at] = queue->items[at - 1];
    }
    queue->items[at] = *item;
}

/// A node's children, one to a lane.
typedef struct children {
    sl_lane_values near;
    sl_lane_values far;
    sl_lane_values low_v;
    sl_lane_values high_v;
    sl_lane_values top;
} children;

_Static_assert((int)SL_NODE_WIDTH == (int)SL_LANES, "a node's children are tested as one vector");

static inline lanes magnitude(lanes values) {
    return greater_of(values, subtract(splat(0), values));
}

/// Finds the children that one beam round all the others may see.
static inline uint32_t sift_children(const sl_frame *frame, const sl_node *node, const progress *p,
                                     const sl_item *parent, children *boxes) {
    lanes direction = splat(frame->direction);
    const float *nears = (frame->direction > 0 ? node->min : node->max)[frame->axis];
    const float *fars = (frame->direction > 0 ? node->max : node->min)[frame->axis];
    lanes far = subtract(multiply(direction, load_row(fars)), splat(frame->back));
    lanes top = subtract(load_row(node->top), splat(frame->top));
    lanes slack =
        multiply(add(add(magnitude(far), magnitude(top)), splat(frame->length_m + frame->width_m)),
                 splat(2 * SL_SLACK_SHARE));
    lanes near =
        subtract(subtract(multiply(direction, load_row(nears)), splat(frame->back)), slack);
    // Slack must not take a child in front of the steps that its parent has passed.
    near = greater_of(near, splat(parent->near));
    far = add(far, slack);
    top = add(top, slack);
    lanes low_v =
        subtract(subtract(load_row(node->min[1 - frame->axis]), splat(frame->side)), slack);
    lanes high_v = add(subtract(load_row(node->max[1 - frame->axis]), splat(frame->side)), slack);
    store(&boxes->near, near);
    store(&boxes->far, far);
    store(&boxes->low_v, low_v);
    store(&boxes->high_v, high_v);
    store(&boxes->top, top);

    lanes horizon = least_among(flags_of(parent->lanes), p->horizon);
    lanes run =
        choose(below(splat(0), top), subtract(near, p->hull.back), subtract(far, p->hull.front));
    flags hidden = below(top, multiply(horizon, greater_of(run, splat(TINY_M))));
    uint32_t used =
        node->child_count < SL_NODE_WIDTH ? (1U << node->child_count) - 1 : SL_ALL_LANES;
    return used & bits_of(except(meet_boxes(&p->hull, near, far, low_v, high_v), hidden));
}

static void expand_node(sl_sweep *sweep, const progress *p, const sl_item *parent) {
    const sl_scene *scene = sweep->scene;
    const sl_node *node = &scene->nodes[parent->number];
    if (!SL_RESERVE(&sweep->queue, sweep->queue.count + SL_NODE_WIDTH)) {
        sweep->status = SL_ERROR_MEMORY;
        return;
    }
    children boxes;
    for (uint32_t left = sift_children(&sweep->frame, node, p, parent, &boxes); left;
         left &= left - 1) {
        int i = __builtin_ctz(left);
        const sl_item child = {
            boxes.near.lane[i],   boxes.far.lane[i], boxes.low_v.lane[i],
            boxes.high_v.lane[i], boxes.top.lane[i], node->node[i] ? node->node[i] : node->first[i],
            parent->lanes,        SL_ALL_LANES,      node->node[i] != 0};
        if (child.is_node ? child.number <= parent->number || child.number >= scene->node_count
                          : child.number >= scene->info.object_count) {
            sweep->status = SL_ERROR_FORMAT;
            return;
        }
        enqueue(&sweep->queue, &child);
    }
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

static inline lanes width_at(const beams *b, lanes u) {
    return add(subtract(b->high_offset, b->low_offset),
               multiply(subtract(b->high_drift, b->low_drift), u));
}

static inline void add_survivor(sl_sweep *sweep, sl_pass *pass, const progress *p, sl_item item) {
    item.doubts =
        item.is_node || !sl_is_marked(sweep->visible, item.number) ? item.doubts & item.lanes : 0;
    if (!SL_RESERVE(&sweep->suspects, sweep->suspects.count + 1) ||
        !SL_PUSH(&pass->survivors, item)) {
        sweep->status = SL_ERROR_MEMORY;
        return;
    }
    sl_suspect *suspect = &sweep->suspects.items[sweep->suspects.count];
    store(&suspect->horizon, p->horizon);
    suspect->survivor = (uint32_t)pass->survivors.count - 1;
    suspect->first_step =
        sweep->pending_steps.count ? sweep->pending_steps.items[0] : (uint32_t)sweep->steps.count;
    sweep->suspects.count += item.doubts != 0;
}

static void traverse(sl_sweep *sweep, sl_pass *pass, progress *p) {
    int patience = isinf(pass->finest_m) ? INT32_MAX : OBJECTS_MET_WHILE_TOO_WIDE;
    while (sweep->queue.count > 0 && sweep->status == SL_OK) {
        sl_item item = sweep->queue.items[--sweep->queue.count];
        sweep->work++;
        pass_steps(sweep, p, item.near);
        flags open = except(both(flags_of(item.lanes), meet_box(&p->b, &item)),
                            lies_under(&p->b, &item, p->horizon));
        item.lanes = (uint16_t)bits_of(open);
        if (!item.lanes) {
            continue;
        }
        lanes near = splat(item.near > 0 ? item.near : 0);
        bool too_wide =
            !bits_of(both(open, at_most(width_at(&p->b, near), splat(WIDEST_USEFUL_BEAM_M))));
        if (item.is_node && (patience > 0 || !too_wide) && sweep->work < sweep->work_limit) {
            expand_node(sweep, p, &item);
            continue;
        }
        add_survivor(sweep, pass, p, item);
        if (!item.is_node) {
            patience -= too_wide;
            add_prisms(sweep, p, &item);
        }
    }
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

/// Returns the beams that may see an object, and notes if one is narrow enough to say that it does.
static uint32_t judge_object(const sl_sweep *sweep, const sl_pass *pass, const beams *b,
                             const sl_suspect *suspect, bool *is_visible) {
    const sl_item *item = &pass->survivors.items[suspect->survivor];
    sl_proxy proxy;
    *is_visible = !sl_proxy_open(sweep->scene, item->number, &proxy);
    uint32_t doubting = 0;
    for (const sl_outline_record *outline = NULL;
         !*is_visible && (outline = sl_proxy_next_outline(&proxy));) {
        placement at = place(&sweep->frame, proxy.header);
        sl_item box = box_of(&sweep->frame, at, &outline->extent, at.slack);
        flags open = both(flags_of(item->lanes), meet_box(b, &box));
        lanes slope = slope_of(b, splat(box.top > 0 ? box.near : box.far), splat(box.top), 0);
        open = clear_of_steps(sweep, suspect, box.far, open, (sighting){splat(box.near), slope});
        if (!bits_of(open)) {
            continue;
        }
        sighting seen = sight_outline(b, open, &sweep->frame, at, outline);
        open = clear_of_steps(sweep, suspect, box.far, below(seen.depth, splat(INFINITY)), seen);
        lanes depth = greater_of(seen.depth, splat(0));
        lanes finest = add(splat(pass->finest_m), multiply(splat(pass->finest_share), depth));
        *is_visible = bits_of(both(open, at_most(width_at(b, depth), finest))) != 0;
        doubting |= bits_of(open);
    }
    return doubting;
}

static void judge_suspects(sl_sweep *sweep, sl_pass *pass, const beams *b) {
    uint32_t doubting = 0;
    lanes horizon = splat(-INFINITY);
    for (size_t i = 0; i < sweep->suspects.count; i++) {
        const sl_suspect *suspect = &sweep->suspects.items[i];
        sl_item *item = &pass->survivors.items[suspect->survivor];
        bool is_visible = false;
        if (!item->is_node) {
            item->doubts = (uint16_t)judge_object(sweep, pass, b, suspect, &is_visible);
        }
        if (is_visible) {
            sl_mark(sweep->visible, item->number);
        } else if (item->doubts) {
            horizon = choose(flags_of(item->doubts & ~doubting), load(&suspect->horizon), horizon);
            doubting |= item->doubts;
            sweep->status =
                SL_PUSH(&pass->doubts, suspect->survivor) ? sweep->status : SL_ERROR_MEMORY;
        }
    }
    store(&pass->horizon_at_doubts, horizon);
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

static void run_pass(sl_sweep *sweep, sl_pass *pass) {
    beams b = load_beams(pass->packet);
    progress p = {b, hull_of(&b, flags_of(pass->packet->live)), splat(-INFINITY), pass->is_probe};
    if (pass->parent) {
        p.horizon = gather(&pass->parent->horizon_at_doubts, pass->packet->parent);
    }
    sweep->suspects.count = 0;
    sweep->steps.count = 0;
    sweep->pending_steps.count = 0;
    pass->survivors.count = 0;
    pass->doubts.count = 0;
    traverse(sweep, pass, &p);
    judge_suspects(sweep, pass, &p.b);
    if (!pass->is_probe) {
        record_horizons(sweep, pass);
    }
}

static void concede_node(sl_sweep *sweep, const progress *p, const sl_item *item, int depth) {
    const sl_node *node = sl_scene_node(sweep->scene, item->number);
    if (!node || depth > SL_DEEPEST_NODE) {
        sweep->status = SL_ERROR_FORMAT;
        return;
    }
    children boxes;
    for (uint32_t left = sift_children(&sweep->frame, node, p, item, &boxes);
         left && sweep->status == SL_OK; left &= left - 1) {
        int i = __builtin_ctz(left);
        if (node->node[i]) {
            const sl_item child = {
                .near = boxes.near.lane[i], .number = node->node[i], .lanes = item->lanes};
            concede_node(sweep, p, &child, depth + 1);
        } else {
            sl_mark(sweep->visible, node->first[i]);
        }
    }
}

static void concede(sl_sweep *sweep, const sl_pass *pass, uint32_t among) {
    beams b = load_beams(pass->packet);
    progress p = {b, hull_of(&b, flags_of(among)), load(&pass->horizon_at_doubts), false};
    for (size_t i = 0; i < pass->doubts.count; i++) {
        sl_item doubt = pass->survivors.items[pass->doubts.items[i]];
        doubt.lanes = doubt.doubts & (uint16_t)among;
        if (doubt.lanes && doubt.is_node) {
            concede_node(sweep, &p, &doubt, 0);
        } else if (doubt.lanes) {
            sl_mark(sweep->visible, doubt.number);
        }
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
