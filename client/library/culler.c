// The replica only counts its changes. Each frame catches up with them, so a program that never
// culls pays nothing, and an object that comes and goes between two frames costs nothing either.
#include "library/culler.h"

#include "base/options.h"
#include "geometry/affine.h"
#include "view/world_scene.h"

#include <inttypes.h>

static sl_status prepare(sl_culler *culler, sl_error *error) {
    culler->world = culler->world ? culler->world : sl_world_create();
    culler->mesh = culler->mesh ? culler->mesh : sl_mesh_create();
    return culler->world && culler->mesh ? SL_OK : SL_FAIL_MEMORY(error);
}

void sl_culler_release(sl_culler *culler) {
    sl_view_destroy(culler->view);
    sl_world_destroy(culler->world);
    sl_mesh_destroy(culler->mesh);
    SL_RELEASE(&culler->placed);
    SL_RELEASE(&culler->scratch);
    sl_map_release(&culler->opacities);
    sl_map_release(&culler->peers);
    SL_RELEASE(&culler->gone_peers);
    sl_map_release(&culler->entities);
}

/// A material that has not arrived may turn out to be glass.
static bool is_opaque(const void *replica, uint32_t material) {
    const uint64_t *color = sl_map_find(&((const sl_replica *)replica)->materials, material);
    return color && (*color & 0xff) == 0xff;
}

static sl_status decode(sl_culler *culler, uint32_t id, sl_error *error) {
    const sl_client_object *object = sl_replica_object(culler->replica, id);
    sl_status status = sl_mesh_decode(culler->mesh, object->geometry, object->geometry_size, error);
    if (status != SL_OK) {
        sl_error_prefix(error, "object %" PRIu32 " from the server", id);
    }
    return status;
}

static sl_status load_models(void *context, uint64_t id, sl_model_pair *models, sl_error *error) {
    sl_culler *culler = context;
    SL_TRY(decode(culler, (uint32_t)id, error));
    const uint32_t *materials = sl_mesh_materials(culler->mesh);
    for (size_t i = 0; i < sl_mesh_triangle_count(culler->mesh); i++) {
        if ((i == 0 || materials[i] != materials[i - 1]) &&
            !sl_map_put(&culler->opacities, materials[i],
                        is_opaque(culler->replica, materials[i]))) {
            return SL_FAIL_MEMORY(error);
        }
    }
    return sl_model_pair_create(culler->mesh, is_opaque, culler->replica, models, error);
}

/// Only the bounds are kept: most of a set is never looked at closely enough to need models.
static sl_status place(sl_culler *culler, sl_placed *placed, sl_error *error) {
    SL_TRY(decode(culler, placed->id, error));
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    options.id = placed->id;
    options.triangle_count = (uint32_t)sl_mesh_triangle_count(culler->mesh);
    const sl_vec3 *vertices = sl_mesh_vertices(culler->mesh);
    for (size_t i = 0; i < sl_mesh_vertex_count(culler->mesh); i++) {
        options.bounds = sl_box_add_point(i > 0 ? options.bounds : sl_box_empty(), vertices[i]);
    }
    if (placed->id >= SL_FIRST_STAND_IN) {
        // It may bulge past its members, so it hides nothing. It is too spread out to be worth
        // testing by more than its bounds.
        return sl_world_add(culler->world, &options, &placed->handle, error);
    }
    return sl_world_add_unloaded(culler->world, &options, (sl_loader){load_models, culler},
                                 &placed->handle, error);
}

/// Removes the placed objects that are not among `ids`, which ascend.
static void keep_only(sl_culler *culler, const uint32_t *ids, size_t count) {
    size_t kept = 0;
    size_t next = 0;
    for (size_t i = 0; i < culler->placed.count; i++) {
        sl_placed placed = culler->placed.items[i];
        while (next < count && ids[next] < placed.id) {
            next++;
        }
        if (next < count && ids[next] == placed.id) {
            culler->placed.items[kept++] = placed;
        } else {
            // It has no children to find room for, so this cannot fail.
            (void)sl_world_remove(culler->world, placed.handle, NULL);
        }
    }
    culler->placed.count = kept;
}

