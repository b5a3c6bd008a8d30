#ifndef SL_REGION_SETTINGS_H
#define SL_REGION_SETTINGS_H

#include <sightline/region.h>

#define SL_LEAST_EFFORT 0.01
#define SL_MOST_EFFORT 1000.0

/// Zero passes for either.
sl_status sl_check_solver_and_cell_size(sl_solver_kind solver, double size_m, sl_error *error);

/// Checks a caller's options, which may be NULL, and copies them over the defaults.
sl_status sl_region_options_read(const sl_region_options *given, sl_region_options *options,
                                 sl_error *error);

/// Replaces "the scene's own" by the scene's values.
sl_region_options sl_region_options_for(const sl_scene *scene, sl_region_options options);

/// This library has no sampled solver, and gives the conservative sets in its place.
bool sl_uses_soup(const sl_scene *scene, sl_region_options options);

/// `sl_region_options_read`, and then `sl_region_options_for`. Also fails if the scene lacks what
/// the solver needs.
sl_status sl_region_options_settle(const sl_scene *scene, const sl_region_options *given,
                                   sl_region_options *options, sl_error *error);

#endif
