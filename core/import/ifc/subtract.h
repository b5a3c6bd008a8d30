/// Cuts closed shapes out of another: a wall's windows, or what lies above its roof.
#ifndef SL_IMPORT_IFC_SUBTRACT_H
#define SL_IMPORT_IFC_SUBTRACT_H

#include "import/assembly.h"

typedef struct sl_subtraction {
    sl_assembly *assembly;
    sl_triangulator *triangulator;
    double tolerance; ///< Faces this near to each other count as touching.
    /// Tests of triangles that may still be made. When it runs out, shapes are left as they are.
    int64_t work_left;
} sl_subtraction;

/// Replaces `shape` with a new one that lacks the `cutters`, whose transforms lead to its
/// coordinates. Faces may wind either way.
sl_status sl_subtract(sl_subtraction *subtraction, sl_shape *shape, const sl_part *cutters,
                      size_t cutter_count, sl_error *error);

#endif
