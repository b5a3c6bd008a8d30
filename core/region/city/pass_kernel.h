/// One packet's pass through the scene. Include one of the lanes headers first.
///
/// Items are taken nearest first. One that is under the horizon in every beam is dropped with all
/// that is in it; any other object's prisms become steps that raise the horizon. The order is only
/// by boxes, so a step counts only once the pass is beyond it, and the objects that survive are
/// judged at the end, by their outlines, against every step in front of them.
#ifndef SL_REGION_CITY_PASS_KERNEL_H
#define SL_REGION_CITY_PASS_KERNEL_H

#include "region/city/beam_tests.h"

/// Few buildings can span a beam wider than this, so going on would only pile up doubts.
#define WIDEST_USEFUL_BEAM_M 8.0F
/// But a few objects, such as towers in the distance, are cheaper to meet than to refine for.
enum {
    OBJECTS_MET_WHILE_TOO_WIDE = 8
};

typedef struct progress {
    beams b;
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

static void expand_node(sl_sweep *sweep, const progress *p, const sl_item *parent) {
    const sl_frame *frame = &sweep->frame;
    const sl_scene *scene = sweep->scene;
    const sl_node *node = &scene->nodes[parent->number];
    if (!SL_RESERVE(&sweep->queue, sweep->queue.count + SL_NODE_WIDTH)) {
        sweep->status = SL_ERROR_MEMORY;
        return;
    }
    const float *nears = (frame->direction > 0 ? node->min : node->max)[frame->axis];
    const float *fars = (frame->direction > 0 ? node->max : node->min)[frame->axis];
    flags open = flags_of(parent->lanes);
    for (uint32_t i = 0; i < node->child_count && i < SL_NODE_WIDTH; i++) {
        float far = frame->direction * fars[i] - frame->back;
        float top = node->top[i] - frame->top;
        float slack =
            (fabsf(far) + fabsf(top) + frame->length_m + frame->width_m) * 2 * SL_SLACK_SHARE;
        sl_item child = {frame->direction * nears[i] - frame->back - slack,
                         far + slack,
                         node->min[1 - frame->axis][i] - frame->side - slack,
                         node->max[1 - frame->axis][i] - frame->side + slack,
                         top + slack,
                         node->node[i] ? node->node[i] : node->first[i],
                         node->node[i] != 0,
                         false,
                         0};
        // Slack must not take a child in front of the steps that its parent has passed.
        child.near = child.near > parent->near ? child.near : parent->near;
        child.lanes = (uint16_t)bits_of(
            except(both(open, meet_box(&p->b, &child)), lies_under(&p->b, &child, p->horizon)));
        if (!child.lanes) {
            continue;
        }
        if (child.is_node ? child.number <= parent->number || child.number >= scene->node_count
                          : child.number >= scene->info.object_count) {
            sweep->status = SL_ERROR_FORMAT;
            return;
        }
        enqueue(&sweep->queue, &child);
    }
}

/// A prism higher than the eyes hides from where it starts, and a lower one from where it ends.
static inline void add_step(sl_sweep *sweep, const progress *p, flags open, const sl_item *box,
                            interval through) {
    bool is_high = box->top > 0;
    lanes run = is_high ? subtract(through.from, p->b.back) : subtract(through.to, p->b.front);
    lanes slope = divide(splat(box->top), greater_of(run, splat(TINY_M)));
    lanes depth = is_high ? through.from : greater_of(through.from, through.to);
    // An eye beyond the prism does not look through it.
    flags raises = both(both(open, at_most(p->b.front, through.to)), below(p->horizon, slope));
    if (!bits_of(raises)) {
        return;
    }
    if (!SL_RESERVE(&sweep->steps, sweep->steps.count + 1) ||
        !SL_PUSH(&sweep->pending_steps, (uint32_t)sweep->steps.count)) {
        sweep->status = SL_ERROR_MEMORY;
        return;
    }
    sl_step *step = &sweep->steps.items[sweep->steps.count++];
    store(&step->slope, choose(raises, slope, splat(-INFINITY)));
    store(&step->depth, choose(raises, depth, splat(-INFINITY)));
}

static void add_prisms(sl_sweep *sweep, const progress *p, const sl_item *item) {
    sl_proxy proxy;
    if (!sl_proxy_open(sweep->scene, item->number, &proxy)) {
        sweep->status = SL_ERROR_FORMAT;
        return;
    }
    placement at = place(&sweep->frame, proxy.header);
    for (const sl_prism_record *prism = NULL; (prism = sl_proxy_next_prism(&proxy));) {
        sl_item box = box_of(&sweep->frame, at, &prism->extent, -at.slack);
        flags open = except(both(flags_of(item->lanes), may_span(&p->b, &box)),
                            lies_under(&p->b, &box, p->horizon));
        if (!bits_of(open) || prism->gap_m > sweep->smallest_gap_m) {
            continue;
        }
        interval through;
        open = both(open, cross_prism(&p->b, &sweep->frame, at, prism, p->single_line, &through));
        add_step(sweep, p, open, &box, through);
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
        if (item.is_node && (patience > 0 || !too_wide)) {
            expand_node(sweep, p, &item);
            continue;
        }
        if (!item.is_node) {
            patience -= too_wide;
            add_prisms(sweep, p, &item);
        }
        if (!SL_PUSH(&pass->survivors, item)) {
            sweep->status = SL_ERROR_MEMORY;
        }
    }
}

/// The beams of `open` in which no step hides what is sighted.
static inline flags clear_of_steps(const sl_sweep *sweep, flags open, sighting seen) {
    for (size_t i = 0; i < sweep->steps.count && bits_of(open); i++) {
        const sl_step *step = &sweep->steps.items[i];
        open = except(open, both(at_most(load(&step->depth), seen.depth),
                                 below(seen.slope, load(&step->slope))));
    }
    return open;
}

/// Returns the beams that may see an object, and notes if one is narrow enough to say that it does.
static uint32_t judge_object(const sl_sweep *sweep, const sl_pass *pass, const beams *b,
                             const sl_item *item, bool *is_visible) {
    sl_proxy proxy;
    *is_visible = !sl_proxy_open(sweep->scene, item->number, &proxy);
    uint32_t doubting = 0;
    for (const sl_outline_record *outline = NULL;
         !*is_visible && (outline = sl_proxy_next_outline(&proxy));) {
        placement at = place(&sweep->frame, proxy.header);
        sl_item box = box_of(&sweep->frame, at, &outline->extent, at.slack);
        flags open = both(flags_of(item->lanes), meet_box(b, &box));
        lanes slope = slope_of(b, splat(box.top > 0 ? box.near : box.far), splat(box.top), 0);
        open = clear_of_steps(sweep, open, (sighting){splat(box.near), slope});
        if (!bits_of(open)) {
            continue;
        }
        sighting seen = sight_outline(b, open, &sweep->frame, at, outline);
        open = clear_of_steps(sweep, below(seen.depth, splat(INFINITY)), seen);
        lanes depth = greater_of(seen.depth, splat(0));
        lanes finest = add(splat(pass->finest_m), multiply(splat(pass->finest_share), depth));
        *is_visible = bits_of(both(open, at_most(width_at(b, depth), finest))) != 0;
        doubting |= bits_of(open);
    }
    return doubting;
}

static void judge_survivors(sl_sweep *sweep, sl_pass *pass, const beams *b) {
    for (size_t i = 0; i < pass->survivors.count; i++) {
        sl_item *item = &pass->survivors.items[i];
        sl_doubt doubt = {SL_DOUBT_NODE, item->lanes, item->near, item->far};
        if (!item->is_node) {
            if (item->is_settled || sl_is_marked(sweep->visible, item->number)) {
                continue;
            }
            bool is_visible = false;
            doubt.object = item->number;
            doubt.lanes = judge_object(sweep, pass, b, item, &is_visible);
            item->is_settled = doubt.lanes == 0;
            if (is_visible) {
                sl_mark(sweep->visible, item->number);
                continue;
            }
        }
        if (doubt.lanes && !SL_PUSH(&pass->doubts, doubt)) {
            sweep->status = SL_ERROR_MEMORY;
        }
    }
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
    progress p = {load_beams(pass->packet), splat(-INFINITY), pass->is_probe};
    sweep->steps.count = 0;
    sweep->pending_steps.count = 0;
    pass->survivors.count = 0;
    pass->doubts.count = 0;
    traverse(sweep, pass, &p);
    judge_survivors(sweep, pass, &p.b);
    if (!pass->is_probe) {
        record_horizons(sweep, pass);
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
