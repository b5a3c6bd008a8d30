/// Baked cells on disk, in a SQLite file that threads and processes may share. Unlike the cell
/// cache it is something that people keep: nothing in it is evicted or retired by an upgrade.
#ifndef SL_SERVER_BAKE_FILE_H
#define SL_SERVER_BAKE_FILE_H

#include "bake/block.h"

typedef struct sl_bake_file sl_bake_file;

/// A hash of the scene and settings that a bake is for. Unlike `sl_region_key` it is the same for
/// every version of the solver. `options` may be NULL.
uint64_t sl_bake_key(const sl_scene *scene, const sl_region_options *options);

/// Where a scene's bake is looked for. The caller frees it. NULL when out of memory.
char *sl_bake_path(const char *scene_path);

/// Only the cells of `key` are seen through it. Without `create`, a missing or empty file is no
/// failure, and leaves `*file` NULL.
sl_status sl_bake_file_open(const char *path, uint64_t key, bool create, sl_bake_file **file,
                            sl_error *error);
void sl_bake_file_close(sl_bake_file *file);

sl_status sl_bake_file_count(sl_bake_file *file, uint64_t *cells, sl_error *error);

/// Sets `*found`, and if it is true `out`. Fails with `SL_ERROR_FORMAT` if the cell is damaged.
sl_status sl_bake_file_load(sl_bake_file *file, const sl_scene *scene, sl_cell cell, sl_pvs *out,
                            bool *found, sl_error *error);

/// Stores all of the blocks, in place of what their cells had, or none of them.
sl_status sl_bake_file_add(sl_bake_file *file, const sl_block *blocks, size_t count,
                           sl_error *error);

/// Copies from another file the blocks that have a cell that `file` lacks.
sl_status sl_bake_file_merge(sl_bake_file *file, sl_bake_file *from, sl_error *error);

/// Counts the cells in a scene's own bake, if it has one, for these options.
sl_status sl_count_baked_cells(const char *scene_path, const sl_scene *scene,
                               const sl_region_options *options, uint64_t *cells, bool *has_file,
                               sl_error *error);

#endif
