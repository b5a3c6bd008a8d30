/// The inside of a shape: a tree of convex hulls, from the whole down to single triangles.
///
/// A hull is kept as the points that it is wrapped round. Tests only ask for the point that is
/// farthest in some direction, so its faces are never needed, and flat hulls are no special case.
#ifndef SL_LAYERS_SHAPE_H
#define SL_LAYERS_SHAPE_H

#include "layers/extremes.h"

#include <sightline/layers.h>

enum {
    SL_MOST_CAGE_POINTS = 16,
    SL_WHOLE = 0 ///< The part that is all of the shape.
};

typedef struct sl_part {
    sl_vec3 middle; ///< Inside its hull.
    float radius_m;
    uint32_t first_half; ///< The other follows it. Zero if the part is not split.
    uint32_t first_point;
    uint32_t point_count;
} sl_part;

struct sl_shape {
    SL_ARRAY(sl_vec3) vertices;
    SL_ARRAY(sl_part) parts; ///< None if it has no triangles.
    sl_u32s points;          ///< Vertex numbers, part by part.
    sl_extremes extremes;    ///< Of the whole, if it has many points.
    sl_box bounds;
    /// A few points whose hull holds it: its own vertices, or else the corners of `bounds`.
    sl_vec3 cage[SL_MOST_CAGE_POINTS];
    uint32_t cage_count;
    bool is_convex; ///< And closed, so that from outside it is all one with its hull.
};

/// The memory that it takes.
size_t sl_shape_bytes(const sl_shape *shape);

#endif
