/// Walks a scene's hierarchy.
#ifndef SL_REGION_WALK_H
#define SL_REGION_WALK_H

#include <sightline/scene.h>

/// A part of the hierarchy: the objects from `first` up to `end`.
typedef struct sl_branch {
    sl_box box; ///< It holds them and their prisms, and has no bottom.
    uint32_t first;
    uint32_t end;
} sl_branch;

typedef enum sl_walk_step {
    SL_WALK_SKIP,
    SL_WALK_ENTER,
    SL_WALK_OUT_OF_MEMORY
} sl_walk_step;

/// Shows `visit` the root's branches, and those inside each that it enters, in object order.
/// Each object that edits added is a branch of the root, and a removed one is not shown.
sl_status sl_walk_scene(const sl_scene *scene,
                        sl_walk_step (*visit)(void *context, const sl_branch *branch),
                        void *context, sl_error *error);

#endif
