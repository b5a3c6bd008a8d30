/// Keeps what lies in the box that the options give.
#ifndef SL_IMPORT_CROP_H
#define SL_IMPORT_CROP_H

#include "import/projection.h"
#include "import/triangulate.h"

/// Set the first two fields, and zero the rest.
typedef struct sl_crop {
    const double *box; ///< West, south, east and north. NULL keeps everything.
    sl_projection *projection;

    sl_vec3s corners; ///< Of the mesh in hand, in the box's coordinates.
    sl_u32s indices;
    sl_u32s materials;
} sl_crop;

void sl_crop_release(sl_crop *crop);

/// Whether anything in `bounds`, which is in the scene's coordinates, may be in the box.
bool sl_crop_may_keep(const sl_crop *crop, sl_box bounds);

/// Leaves `mesh` whole, empty, or with only its triangles that touch the box. Ground is cut, and so
/// is any other mesh that is too wide to be one thing. The result lasts until the next call.
sl_status sl_crop_mesh(sl_crop *crop, sl_kind kind, sl_source_mesh *mesh, sl_error *error);

/// Leaves `extrusion` whole or empty.
sl_status sl_crop_extrusion(sl_crop *crop, sl_source_extrusion *extrusion, sl_error *error);

#endif
