#include "view/world.h"

#include "base/options.h"
#include "geometry/affine.h"
#include "view/model.h"
#include "view/zones/influences.h"
#include "view/zones/portals.h"

#include <inttypes.h>

/// The box that is predicted for a mover expires after so many looks, in case it has since slowed,
/// stopped or shrunk. That is twice as long as it should last. A hidden one's does no harm.
static const uint32_t LOOKS_UNTIL_EXPIRY = 64;

sl_world *sl_world_create(void) {
    sl_world *world = calloc(1, sizeof *world);
    if (world) {
        world->free_slot = SL_NO_SLOT;
    }
    return world;
}

/// An object that has changed may have come to straddle a door, or ceased to.
static void note_change(sl_world *world, uint32_t slot) {
    if (world->portals) {
        sl_guests_note_object(world, slot);
    }
}

static void free_slot(sl_world *world, uint32_t slot) {
    sl_body *body = &world->bodies.items[slot];
    sl_model_release(body->test_model);
    sl_model_release(body->occluder_model);
    *body = (sl_body){.generation = body->generation + 1, .next_sibling = world->free_slot};
    world->free_slot = slot;
    note_change(world, slot);
}

void sl_world_clear(sl_world *world) {
    sl_portals_destroy(world->portals);
    sl_influences_destroy(world->influences);
    world->portals = NULL;
    world->influences = NULL;
    world->free_slot = SL_NO_SLOT;
    for (uint32_t slot = sl_world_slot_count(world); slot-- > 0;) {
        free_slot(world, slot);
    }
    for (size_t i = 0; i < world->trees.count; i++) {
        sl_tree_clear(world->trees.items[i]);
    }
}

void sl_world_destroy(sl_world *world) {
    if (!world) {
        return;
    }
    sl_world_clear(world);
    for (size_t i = 0; i < world->trees.count; i++) {
        sl_tree_destroy(world->trees.items[i]);
    }
    SL_RELEASE(&world->bodies);
    SL_RELEASE(&world->trees);
    sl_map_release(&world->tree_of_zone);
    free(world);
}

static sl_tree *find_tree(const sl_world *world, uint32_t zone) {
    const uint64_t *number = sl_map_find(&world->tree_of_zone, zone);
    return number ? world->trees.items[*number] : NULL;
}

sl_tree *sl_world_tree(sl_world *world, uint32_t zone) {
    sl_tree *tree = find_tree(world, zone);
    if (tree) {
        sl_tree_settle(tree);
    }
    return tree;
}

/// Returns NULL when out of memory.
static sl_tree *tree_with_room(sl_world *world, uint32_t zone, size_t count) {
    sl_tree *tree = find_tree(world, zone);
    if (!tree) {
        tree = sl_tree_create();
        if (!tree || !SL_RESERVE(&world->trees, world->trees.count + 1) ||
            !sl_map_put(&world->tree_of_zone, zone, world->trees.count)) {
            sl_tree_destroy(tree);
            return NULL;
        }
        world->trees.items[world->trees.count++] = tree;
    }
    return sl_tree_reserve(tree, count) ? tree : NULL;
}

sl_status sl_world_reserve(sl_world *world, uint32_t zone, size_t count, sl_error *error) {
    if (count >= SL_NO_SLOT - world->bodies.count) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "a world holds under 2^32 objects");
    }
    bool has_room = tree_with_room(world, zone, count) &&
                    SL_RESERVE(&world->bodies, world->bodies.count + count);
    return has_room ? SL_OK : SL_FAIL_MEMORY(error);
}

static sl_status fail_handle(sl_handle handle, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_ARGUMENT,
                   "handle %#" PRIx64 " names no object: it was removed, or is not of this world",
                   handle);
}

static sl_vec3 magnitudes(sl_vec3 v) {
    return (sl_vec3){fabs(v.x), fabs(v.y), fabs(v.z)};
}

/// Widens `box` by what one axis of a model adds, from `low` to `high` along `axis`.
static sl_box add_axis(sl_box box, sl_vec3 axis, double low, double high) {
    sl_vec3 a = sl_vec3_scale(axis, low);
    sl_vec3 b = sl_vec3_scale(axis, high);
    sl_box span = sl_box_add_point((sl_box){a, a}, b);
    return (sl_box){sl_vec3_add(box.min, span.min), sl_vec3_add(box.max, span.max)};
}

