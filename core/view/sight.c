#include "view/sight.h"

#include "base/error.h"
#include "geometry/vector.h"

bool sl_sight_sees_box(const sl_sight *sight, sl_box box) {
    double distance_m = sqrt(sl_box_distance_squared(box, sight->eye));
    return sl_canvas_sees_box(sl_pass_canvas(sight->pass),
                              sl_box_grow(box, distance_m * SL_SIGHT_NUDGE));
}

bool sl_sight_search(const sl_sight *sight, sl_tree *tree, double reach_m, sl_search *search) {
    search->nodes.count = 0;
    search->items.count = 0;
    if (!tree || sl_tree_root(tree) == SL_NO_NODE) {
        return true;
    }
    sl_tree_settle(tree);
    sl_box close_by = sl_box_grow((sl_box){sight->eye, sight->eye}, reach_m);
    bool has_room = SL_PUSH(&search->nodes, sl_tree_root(tree));
    while (has_room && search->nodes.count > 0) {
        const sl_tree_node *node = sl_tree_open(tree, search->nodes.items[--search->nodes.count]);
        has_room = node != NULL;
        for (uint32_t lane = 0; has_room && lane < node->count; lane++) {
            sl_box box = sl_lane_box(tree, node, lane);
            if (sl_boxes_touch(box, close_by) || sl_sight_sees_box(sight, box)) {
                sl_u32s *list = node->item_lanes >> lane & 1 ? &search->items : &search->nodes;
                has_room = SL_PUSH(list, node->children[lane]);
            }
        }
    }
    return has_room;
}

static sl_status test_object(const sl_sight *sight, sl_world *world, uint32_t slot, bool *is_seen,
                             sl_error *error) {
    sl_canvas *canvas = sl_pass_canvas(sight->pass);
    const sl_body *body = sl_world_body(world, slot);
    *is_seen = sl_sight_sees_box(sight, body->bounds);
    if (*is_seen) {
        SL_TRY(sl_world_load(world, slot, error));
        *is_seen =
            !body->test_model || sl_canvas_sees_model(canvas, body->test_model, &body->placement);
    }
    return SL_OK;
}

sl_status sl_sight_find_objects(const sl_sight *sight, sl_world *world, sl_tree *tree,
                                sl_search *search, sl_u32s *slots, sl_view_counters *counters,
                                sl_error *error) {
    bool has_room = sl_sight_search(sight, tree, 0, search);
    for (size_t i = 0; has_room && i < search->items.count; i++) {
        uint32_t slot = search->items.items[i];
        bool is_seen = false;
        SL_TRY(test_object(sight, world, slot, &is_seen, error));
        counters->objects_tested++;
        counters->objects_culled += !is_seen;
        has_room = !is_seen || SL_PUSH(slots, slot);
        uint32_t child = is_seen ? sl_world_body(world, slot)->first_child : SL_NO_SLOT;
        for (; has_room && child != SL_NO_SLOT; child = sl_world_body(world, child)->next_sibling) {
            has_room = SL_PUSH(&search->items, child);
        }
    }
    return has_room ? SL_OK : SL_FAIL_MEMORY(error);
}
