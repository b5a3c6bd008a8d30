#include "verify/slits.h"

#include "geometry/vector.h"

/// The lips of a crack in a sheet, met at a slant, lie up to this many widths apart along the ray.
static const double MOST_SLANT = 20;
/// Allows for float rounding, and for a slit that the ray does not run quite along.
static const double WIDTH_TOLERANCE = 1.05;

enum {
    PAIRS = 32,
    MOST_STEPS = 4096
};

static double distance_toward(const sl_tracer *tracer, sl_vec3 from, sl_vec3 direction,
                              double sign) {
    return sl_trace_opaque(tracer, (sl_ray){from, sl_vec3_scale(direction, sign)}).distance_m;
}

static double distance_beside(const sl_tracer *tracer, sl_ray ray, sl_vec3 across,
                              double offset_m) {
    return distance_toward(tracer, sl_vec3_add(ray.from, sl_vec3_scale(across, offset_m)),
                           ray.direction, 1);
}

/// `across` is a unit direction at right angles to the ray.
static bool is_pinched(const sl_tracer *tracer, sl_ray ray, sl_vec3 across, double distance_m,
                       double width_m) {
    // Pairs of parallel rays, one width apart, that both stop at about the same place.
    for (int pair = 0; pair < PAIRS; pair++) {
        double offset_m = width_m * (pair + 0.5) / PAIRS;
        double left = distance_beside(tracer, ray, across, offset_m);
        double right = distance_beside(tracer, ray, across, offset_m - width_m);
        if (sl_max(left, right) < distance_m - MOST_SLANT * width_m &&
            fabs(left - right) <= MOST_SLANT * width_m) {
            return true;
        }
    }
    double start = sl_min(distance_beside(tracer, ray, across, width_m),
                          distance_beside(tracer, ray, across, -width_m));
    // The eye may be in the slit already.
    start = distance_toward(tracer, ray.from, across, 1) <= width_m ? 0 : start;
    // Where one lip ends and the other begins, they show in consecutive steps.
    double before[2] = {INFINITY, INFINITY};
    for (int step = 0; step < MOST_STEPS && start + step * width_m < distance_m; step++) {
        sl_vec3 at = sl_vec3_add(ray.from, sl_vec3_scale(ray.direction, start + step * width_m));
        const double here[] = {distance_toward(tracer, at, across, 1),
                               distance_toward(tracer, at, across, -1)};
        if (sl_min(here[0], before[0]) + sl_min(here[1], before[1]) <= width_m) {
            return true;
        }
        before[0] = here[0];
        before[1] = here[1];
    }
    return false;
}

bool sl_passes_slit(const sl_tracer *tracer, sl_ray ray, double distance_m, double width_m) {
    sl_vec3 level = {-ray.direction.y, ray.direction.x, 0};
    double length = sl_vec3_length(level);
    level = length > 0 ? sl_vec3_scale(level, 1 / length) : (sl_vec3){1, 0, 0};
    double width = width_m * WIDTH_TOLERANCE;
    return width > 0 &&
           (is_pinched(tracer, ray, level, distance_m, width) ||
            is_pinched(tracer, ray, sl_vec3_cross(ray.direction, level), distance_m, width));
}
