/// Finds where people can be in a scene with no ground and no solids, from the way its faces turn.
#ifndef SL_SERVER_LEVELS_H
#define SL_SERVER_LEVELS_H

#include "base/random.h"
#include "cli/points.h"
#include "verify/tracer.h"

static const double SL_EYE_HEIGHT_M = 1.7;

/// Whether `eye` sees more fronts of faces than backs, or none. If not, it is behind the level's
/// walls.
bool sl_is_in_free_space(const sl_tracer *tracer, sl_vec3 eye);

/// Whether rays from `eye` leave the scene, so that it is not shut in.
bool sl_sees_sky(const sl_tracer *tracer, sl_vec3 eye);

/// Appends up to `count` eyes at a person's height, spread evenly over the floors that have
/// headroom and walls around them. Where those are too few it takes any floors, and then points
/// near any surface. Returns false when out of memory.
bool sl_draw_level_eyes(const sl_tracer *tracer, size_t count, sl_random *random, sl_points *eyes);

#endif
