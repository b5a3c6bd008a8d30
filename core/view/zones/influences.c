#include "view/zones/influences.h"

#include "base/options.h"
#include "view/zones/placing.h"
#include "view/zones/portals.h"

#include <inttypes.h>

void sl_influences_destroy(sl_influences *influences) {
    if (!influences) {
        return;
    }
    for (size_t i = 0; i < influences->list.count; i++) {
        SL_RELEASE(&influences->list.items[i].reached);
    }
    sl_roster_release(&influences->roster);
    SL_RELEASE(&influences->list);
    sl_tree_destroy(influences->tree);
    free(influences);
}

/// Changes nothing on failure.
static sl_status place(sl_influence *influence, const sl_affine *placement, sl_error *error) {
    sl_box own_bounds = sl_box_grow(influence->box, influence->radius_m);
    sl_affine to_own;
    sl_status status = placement
                           ? sl_invert_placement(placement, "placement", own_bounds, &to_own, error)
                           : SL_FAIL(error, SL_ERROR_ARGUMENT, "it needs a placement");
    if (status != SL_OK) {
        sl_error_prefix(error, "region %" PRIu64, influence->id);
        return status;
    }
    influence->to_own = to_own;
    influence->bounds = sl_affine_box(placement, own_bounds);
    influence->reached.count = 0;
    return SL_OK;
}

static bool reserve_influence(sl_world *world) {
    if (!world->influences) {
        sl_influences *made = calloc(1, sizeof *made);
        sl_tree *tree = sl_tree_create();
        if (!made || !tree) {
            free(made);
            sl_tree_destroy(tree);
            return false;
        }
        *made = (sl_influences){.roster.last_handle = SL_INFLUENCE_HANDLES, .tree = tree};
        world->influences = made;
    }
    sl_influences *influences = world->influences;
    return SL_RESERVE(&influences->list, influences->list.count + 1) &&
           sl_tree_reserve(influences->tree, 1);
}

sl_status sl_world_add_influence(sl_world *world, const sl_influence_options *options,
                                 sl_handle *handle, sl_error *error) {
    sl_influence_options own = SL_INFLUENCE_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    if (!sl_vec3_is_finite(own.box.min) || !sl_vec3_is_finite(own.box.max) ||
        !sl_box_holds(own.box, (sl_box){own.box.max, own.box.min}) ||
        !(own.radius_m >= 0 && isfinite(own.radius_m))) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "region %" PRIu64 ": its box and radius must be finite, with no min above "
                       "its max and no radius below 0",
                       own.id);
    }
    sl_influence made = {.box = own.box, .radius_m = own.radius_m, .id = own.id, .zone = own.zone};
    SL_TRY(place(&made, &own.placement, error));
    uint32_t number = 0;
    if (!reserve_influence(world) || !sl_roster_add(&world->influences->roster, &number)) {
        return SL_FAIL_MEMORY(error);
    }
    sl_influences *influences = world->influences;
    made.entry = sl_tree_add(influences->tree, number, &made.bounds);
    influences->list.count = sl_roster_span(&influences->roster);
    influences->list.items[number] = made;
    if (handle) {
        *handle = influences->roster.last_handle;
    }
    return SL_OK;
}

static sl_status find_number(const sl_world *world, sl_handle handle, uint32_t *number,
                             sl_error *error) {
    if (!world->influences || !sl_roster_find(&world->influences->roster, handle, number)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "handle %#" PRIx64
                       " names no region of influence: it was removed, or is not of this world",
                       handle);
    }
    return SL_OK;
}

sl_status sl_world_move_influence(sl_world *world, sl_handle handle, uint32_t zone,
                                  const sl_affine *placement, sl_error *error) {
    uint32_t number = 0;
    SL_TRY(find_number(world, handle, &number, error));
    sl_influence *influence = &world->influences->list.items[number];
    sl_box from = influence->bounds;
    SL_TRY(place(influence, placement, error));
    influence->zone = zone;
    sl_tree_move(world->influences->tree, influence->entry, &from, &influence->bounds);
    return SL_OK;
}

sl_status sl_world_remove_influence(sl_world *world, sl_handle handle, sl_error *error) {
    uint32_t number = 0;
    SL_TRY(find_number(world, handle, &number, error));
    sl_influence *influence = &world->influences->list.items[number];
    sl_tree_remove(world->influences->tree, influence->entry);
    SL_RELEASE(&influence->reached);
    sl_roster_remove(&world->influences->roster, handle, number);
    return SL_OK;
}

bool sl_influence_touches(const sl_influence *influence, sl_box box) {
    if (!sl_boxes_touch(influence->bounds, box)) {
        return false;
    }
    sl_box own = sl_affine_box(&influence->to_own, box);
    double squared = 0;
    for (int axis = 0; axis < 3; axis++) {
        double below = sl_along(influence->box.min, axis) - sl_along(own.max, axis);
        double above = sl_along(own.min, axis) - sl_along(influence->box.max, axis);
        double gap = sl_max(sl_max(below, above), 0);
        squared += gap * gap;
    }
    return squared <= influence->radius_m * influence->radius_m;
}

bool sl_influence_reaches(sl_world *world, sl_influence *influence, uint32_t zone, bool *reaches) {
    *reaches = zone == influence->zone;
    if (*reaches || !world->portals) {
        return true;
    }
    sl_u32s *reached = &influence->reached;
    if (reached->count == 0 || influence->reached_at != world->portals->door_changes) {
        if (!sl_portals_reach(world->portals, influence->zone, influence->bounds, false, reached)) {
            reached->count = 0;
            return false;
        }
        influence->reached_at = world->portals->door_changes;
        SL_SORT(reached, sl_compare_u32);
    }
    *reaches = bsearch(&zone, reached->items, reached->count, sizeof zone, sl_compare_u32) != NULL;
    return true;
}
