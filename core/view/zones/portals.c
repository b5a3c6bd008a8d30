#include "view/zones/portals.h"

#include "base/options.h"
#include "view/model.h"
#include "view/zones/placing.h"

#include <inttypes.h>

void sl_portals_destroy(sl_portals *portals) {
    if (!portals) {
        return;
    }
    for (size_t i = 0; i < portals->list.count; i++) {
        sl_aperture_release(&portals->list.items[i].aperture);
    }
    for (size_t i = 0; i < portals->zones.count; i++) {
        sl_tree_destroy(portals->zones.items[i].sides);
        sl_tree_destroy(portals->zones.items[i].guests);
    }
    sl_roster_release(&portals->roster);
    SL_RELEASE(&portals->list);
    SL_RELEASE(&portals->zones);
    sl_map_release(&portals->number_of_zone);
    SL_RELEASE(&portals->found);
    sl_guests_release(&portals->guests);
    free(portals);
}

/// The side of the aperture's plane that is in front, or else behind, once it is placed.
static sl_half_space place_plane(const sl_aperture *aperture, const sl_affine *map,
                                 const sl_affine *inverse, bool is_front) {
    sl_vec3 own = sl_vec3_scale(aperture->normal, is_front ? 1 : -1);
    sl_vec3 normal = sl_vec3_unit((sl_vec3){
        sl_vec3_dot(inverse->x, own), sl_vec3_dot(inverse->y, own), sl_vec3_dot(inverse->z, own)});
    return (sl_half_space){normal,
                           sl_vec3_dot(normal, sl_affine_point(map, aperture->corners.items[0]))};
}

static sl_affine reflection_in(sl_half_space plane) {
    sl_vec3 n = plane.normal;
    return (sl_affine){sl_vec3_sub((sl_vec3){1, 0, 0}, sl_vec3_scale(n, 2 * n.x)),
                       sl_vec3_sub((sl_vec3){0, 1, 0}, sl_vec3_scale(n, 2 * n.y)),
                       sl_vec3_sub((sl_vec3){0, 0, 1}, sl_vec3_scale(n, 2 * n.z)),
                       sl_vec3_scale(n, 2 * plane.limit)};
}

/// Works out the rest of a pose from its placement and exit.
static sl_status complete_pose(const sl_portal *portal, sl_portal_pose *pose, sl_error *error) {
    const sl_aperture *aperture = &portal->aperture;
    sl_box own_bounds = sl_model_bounds(aperture->model);
    sl_affine to_own;
    SL_TRY(sl_invert_placement(&pose->placement, "placement", own_bounds, &to_own, error));
    pose->bounds = sl_box_grow(sl_affine_box(&pose->placement, own_bounds), SL_PORTAL_SLACK_M);
    if (portal->kind == SL_PORTAL_WARP) {
        sl_affine next_to_own;
        SL_TRY(sl_invert_placement(&pose->exit, "exit", own_bounds, &next_to_own, error));
        pose->beyond = place_plane(aperture, &pose->exit, &next_to_own, false);
        pose->to_next = sl_affine_compose(pose->exit, to_own);
        pose->from_next = sl_affine_compose(pose->placement, next_to_own);
    } else {
        bool reflects = portal->kind == SL_PORTAL_MIRROR;
        pose->beyond = place_plane(aperture, &pose->placement, &to_own, reflects);
        pose->to_next = reflects ? reflection_in(pose->beyond) : sl_affine_identity();
        pose->from_next = pose->to_next;
    }
    return SL_OK;
}

static sl_status check_options(const sl_portal_options *options, sl_error *error) {
    if ((unsigned)options->kind > SL_PORTAL_MIRROR) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "%u is no kind of portal", options->kind);
    }
    if (options->kind == SL_PORTAL_DOOR && options->zone == options->next_zone) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "a door must lead to another zone than %" PRIu32 "; set next_zone",
                       options->zone);
    }
    if (options->kind == SL_PORTAL_DOOR && options->is_opaque) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a door cannot be opaque; close it instead");
    }
    return SL_OK;
}

static uint32_t side_count(const sl_portal *portal) {
    return portal->kind == SL_PORTAL_DOOR ? 2 : 1;
}

