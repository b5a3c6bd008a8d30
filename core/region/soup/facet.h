/// Flat convex polygons in space. Where a result does not fit, it is made larger, never smaller.
#ifndef SL_REGION_SOUP_FACET_H
#define SL_REGION_SOUP_FACET_H

#include "geometry/vector.h"

enum {
    SL_FACET_MOST_CORNERS = 20
};

typedef struct sl_facet {
    int count; ///< 0 if it is empty.
    sl_vec3 corners[SL_FACET_MOST_CORNERS];
} sl_facet;

/// The front is where normal . point > offset. The normal has unit length.
typedef struct sl_plane {
    sl_vec3 normal;
    double offset;
} sl_plane;

static inline double sl_plane_height(sl_plane plane, sl_vec3 point) {
    return sl_vec3_dot(plane.normal, point) - plane.offset;
}

static inline sl_plane sl_plane_reversed(sl_plane plane) {
    return (sl_plane){sl_vec3_scale(plane.normal, -1), -plane.offset};
}

static inline bool sl_box_is_empty(sl_box box) {
    return !(box.min.x <= box.max.x && box.min.y <= box.max.y && box.min.z <= box.max.z);
}

typedef enum sl_sides {
    SL_BACK = 1,
    SL_FRONT = 2,
    SL_BOTH_SIDES = 3
} sl_sides;

/// Says where the facet lies; in the plane counts as behind it. Only if it lies on both sides are
/// `back` and `front` set. Either may be NULL, and neither may be `facet`.
sl_sides sl_facet_split(const sl_facet *facet, sl_plane plane, sl_facet *back, sl_facet *front);

/// Keeps what is behind the plane.
void sl_facet_clip(sl_facet *facet, sl_plane plane);
void sl_facet_clip_to_box(sl_facet *facet, sl_box box);

/// `box` has no extent along `axis`.
void sl_facet_set_rectangle(sl_facet *facet, sl_box box, int axis);

/// The section of a box by a plane.
void sl_facet_set_section(sl_facet *facet, sl_plane plane, sl_box box);

sl_box sl_facet_bounds(const sl_facet *facet);
double sl_facet_area(const sl_facet *facet);

#endif
