/// The flood, written once over the lanes and the beam sets of the headers included before it.
#ifndef SL_REGION_SOUP_FLOOD_KERNEL_H
#define SL_REGION_SOUP_FLOOD_KERNEL_H

#include "region/soup/flood.h"

#include <math.h>
#include <string.h>

/// A view, held in registers.
typedef struct strips {
    lanes low;
    lanes low_slope;
    lanes high;
    lanes high_slope;
    size_t axis;
} strips;

typedef struct packet {
    strips views[2];
    size_t axis;
} packet;

static inline strips load_strips(const sl_view *view, uint32_t axis) {
    return (strips){load_row(view->low), load_row(view->low_slope), load_row(view->high),
                    load_row(view->high_slope), axis % 3};
}

static inline uint32_t strips_at(const strips *view, const float *box, lanes near, lanes far) {
    lanes low = add(view->low, multiply(view->low_slope, near));
    lanes high = add(view->high, multiply(view->high_slope, far));
    return bits_of(
        both(at_most(low, splat(box[3 + view->axis])), at_most(splat(box[view->axis]), high)));
}

/// Those of `beams` that touch the box.
static inline beam_set beams_at(const packet *lines, beam_set beams, const float *box) {
    lanes near = splat(box[lines->axis]);
    lanes far = splat(box[3 + lines->axis]);
    return beams_both(beams, beams_crossing(strips_at(&lines->views[0], box, near, far),
                                            strips_at(&lines->views[1], box, near, far)));
}

/// Gives the nodes that the graph has gained their visits.
static inline bool add_visits(sl_flood *flood) {
    size_t old_count = flood->visits.count;
    size_t count = flood->graph.nodes.count;
    if (count > old_count) {
        if (!SL_RESIZE(&flood->visits, count) || !SL_RESERVE(&flood->listed, count + 1)) {
            return false;
        }
        memset(flood->visits.items + old_count, 0, (count - old_count) * sizeof(sl_visit));
    }
    return true;
}

/// Opens a node if need be, lists it, and makes room in the queue for all that it leads to.
static inline bool enter(sl_flood *flood, uint32_t node) {
    if (!flood->graph.nodes.items[node].forward &&
        !(sl_graph_open(&flood->graph, node, flood->settled) && add_visits(flood))) {
        return false;
    }
    sl_visit *visit = &flood->visits.items[node];
    flood->listed.items[flood->listed.count] = node;
    flood->listed.count += !visit->is_listed;
    visit->is_listed = true;
    const sl_graph_node *edges = &flood->graph.nodes.items[node];
    return SL_RESERVE(&flood->queue, flood->queue.count + (edges->backward - edges->forward) + 1);
}

/// Adds beams to a node, and queues it if it gains any. With no branch, as there is no guessing it.
static inline size_t arrive(sl_visit *visits, uint32_t node, beam_set beams, uint32_t *queue,
                            size_t queued) {
    sl_visit *visit = &visits[node];
    beam_set held = load_beams(&visit->beams);
    uint8_t gains = beams_any(beams_except(beams, held));
    uint8_t was_queued = visit->is_queued;
    store_beams(&visit->beams, beams_either(held, beams));
    visit->is_queued = was_queued | gains;
    queue[queued] = node;
    return queued + (gains & ~was_queued & 1U);
}

static inline void pass(sl_flood *flood, const packet *lines, beam_set beams, size_t first,
                        size_t end) {
    const sl_edge *edges = flood->graph.edges.items;
    sl_visit *visits = flood->visits.items;
    uint32_t *queue = flood->queue.items;
    size_t queued = flood->queue.count;
    for (size_t i = first; i < end; i++) {
        queued =
            arrive(visits, edges[i].target, beams_at(lines, beams, edges[i].box), queue, queued);
    }
    flood->queue.count = queued;
    flood->work += end - first;
}

/// First in, first out: most of what a node will get has arrived by the time that it is its turn.
static inline bool flow_forward(sl_flood *flood, const packet *lines) {
    for (size_t next = 0; next < flood->queue.count; next++) {
        uint32_t node = flood->queue.items[next];
        if (!enter(flood, node)) {
            return false;
        }
        sl_visit *visit = &flood->visits.items[node];
        const sl_graph_node *edges = &flood->graph.nodes.items[node];
        visit->is_queued = false;
        visit->may_turn = true;
        pass(flood, lines, load_beams(&visit->beams), edges->forward, edges->backward);
    }
    flood->queue.count = 0;
    return true;
}