/// Makes room for one more side in a zone.
static bool reserve_side(sl_portals *portals, uint32_t zone) {
    if (!sl_portals_zone(portals, zone)) {
        sl_zone made = {.sides = sl_tree_create(), .guests = sl_tree_create()};
        if (!made.sides || !made.guests || !SL_RESERVE(&portals->zones, portals->zones.count + 1) ||
            !sl_map_put(&portals->number_of_zone, zone, portals->zones.count)) {
            sl_tree_destroy(made.sides);
            sl_tree_destroy(made.guests);
            return false;
        }
        portals->zones.items[portals->zones.count++] = made;
    }
    return sl_tree_reserve(sl_portals_zone(portals, zone)->sides, 1);
}

static bool reserve_portal(sl_world *world, const sl_portal *portal) {
    if (!world->portals) {
        world->portals = calloc(1, sizeof *world->portals);
        if (!world->portals) {
            return false;
        }
        world->portals->roster.last_handle = SL_PORTAL_HANDLES;
    }
    sl_portals *portals = world->portals;
    bool has_room = SL_RESERVE(&portals->list, portals->list.count + 1);
    for (uint32_t i = 0; i < side_count(portal); i++) {
        has_room = has_room && reserve_side(portals, portal->zones[i]);
    }
    return has_room;
}

/// As an object, a pane is drawn in its turn, and only if that is worth while.
static sl_status add_pane(sl_world *world, sl_portal *portal, sl_error *error) {
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    options.zone = portal->zones[0];
    options.id = portal->id;
    options.test_model = options.occluder_model = portal->aperture.model;
    options.placement = portal->pose.placement;
    SL_TRY(sl_world_add(world, &options, &portal->pane, error));
    return sl_guests_mark_pane(&world->portals->guests, sl_handle_slot(portal->pane))
               ? SL_OK
               : SL_FAIL_MEMORY(error);
}

/// Frees what a portal holds, but for its place in the trees and the roster.
static void release_portal(sl_world *world, sl_portal *portal) {
    if (portal->pane) {
        sl_guests_unmark_pane(&world->portals->guests, sl_handle_slot(portal->pane));
        // Only an object's children need memory when it goes, and a pane has none.
        (void)sl_world_remove(world, portal->pane, NULL);
    }
    sl_aperture_release(&portal->aperture);
}

/// Call where a portal comes to be, and where it ceases to be.
static void note_place(sl_world *world, const sl_portal *portal) {
    if (portal->kind == SL_PORTAL_DOOR) {
        world->portals->door_changes++;
        sl_guests_note_door(world, portal->zones, portal->pose.bounds);
    }
}

static sl_status install(sl_world *world, sl_portal *portal, const sl_portal_options *options,
                         sl_error *error) {
    SL_TRY(check_options(options, error));
    SL_TRY(sl_aperture_build(&portal->aperture, options->corners, options->corner_count, error));
    SL_TRY(complete_pose(portal, &portal->pose, error));
    if (!reserve_portal(world, portal)) {
        return SL_FAIL_MEMORY(error);
    }
    if (options->is_opaque) {
        SL_TRY(add_pane(world, portal, error));
    }
    sl_portals *portals = world->portals;
    uint32_t number = 0;
    if (!sl_roster_add(&portals->roster, &number)) {
        return SL_FAIL_MEMORY(error);
    }
    for (uint32_t i = 0; i < side_count(portal); i++) {
        sl_tree *sides = sl_portals_zone(portals, portal->zones[i])->sides;
        portal->entries[i] = sl_tree_add(sides, 2 * number + i, &portal->pose.bounds);
    }
    portals->list.count = sl_roster_span(&portals->roster);
    portals->list.items[number] = *portal;
    note_place(world, portal);
    return SL_OK;
}

sl_status sl_world_add_portal(sl_world *world, const sl_portal_options *options, sl_handle *handle,
                              sl_error *error) {
    sl_portal_options own = SL_PORTAL_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    sl_portal portal = {
        .pose = {.placement = own.placement, .exit = own.exit},
        .id = own.id,
        .kind = own.kind,
        .zones = {own.zone, own.kind == SL_PORTAL_MIRROR ? own.zone : own.next_zone},
        .most_repeats = own.most_repeats,
        .is_open = true};
    sl_status status = install(world, &portal, &own, error);
    if (status != SL_OK) {
        release_portal(world, &portal);
        sl_error_prefix(error, "portal %" PRIu64, own.id);
    } else if (handle) {
        *handle = world->portals->roster.last_handle;
    }
    return status;
}