/// After a failure, `placed` still lists what is in the world.
static sl_status follow_view(sl_culler *culler, const sl_client_view *view, sl_error *error) {
    keep_only(culler, view->objects, view->object_count);
    sl_placed_list merged = culler->scratch;
    merged.count = 0;
    if (!SL_RESERVE(&merged, view->object_count)) {
        return SL_FAIL_MEMORY(error);
    }
    sl_status status = SL_OK;
    size_t next = 0;
    for (size_t i = 0; i < view->object_count; i++) {
        sl_placed placed = {.id = view->objects[i]};
        if (next < culler->placed.count && culler->placed.items[next].id == placed.id) {
            placed = culler->placed.items[next++];
        } else if (status == SL_OK) {
            status = place(culler, &placed, error);
        }
        if (placed.handle) {
            merged.items[merged.count++] = placed;
        }
    }
    culler->scratch = culler->placed;
    culler->placed = merged;
    return status;
}

/// Seldom true, as a server sends materials before the objects that use them.
static bool opacities_changed(const sl_culler *culler) {
    for (size_t i = 0; i < culler->opacities.capacity; i++) {
        const sl_map_slot *slot = &culler->opacities.slots[i];
        if (slot->used && (slot->value != 0) != is_opaque(culler->replica, (uint32_t)slot->key)) {
            return true;
        }
    }
    return false;
}

static sl_status catch_up(sl_culler *culler, sl_error *error) {
    const sl_client_view *view = sl_replica_view(culler->replica);
    sl_revisions now = culler->replica->revisions;
    bool is_void = now.scene != culler->seen.scene ||
                   (now.materials != culler->seen.materials && opacities_changed(culler));
    if (is_void) {
        keep_only(culler, NULL, 0);
        sl_map_clear(&culler->opacities);
    }
    if (is_void || now.view != culler->seen.view) {
        SL_TRY(follow_view(culler, view, error));
    }
    culler->seen = now;
    return SL_OK;
}

static sl_status remove_gone_peers(sl_culler *culler, sl_error *error) {
    culler->gone_peers.count = 0;
    for (size_t i = 0; i < culler->peers.capacity; i++) {
        const sl_map_slot *slot = &culler->peers.slots[i];
        uint32_t id = (uint32_t)slot->key;
        if (slot->used && !sl_held_peers_find(&culler->replica->membership.peers, id) &&
            !SL_PUSH(&culler->gone_peers, id)) {
            return SL_FAIL_MEMORY(error);
        }
    }
    for (size_t i = 0; i < culler->gone_peers.count; i++) {
        uint32_t id = culler->gone_peers.items[i];
        sl_handle handle = *sl_map_find(&culler->peers, id);
        SL_TRY(handle ? sl_world_remove(culler->world, handle, error) : SL_OK);
        sl_map_remove(&culler->peers, id);
    }
    return SL_OK;
}

/// A peer is tested by its box, and hides nothing.
static sl_status place_peer(sl_culler *culler, const sl_peer *peer, sl_error *error) {
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    options.id = SL_CLIENT_FIRST_PEER + peer->id;
    options.bounds = (sl_box){{0, 0, 0}, {1, 1, 1}};
    options.placement =
        sl_entity_box_at(peer->position, peer->radius_m, peer->height_m, peer->eye_height_m);
    uint64_t *handle = sl_map_find_or_add(&culler->peers, peer->id, 0);
    if (!handle) {
        return SL_FAIL_MEMORY(error);
    }
    return *handle ? sl_world_move(culler->world, *handle, &options.placement, error)
                   : sl_world_add(culler->world, &options, handle, error);
}

