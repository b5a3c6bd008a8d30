/// The sun, the sky and the haze, as in the browser's viewer. Colours are linear.
#ifndef SL_RENDER_AIR_H
#define SL_RENDER_AIR_H

#include "geometry/vector.h"

/// From the south-west and off every axis, so that no two walls of a box are equally bright.
static const sl_vec3 SL_TO_SUN = {-0.42075, -0.66117, 0.62110};

/// Smooth value noise, from -0.5 to 0.5, with features about 1 apart.
double sl_noise(sl_vec2 place);

/// What is seen in a unit direction where there is no surface: sky, clouds, or far land.
sl_vec3 sl_sky_color(sl_vec3 direction);

/// A surface's colour as it reaches the eye.
sl_vec3 sl_through_haze(sl_vec3 color, sl_vec3 from_eye);

static inline double sl_smoothstep(double low, double high, double value) {
    double share = sl_clamp((value - low) / (high - low), 0, 1);
    return share * share * (3 - 2 * share);
}

#endif
