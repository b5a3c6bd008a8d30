#include "import/model.h"

#include "import/color.h"

#include <string.h>

/// Northings lie far from zero, further than any model's height, while elevations do not.
bool sl_model_is_z_up(sl_import_job *job, sl_box bounds, bool usually_z) {
    static const double HIGHEST_ELEVATION = 10000;
    const sl_import_options *options = &job->options;
    if (options->up != SL_UP_AUTOMATIC) {
        return options->up == SL_UP_Z;
    }
    double nearest_y = sl_max(bounds.min.y, -bounds.max.y);
    bool on_grid = nearest_y > sl_max(HIGHEST_ELEVATION, sl_box_size(bounds).y) ||
                   (options->crs && strcasecmp(options->crs, "local") != 0);
    bool z_up = on_grid && sl_max(bounds.max.z, -bounds.min.z) < HIGHEST_ELEVATION;
    if (z_up && !usually_z) {
        sl_report_warning(&job->report, "taken as Z up, as it lies on a map grid (see --up)");
    }
    return z_up || usually_z;
}

int sl_model_decimals(sl_box bounds) {
    double size_mm = sl_vec3_length(sl_box_size(bounds)) * 1000;
    double finer = size_mm > 0 ? ceil(log10(10000 / size_mm)) : 0;
    return SL_DECIMALS_MILLIMETRE +
           (int)sl_clamp(finer, 0, SL_DECIMALS_MOST - SL_DECIMALS_MILLIMETRE);
}

uint32_t sl_model_face_color(const double rgb[3], double opacity) {
    double shades[3];
    for (int part = 0; part < 3; part++) {
        shades[part] = round(rgb[part] * 15) / 15;
    }
    return sl_color_from_parts(shades, opacity);
}
