// Walks the tree of regions, carrying down to each node the visible objects that touch it. A node
// that is hidden, or that none touches, ends the walk. So neither a sun that lights everything nor
// a floor that touches every lamp makes a frame cost in proportion to the world.
#include "view/zones/touches.h"

#include "geometry/vector.h"
#include "view/view.h"
#include "view/zones/influences.h"

typedef struct walk {
    sl_world *world;
    const sl_sight *sight;
    sl_touches *touches;
    sl_view_counters *counters;
    bool may_repeat; ///< Another pass may find the same object.
} walk;

static bool record(const walk *w, uint32_t region, uint32_t slot) {
    sl_touches *touches = w->touches;
    sl_frame_influence fresh = {.id = w->world->influences->list.items[region].id};
    const uint64_t *report =
        sl_map_find_or_add(&touches->report_of_region, region, touches->reports.count);
    if (!report || (*report == touches->reports.count && !SL_PUSH(&touches->reports, fresh))) {
        return false;
    }
    if (w->may_repeat) {
        uint64_t *times = sl_map_find_or_add(&touches->known, *report << 32 | slot, 0);
        if (!times || (*times)++ > 0) {
            return times != NULL;
        }
    }
    touches->reports.items[*report].object_count++;
    return SL_PUSH(&touches->found, (sl_touch){(uint32_t)*report, slot});
}

/// Holds one region against the targets from `first` on.
static bool visit_region(const walk *w, uint32_t region, size_t first) {
    sl_influence *influence = &w->world->influences->list.items[region];
    bool reaches = false;
    w->counters->influences_tested++;
    bool has_room = sl_influence_reaches(w->world, influence, w->sight->report.zone, &reaches);
    for (size_t i = first; has_room && i < w->touches->targets.count; i++) {
        const sl_target *target = &w->touches->targets.items[i];
        // A guest is lit by what reaches its own zone, too.
        uint32_t home = sl_world_body(w->world, target->slot)->zone;
        bool applies = reaches;
        if (!applies && home != w->sight->report.zone) {
            has_room = sl_influence_reaches(w->world, influence, home, &applies);
        }
        if (has_room && applies && sl_influence_touches(influence, target->bounds) &&
            sl_sight_sees_box(w->sight, sl_box_common(influence->bounds, target->bounds))) {
            has_room = record(w, region, target->slot);
        }
    }
    return has_room;
}

/// Appends those of the targets from `first` on that touch `box`.
static bool select_targets(sl_touches *touches, size_t first, sl_box box) {
    size_t end = touches->targets.count;
    if (!SL_RESERVE(&touches->targets, 2 * end - first)) {
        return false;
    }
    sl_target *targets = touches->targets.items;
    for (size_t i = first; i < end; i++) {
        if (sl_boxes_touch(targets[i].bounds, box)) {
            targets[touches->targets.count++] = targets[i];
        }
    }
    return true;
}

/// The recursion is as deep as the tree, which is balanced.
static bool visit_node(const walk *w, uint32_t number, size_t first) {
    sl_tree *tree = w->world->influences->tree;
    const sl_tree_node *opened = sl_tree_open(tree, number);
    if (!opened) {
        return false;
    }
    const sl_tree_node node = *opened;
    size_t end = w->touches->targets.count;
    bool has_room = true;
    for (uint32_t lane = 0; has_room && lane < node.count; lane++) {
        sl_box box = sl_lane_box(tree, &node, lane);
        has_room = select_targets(w->touches, first, box);
        if (w->touches->targets.count > end && sl_sight_sees_box(w->sight, box)) {
            has_room = node.item_lanes >> lane & 1 ? visit_region(w, node.children[lane], end)
                                                   : visit_node(w, node.children[lane], end);
        }
        w->touches->targets.count = end;
    }
    return has_room;
}

static bool visit_sight(sl_view *view, sl_world *world, const sl_sight *sight) {
    sl_touches *touches = &view->touches;
    if (!SL_RESIZE(&touches->targets, sight->slot_count)) {
        return false;
    }
    for (size_t i = 0; i < sight->slot_count; i++) {
        uint32_t slot = view->slots.items[sight->first_slot + i];
        touches->targets.items[i] = (sl_target){sl_world_body(world, slot)->bounds, slot};
    }
    const walk w = {world, sight, touches, &view->counters, view->sights.count > 1};
    uint32_t root = sl_tree_root(world->influences->tree);
    return root == SL_NO_NODE || sight->slot_count == 0 || visit_node(&w, root, 0);
}

/// Gives each report its run of ids.
static bool group_by_region(sl_touches *touches, const sl_world *world) {
    if (!SL_RESIZE(&touches->ids, touches->found.count)) {
        return false;
    }
    size_t start = 0;
    for (size_t i = 0; i < touches->reports.count; i++) {
        sl_frame_influence *report = &touches->reports.items[i];
        report->objects = touches->ids.items + start;
        start += report->object_count;
        report->object_count = 0;
    }
    for (size_t i = 0; i < touches->found.count; i++) {
        sl_frame_influence *report = &touches->reports.items[touches->found.items[i].report];
        size_t at = (size_t)(report->objects - touches->ids.items) + report->object_count++;
        touches->ids.items[at] = sl_world_body(world, touches->found.items[i].slot)->id;
    }
    return true;
}

bool sl_touches_find(sl_view *view, sl_world *world) {
    sl_touches *touches = &view->touches;
    touches->reports.count = 0;
    touches->found.count = 0;
    sl_map_clear(&touches->report_of_region);
    sl_map_clear(&touches->known);
    sl_tree_settle(world->influences->tree);
    for (size_t i = 0; i < view->sights.count; i++) {
        if (!visit_sight(view, world, &view->sights.items[i])) {
            return false;
        }
    }
    return group_by_region(touches, world);
}

void sl_touches_release(sl_touches *touches) {
    SL_RELEASE(&touches->reports);
    SL_RELEASE(&touches->ids);
    SL_RELEASE(&touches->found);
    sl_map_release(&touches->report_of_region);
    sl_map_release(&touches->known);
    SL_RELEASE(&touches->targets);
}
