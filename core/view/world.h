/// The inside of a world, for views.
#ifndef SL_VIEW_WORLD_H
#define SL_VIEW_WORLD_H

#include "base/map.h"
#include "view/tree.h"

#include <sightline/world.h>

#define SL_NO_SLOT UINT32_MAX

/// An object's two models, and a share in each.
typedef struct sl_model_pair {
    sl_model *test;
    sl_model *occluder;
} sl_model_pair;

/// Makes the models of the object `id`, when a view first needs them.
typedef struct sl_loader {
    sl_status (*load)(void *context, uint64_t id, sl_model_pair *models, sl_error *error);
    void *context;
} sl_loader;

/// An object. Its slot, a small number, is its item in the tree of its zone. One that has a parent
/// is in no tree. What a move touches comes first.
typedef struct sl_body {
    sl_affine placement; ///< Finite. It may flatten space, and so have no inverse.
    sl_box bounds;       ///< In the world, round its test model, as it stands now.
    sl_box own_bounds;   ///< The same before `placement`.
    sl_tree *tree;       ///< Its zone's. NULL if the slot is free.
    uint32_t entry;      ///< In `tree`.
    uint32_t generation; ///< Changes when the slot is used again.
    uint32_t looks_left; ///< Until its box in the tree expires. Zero if that is `bounds`.
    uint32_t parent;     ///< A slot, or `SL_NO_SLOT`, like the next three.
    uint32_t first_child;
    uint32_t next_sibling; ///< Of a free slot: the next free one.
    uint32_t previous_sibling;
    uint64_t id;
    sl_model *test_model; ///< NULL: `bounds` stands for it.
    sl_model *occluder_model;
    sl_loader loader; ///< Zero once it has its models.
    uint32_t triangle_count;
    uint32_t zone;
} sl_body;

typedef struct sl_portals sl_portals;
typedef struct sl_influences sl_influences;

struct sl_world {
    SL_ARRAY(sl_body) bodies;
    SL_ARRAY(sl_tree *) trees;
    sl_map tree_of_zone;
    uint32_t free_slot;
    sl_portals *portals; ///< NULL until there is one, like the next.
    sl_influences *influences;
};

/// The zone's tree, ready to be walked from its root. NULL if the zone has never held anything.
sl_tree *sl_world_tree(sl_world *world, uint32_t zone);

/// All slots are below this.
static inline uint32_t sl_world_slot_count(const sl_world *world) {
    return (uint32_t)world->bodies.count;
}

/// A handle is the generation over one more than the slot. This does not check it.
static inline uint32_t sl_handle_slot(sl_handle handle) {
    return (uint32_t)handle - 1;
}

/// NULL if the handle names no object.
static inline sl_body *sl_world_find(const sl_world *world, sl_handle handle) {
    if (sl_handle_slot(handle) >= world->bodies.count) {
        return NULL;
    }
    sl_body *body = &world->bodies.items[sl_handle_slot(handle)];
    return body->tree && body->generation == handle >> 32 ? body : NULL;
}

/// The models of an object that loads them on demand may still be missing.
static inline const sl_body *sl_world_body(const sl_world *world, uint32_t slot) {
    return &world->bodies.items[slot];
}

/// Call for each object whose box in the tree a view could not rule out. Makes sure that it has its
/// models, and in time draws in the box of one that has stopped. Pointers to bodies stay good.
sl_status sl_world_load(sl_world *world, uint32_t slot, sl_error *error);

/// Makes room for `count` more objects in a zone, so that adding them needs no memory.
sl_status sl_world_reserve(sl_world *world, uint32_t zone, size_t count, sl_error *error);

/// Like `sl_world_add`, for an object whose `options` have `bounds` and no models: `loader` has.
sl_status sl_world_add_unloaded(sl_world *world, const sl_object_options *options, sl_loader loader,
                                sl_handle *handle, sl_error *error);

/// Removes everything. The world then acts as a new one does, but for keeping its memory.
void sl_world_clear(sl_world *world);

#endif
