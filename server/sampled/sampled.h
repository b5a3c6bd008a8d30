/// The sampled solver. It is approximate: a ray has reached every object in a set, but an object
/// that no ray happened to reach is missing.
#ifndef SL_SERVER_SAMPLED_H
#define SL_SERVER_SAMPLED_H

#include "sampled/search.h"

#include <sightline/region.h>

/// Adds to `visible` whatever its rays meet, candidate or not. `options` are settled for the scene.
/// The result depends on the arguments alone, and not on what `search` was used for before.
sl_status sl_solve_sampled(sl_search *search, const sl_tracer *tracer, const sl_query *query,
                           const sl_region_options *options, sl_marks *visible, sl_error *error);

#endif
