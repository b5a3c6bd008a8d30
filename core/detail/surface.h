/// Simplifies sheets of triangles for stand-ins: terrain, what is painted on it, and scans.
#ifndef SL_DETAIL_SURFACE_H
#define SL_DETAIL_SURFACE_H

#include "scene/mesh_encode.h"

/// Triangles on a grid, which need not share their points. A zeroed one is empty.
typedef struct sl_surface {
    SL_ARRAY(sl_grid_point) points;
    SL_ARRAY(sl_triangle) triangles; ///< With no texture coordinates.
    SL_ARRAY(float) errors_m;        ///< What `error_m` says, for each triangle.
    int decimals;
    double error_m; ///< A bound on the distance from the objects that it was first made of.
} sl_surface;

/// Both return false when out of memory. The surface takes the finer of the two grids.
bool sl_surface_add_mesh(sl_surface *surface, const sl_mesh *mesh);
bool sl_surface_add_surface(sl_surface *surface, const sl_surface *other);

/// Joins what was added and removes triangles, so that `error_m` ends up no greater than
/// `most_error_m`. Open edges stay exactly where they are, so the result meets its neighbours at
/// any level without a crack. Paint that is narrower than the error melts into its neighbours, and
/// so does wider paint where there is a great deal. Triangles come out by material, ready for
/// `sl_encode_triangles`. Returns false when out of memory, and then the surface can only be
/// released.
bool sl_surface_simplify(sl_surface *surface, double most_error_m);

void sl_surface_release(sl_surface *surface);

#endif
