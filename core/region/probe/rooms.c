// Floods a soup's rooms along a shaft. A sightline touches each portal of a chain of rooms, so if
// no such chain lies in the shaft, no sightline does.
#include "region/probe/probe.h"

#include "base/error.h"
#include "scene/scene.h"

enum {
    MOST_ROOMS = 8192 ///< A shaft that takes more counts as open.
};

static sl_box box_of(const float *box) {
    return (sl_box){{box[0], box[1], box[2]}, {box[3], box[4], box[5]}};
}

/// Adds the rooms that the shaft leads to from `number`. Returns false when out of memory.
static bool flood_from(sl_probe *probe, uint32_t number, sl_box from, sl_box to) {
    const sl_graph *graph = &probe->graph;
    const sl_room_record *room = sl_graph_room(graph, number);
    const sl_vec3 target = sl_box_center(to);
    const size_t first = probe->found.count;
    double least_m2 = INFINITY;
    for (uint32_t i = room->first_portal; i < room->first_object && i < graph->link_count; i++) {
        const sl_link_record *link = &graph->links[i];
        if (link->target >= graph->room_count || sl_is_marked(&probe->rooms_seen, link->target) ||
            !sl_shaft_meets(from, to, box_of(link->box))) {
            continue;
        }
        sl_mark(&probe->rooms_seen, link->target);
        if (!SL_PUSH(&probe->found, link->target)) {
            return false;
        }
        // The one that is nearest the target stays on top, so that an open way is soon found.
        const double distance_m2 = sl_box_distance_squared(box_of(link->box), target);
        uint32_t *top = &probe->found.items[probe->found.count - 1];
        if (probe->found.count > first + 1 && distance_m2 > least_m2) {
            top[0] = top[-1];
            top[-1] = link->target;
        }
        least_m2 = sl_min(least_m2, distance_m2);
    }
    return true;
}

/// The same for the portals that edits made.
static bool flood_through_breaches(sl_probe *probe, uint32_t number, sl_box from, sl_box to) {
    size_t count = 0;
    const sl_new_link *links = sl_overlay_links(probe->graph.scene->overlay, number, &count);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const sl_link_record *link = &links[i].record;
        if (links[i].is_portal && !sl_is_marked(&probe->rooms_seen, link->target) &&
            sl_shaft_meets(from, to, box_of(link->box))) {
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
    *may_see = false;
    for (int visited = 0; probe->found.count > 0 && !*may_see; visited++) {
        const uint32_t room = probe->found.items[--probe->found.count];
        *may_see =
            visited == MOST_ROOMS || sl_boxes_touch(box_of(sl_graph_room(graph, room)->box), to);
        if (!*may_see &&
            !(flood_from(probe, room, from, to) && flood_through_breaches(probe, room, from, to))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}
