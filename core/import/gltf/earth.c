#include "import/gltf/earth.h"

#include "base/error.h"

static const double EQUATOR_RADIUS_M = 6378137;
static const double POLE_RADIUS_M = 6356752.314245;

/// Past the deepest trench and the highest peak.
static const double FURTHEST_FROM_SURFACE_M = 15000;

static sl_vec3 times_radii(sl_vec3 v, double power) {
    double across = pow(EQUATOR_RADIUS_M, power);
    return (sl_vec3){v.x * across, v.y * across, v.z * pow(POLE_RADIUS_M, power)};
}

sl_vec3 sl_earth_point(double longitude, double latitude, double height_m) {
    sl_vec3 up = {cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude)};
    sl_vec3 surface = times_radii(sl_vec3_unit(times_radii(up, 1)), 1);
    return sl_vec3_add(surface, sl_vec3_scale(up, height_m));
}

sl_affine sl_earth_frame(sl_vec3 point) {
    if (point.x == 0 && point.y == 0) {
        double sign = point.z < 0 ? -1 : 1;
        return (sl_affine){{0, 1, 0}, {-sign, 0, 0}, {0, 0, sign}, point};
    }
    sl_vec3 up = sl_vec3_unit(times_radii(point, -2));
    sl_vec3 east = sl_vec3_unit((sl_vec3){-point.y, point.x, 0});
    return (sl_affine){east, sl_vec3_cross(up, east), up, point};
}

double sl_earth_height_m(sl_vec3 point) {
    double radii = sl_vec3_length(times_radii(point, -1));
    return radii > 0 ? sl_vec3_length(point) * (1 - 1 / radii) : -POLE_RADIUS_M;
}

sl_status sl_earth_assume_system(sl_system *system, sl_import_job *job, sl_error *error) {
    if (*system != SL_SYSTEM_UNDECIDED) {
        return SL_OK;
    }
    *system = job->options.crs ? SL_SYSTEM_OTHER : SL_SYSTEM_EARTH;
    return sl_projection_set_source(job->projection, "EPSG:4978", false, error);
}

sl_status sl_earth_choose_system(sl_system *system, sl_import_job *job, sl_vec3 point, sl_vec3 up,
                                 sl_error *error) {
    if (*system != SL_SYSTEM_UNDECIDED) {
        return SL_OK;
    }
    bool centred = fabs(sl_earth_height_m(point)) < FURTHEST_FROM_SURFACE_M;
    // A northing near 6,370 km, as in Sweden's grid or France's, looks like a place on the equator.
    if (centred && sl_is_town_height(point.z) && up.z > sl_vec2_length(sl_vec3_xy(up))) {
        centred = false;
        if (!job->options.crs) {
            sl_report_warning(&job->report, "taken to lie on a map grid; if it is Earth-centred, "
                                            "on the equator, use --crs EPSG:4978");
        }
    }
    if (!centred) {
        *system = SL_SYSTEM_OTHER;
        return SL_OK;
    }
    SL_TRY(sl_earth_assume_system(system, job, error));
    if (sl_projection_stay_earth_centred(job->projection)) {
        *system = SL_SYSTEM_EARTH;
    }
    return SL_OK;
}
