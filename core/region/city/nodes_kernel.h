/// Opens nodes of the hierarchy. Include one of the lanes headers first.
#ifndef SL_REGION_CITY_NODES_KERNEL_H
#define SL_REGION_CITY_NODES_KERNEL_H

#include "region/city/horizon_kernel.h"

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

    // A box is hidden from every beam if it is under the lowest horizon from the worst-placed run.
    lanes horizon = least_among(flags_of(parent->lanes), p->horizon);
    lanes run = choose(below(splat(0), top), subtract(near, p->latest_back),
                       subtract(far, p->earliest_front));
    flags hidden = below(top, multiply(horizon, greater_of(run, splat(TINY_M))));
    uint32_t used =
        node->child_count < SL_NODE_WIDTH ? (1U << node->child_count) - 1 : SL_ALL_LANES;
    return used & bits_of(except(meet_boxes(&p->hull, near, far, low_v, high_v), hidden));
}

static inline bool holds_candidate(const sl_sweep *sweep, const sl_node *node, int child) {
    uint32_t end = node->first[child + 1];
    if ((!sweep->candidates && !sweep->covers) || end > sweep->scene->info.object_count ||
        node->first[child] >= sweep->scene->base->info.object_count) {
        return true;
    }
    return !sl_cover_is_taken(sweep->covers, node->first[child], end) &&
           (!sweep->candidates || sl_any_marked(sweep->candidates, node->first[child], end));
}

/// A large scene is seldom in the processor's caches, and an item waits a while in the queue.
static inline void prefetch(const sl_scene *scene, const sl_item *item) {
    if (item->is_node) {
        const char *node = (const char *)sl_scene_node_at(scene, item->number);
        for (size_t at = 0; at < sizeof(sl_node); at += SL_CACHE_LINE_BYTES) {
            __builtin_prefetch(node + at);
        }
    } else if (item->number < scene->base->info.object_count) {
        sl_proxy_prefetch(scene, item->number);
    }
}

static void expand_node(sl_sweep *sweep, const progress *p, const sl_item *parent) {
    const sl_scene *scene = sweep->scene;
    const sl_node *node = sl_scene_node_at(scene, parent->number);
    if (!SL_RESERVE(&sweep->queue, sweep->queue.count + SL_NODE_WIDTH)) {
        sweep->status = SL_ERROR_MEMORY;
        return;
    }
    children boxes;
    for (uint32_t left = sift_children(&sweep->frame, node, p, parent, &boxes); left;
         left &= left - 1) {
        int i = __builtin_ctz(left);
        uint16_t doubts = holds_candidate(sweep, node, i) ? SL_ALL_LANES : 0;
        const sl_item child = {boxes.near.lane[i],  boxes.far.lane[i],
                               boxes.low_v.lane[i], boxes.high_v.lane[i],
                               boxes.top.lane[i],   node->node[i] ? node->node[i] : node->first[i],
                               parent->lanes,       doubts,
                               node->node[i] != 0};
        if (child.is_node ? child.number <= parent->number || child.number >= scene->node_count
                          : child.number >= scene->info.object_count) {
            sweep->status = SL_ERROR_FORMAT;
            return;
        }
        prefetch(scene, &child);
        enqueue(&sweep->queue, &child);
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
        bool is_known = !node->node[i] && sl_is_marked(sweep->visible, node->first[i]);
        if (is_known || !holds_candidate(sweep, node, i)) {
            continue;
        }
        if (node->node[i]) {
            const sl_item child = {
                .near = boxes.near.lane[i], .number = node->node[i], .lanes = item->lanes};
            concede_node(sweep, p, &child, depth + 1);
        } else {
            sl_sweep_mark(sweep, node->first[i]);
        }
    }
}

static void concede(sl_sweep *sweep, const sl_pass *pass, uint32_t among) {
    progress p = begin_progress(pass->packet, among, load(&pass->horizon_at_doubts), false);
    for (size_t i = 0; i < pass->doubts.count; i++) {
        sl_item doubt = pass->survivors.items[pass->doubts.items[i]];
        doubt.lanes = doubt.doubts & (uint16_t)among;
        if (doubt.lanes && doubt.is_node) {
            concede_node(sweep, &p, &doubt, 0);
        } else if (doubt.lanes) {
            sl_sweep_mark(sweep, doubt.number);
        }
    }
}

#endif
