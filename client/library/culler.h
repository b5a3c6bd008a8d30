/// Keeps a world in step with a replica's view, and culls it.
#ifndef SL_CLIENT_CULLER_H
#define SL_CLIENT_CULLER_H

#include "library/replica.h"

#include <sightline/mesh.h>

/// An object of the replica's view, in the world.
typedef struct sl_placed {
    uint32_t id;
    sl_handle handle;
} sl_placed;

typedef SL_ARRAY(sl_placed) sl_placed_list;

/// Set `replica` and zero the rest. It holds nothing until it is first used.
typedef struct sl_culler {
    sl_replica *replica;
    sl_world *world;
    sl_view *view; ///< For a caller that brings none.
    sl_mesh *mesh;
    sl_placed_list placed; ///< Ascending.
    sl_placed_list scratch;
    sl_map opacities; ///< From materials to whether they were opaque when models were made.
    sl_revisions seen;
    sl_map peers; ///< From their ids to their handles.
    sl_u32s gone_peers;
    sl_map entities;       ///< Its keys are their handles.
    bool entities_changed; ///< Since they were last stated.
} sl_culler;

void sl_culler_release(sl_culler *culler);

/// Gives the replica the entities' boxes, if it wants them and they have changed. Returns false
/// when out of memory.
bool sl_culler_state_entities(sl_culler *culler);

/// These do the work of the public calls of the same names.
sl_status sl_culler_cull(sl_culler *culler, sl_view *view, const sl_camera *camera,
                         const sl_frame **frame, sl_error *error);
sl_status sl_culler_add_entity(sl_culler *culler, const sl_object_options *options,
                               sl_handle *handle, sl_error *error);
sl_status sl_culler_move_entity(sl_culler *culler, sl_handle handle, const sl_affine *placement,
                                sl_error *error);
sl_status sl_culler_remove_entity(sl_culler *culler, sl_handle handle, sl_error *error);

#endif
