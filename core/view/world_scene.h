/// Worlds made of a scene's objects.
#ifndef SL_VIEW_WORLD_SCENE_H
#define SL_VIEW_WORLD_SCENE_H

#include "view/world.h"

#include <sightline/mesh.h>

typedef bool sl_opacity_test(const void *context, uint32_t material);

/// Tests with all of a mesh's triangles, and occludes with those whose materials are opaque.
sl_status sl_model_pair_create(const sl_mesh *mesh, sl_opacity_test *is_opaque, const void *context,
                               sl_model_pair *models, sl_error *error);

/// A world of some of a scene's objects, to be filled over and over. It keeps the models that it
/// has made, up to a limit, for the next time.
typedef struct sl_excerpt sl_excerpt;

/// Returns NULL when out of memory.
sl_excerpt *sl_excerpt_create(const sl_scene *scene);
void sl_excerpt_destroy(sl_excerpt *excerpt);

/// Turns to another revision in the same history, and keeps the models.
void sl_excerpt_follow(sl_excerpt *excerpt, const sl_scene *revision);

/// Gives a world that holds just these objects, until the next call. `objects[i]` has slot `i`, and
/// the world is the same whatever it held before.
sl_status sl_excerpt_fill(sl_excerpt *excerpt, const uint32_t *objects, size_t count,
                          sl_world **world, sl_error *error);

#endif