/// `sl_affine_box`, in a quarter of the steps (Arvo, Graphics Gems, 1990). Returns false if it is
/// out of reach, as it is if any number is not finite.
static inline bool place_bounds(const sl_affine *placement, const sl_box *own, sl_box *bounds) {
    sl_box box = {placement->origin, placement->origin};
    box = add_axis(box, placement->x, own->min.x, own->max.x);
    box = add_axis(box, placement->y, own->min.y, own->max.y);
    box = add_axis(box, placement->z, own->min.z, own->max.z);
    *bounds = box;
    sl_vec3 reach = sl_vec3_add(magnitudes(box.min), magnitudes(box.max));
    // An infinite axis times a bound of zero is no number, which the least of two may pass over.
    sl_vec3 axes = sl_vec3_add(sl_vec3_add(placement->x, placement->y), placement->z);
    return reach.x + reach.y + reach.z <= SL_TREE_REACH_M && isfinite(axes.x + axes.y + axes.z);
}

static sl_status fail_placement(uint64_t id, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_ARGUMENT,
                   "object %" PRIu64 ": its placement is not finite, or takes it over 1e11 m "
                   "from the origin",
                   id);
}

static sl_status find_own_bounds(const sl_object_options *options, sl_box *own, sl_error *error) {
    if (options->test_model) {
        bool is_empty = sl_model_triangle_count(options->test_model) == 0;
        *own = is_empty ? (sl_box){{0, 0, 0}, {0, 0, 0}} : sl_model_bounds(options->test_model);
        return SL_OK;
    }
    *own = options->bounds;
    if (!sl_vec3_is_finite(own->min) || !sl_vec3_is_finite(own->max) ||
        !sl_box_holds(*own, (sl_box){own->max, own->min})) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "object %" PRIu64 ": its bounds must be finite, with no min above its max",
                       options->id);
    }
    return SL_OK;
}

static sl_status check_parent(const sl_world *world, const sl_object_options *options,
                              sl_error *error) {
    const sl_body *parent = sl_world_find(world, options->parent);
    if (!parent) {
        sl_status status = fail_handle(options->parent, error);
        sl_error_prefix(error, "the parent of object %" PRIu64, options->id);
        return status;
    }
    if (parent->zone != options->zone) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "object %" PRIu64 " is in zone %" PRIu32
                       " and its parent is in zone %" PRIu32 ": they must be in the same",
                       options->id, options->zone, parent->zone);
    }
    return SL_OK;
}

/// Gives a body a slot, and hangs it on its parent or in its tree. Room must have been made.
static uint32_t install(sl_world *world, sl_body *body) {
    sl_body *bodies = world->bodies.items;
    uint32_t slot = world->free_slot;
    if (slot == SL_NO_SLOT) {
        slot = (uint32_t)world->bodies.count++;
    } else {
        world->free_slot = bodies[slot].next_sibling;
        body->generation = bodies[slot].generation;
    }
    if (body->parent == SL_NO_SLOT) {
        body->entry = sl_tree_add(body->tree, slot, &body->bounds);
    } else {
        body->next_sibling = bodies[body->parent].first_child;
        bodies[body->parent].first_child = slot;
        if (body->next_sibling != SL_NO_SLOT) {
            bodies[body->next_sibling].previous_sibling = slot;
        }
    }
    bodies[slot] = *body;
    note_change(world, slot);
    return slot;
}

sl_status sl_world_add_unloaded(sl_world *world, const sl_object_options *options, sl_loader loader,
                                sl_handle *handle, sl_error *error) {
    sl_body body = {.placement = options->placement,
                    .parent = options->parent ? sl_handle_slot(options->parent) : SL_NO_SLOT,
                    .first_child = SL_NO_SLOT,
                    .next_sibling = SL_NO_SLOT,
                    .previous_sibling = SL_NO_SLOT,
                    .id = options->id,
                    .loader = loader,
                    .triangle_count = options->triangle_count,
                    .zone = options->zone};
    SL_TRY(find_own_bounds(options, &body.own_bounds, error));
    if (!place_bounds(&body.placement, &body.own_bounds, &body.bounds)) {
        return fail_placement(body.id, error);
    }
    if (options->parent) {
        SL_TRY(check_parent(world, options, error));
    }
    SL_TRY(sl_world_reserve(world, body.zone, 1, error));
    body.tree = find_tree(world, body.zone);
    body.test_model = sl_model_retain(options->test_model);
    body.occluder_model = sl_model_retain(options->occluder_model);
    if (body.triangle_count == 0 && body.test_model) {
        body.triangle_count = sl_model_triangle_count(body.test_model);
    }
    uint32_t slot = install(world, &body);
    if (handle) {
        *handle = (uint64_t)body.generation << 32 | (slot + 1);
    }
    return SL_OK;
}

sl_status sl_world_add(sl_world *world, const sl_object_options *options, sl_handle *handle,
                       sl_error *error) {
    if (!options) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT, "an object needs options, with a model or bounds");
    }
    sl_object_options own = SL_OBJECT_OPTIONS_INIT;
    SL_TRY(sl_options_adopt(&own, sizeof own, options, error));
    return sl_world_add_unloaded(world, &own, (sl_loader){0}, handle, error);
}

