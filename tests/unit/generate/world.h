/// A scene's triangles in memory, and checks on them by brute force.
#ifndef SL_TESTS_GENERATE_WORLD_H
#define SL_TESTS_GENERATE_WORLD_H

#include "base/array.h"
#include "scene/builder.h"

typedef struct world_object {
    sl_kind kind;
    uint32_t feature;
    sl_box bounds;
    size_t first_corner;
    size_t end_corner;
} world_object;

typedef struct world {
    SL_ARRAY(world_object) objects;
    SL_ARRAY(sl_vec3) corners; ///< Three for each triangle.
} world;

typedef struct world_edge {
    sl_vec3 from;
    sl_vec3 to;
} world_edge;

typedef SL_ARRAY(world_edge) world_edges;

world world_from_file(const char *path);
world world_from_builder(const sl_builder *builder);
void world_release(world *w);

size_t world_object_count(const world *w, sl_kind kind);
size_t world_triangle_count(const world *w, sl_kind kind);
sl_box world_bounds(const world *w, sl_kind kind);

/// Fails the test if there is no ground at `place`.
double world_ground_at(const world *w, sl_vec2 place);

/// Appends every edge of an object.
void world_list_edges(const world *w, const world_object *object, world_edges *edges);
/// Removes each pair of edges that run opposite ways between the same two points.
void world_cancel_edges(world_edges *edges);

/// The ground must cover one rectangle exactly once, facing up, and be open only at its rim.
void world_expect_seamless_ground(const world *w);

#endif
