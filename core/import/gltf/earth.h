/// Earth-centred coordinates on the WGS 84 ellipsoid, as 3D Tiles uses them. Nothing in a model or
/// a tileset says that it has them, so that is judged from where it lies.
#ifndef SL_IMPORT_GLTF_EARTH_H
#define SL_IMPORT_GLTF_EARTH_H

#include "geometry/affine.h"
#include "import/importer.h"

/// Angles are in radians.
sl_vec3 sl_earth_point(double longitude, double latitude, double height_m);

/// East, north and up at `point`.
sl_affine sl_earth_frame(sl_vec3 point);

/// Above the ellipsoid, to within a metre where the ground can be.
double sl_earth_height_m(sl_vec3 point);

/// From the Dead Sea to the Andes.
static inline bool sl_is_town_height(double height_m) {
    return height_m > -500 && height_m < 5500;
}

typedef enum sl_system {
    SL_SYSTEM_UNDECIDED,
    SL_SYSTEM_EARTH,
    SL_SYSTEM_OTHER, ///< Local, or whatever `--crs` names.
} sl_system;

/// Each decides `system` unless that has been done, and tells the job's projection. The first goes
/// by a point of the input, and by where the input's own transform turns Z.
sl_status sl_earth_choose_system(sl_system *system, sl_import_job *job, sl_vec3 point, sl_vec3 up,
                                 sl_error *error);
sl_status sl_earth_assume_system(sl_system *system, sl_import_job *job, sl_error *error);

#endif