sl_status sl_world_move(sl_world *world, sl_handle handle, const sl_affine *placement,
                        sl_error *error) {
    sl_body *body = sl_world_find(world, handle);
    if (!body) {
        return fail_handle(handle, error);
    }
    sl_box bounds;
    if (!placement || !place_bounds(placement, &body->own_bounds, &bounds)) {
        return fail_placement(body->id, error);
    }
    if (body->parent == SL_NO_SLOT) {
        bool is_renewed = sl_tree_move(body->tree, body->entry, &body->bounds, &bounds);
        body->looks_left =
            is_renewed || body->looks_left == 0 ? LOOKS_UNTIL_EXPIRY : body->looks_left;
    }
    body->placement = *placement;
    body->bounds = bounds;
    note_change(world, sl_handle_slot(handle));
    return SL_OK;
}

/// The next of a family, parents first, starting from one that has no parent.
static uint32_t next_in_family(const sl_body *bodies, uint32_t slot) {
    if (bodies[slot].first_child != SL_NO_SLOT) {
        return bodies[slot].first_child;
    }
    while (bodies[slot].next_sibling == SL_NO_SLOT && bodies[slot].parent != SL_NO_SLOT) {
        slot = bodies[slot].parent;
    }
    return bodies[slot].next_sibling;
}

sl_status sl_world_set_zone(sl_world *world, sl_handle handle, uint32_t zone, sl_error *error) {
    sl_body *body = sl_world_find(world, handle);
    if (!body) {
        return fail_handle(handle, error);
    }
    if (body->zone == zone) {
        return SL_OK;
    }
    if (body->parent != SL_NO_SLOT) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "object %" PRIu64 " stays in its parent's zone: set the parent's", body->id);
    }
    sl_tree *tree = tree_with_room(world, zone, 1);
    if (!tree) {
        return SL_FAIL_MEMORY(error);
    }
    sl_body *bodies = world->bodies.items;
    uint32_t slot = sl_handle_slot(handle);
    sl_tree_remove(body->tree, body->entry);
    body->entry = sl_tree_add(tree, slot, &body->bounds);
    note_change(world, slot);
    for (; slot != SL_NO_SLOT; slot = next_in_family(bodies, slot)) {
        bodies[slot].tree = tree;
        bodies[slot].zone = zone;
    }
    return SL_OK;
}

static void leave_parent(sl_body *bodies, const sl_body *body) {
    if (body->previous_sibling == SL_NO_SLOT) {
        bodies[body->parent].first_child = body->next_sibling;
    } else {
        bodies[body->previous_sibling].next_sibling = body->next_sibling;
    }
    if (body->next_sibling != SL_NO_SLOT) {
        bodies[body->next_sibling].previous_sibling = body->previous_sibling;
    }
}

/// Puts an object's children in its tree. Returns false, having done nothing, when out of memory.
static bool free_children(sl_world *world, const sl_body *body) {
    sl_body *bodies = world->bodies.items;
    size_t count = 0;
    for (uint32_t slot = body->first_child; slot != SL_NO_SLOT; slot = bodies[slot].next_sibling) {
        count++;
    }
    if (!sl_tree_reserve(body->tree, count)) {
        return false;
    }
    for (uint32_t slot = body->first_child; slot != SL_NO_SLOT;) {
        sl_body *child = &bodies[slot];
        child->entry = sl_tree_add(body->tree, slot, &child->bounds);
        note_change(world, slot);
        slot = child->next_sibling;
        child->parent = child->next_sibling = child->previous_sibling = SL_NO_SLOT;
    }
    return true;
}

sl_status sl_world_remove(sl_world *world, sl_handle handle, sl_error *error) {
    const sl_body *body = sl_world_find(world, handle);
    if (!body) {
        return fail_handle(handle, error);
    }
    if (!free_children(world, body)) {
        return SL_FAIL_MEMORY(error);
    }
    if (body->parent == SL_NO_SLOT) {
        sl_tree_remove(body->tree, body->entry);
    } else {
        leave_parent(world->bodies.items, body);
    }
    free_slot(world, sl_handle_slot(handle));
    return SL_OK;
}

sl_status sl_world_load(sl_world *world, uint32_t slot, sl_error *error) {
    sl_body *body = &world->bodies.items[slot];
    if (body->looks_left > 0 && --body->looks_left == 0) {
        sl_tree_expire(body->tree, body->entry, &body->bounds);
    }
    if (body->loader.load) {
        sl_model_pair models = {0};
        SL_TRY(body->loader.load(body->loader.context, body->id, &models, error));
        body->test_model = models.test;
        body->occluder_model = models.occluder;
        body->loader = (sl_loader){0};
    }
    return SL_OK;
}