static sl_status follow_peers(sl_culler *culler, sl_error *error) {
    sl_membership *membership = &culler->replica->membership;
    SL_TRY(remove_gone_peers(culler, error));
    sl_held_peers_list(&membership->peers, membership->listed_ms);
    for (size_t i = 0; i < membership->peers.list.count; i++) {
        SL_TRY(place_peer(culler, membership->peers.list.items[i], error));
    }
    return SL_OK;
}

sl_status sl_culler_cull(sl_culler *culler, sl_view *view, const sl_camera *camera,
                         const sl_frame **frame, sl_error *error) {
    SL_TRY(prepare(culler, error));
    if (!view && !culler->view) {
        SL_TRY(sl_view_create(NULL, &culler->view, error));
    }
    SL_TRY(catch_up(culler, error));
    SL_TRY(follow_peers(culler, error));
    return sl_view_cull(view ? view : culler->view, culler->world, camera, frame, error);
}

static bool is_entity_id(uint64_t id) {
    return id >= SL_CLIENT_FIRST_ENTITY && id <= SL_CLIENT_LAST_ENTITY;
}

/// Keeps the caller's hands off streamed objects.
static sl_status check_entity(const sl_culler *culler, sl_handle handle, sl_error *error) {
    const sl_body *body = culler->world ? sl_world_find(culler->world, handle) : NULL;
    if (!body || !is_entity_id(body->id)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "handle %#" PRIx64 " names no entity: it was removed, or is not of this "
                       "client",
                       handle);
    }
    return SL_OK;
}

sl_status sl_culler_add_entity(sl_culler *culler, const sl_object_options *options,
                               sl_handle *handle, sl_error *error) {
    sl_object_options own = SL_OBJECT_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    if (!is_entity_id(own.id)) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "%" PRIu64 " is not an entity's id; count from SL_CLIENT_FIRST_ENTITY",
                       own.id);
    }
    if (own.zone != 0) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "a client has only zone 0, not %" PRIu32,
                       own.zone);
    }
    if (own.parent) {
        SL_TRY(check_entity(culler, own.parent, error));
    }
    SL_TRY(prepare(culler, error));
    sl_handle added = 0;
    SL_TRY(sl_world_add(culler->world, &own, &added, error));
    if (!sl_map_put(&culler->entities, added, 0)) {
        (void)sl_world_remove(culler->world, added, NULL); // With no children, it cannot fail.
        return SL_FAIL_MEMORY(error);
    }
    culler->entities_changed = true;
    if (handle) {
        *handle = added;
    }
    return SL_OK;
}

sl_status sl_culler_move_entity(sl_culler *culler, sl_handle handle, const sl_affine *placement,
                                sl_error *error) {
    SL_TRY(check_entity(culler, handle, error));
    culler->entities_changed = true;
    return sl_world_move(culler->world, handle, placement, error);
}

sl_status sl_culler_remove_entity(sl_culler *culler, sl_handle handle, sl_error *error) {
    SL_TRY(check_entity(culler, handle, error));
    SL_TRY(sl_world_remove(culler->world, handle, error));
    sl_map_remove(&culler->entities, handle);
    culler->entities_changed = true;
    return SL_OK;
}

static sl_entity_box box_of(const sl_body *body) {
    sl_affine own =
        sl_affine_scaled(sl_affine_shift(body->own_bounds.min), sl_box_size(body->own_bounds));
    return (sl_entity_box){.id = body->id, .box = sl_affine_compose(body->placement, own)};
}

bool sl_culler_state_entities(sl_culler *culler) {
    if (!culler->entities_changed || !sl_held_order_wants_entities(&culler->replica->order)) {
        return true;
    }
    sl_entity_boxes boxes = {0};
    for (size_t i = 0; i < culler->entities.capacity; i++) {
        const sl_map_slot *slot = &culler->entities.slots[i];
        if (slot->used && !SL_PUSH(&boxes, box_of(sl_world_find(culler->world, slot->key)))) {
            SL_RELEASE(&boxes);
            return false;
        }
    }
    sl_held_order_set_entities(&culler->replica->order, &boxes);
    culler->entities_changed = false;
    return true;
}
