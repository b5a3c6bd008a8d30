/// Checks the triangles that a caller gives.
#ifndef SL_GEOMETRY_TRIANGLES_H
#define SL_GEOMETRY_TRIANGLES_H

#include <sightline/base.h>

/// Fails on too many, a vertex number that is out of range, or a corner that is not finite.
sl_status sl_triangles_check(const sl_vec3 *vertices, size_t vertex_count, const uint32_t *indices,
                             size_t triangle_count, sl_error *error);

#endif
