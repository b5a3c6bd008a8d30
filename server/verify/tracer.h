/// A scene's drawn triangles in Embree. Everything in this folder reads geometry through the
/// public API alone, and shares no visibility code with the conservative solvers.
#ifndef SL_SERVER_TRACER_H
#define SL_SERVER_TRACER_H

#include "base/array.h"

#include <sightline/scene.h>

/// Threads may share one.
typedef struct sl_tracer sl_tracer;

typedef struct sl_ray {
    sl_vec3 from;
    sl_vec3 direction; ///< Of unit length.
} sl_ray;

typedef struct sl_crossing {
    uint32_t object;
    bool from_behind;
} sl_crossing;

typedef SL_ARRAY(sl_crossing) sl_crossings;

/// A `watertight` tracer lets no ray between two triangles that share an edge, and is slower.
sl_status sl_tracer_create(const sl_scene *scene, bool watertight, sl_tracer **tracer,
                           sl_error *error);
void sl_tracer_destroy(sl_tracer *tracer);

const sl_scene *sl_tracer_scene(const sl_tracer *tracer);

/// The corners of one of an object's triangles.
void sl_tracer_triangle(const sl_tracer *tracer, uint32_t object, uint32_t triangle,
                        sl_vec3 *corners);

typedef struct sl_hit {
    double distance_m; ///< Infinite if the ray met nothing.
    uint32_t object;
    bool is_opaque;
    bool from_behind;
} sl_hit;

/// The first surface beyond `nearest_m`.
sl_hit sl_trace(const sl_tracer *tracer, sl_ray ray, double nearest_m);

/// The first opaque surface, even if glass lies in the same plane.
sl_hit sl_trace_opaque(const sl_tracer *tracer, sl_ray ray);

/// How far a point can go along `path`, up to `farthest_m`, and stay `clearance_m` off the plane of
/// the surface ahead.
double sl_room_along(const sl_tracer *tracer, sl_ray path, double farthest_m, double clearance_m);

/// Replaces `crossings` by every opaque surface within `farthest_m`, in no order.
/// Returns false when out of memory.
bool sl_trace_all(const sl_tracer *tracer, sl_ray ray, double farthest_m, sl_crossings *crossings);

/// Given the corners of a triangle, returns how far from the point the search must still go.
typedef double sl_near_visitor(void *context, const sl_vec3 *corners);

/// Visits the opaque triangles around `point`: all that are within the last distance returned, and
/// some that are not.
void sl_visit_near(const sl_tracer *tracer, sl_vec3 point, sl_near_visitor *visit, void *context);

/// Just past a hit, by more than the rounding of its distance.
static inline double sl_beyond(sl_hit hit) {
    return hit.distance_m * (1 + 1e-6) + 1e-6;
}

#endif
