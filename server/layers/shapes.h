/// The shapes of a scene's objects, made when first needed and shared. Any thread may use them.
#ifndef SL_SERVER_SHAPES_H
#define SL_SERVER_SHAPES_H

#include <sightline/layers.h>
#include <sightline/mesh.h>
#include <sightline/scene.h>

typedef struct sl_shape_cache sl_shape_cache;

/// Only borrowed shapes can take it past `most_bytes`. Returns NULL when out of memory.
sl_shape_cache *sl_shape_cache_create(size_t most_bytes);
void sl_shape_cache_destroy(sl_shape_cache *cache);

/// `mesh` is the calling thread's scratch. The shape lasts until it is given back. `scene` is
/// always the same one, or a revision in one history of it.
sl_status sl_shape_cache_borrow(sl_shape_cache *cache, const sl_scene *scene, uint32_t object,
                                sl_mesh *mesh, const sl_shape **shape, sl_error *error);
void sl_shape_cache_give_back(sl_shape_cache *cache, uint32_t object);

/// It takes no lock, so it never waits for a worker.
size_t sl_shape_cache_bytes(const sl_shape_cache *cache);

#endif
