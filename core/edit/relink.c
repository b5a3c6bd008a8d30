// The file's rooms stay as they are. A removed object leaves one more room, a breach, which opens
// into each room that touched the object: the ball that rolls along a sightline can enter and leave
// its pads nowhere else. An added object joins the rooms that its box meets, and parts none.
#include "base/error.h"
#include "edit/steps.h"
#include "region/soup/graph.h"

/// Covers rounding where the smallest gap is zero: this, and a millionth of the distance.
static const double LEAST_MARGIN_M = 1e-3;
static const double ROUNDING_SHARE = 1e-6;

/// As at import, a solid may have holes in this share of its walls.
static const double MOST_OPEN_SHARE = 0.002;

typedef struct linker {
    const sl_scene *scene;
    sl_change *change;
    uint32_t rock;       ///< The number of that room.
    uint32_t first_room; ///< Of the change's.
    double opened_m2;    ///< Of the walls of solids.
    sl_graph graph;
    sl_u32s near;
} linker;

/// A line is within the gap of the ball's centre, and that within the gap of what it touches.
static sl_box widen(const linker *self, sl_box box) {
    double farthest_m = sl_max(sl_vec3_length(box.min), sl_vec3_length(box.max));
    return sl_box_grow(box, 2 * (self->scene->info.smallest_gap_m + ROUNDING_SHARE * farthest_m) +
                                LEAST_MARGIN_M);
}

static void write_box(sl_box box, float *stored) {
    for (int axis = 0; axis < 3; axis++) {
        stored[axis] = sl_float_down(sl_along(box.min, axis));
        stored[3 + axis] = sl_float_up(sl_along(box.max, axis));
    }
}

/// About the area of the wall that a link of a solid's room is for.
static double wall_area(const sl_room_record *room, const sl_link_record *link) {
    sl_vec3 size = sl_box_size(sl_box_of_floats(link->box));
    return room->flags & (SL_ROOM_IN_SEALED_SOLID | SL_ROOM_IN_LEAKY_SOLID)
               ? sl_max(size.x * size.y, size.z * sl_max(size.x, size.y))
               : 0;
}

static bool add_link(linker *self, uint32_t room, bool is_portal, uint32_t target, sl_box box) {
    sl_new_link link = {room, is_portal, {.target = target}};
    write_box(box, link.record.box);
    return SL_PUSH(&self->change->links, link);
}

static bool add_portals(linker *self, uint32_t room, uint32_t other, sl_box box) {
    return add_link(self, room, true, other, box) && add_link(self, other, true, room, box);
}

static bool open_into_room(linker *self, uint32_t breach, uint32_t object, uint32_t number,
                           sl_box *into_rock) {
    const sl_graph *graph = &self->graph;
    const sl_room_record *room = &graph->rooms[number];
    bool ok = true;
    for (uint32_t i = room->first_object; ok && i < room[1].first_portal && i < graph->link_count;
         i++) {
        if (graph->links[i].target != object) {
            continue;
        }
        self->opened_m2 += wall_area(room, &graph->links[i]);
        sl_box box = widen(self, sl_box_of_floats(graph->links[i].box));
        if (room->flags & SL_ROOM_IN_SEALED_SOLID) {
            *into_rock = sl_box_union(*into_rock, box); // The file has no portals in there.
        } else {
            ok = add_portals(self, breach, number, box);
        }
    }
    return ok;
}

/// Opens a breach into the rooms that the graph has found, and into the change's other breaches.
static bool open_breach(linker *self, uint32_t breach, uint32_t object, sl_box box) {
    sl_box into_rock = sl_box_empty();
    bool ok = true;
    for (size_t i = 0; ok && i < self->graph.starts.count; i++) {
        const sl_link_record *start = &self->graph.starts.items[i];
        if (start->target == self->rock) {
            into_rock = box;
            continue;
        }
        ok = start->target < self->rock
                 ? open_into_room(self, breach, object, start->target, &into_rock)
                 : add_portals(self, breach, start->target, sl_box_of_floats(start->box));
    }
    for (uint32_t other = self->first_room; ok && other < breach; other++) {
        sl_box other_box =
            sl_box_of_floats(self->change->rooms.items[other - self->first_room].box);
        ok = !sl_boxes_touch(box, other_box) ||
             add_portals(self, breach, other, sl_box_common(box, other_box));
    }
    return ok && (into_rock.min.x > into_rock.max.x ||
                  add_link(self, breach, true, self->rock, into_rock));
}

