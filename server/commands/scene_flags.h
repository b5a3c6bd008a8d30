/// What the commands that read a scene share.
#ifndef SL_SERVER_SCENE_FLAGS_H
#define SL_SERVER_SCENE_FLAGS_H

#include "cli/command.h"

#include <sightline/region.h>

/// Opens a scene and tests all its checksums, so that a damaged file gives no wrong answers.
/// Unless the `original` is wanted, its edits are applied.
sl_status sl_open_checked_scene(const char *path, bool original, sl_scene **scene, sl_error *error);

/// Says on standard error that the sets are approximate, if they are, or else that an effort that
/// was asked for has no effect.
void sl_warn_of_sampling(const sl_scene *scene, const sl_region_options *options);

sl_flag sl_solver_flag(sl_solver_kind *solver);
sl_flag sl_effort_flag(double *effort);
sl_flag sl_cell_size_flag(double *cell_size_m);
sl_flag sl_smallest_gap_flag(double *smallest_gap_m);
sl_flag sl_original_flag(bool *original);
sl_flag sl_json_flag(bool *json);
sl_flag sl_cache_flag(const char **path);
sl_flag sl_no_cache_flag(bool *no_cache);

/// Sets `threads` to the number of processors, as the default.
sl_flag sl_threads_flag(uint64_t *threads);

#endif
