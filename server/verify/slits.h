#ifndef SL_SERVER_SLITS_H
#define SL_SERVER_SLITS_H

#include "verify/tracer.h"

/// Whether a ray, within `distance_m` of its start, squeezes between surfaces that face each other
/// and are at most `width_m` apart. A wider slit does not count, however slanted the ray, nor does
/// a square corner, nor passing close to one edge here and to another farther on.
bool sl_passes_slit(const sl_tracer *tracer, sl_ray ray, double distance_m, double width_m);

#endif
