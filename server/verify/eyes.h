/// Finds places where an eye can be: not under the ground, and not inside a solid.
#ifndef SL_SERVER_EYES_H
#define SL_SERVER_EYES_H

#include "base/random.h"
#include "cli/points.h"
#include "verify/tracer.h"

/// Clears `ok` when out of memory.
bool sl_is_in_the_open(const sl_tracer *tracer, sl_vec3 eye, bool *ok);

/// Makes `tries` uniform draws from `bounds`, and replaces `eyes` by those that are in the open.
/// Both calls return false when out of memory.
bool sl_draw_eyes(const sl_tracer *tracer, sl_box bounds, size_t tries, sl_random *random,
                  sl_points *eyes);

/// Appends up to `count` eyes at a person's height, spread evenly over the open ground that is
/// near buildings.
bool sl_draw_street_eyes(const sl_tracer *tracer, size_t count, sl_random *random, sl_points *eyes);

#endif