static bool link_if_met(linker *self, uint32_t room, sl_box room_box, uint32_t object,
                        sl_box bounds) {
    sl_box box = widen(self, bounds);
    return !sl_boxes_touch(room_box, box) ||
           add_link(self, room, false, object, sl_box_common(room_box, box));
}

static sl_status add_breach(linker *self, uint32_t object, sl_error *error) {
    sl_box box = widen(self, sl_scene_object_bounds(self->scene, object));
    uint32_t breach = self->first_room + (uint32_t)self->change->rooms.count;
    sl_room_record room = {0};
    write_box(box, room.box);
    SL_TRY(sl_graph_start(&self->graph, self->scene, box, 0, error));
    SL_TRY(sl_find_near(self->scene, widen(self, box), &self->near, error));
    bool ok = SL_PUSH(&self->change->rooms, room) && open_breach(self, breach, object, box);
    // What the removed object covered may be in no other room.
    for (size_t i = 0; ok && i < self->near.count; i++) {
        uint32_t other = self->near.items[i];
        ok = link_if_met(self, breach, box, other, sl_scene_object_bounds(self->scene, other));
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status add_object(linker *self, uint32_t number, sl_error *error) {
    const sl_change *change = self->change;
    uint32_t object = change->first_object + number;
    sl_box bounds = sl_record_bounds(&change->objects.items[number].record);
    SL_TRY(sl_graph_start(&self->graph, self->scene, widen(self, bounds), 0, error));
    bool ok = true;
    for (size_t i = 0; ok && i < self->graph.starts.count; i++) {
        const sl_link_record *start = &self->graph.starts.items[i];
        ok = add_link(self, start->target, false, object, sl_box_of_floats(start->box));
    }
    for (uint32_t i = 0; ok && i < change->rooms.count; i++) {
        ok = link_if_met(self, self->first_room + i, sl_box_of_floats(change->rooms.items[i].box),
                         object, bounds);
    }
    return ok ? SL_OK : SL_FAIL_MEMORY(error);
}

static void judge_solids(linker *self) {
    const sl_graph *graph = &self->graph;
    double all_m2 = 0;
    for (const sl_room_record *room = graph->rooms; room < graph->rooms + self->rock; room++) {
        for (uint32_t i = room->first_object; i < room[1].first_portal && i < graph->link_count;
             i++) {
            all_m2 += wall_area(room, &graph->links[i]);
        }
    }
    self->change->opened_share = self->opened_m2 / all_m2;
    double share = 0;
    for (const sl_change *change = self->change; change; change = change->below) {
        share += change->opened_share;
    }
    self->change->opens_solids = share > MOST_OPEN_SHARE;
}

sl_status sl_relink_rooms(const sl_scene *scene, sl_change *change, sl_error *error) {
    uint32_t rock = (uint32_t)scene->file.sections[SL_SECTION_ROOMS].count - 1;
    linker self = {.scene = scene,
                   .change = change,
                   .rock = rock,
                   .first_room =
                       rock + (scene->overlay ? (uint32_t)scene->overlay->rooms.count : 1)};
    sl_status status = SL_OK;
    for (size_t i = 0; status == SL_OK && i < change->removed.count; i++) {
        uint32_t object = change->removed.items[i];
        status = object < scene->base->info.object_count ? add_breach(&self, object, error) : SL_OK;
    }
    for (uint32_t i = 0; status == SL_OK && i < change->objects.count; i++) {
        status = add_object(&self, i, error);
    }
    if (status == SL_OK && self.opened_m2 > 0 && scene->info.has_solids) {
        judge_solids(&self);
    }
    sl_graph_release(&self.graph);
    SL_RELEASE(&self.near);
    return status;
}
