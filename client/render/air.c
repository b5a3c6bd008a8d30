#include "render/air.h"

#include "base/random.h"

static const sl_vec3 ZENITH = {0.08, 0.28, 0.68};
static const sl_vec3 HORIZON = {0.66, 0.77, 0.88};
static const sl_vec3 SUN_GLOW = {0.88, 0.95, 0.90};
static const sl_vec3 SUN = {1.0, 0.98, 0.92};
static const sl_vec3 CLOUD = {0.93, 0.94, 0.96};
/// What lies beyond the scene's edge: open land, seen through haze.
static const sl_vec3 FAR_LAND = {0.36, 0.40, 0.41};

static const double HAZE_DISTANCE_M = 5000;
/// Haze lies low: a sightline that climbs or falls this far meets half as much.
static const double HAZE_HEIGHT_M = 600;
/// However far a tower is, some of its colour is left, so that it stands against the sky.
static const double MOST_HAZE = 0.7;

enum {
    CLOUD_OCTAVES = 5
};

static double lattice_value(int64_t x, int64_t y) {
    return (double)(sl_mix(((uint64_t)x << 32) + (uint64_t)y) >> 40) * 0x1p-24;
}

double sl_noise(sl_vec2 place) {
    int64_t x = (int64_t)place.x - (place.x < 0);
    int64_t y = (int64_t)place.y - (place.y < 0);
    double east = sl_smoothstep(0, 1, place.x - (double)x);
    double north = sl_smoothstep(0, 1, place.y - (double)y);
    sl_vec2 sides =
        sl_vec2_lerp((sl_vec2){lattice_value(x, y), lattice_value(x, y + 1)},
                     (sl_vec2){lattice_value(x + 1, y), lattice_value(x + 1, y + 1)}, east);
    return sides.x + (sides.y - sides.x) * north - 0.5;
}

static sl_vec3 clear_sky(sl_vec3 direction) {
    sl_vec3 color = sl_vec3_lerp(ZENITH, HORIZON, expf((float)(-3.2 * sl_max(direction.z, 0))));
    double glow = sl_max(sl_vec3_dot(direction, SL_TO_SUN), 0);
    for (int squarings = 0; squarings < 3; squarings++) {
        glow *= glow;
    }
    return sl_vec3_lerp(color, SUN_GLOW, 0.3 * glow);
}

/// Thin, high cloud on a plane that curves down to the horizon.
static double cloud_cover(sl_vec3 direction) {
    sl_vec2 place = {1.1 * direction.x, 2 * direction.y};
    place = sl_vec2_scale(place, 1 / (direction.z + 0.18));
    double density = 0;
    for (int octave = 0; octave < CLOUD_OCTAVES; octave++) {
        density += sl_noise(place) / (1 << octave);
        place = (sl_vec2){1.7 * place.x - 1.2 * place.y + 7.3, 1.2 * place.x + 1.7 * place.y + 7.3};
    }
    return 0.6 * sl_smoothstep(0, 0.7, density) * sl_smoothstep(0.02, 0.25, direction.z);
}

sl_vec3 sl_sky_color(sl_vec3 direction) {
    sl_vec3 color = clear_sky(direction);
    if (direction.z <= 0) {
        return sl_vec3_lerp(FAR_LAND, color, exp(7 * direction.z));
    }
    double off_sun = sl_vec3_length(sl_vec3_sub(direction, SL_TO_SUN));
    color = sl_vec3_lerp(color, CLOUD, cloud_cover(direction));
    return sl_vec3_lerp(color, SUN, sl_min(1.6 * exp(-28 * off_sun), 1));
}

sl_vec3 sl_through_haze(sl_vec3 color, sl_vec3 from_eye) {
    double distance_m = sl_vec3_length(from_eye);
    double hazy_m = distance_m / (1 + fabs(from_eye.z) / HAZE_HEIGHT_M);
    double haze = MOST_HAZE * hazy_m / (hazy_m + HAZE_DISTANCE_M);
    return sl_vec3_lerp(color, clear_sky(sl_vec3_scale(from_eye, 1 / distance_m)), haze);
}
