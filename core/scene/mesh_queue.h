/// Adds meshes to a builder on several threads, with the same result as adding them one by one.
/// It suits a source that need not look at its objects until it has made them all.
#ifndef SL_SCENE_MESH_QUEUE_H
#define SL_SCENE_MESH_QUEUE_H

#include "scene/builder.h"

typedef struct sl_mesh_queue sl_mesh_queue;

/// `threads` is 1 or more. Returns NULL when out of memory.
sl_mesh_queue *sl_mesh_queue_create(sl_builder *builder, uint32_t threads);
void sl_mesh_queue_destroy(sl_mesh_queue *queue);

/// Like `sl_builder_add_mesh` and `sl_builder_add_extrusion`, but a later call may report the
/// error. The source is copied, and has no texture coordinates. `feature` is not checked.
sl_status sl_mesh_queue_add(sl_mesh_queue *queue, uint32_t feature, sl_kind kind,
                            const sl_source_mesh *mesh, sl_error *error);
sl_status sl_mesh_queue_add_extrusion(sl_mesh_queue *queue, uint32_t feature, sl_kind kind,
                                      const sl_source_extrusion *extrusion, sl_error *error);

/// Adds all that is waiting to the builder.
sl_status sl_mesh_queue_flush(sl_mesh_queue *queue, sl_error *error);

#endif
