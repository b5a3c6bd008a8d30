/// A changing collection of objects, to cull with `sl_view_cull`.
///
/// Changes are cheap, as the work that they cause is put off until a view needs it. Culling
/// therefore changes a world: one thread at a time may use it.
#ifndef SIGHTLINE_WORLD_H
#define SIGHTLINE_WORLD_H

#include <sightline/scene.h>

/// Two-sided triangles, prepared for culling. They need not be closed, connected or wound alike.
/// A model never changes, and any number of objects, worlds and threads may share it.
typedef struct sl_model sl_model;

/// Copies the triangles: three vertex numbers each. Fails on a number that is out of range, or a
/// vertex that is not finite.
SL_API sl_status sl_model_create(const sl_vec3 *vertices, size_t vertex_count,
                                 const uint32_t *indices, size_t triangle_count, sl_model **model,
                                 sl_error *error);
SL_API sl_status sl_model_create_box(sl_box box, sl_model **model, sl_error *error);
/// Gives up the caller's share. Objects that use the model keep it alive. Takes NULL.
SL_API void sl_model_release(sl_model *model);

typedef struct sl_world sl_world;

/// Names an object in one world. It is never zero, and is refused once the object is removed.
typedef uint64_t sl_handle;

typedef struct sl_object_options {
    uint32_t size;
    /// A world starts with one zone, 0. Portals lead to others.
    uint32_t zone;
    /// The caller's name for the object, which is what a view reports. Give each its own.
    uint64_t id;
    /// The object is reported if any of this may show. NULL takes `bounds` for it.
    sl_model *test_model;
    /// What the object hides things with: it must be opaque, and lie on or inside what is drawn.
    /// May be NULL, or the same as `test_model`.
    sl_model *occluder_model;
    /// In the models' coordinates. Used only when there is no `test_model`.
    sl_box bounds;
    /// From the models' coordinates to the world's. It may mirror, shear or flatten.
    sl_affine placement;
    /// If not zero, the object is looked for only when that one is visible. They must be in
    /// one zone. Each has its own placement: a child does not move with its parent.
    sl_handle parent;
    /// What drawing it costs. Zero takes the test model's count.
    uint32_t triangle_count;
} sl_object_options;

#define SL_OBJECT_OPTIONS_INIT                                                                     \
    {                                                                                              \
        sizeof(sl_object_options), 0, 0, NULL, NULL, {{0, 0, 0}, {0, 0, 0}},                       \
            {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, 0, 0                                     \
    }

/// Returns NULL when out of memory.
SL_API sl_world *sl_world_create(void);
SL_API void sl_world_destroy(sl_world *world);

/// `handle` may be NULL. On failure, these four calls change nothing.
SL_API sl_status sl_world_add(sl_world *world, const sl_object_options *options, sl_handle *handle,
                              sl_error *error);
SL_API sl_status sl_world_move(sl_world *world, sl_handle handle, const sl_affine *placement,
                               sl_error *error);
/// Takes its children along. Fails on an object that has a parent.
SL_API sl_status sl_world_set_zone(sl_world *world, sl_handle handle, uint32_t zone,
                                   sl_error *error);
/// Its children stay, with no parent.
SL_API sl_status sl_world_remove(sl_world *world, sl_handle handle, sl_error *error);

/// Adds every object of a scene to zone 0, with its number for its id. Its opaque triangles
/// occlude. Geometry is decoded when a view first needs it, so the scene must stay open as long as
/// the world is in use. If the scene is damaged, the call may fail with some objects added.
SL_API sl_status sl_world_add_scene(sl_world *world, const sl_scene *scene, sl_error *error);

#endif
