/// Boxes by axis and by face.
#ifndef SL_REGION_BAKE_BOXES_H
#define SL_REGION_BAKE_BOXES_H

#include "geometry/vector.h"

/// Face 2a is the upper one on axis a, and face 2a + 1 the lower.
enum {
    SL_FACES = 6,
    SL_TOP_FACE = 4,
    SL_BOTTOM_FACE = 5
};

static inline double sl_face_place(sl_box box, unsigned face) {
    return sl_along(face % 2 ? box.min : box.max, (int)face / 2);
}

/// The face on `axis` through which an octant's sightlines leave a box.
static inline unsigned sl_exit_face(unsigned octant, unsigned axis) {
    return 2 * axis + (octant >> axis & 1);
}

#endif
