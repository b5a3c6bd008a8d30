/// The inside of a world, for views.
#ifndef SL_VIEW_WORLD_H
#define SL_VIEW_WORLD_H

#include "view/tree.h"

#include <sightline/world.h>

#define SL_NO_SLOT UINT32_MAX

/// An object. Its slot, a small number, is its item in the tree of its zone. One that has a parent
/// is in no tree.
typedef struct sl_body {
    sl_affine placement;
    sl_box bounds; ///< In the world, round its test model, as it stands now.
    uint64_t id;
    sl_model *test_model; ///< NULL: `bounds` stands for it.
    sl_model *occluder_model;
    uint32_t generation; ///< Changes when the slot is used again.
    uint32_t triangle_count;
    uint32_t first_child; ///< A slot, or `SL_NO_SLOT`, like the next.
    uint32_t next_sibling;
} sl_body;

/// Brings the trees up to date as far as is needed to walk them from their roots. Once a frame.
sl_status sl_world_settle(sl_world *world, sl_error *error);

/// NULL if the zone has never held anything.
sl_tree *sl_world_tree(sl_world *world, uint32_t zone);

/// All slots are below this.
uint32_t sl_world_slot_count(const sl_world *world);

/// The models of an object that loads them on demand may still be missing.
const sl_body *sl_world_body(const sl_world *world, uint32_t slot);

/// Makes sure that an object has its models. Pointers to bodies stay good.
sl_status sl_world_load(sl_world *world, uint32_t slot, sl_error *error);

#endif
