/// Rays that go looking for what a set lacks.
#ifndef SL_SERVER_AIM_H
#define SL_SERVER_AIM_H

#include "base/random.h"
#include "verify/tracer.h"

/// Aims at a high point of `object`, from where it is most likely to show: `eye`, which is in the
/// open, raised to the top of the cell and drawn back or forward as far as the open space goes.
sl_ray sl_aim_at_object(const sl_tracer *tracer, sl_box cell, sl_vec3 eye, uint32_t object,
                        sl_random *random);

/// Aims from `eye` at any point of `object`, and most often at an edge or a corner.
sl_ray sl_aim_anywhere_on(const sl_tracer *tracer, sl_vec3 eye, uint32_t object, sl_random *random);

#endif
