#include "region/soup/graph.h"

#include "base/error.h"
#include "region/soup/facet.h"
#include "scene/scene.h"

#include <string.h>

typedef struct finder {
    sl_graph *graph;
    const sl_scene *scene;
    sl_box bounds;
    uint32_t shunned;
} finder;

static bool add_start(const finder *self, uint32_t room) {
    const sl_room_record *record = sl_graph_room(self->graph, room);
    sl_link_record start = {.target = room};
    bool counts = !(record->flags & self->shunned);
    for (int axis = 0; axis < 3; axis++) {
        start.box[axis] = fmaxf(record->box[axis], sl_float_down(sl_along(self->bounds.min, axis)));
        start.box[3 + axis] =
            fminf(record->box[3 + axis], sl_float_up(sl_along(self->bounds.max, axis)));
        counts = counts && start.box[axis] <= start.box[3 + axis];
    }
    return !counts || SL_PUSH(&self->graph->starts, start);
}

/// Searches the subtree that runs from `number` up to `end`.
static sl_status find_starts(const finder *self, size_t number, size_t end, int depth,
                             sl_error *error) {
    const sl_tile_record *tiles = self->scene->file.sections[SL_SECTION_TILES].records;
    if (number >= end || depth == SL_DEEPEST_TILE) {
        return sl_scene_fail_damaged(self->scene, error);
    }
    const sl_tile_record *tile = &tiles[number];
    bool is_leaf = tile->axis == SL_TILE_LEAF;
    if (is_leaf ? (uint64_t)tile->first + tile->room_count > self->graph->file_room_count
                : tile->axis > SL_TILE_LEAF || tile->first <= number || tile->first >= end) {
        return sl_scene_fail_damaged(self->scene, error);
    }
    for (uint32_t i = 0; is_leaf && i < tile->room_count; i++) {
        if (!add_start(self, tile->first + i)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    if (!is_leaf && sl_along(self->bounds.min, (int)tile->axis) <= tile->lower_end) {
        SL_TRY(find_starts(self, number + 1, tile->first, depth + 1, error));
    }
    if (!is_leaf && sl_along(self->bounds.max, (int)tile->axis) >= tile->upper_end) {
        SL_TRY(find_starts(self, tile->first, end, depth + 1, error));
    }
    return SL_OK;
}

bool sl_extend_with_zeros(sl_u32s *numbers, size_t count) {
    size_t old_count = numbers->count;
    if (count > old_count) {
        if (!SL_RESIZE(numbers, count)) {
            return false;
        }
        memset(numbers->items + old_count, 0, (count - old_count) * sizeof *numbers->items);
    }
    return true;
}

/// The file keeps a sealed solid's rooms along its walls, and none deeper in.
static bool meets_rock(const sl_graph *graph) {
    bool meets = graph->starts.count == 0;
    for (size_t i = 0; !meets && i < graph->starts.count; i++) {
        meets = graph->rooms[graph->starts.items[i].target].flags & SL_ROOM_IN_SEALED_SOLID;
    }
    return meets;
}

sl_status sl_graph_start(sl_graph *graph, const sl_scene *scene, sl_box bounds, uint32_t shunned,
                         sl_error *error) {
    const sl_section *sections = scene->file.sections;
    if (sections[SL_SECTION_ROOMS].count == 0) {
        return sl_scene_fail_damaged(scene, error);
    }
    graph->rooms = sections[SL_SECTION_ROOMS].records;
    graph->links = sections[SL_SECTION_LINKS].records;
    const sl_new_rooms *added = scene->overlay ? &scene->overlay->rooms : &(sl_new_rooms){0};
    graph->scene = scene;
    graph->added_rooms = added->items;
    graph->file_room_count = (uint32_t)sections[SL_SECTION_ROOMS].count - 1;
    graph->room_count = graph->file_room_count + (uint32_t)added->count;
    graph->link_count = (uint32_t)sections[SL_SECTION_LINKS].count;
    graph->object_count = scene->info.object_count;
    graph->starts.count = 0;
    if (!sl_extend_with_zeros(&graph->node_of_room, graph->room_count)) {
        return SL_FAIL_MEMORY(error);
    }
    bool solids_are_open = scene->overlay && scene->overlay->solids_are_open;
    const finder self = {graph, scene, bounds, solids_are_open ? 0 : shunned};
    SL_TRY(find_starts(&self, 0, sections[SL_SECTION_TILES].count, 0, error));
    uint32_t rock = graph->file_room_count;
    for (uint32_t room = solids_are_open && meets_rock(graph) ? rock : rock + 1;
         room < graph->room_count; room++) {
        if (!add_start(&self, room)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return SL_OK;
}

/// There must be room for one more node.
static uint32_t node_for(sl_graph *graph, uint32_t room) {
    uint32_t node = graph->node_of_room.items[room];
    if (node >= graph->nodes.count || graph->room_of_node.items[node] != room) {
        node = graph->node_of_room.items[room] = (uint32_t)graph->nodes.count++;
        graph->nodes.items[node] = (sl_graph_node){0};
        graph->room_of_node.items[graph->room_of_node.count++] = room;
    }
    return node;
}

static bool reserve(sl_graph *graph, size_t more) {
    return graph->edges.count + more < UINT32_MAX &&
           SL_RESERVE(&graph->edges, graph->edges.count + more) &&
           SL_RESERVE(&graph->nodes, graph->nodes.count + more) &&
           SL_RESERVE(&graph->room_of_node, graph->nodes.count + more);
}

/// Appends an edge with the part of `box` that is not behind the cell, or gives NULL if none is.
static sl_edge *add_edge(sl_graph *graph, const float *box) {
    sl_edge *edge = &graph->edges.items[graph->edges.count];
    bool is_ahead = true;
    for (int axis = 0; axis < 3; axis++) {
        bool mirrored = graph->octant >> axis & 1;
        float low = mirrored ? -box[3 + axis] : box[axis];
        edge->box[axis] = low > graph->back[axis] ? low : graph->back[axis];
        edge->box[3 + axis] = mirrored ? -box[axis] : box[3 + axis];
        is_ahead &= edge->box[3 + axis] >= graph->back[axis];
    }
    graph->edges.count += is_ahead;
    return is_ahead ? edge : NULL;
}

bool sl_graph_turn(sl_graph *graph, uint32_t octant, sl_box bounds) {
    graph->octant = octant;
    graph->nodes.count = graph->edges.count = graph->room_of_node.count = 0;
    for (int axis = 0; axis < 3; axis++) {
        graph->back[axis] = sl_float_down(octant >> axis & 1 ? -sl_along(bounds.max, axis)
                                                             : sl_along(bounds.min, axis));
    }
    if (!reserve(graph, graph->starts.count)) {
        return false;
    }
    for (size_t i = 0; i < graph->starts.count; i++) {
        sl_edge *edge = add_edge(graph, graph->starts.items[i].box);
        if (edge) {
            edge->target = node_for(graph, graph->starts.items[i].target);
        }
    }
    graph->start_count = graph->edges.count;
    return true;
}

static void add_portals(sl_graph *graph, uint32_t first, uint32_t end, bool forward) {
    for (const sl_link_record *link = graph->links + first; link < graph->links + end; link++) {
        uint32_t axis = link->face / 2;
        bool climbs = (link->face ^ graph->octant >> (axis & 3)) & 1;
        sl_edge *edge = climbs == forward && axis < 3 && link->target < graph->file_room_count
                            ? add_edge(graph, link->box)
                            : NULL;
        if (edge) {
            edge->target = node_for(graph, link->target);
            edge->axis = axis;
        }
    }
}

static void add_object(sl_graph *graph, const sl_link_record *link, const sl_marks *settled) {
    bool wanted = link->target < graph->object_count && !sl_is_marked(settled, link->target);
    sl_edge *edge = wanted ? add_edge(graph, link->box) : NULL;
    if (edge) {
        edge->target = link->target;
    }
}

static void add_every_object(sl_graph *graph, const sl_marks *settled) {
    for (uint32_t object = 0; object < graph->object_count; object++) {
        const sl_object_record *record = sl_scene_record(graph->scene, object);
        sl_link_record link = {.target = object};
        memcpy(link.box, record->min, sizeof record->min);
        memcpy(link.box + 3, record->max, sizeof record->max);
        add_object(graph, &link, settled);
    }
}

static void add_new_portals(sl_graph *graph, const sl_new_link *links, size_t count) {
    for (size_t i = 0; i < count; i++) {
        sl_edge *edge = links[i].is_portal ? add_edge(graph, links[i].record.box) : NULL;
        if (edge) {
            edge->target = node_for(graph, links[i].record.target);
            edge->axis = 0;
        }
    }
}

bool sl_graph_open(sl_graph *graph, uint32_t node, const sl_marks *settled) {
    static const sl_room_record NO_LINKS[2];
    uint32_t number = graph->room_of_node.items[node];
    const sl_room_record *room = number < graph->file_room_count ? &graph->rooms[number] : NO_LINKS;
    bool is_rock = number == graph->file_room_count;
    size_t new_count = 0;
    const sl_new_link *new_links = sl_overlay_links(graph->scene->overlay, number, &new_count);
    uint32_t end =
        room[1].first_portal < graph->link_count ? room[1].first_portal : graph->link_count;
    uint32_t middle = room->first_object < end ? room->first_object : end;
    uint32_t first = room->first_portal < middle ? room->first_portal : middle;
    if (!reserve(graph, end - first + new_count + (is_rock ? graph->object_count : 0))) {
        return false;
    }
    sl_graph_node opened = {.forward = (uint32_t)graph->edges.count};
    add_portals(graph, first, middle, true);
    add_new_portals(graph, new_links, new_count);
    opened.backward = (uint32_t)graph->edges.count;
    add_portals(graph, first, middle, false);
    opened.objects = (uint32_t)graph->edges.count;
    for (const sl_link_record *link = graph->links + middle; link < graph->links + end; link++) {
        add_object(graph, link, settled);
    }
    for (size_t i = 0; i < new_count; i++) {
        if (!new_links[i].is_portal) {
            add_object(graph, &new_links[i].record, settled);
        }
    }
    if (is_rock) {
        add_every_object(graph, settled);
    }
    opened.end = (uint32_t)graph->edges.count;
    graph->nodes.items[node] = opened;
    return true;
}

void sl_graph_release(sl_graph *graph) {
    SL_RELEASE(&graph->starts);
    SL_RELEASE(&graph->nodes);
    SL_RELEASE(&graph->edges);
    SL_RELEASE(&graph->room_of_node);
    SL_RELEASE(&graph->node_of_room);
}
