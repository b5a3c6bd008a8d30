/// Turns the polygons of one feature into a mesh.
///
/// Polygons may be concave, have holes, wind either way, repeat points, have spikes or cross
/// themselves. Points along a straight edge stay corners of triangles, so that a closed solid is
/// still closed edge for edge.
#ifndef SL_IMPORT_TRIANGULATE_H
#define SL_IMPORT_TRIANGULATE_H

#include "import/report.h"
#include "scene/builder.h"

typedef struct sl_triangulator sl_triangulator;

typedef SL_ARRAY(sl_vec3) sl_vec3s;

/// The first ring is the outline.
typedef struct sl_rings {
    sl_vec3s points;
    sl_u32s ends;          ///< In `points`, one for each ring.
    SL_ARRAY(sl_vec2) uvs; ///< Texture coordinates: one for each point, or none.
} sl_rings;

/// Repairs are counted in `report`. Returns NULL when out of memory.
sl_triangulator *sl_triangulator_create(sl_report *report);
void sl_triangulator_destroy(sl_triangulator *triangulator);

/// Starts a new mesh.
void sl_triangulator_clear(sl_triangulator *triangulator);

/// Adds a polygon in space. Its triangles wind as its outline does.
sl_status sl_triangulate_surface(sl_triangulator *triangulator, const sl_rings *polygon,
                                 uint32_t material, sl_error *error);

/// Adds a polygon as seen from above. Its triangles are counter-clockwise.
sl_status sl_triangulate_footprint(sl_triangulator *triangulator, const sl_rings *polygon,
                                   sl_error *error);

/// Lasts until the triangulator next changes. It has texture coordinates if any polygon had, and
/// then they are 0, 0 in the other polygons.
sl_source_mesh sl_triangulator_mesh(const sl_triangulator *triangulator, int decimals);

/// Twice the outline's area, along its normal.
sl_vec3 sl_rings_normal(const sl_rings *polygon);

static inline void sl_rings_clear(sl_rings *rings) {
    rings->points.count = rings->ends.count = rings->uvs.count = 0;
}

/// Ends the ring that the last points began. Returns false when out of memory.
static inline bool sl_rings_close(sl_rings *rings) {
    return SL_PUSH(&rings->ends, (uint32_t)rings->points.count);
}

static inline void sl_rings_release(sl_rings *rings) {
    SL_RELEASE(&rings->points);
    SL_RELEASE(&rings->ends);
    SL_RELEASE(&rings->uvs);
}

#endif
