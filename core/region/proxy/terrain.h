/// The ground, as proxies need it: what it covers, and where it ends.
///
/// Where an upright line crosses the ground an odd number of times, all below the lowest crossing
/// is solid: no sightline gets there but through the ground or under one of its borders. Where
/// an eye can be down there is a matter for hollows.h.
#ifndef SL_REGION_PROXY_TERRAIN_H
#define SL_REGION_PROXY_TERRAIN_H

#include "geometry/convex.h"
#include "region/proxy/rims.h"
#include "region/proxy/source.h"
#include "scene/box_index.h"
#include "scene/mesh.h"

enum {
    SL_TERRAIN_CACHED_MESHES = 256
};

typedef struct sl_ground_triangle {
    sl_vec3 corners[3];
} sl_ground_triangle;

/// The gathered triangles of one object.
typedef struct sl_ground_span {
    sl_box bounds;
    size_t end;
} sl_ground_span;

typedef struct sl_terrain {
    const sl_proxy_source *source;
    sl_u32s objects;
    sl_box_index object_index;
    /// Where the ground ends. It lies to the left of each, and the tag is its object.
    sl_rims borders;
    sl_box_index border_index;
    double widest_crack_m;
    bool is_shared; ///< All the above belongs to another.

    /// Set by `sl_terrain_gather`.
    SL_ARRAY(sl_ground_triangle) triangles;
    SL_ARRAY(sl_ground_span) spans;
    sl_u32s near_borders;

    sl_mesh meshes[SL_TERRAIN_CACHED_MESHES];
    uint32_t mesh_keys[SL_TERRAIN_CACHED_MESHES]; ///< One more than the place in `objects`.
    sl_u32s near_objects;
} sl_terrain;

/// `terrain` must be zeroed. Every call here that returns false has run out of memory.
bool sl_terrain_build(sl_terrain *terrain, const sl_proxy_source *source);
void sl_terrain_release(sl_terrain *terrain);

/// Makes a zeroed `terrain` another thread's view of `built`, which must outlast it.
void sl_terrain_share(sl_terrain *terrain, const sl_terrain *built);

/// Quickly finds a height that no ground over `area` exceeds.
bool sl_terrain_bound_height(sl_terrain *terrain, sl_box area, double *height);

/// Gathers the triangles and borders that may meet `area`.
bool sl_terrain_gather(sl_terrain *terrain, sl_box area);

/// How high the gathered ground is solid at a point: minus infinity if it is not.
double sl_terrain_solid_height(const sl_terrain *terrain, sl_vec2 point);

/// The highest of the gathered ground over `area`, and whether it may have a border there.
double sl_terrain_top(const sl_terrain *terrain, sl_box area);
bool sl_terrain_ends_in(const sl_terrain *terrain, sl_box area);

/// How far at most the gathered ground is above a triangle. If it is, `ground_z` is its highest.
double sl_terrain_depth_of(const sl_terrain *terrain, const sl_vec3 *corners, double *ground_z);

/// The widest slit between a triangle and the gathered ground or the scene's floor below it:
/// zero if it is buried.
double sl_terrain_gap_below_triangle(const sl_terrain *terrain, const sl_vec3 *corners);
double sl_terrain_gap_below_edge(const sl_terrain *terrain, sl_vec3 from, sl_vec3 to);

#endif
