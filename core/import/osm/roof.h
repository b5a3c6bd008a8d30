/// The roof shapes of Simple 3D Buildings, on any footprint. Lengths are in centimetres.
#ifndef SL_IMPORT_OSM_ROOF_H
#define SL_IMPORT_OSM_ROOF_H

#include "import/planar.h"

/// A point of a roof's cross-section, in shares of the way from the eaves to the top.
typedef struct sl_roof_step {
    double inward;
    double upward;
} sl_roof_step;

typedef enum sl_roof_plan {
    SL_ROOF_ONE_SLOPE,
    SL_ROOF_GABLES,
    SL_ROOF_HALF_HIPS,
    SL_ROOF_HIPS,
    SL_ROOF_PEAK, ///< Rises from all round to the middle.
} sl_roof_plan;

typedef struct sl_roof_shape {
    const char *names; ///< Values of `roof:shape`, parted by spaces.
    sl_roof_plan plan;
    const sl_roof_step *steps; ///< From (0, 0) to (1, 1).
    double usual_pitch;        ///< Its height over its run, where the tags give none.
    double usual_most_cm;
} sl_roof_shape;

/// Laid out on the narrowest rectangle round the footprint.
typedef struct sl_roof {
    const sl_roof_shape *shape; ///< NULL for a flat roof.
    sl_vec2 center;
    sl_vec2 downhill; ///< A unit vector, across the ridge.
    double half_span_cm;
    double half_length_cm;
} sl_roof;

/// NULL for a flat roof, and for a shape that is not known.
const sl_roof_shape *sl_roof_shape_of(const char *tags);

/// Follows `roof:direction` and `roof:orientation`. Returns false when out of memory.
bool sl_roof_lay_out(sl_planar *planar, sl_figure *footprint, const char *tags, sl_roof *roof);

/// From the eaves to under the top.
double sl_roof_run_cm(const sl_roof *roof);

/// The share of its height that a roof of planes has at a point.
double sl_roof_rise_at(const sl_roof *roof, sl_vec2 point);

/// Cuts `footprint` where those planes meet. Some of the faces may lie outside it.
sl_figure *sl_roof_faces(sl_planar *planar, const sl_roof *roof, sl_figure *footprint);

#endif