/// The detour after a portal, of which `box` is the part in the band of `from`. An axis is free
/// again once the way is in a room that reaches above the band.
static inline sl_detour detour_beyond(const sl_flood *flood, const sl_detour *from,
                                      const sl_edge *portal, const float *box, bool is_back) {
    const sl_graph *graph = &flood->graph;
    const float *room = sl_graph_room(graph, graph->room_of_node.items[portal->target])->box;
    sl_detour next = {.node = portal->target};
    for (uint32_t axis = 0; axis < 3; axis++) {
        const float *band = is_back && axis == portal->axis ? box : from->band;
        bool is_held =
            (graph->octant >> axis & 1 ? -room[axis] : room[3 + axis]) <= band[3 + axis] &&
            band[3 + axis] < INFINITY;
        next.axes |= (uint32_t)is_held << axis;
        next.band[axis] = is_held ? band[axis] : -INFINITY;
        next.band[3 + axis] = is_held ? band[3 + axis] : INFINITY;
    }
    return next;
}

static inline bool take_detour(sl_flood *flood, sl_detour next, beam_set beams) {
    if (next.axes == 0) {
        flood->queue.count =
            arrive(flood->visits.items, next.node, beams, flood->queue.items, flood->queue.count);
        return true;
    }
    uint32_t *first = &flood->visits.items[next.node].detour;
    uint32_t number = *first;
    while (number && flood->detours.items[number - 1].axes != next.axes) {
        number = flood->detours.items[number - 1].next;
    }
    if (!number) {
        next.next = *first;
        if (!SL_PUSH(&flood->detours, next)) {
            return false;
        }
        number = *first = (uint32_t)flood->detours.count;
    }
    sl_detour *detour = &flood->detours.items[number - 1];
    beam_set held = load_beams(&detour->beams);
    bool gains = beams_any(beams_except(beams, held));
    store_beams(&detour->beams, beams_either(held, beams));
    for (int low = 0, high = 3; low < 3; low++, high++) {
        bool lower = next.band[low] < detour->band[low];
        bool higher = next.band[high] > detour->band[high];
        detour->band[low] = lower ? next.band[low] : detour->band[low];
        detour->band[high] = higher ? next.band[high] : detour->band[high];
        gains |= lower | higher;
    }
    bool joins = gains && !detour->is_queued;
    detour->is_queued |= gains;
    return !joins || SL_PUSH(&flood->detour_queue, number - 1);
}

/// Those of a detour's beams that touch the part of `box` in its band, which is put in `part`.
static inline beam_set beams_in_band(const packet *lines, const sl_detour *detour, const float *box,
                                     float *part) {
    bool meets = true;
    for (int low = 0, high = 3; low < 3; low++, high++) {
        part[low] = box[low] > detour->band[low] ? box[low] : detour->band[low];
        part[high] = box[high] < detour->band[high] ? box[high] : detour->band[high];
        meets &= part[low] <= part[high];
    }
    return meets ? beams_at(lines, load_beams(&detour->beams), part) : beams_crossing(0, 0);
}

/// Beams that are in the next node already need no detour there.
static inline bool follow_detour(sl_flood *flood, const packet *lines, const sl_detour *from) {
    sl_graph_node edges = flood->graph.nodes.items[from->node];
    bool ok = true;
    for (size_t i = edges.forward; ok && i < edges.objects; i++) {
        const sl_edge *portal = &flood->graph.edges.items[i];
        float part[6];
        beam_set through = beams_except(beams_in_band(lines, from, portal->box, part),
                                        load_beams(&flood->visits.items[portal->target].beams));
        if (beams_any(through)) {
            ok = take_detour(flood, detour_beyond(flood, from, portal, part, i >= edges.backward),
                             through);
        }
    }
    flood->work += edges.objects - edges.forward;
    return ok;
}

static const sl_detour NO_DETOUR = {
    .band = {-INFINITY, -INFINITY, -INFINITY, INFINITY, INFINITY, INFINITY}};

