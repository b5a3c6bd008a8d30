// Floods a soup's rooms along a shaft. A sightline touches each portal of a chain of rooms, so if
// no such chain lies in the shaft, no sightline does.
#include "region/probe/probe.h"

#include "base/error.h"
#include "scene/scene.h"

enum {
    MOST_ROOMS = 8192 ///< A shaft that takes more counts as open.
};

/// Covers rounding, and giving the next to a side of the shaft that is level with an axis.
static const double MARGIN_M = 1e-6;
static const double LEAST_WAY_M = 1e-9;

/// `sl_shaft_meets` with the divisions done beforehand. Each side of a stored box bounds the share
/// of the way at which the shaft can touch it, from above or from below.
typedef struct prepared_shaft {
    double origins[6];
    double shares_per_m[6];
    double to_offsets[6];   ///< Zero for a bound from above, and otherwise infinite.
    double from_offsets[6]; ///< Likewise from below.
} prepared_shaft;

static prepared_shaft prepare_shaft(sl_box from, sl_box to) {
    from = sl_box_grow(from, MARGIN_M);
    to = sl_box_grow(to, MARGIN_M);
    prepared_shaft shaft = {0};
    for (int side = 0; side < 6; side++) {
        // A box's low side must not be beyond the shaft's high side, and the reverse.
        const bool is_low = side < 3;
        const double origin = sl_along(is_low ? from.max : from.min, side % 3);
        const double way_m = sl_along(is_low ? to.max : to.min, side % 3) - origin;
        const double rate_m = copysign(sl_max(fabs(way_m), LEAST_WAY_M), way_m);
        const bool is_from_above = is_low == (rate_m < 0);
        shaft.origins[side] = origin;
        shaft.shares_per_m[side] = 1 / rate_m;
        shaft.to_offsets[side] = is_from_above ? 0 : INFINITY;
        shaft.from_offsets[side] = is_from_above ? -INFINITY : 0;
    }
    return shaft;
}

static bool shaft_meets(const prepared_shaft *shaft, const float *box) {
    sl_stretch shares = {0, 1};
    for (int side = 0; side < 6; side++) {
        const double share = (box[side] - shaft->origins[side]) * shaft->shares_per_m[side];
        shares.to = sl_min(shares.to, share + shaft->to_offsets[side]);
        shares.from = sl_max(shares.from, share + shaft->from_offsets[side]);
    }
    return shares.from <= shares.to;
}

/// Moves the room that is nearest the target, from `first` on, to the top of those that wait, so
/// that an open way is soon found.
static void raise_nearest(sl_probe *probe, size_t first, sl_vec3 target) {
    uint32_t *waiting = probe->found.items;
    const size_t top = probe->found.count - 1;
    size_t nearest = top;
    double least_m2 = INFINITY;
    for (size_t i = first; i <= top; i++) {
        const sl_box box = sl_box_of_floats(sl_graph_room(&probe->graph, waiting[i])->box);
        const double distance_m2 = sl_box_distance_squared(box, target);
        nearest = distance_m2 < least_m2 ? i : nearest;
        least_m2 = sl_min(least_m2, distance_m2);
    }
    const uint32_t room = waiting[nearest];
    waiting[nearest] = waiting[top];
    waiting[top] = room;
}

/// Adds the rooms that the shaft leads to from `number`. Returns false when out of memory.
static bool flood_from(sl_probe *probe, uint32_t number, const prepared_shaft *shaft) {
    const sl_graph *graph = &probe->graph;
    const sl_room_record *room = sl_graph_room(graph, number);
    for (uint32_t i = room->first_portal; i < room->first_object && i < graph->link_count; i++) {
        const sl_link_record *link = &graph->links[i];
        if (link->target >= graph->room_count || sl_is_marked(&probe->rooms_seen, link->target) ||
            !shaft_meets(shaft, link->box)) {
            continue;
        }
        sl_mark(&probe->rooms_seen, link->target);
        if (!SL_PUSH(&probe->found, link->target)) {
            return false;
        }
    }
    return true;
}

/// The same for the portals that edits made.
static bool flood_through_breaches(sl_probe *probe, uint32_t number, const prepared_shaft *shaft) {
    size_t count = 0;
    const sl_new_link *links = sl_overlay_links(probe->graph.scene->overlay, number, &count);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const sl_link_record *link = &links[i].record;
        if (links[i].is_portal && !sl_is_marked(&probe->rooms_seen, link->target) &&
            shaft_meets(shaft, link->box)) {
            sl_mark(&probe->rooms_seen, link->target);
            ok = SL_PUSH(&probe->found, link->target);
        }
    }
    return ok;
}

sl_status sl_probe_rooms(sl_probe *probe, const sl_scene *scene, sl_box from, sl_box to,
                         bool *may_see, sl_error *error) {
    sl_graph *graph = &probe->graph;
    SL_TRY(sl_graph_start(graph, scene, from, 0, error));
    if (!sl_marks_reset(&probe->rooms_seen, graph->room_count) ||
        !SL_RESIZE(&probe->found, graph->starts.count)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < graph->starts.count; i++) {
        probe->found.items[i] = graph->starts.items[i].target;
        sl_mark(&probe->rooms_seen, graph->starts.items[i].target);
    }
    const prepared_shaft shaft = prepare_shaft(from, to);
    *may_see = false;
    size_t first_new = 0;
    for (int visited = 0; probe->found.count > 0 && !*may_see; visited++) {
        if (probe->found.count > first_new + 1) {
            raise_nearest(probe, first_new, sl_box_center(to));
        }
        first_new = --probe->found.count;
        const uint32_t room = probe->found.items[first_new];
        *may_see = visited == MOST_ROOMS ||
                   sl_boxes_touch(sl_box_of_floats(sl_graph_room(graph, room)->box), to);
        if (!*may_see && !(flood_from(probe, room, &shaft) &&
                           (!scene->overlay || flood_through_breaches(probe, room, &shaft)))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}
