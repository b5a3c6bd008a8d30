/// Layer ordering: in what order objects cover each other, all round an eye.
///
/// If a ray from the eye meets one object, and another more than `contact_m` further on, the first
/// is in an earlier layer or the same one. docs/layers.md gives the method.
#ifndef SIGHTLINE_LAYERS_H
#define SIGHTLINE_LAYERS_H

#include <sightline/base.h>

/// What an object is to a sorter. It never changes, and any number of objects, sorters and threads
/// may share it.
typedef struct sl_shape sl_shape;

/// Copies triangles, of three vertex numbers each. They need not be convex, closed or wound alike.
/// Fails on a number that is out of range, or a vertex that is not finite.
SL_API sl_status sl_shape_create(const sl_vec3 *vertices, size_t vertex_count,
                                 const uint32_t *indices, size_t triangle_count, sl_shape **shape,
                                 sl_error *error);
/// The solid convex hull of some points. It can stand for anything inside it, and is quicker to
/// sort than that, but merges with whatever it overlaps.
SL_API sl_status sl_shape_create_hull(const sl_vec3 *points, size_t count, sl_shape **shape,
                                      sl_error *error);
SL_API void sl_shape_destroy(sl_shape *shape);

/// One object to be sorted.
typedef struct sl_placed_shape {
    uint64_t id; ///< The caller's name for it. Keep it from sort to sort.
    const sl_shape *shape;
    sl_affine placement; ///< It may mirror, shear or flatten.
} sl_placed_shape;

/// Two sprites of one layer, of which one covers part of the other.
typedef struct sl_overlap {
    uint32_t front;
    uint32_t back;
} sl_overlap;

/// Layers, from front to back. Later versions may add fields at the end.
///
/// A sprite is drawn as one image: an object, or several that are merged as each covers the other.
/// A layer is one sprite, or several that cover each other in a ring.
typedef struct sl_order {
    sl_vec3 eye;
    const uint64_t *objects; ///< Each id once: layer by layer, and in a layer sprite by sprite.
    size_t object_count;
    /// Sprite i is the objects from `sprite_starts[i]` up to `sprite_starts[i + 1]`.
    const uint32_t *sprite_starts;
    size_t sprite_count;
    /// Layer i is the sprites from `layer_starts[i]` up to `layer_starts[i + 1]`.
    const uint32_t *layer_starts;
    size_t layer_count;
    /// All within layers, ascending by `back` and then by `front`. No pair is there both ways.
    const sl_overlap *overlaps;
    size_t overlap_count;
} sl_order;

typedef struct sl_sorter_options {
    uint32_t size;
    /// Surfaces this close along a ray may come in either order, so that objects which touch are
    /// not merged. From 0.0001 m up. Zero means the default.
    double contact_m;
} sl_sorter_options;

#define SL_DEFAULT_CONTACT_M 0.01

#define SL_SORTER_OPTIONS_INIT                                                                     \
    { sizeof(sl_sorter_options), 0.0 }

/// Remembers its last order, and the planes that kept objects apart. Keep one for each eye. What it
/// remembers changes how long a sort takes and which of the right orders it gives, but not which
/// objects share a layer or a sprite. One thread at a time may use it.
typedef struct sl_sorter sl_sorter;

/// `options` may be NULL.
SL_API sl_status sl_sorter_create(const sl_sorter_options *options, sl_sorter **sorter,
                                  sl_error *error);
SL_API void sl_sorter_destroy(sl_sorter *sorter);

/// Any objects may have come, gone, moved or changed shape since the last sort, and their shapes
/// need last only for this call. The order is the sorter's, until its next sort. Fails on an id
/// that is there twice, a missing shape, or a position that is not finite or is over 10^11 m away.
SL_API sl_status sl_sorter_sort(sl_sorter *sorter, sl_vec3 eye, const sl_placed_shape *objects,
                                size_t count, const sl_order **order, sl_error *error);

/// What the last sort took. Later versions may add fields at the end.
typedef struct sl_sorter_counters {
    uint64_t pairs_tested;    ///< Those that their extents did not rule out.
    uint64_t pairs_occluding; ///< Of those, the ones that went against the last order.
    uint64_t planes_reused;   ///< Pairs that their last separating plane settled.
    uint64_t hulls_tested;    ///< Searches for a plane, between whole objects or their parts.
} sl_sorter_counters;

SL_API const sl_sorter_counters *sl_sorter_get_counters(const sl_sorter *sorter);

#endif
