/// Shapes on the map, through GEOS. Coordinates are centimetres, so that whole numbers are the grid
/// that a scene keeps.
///
/// A workspace owns every shape that it makes. A call that fails gives NULL, and so does one that
/// is given NULL, so a chain of calls needs one check.
#ifndef SL_IMPORT_PLANAR_H
#define SL_IMPORT_PLANAR_H

#include "import/triangulate.h"

#define SL_CM_PER_M 100.0

/// Lines that are n times as long as their box is wide may cross about n * n times. This many on a
/// tile of ground would be lines about 30 cm apart.
#define SL_MOST_TANGLE 300.0

typedef const struct GEOSGeom_t sl_figure;
typedef SL_ARRAY(sl_figure *) sl_figures;

static inline sl_box sl_box_scale(sl_box box, double factor) {
    return (sl_box){sl_vec3_scale(box.min, factor), sl_vec3_scale(box.max, factor)};
}

typedef struct sl_planar {
    struct GEOSContextHandle_HS *geos;
    sl_figures made;
    sl_rings rings; ///< Scratch.
} sl_planar;

/// Returns false when out of memory. Close the workspace either way.
bool sl_planar_open(sl_planar *planar);
void sl_planar_close(sl_planar *planar);

/// Names a way from one point to another, as a key for a map.
uint64_t sl_planar_step_key(sl_vec3 from, sl_vec3 to);

/// Frees what was made since `made.count` was `mark`.
void sl_planar_rewind(sl_planar *planar, size_t mark);

/// Takes two points or more.
sl_figure *sl_planar_line(sl_planar *planar, const sl_vec3 *points, size_t count);
/// What a ring of three points or more encloses. Sets `repaired` if it crosses or touches itself.
/// Fails on one that is too tangled.
sl_figure *sl_planar_ring(sl_planar *planar, const sl_vec3 *points, size_t count, bool *repaired);
sl_figure *sl_planar_box(sl_planar *planar, sl_box box);
sl_figure *sl_planar_collect(sl_planar *planar, sl_figure *const *figures, size_t count);

sl_figure *sl_planar_union(sl_planar *planar, sl_figure *const *figures, size_t count);
sl_figure *sl_planar_intersect(sl_planar *planar, sl_figure *a, sl_figure *b);
sl_figure *sl_planar_subtract(sl_planar *planar, sl_figure *a, sl_figure *b);
/// What an odd number of the areas cover. Takes one or more.
sl_figure *sl_planar_odd(sl_planar *planar, sl_figure *const *areas, size_t count);
sl_figure *sl_planar_clip(sl_planar *planar, sl_figure *figure, sl_box box);
/// Ends are rounded, coarsely, so that lines that meet leave no notch.
sl_figure *sl_planar_widen(sl_planar *planar, sl_figure *figure, double margin_cm);
sl_figure *sl_planar_simplify(sl_planar *planar, sl_figure *figure, double tolerance_cm);
/// The polygons of `figure`, without any lines and points.
sl_figure *sl_planar_areas(sl_planar *planar, sl_figure *figure);
/// The same, with every corner on the grid.
sl_figure *sl_planar_snap(sl_planar *planar, sl_figure *area);
sl_figure *sl_planar_boundary(sl_planar *planar, sl_figure *area);
/// Joins lines that run head to tail, keeping their direction.
sl_figure *sl_planar_chain(sl_planar *planar, sl_figure *lines);
sl_figure *sl_planar_narrowest_rectangle(sl_planar *planar, sl_figure *area);

/// The polygons that `lines` divide the plane into. They lie on the grid, and neighbours share
/// their corners exactly.
sl_figure *sl_planar_faces(sl_planar *planar, sl_figure *lines);

/// Appends a figure in a form that outlasts the workspace.
bool sl_planar_pack(sl_planar *planar, sl_figure *figure, sl_bytes *out);
sl_figure *sl_planar_unpack(sl_planar *planar, const uint8_t *bytes, size_t size);

/// The members of a collection. Anything else is its own only member, and NULL has none.
size_t sl_planar_count(const sl_planar *planar, sl_figure *figure);
sl_figure *sl_planar_member(const sl_planar *planar, sl_figure *figure, size_t number);

/// NULL measures as if it were empty.
size_t sl_planar_point_count(const sl_planar *planar, sl_figure *figure);
double sl_planar_area_cm2(const sl_planar *planar, sl_figure *figure);
double sl_planar_length_cm(const sl_planar *planar, sl_figure *figure);
sl_box sl_planar_bounds(const sl_planar *planar, sl_figure *figure);
/// These are NaN for an empty area.
sl_vec2 sl_planar_inner_point(sl_planar *planar, sl_figure *area);
sl_vec2 sl_planar_centroid(sl_planar *planar, sl_figure *area);
bool sl_planar_holds(sl_planar *planar, sl_figure *area, sl_vec2 point);

/// Puts a line, or a polygon's rings with the inside on their left, in `planar->rings`. A ring ends
/// with its first point. Returns false when out of memory.
bool sl_planar_read(sl_planar *planar, sl_figure *figure);

/// Adds the polygons of `area` to the triangulator's mesh.
sl_status sl_planar_triangulate(sl_planar *planar, sl_figure *area, sl_triangulator *triangulator,
                                sl_error *error);

#endif