static inline bool turn_back(sl_flood *flood, const packet *lines, uint32_t node) {
    sl_graph_node edges = flood->graph.nodes.items[node];
    beam_set beams = load_beams(&flood->visits.items[node].beams);
    bool ok = true;
    for (size_t i = edges.backward; ok && i < edges.objects; i++) {
        const sl_edge *portal = &flood->graph.edges.items[i];
        beam_set through = beams_at(
            lines, beams_except(beams, load_beams(&flood->visits.items[portal->target].beams)),
            portal->box);
        if (beams_any(through)) {
            ok = take_detour(flood, detour_beyond(flood, &NO_DETOUR, portal, portal->box, true),
                             through);
        }
    }
    flood->work += edges.objects - edges.backward;
    return ok;
}

/// Leaves in the queue the nodes in which detours end.
static inline bool flow_back(sl_flood *flood, const packet *lines) {
    bool ok = true;
    for (size_t i = 0; ok && i < flood->listed.count; i++) {
        uint32_t node = flood->listed.items[i];
        if (flood->visits.items[node].may_turn) {
            flood->visits.items[node].may_turn = false;
            ok = turn_back(flood, lines, node);
        }
    }
    for (size_t next = 0; ok && next < flood->detour_queue.count; next++) {
        flood->detours.items[flood->detour_queue.items[next]].is_queued = false;
        sl_detour from = flood->detours.items[flood->detour_queue.items[next]];
        ok = enter(flood, from.node) && follow_detour(flood, lines, &from);
    }
    flood->detour_queue.count = 0;
    return ok;
}

/// Touches with a node's own beams if `detour` is NULL. Drops the edges to settled objects.
static inline bool touch_objects(sl_flood *flood, const packet *lines, uint32_t number,
                                 const sl_detour *detour, sl_touches *objects) {
    sl_graph_node *node = &flood->graph.nodes.items[number];
    sl_edge *edges = flood->graph.edges.items;
    for (uint32_t i = node->end; i-- > node->objects;) {
        uint32_t object = edges[i].target;
        if (sl_is_marked(flood->settled, object)) {
            edges[i] = edges[--node->end];
            continue;
        }
        float part[6];
        beam_set touching =
            detour ? beams_in_band(lines, detour, edges[i].box, part)
                   : beams_at(lines, load_beams(&flood->visits.items[number].beams), edges[i].box);
        if (!beams_any(touching)) {
            continue;
        }
        uint32_t *place = &flood->place_of_object.items[object];
        if (*place >= objects->count || objects->items[*place].target != object) {
            *place = (uint32_t)objects->count;
            if (!SL_PUSH(objects, (sl_touch){.target = object})) {
                return false;
            }
        }
        sl_beams *held = &objects->items[*place].beams;
        store_beams(held, beams_either(load_beams(held), touching));
    }
    return true;
}

/// Also puts the visits back to zero.
static inline bool collect(sl_flood *flood, const packet *lines, sl_touches *nodes,
                           sl_touches *objects) {
    objects->count = 0;
    bool ok = SL_RESIZE(nodes, flood->listed.count);
    for (size_t i = 0; ok && i < flood->listed.count; i++) {
        uint32_t node = flood->listed.items[i];
        sl_visit *visit = &flood->visits.items[node];
        beam_set beams = load_beams(&visit->beams);
        ok = touch_objects(flood, lines, node, NULL, objects);
        for (uint32_t number = visit->detour; ok && number;
             number = flood->detours.items[number - 1].next) {
            beams = beams_either(beams, load_beams(&flood->detours.items[number - 1].beams));
            ok = touch_objects(flood, lines, node, &flood->detours.items[number - 1], objects);
        }
        store_beams(&nodes->items[i].beams, beams);
        nodes->items[i].target = node;
        *visit = (sl_visit){0};
    }
    return ok;
}

static inline bool run_flood(sl_flood *flood, sl_touches *nodes, sl_touches *objects) {
    const packet lines = {{load_strips(&flood->views[0], flood->axis + 1),
                           load_strips(&flood->views[1], flood->axis + 2)},
                          flood->axis};
    size_t start_count = flood->graph.start_count;
    flood->queue.count = flood->listed.count = flood->detours.count = flood->detour_queue.count = 0;
    bool ok = add_visits(flood) && SL_RESERVE(&flood->queue, start_count + 1);
    if (ok) {
        pass(flood, &lines, load_beams(&flood->beams), 0, start_count);
    }
    while (ok && flood->queue.count > 0) {
        ok = flow_forward(flood, &lines) && flow_back(flood, &lines);
    }
    return ok && collect(flood, &lines, nodes, objects);
}

#endif
