/// The shape of a portal: a flat outline, cut into triangles.
#ifndef SL_VIEW_ZONES_APERTURE_H
#define SL_VIEW_ZONES_APERTURE_H

#include "base/array.h"

#include <sightline/world.h>

typedef struct sl_aperture {
    SL_ARRAY(sl_vec3) corners; ///< Moved into one plane.
    sl_u32s indices;           ///< Three a triangle.
    sl_vec3 normal;            ///< To the front, and of unit length.
    sl_model *model;
} sl_aperture;

/// Fills a zeroed aperture, which must be released even if this fails.
sl_status sl_aperture_build(sl_aperture *aperture, const sl_vec3 *corners, size_t count,
                            sl_error *error);
void sl_aperture_release(sl_aperture *aperture);

#endif
