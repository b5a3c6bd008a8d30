/// What the formats for 3D models share: which way is up, how finely to round, and vertex colours.
#ifndef SL_IMPORT_MODEL_H
#define SL_IMPORT_MODEL_H

#include "geometry/vector.h"
#include "import/importer.h"

/// Whether Z is up in a model with these `bounds`, in its own axes. `--up` decides; then whether it
/// lies on a map grid; then `usually_z`, which is the habit of its format.
bool sl_model_is_z_up(sl_import_job *job, sl_box bounds, bool usually_z);

static inline sl_vec3 sl_y_up_to_z_up(sl_vec3 point) {
    return (sl_vec3){point.x, -point.z, point.y};
}

/// Millimetres, or finer until a model with these `bounds`, in metres, is ten thousand steps
/// across.
int sl_model_decimals(sl_box bounds);

/// The colour of a face whose corners have the mean `rgb`, which is sRGB from 0 to 1. It has 16
/// shades a channel, as each colour is a material.
uint32_t sl_model_face_color(const double rgb[3], double opacity);

#endif