static sl_status find_portal(const sl_world *world, sl_handle handle, sl_portal **portal,
                             sl_error *error) {
    uint32_t number = 0;
    if (!world->portals || !sl_roster_find(&world->portals->roster, handle, &number)) {
        return SL_FAIL(
            error, SL_ERROR_ARGUMENT,
            "handle %#" PRIx64 " names no portal: it was removed, or is not of this world", handle);
    }
    *portal = &world->portals->list.items[number];
    return SL_OK;
}

sl_status sl_world_move_portal(sl_world *world, sl_handle handle, const sl_affine *placement,
                               const sl_affine *exit, sl_error *error) {
    sl_portal *portal = NULL;
    SL_TRY(find_portal(world, handle, &portal, error));
    sl_portal_pose pose = {.placement = placement ? *placement : portal->pose.placement,
                           .exit = exit ? *exit : portal->pose.exit};
    sl_status status = complete_pose(portal, &pose, error);
    if (status == SL_OK && portal->pane) {
        status = sl_world_move(world, portal->pane, &pose.placement, error);
    }
    if (status != SL_OK) {
        sl_error_prefix(error, "portal %" PRIu64, portal->id);
        return status;
    }
    for (uint32_t i = 0; i < side_count(portal); i++) {
        sl_tree *sides = sl_portals_zone(world->portals, portal->zones[i])->sides;
        sl_tree_move(sides, portal->entries[i], &portal->pose.bounds, &pose.bounds);
    }
    note_place(world, portal);
    portal->pose = pose;
    note_place(world, portal);
    return SL_OK;
}

sl_status sl_world_set_portal_open(sl_world *world, sl_handle handle, bool is_open,
                                   sl_error *error) {
    sl_portal *portal = NULL;
    SL_TRY(find_portal(world, handle, &portal, error));
    world->portals->door_changes += portal->kind == SL_PORTAL_DOOR && portal->is_open != is_open;
    portal->is_open = is_open;
    return SL_OK;
}

sl_status sl_world_remove_portal(sl_world *world, sl_handle handle, sl_error *error) {
    sl_portal *portal = NULL;
    SL_TRY(find_portal(world, handle, &portal, error));
    sl_portals *portals = world->portals;
    for (uint32_t i = 0; i < side_count(portal); i++) {
        sl_tree_remove(sl_portals_zone(portals, portal->zones[i])->sides, portal->entries[i]);
    }
    note_place(world, portal);
    release_portal(world, portal);
    sl_roster_remove(&portals->roster, handle, (uint32_t)(portal - portals->list.items));
    return SL_OK;
}

/// Appends the zones, new to this search, that lie beyond those of the sides in `found` that pass.
static bool enter_doors(sl_portals *portals, sl_box box, bool passes_closed, sl_u32s *zones) {
    for (size_t i = 0; i < portals->found.count; i++) {
        const sl_portal *portal = sl_side_portal(portals, portals->found.items[i]);
        if (portal->kind != SL_PORTAL_DOOR || !(portal->is_open || passes_closed) ||
            !sl_boxes_touch(portal->pose.bounds, box)) {
            continue;
        }
        uint32_t next = sl_side_next_zone(portals, portals->found.items[i]);
        sl_zone *zone = sl_portals_zone(portals, next);
        if (zone->last_search != portals->searches && !SL_PUSH(zones, next)) {
            return false;
        }
        zone->last_search = portals->searches;
    }
    return true;
}

bool sl_portals_reach(sl_portals *portals, uint32_t start, sl_box box, bool passes_closed,
                      sl_u32s *zones) {
    zones->count = 0;
    portals->searches++;
    bool has_room = SL_PUSH(zones, start);
    for (size_t i = 0; has_room && i < zones->count; i++) {
        sl_zone *zone = sl_portals_zone(portals, zones->items[i]);
        if (zone) {
            zone->last_search = portals->searches;
            portals->found.count = 0;
            has_room = sl_tree_find(zone->sides, box, &portals->found) &&
                       enter_doors(portals, box, passes_closed, zones);
        }
    }
    return has_room;
}
