/// Solved cells on disk, in a SQLite file that threads and processes may share. The store is only
/// ever a short cut: whatever is wrong with it costs one warning and some solving.
#ifndef SL_SERVER_STORE_H
#define SL_SERVER_STORE_H

#include "cells/any_solver.h"

#include <sightline/edit.h>

typedef struct sl_cell_store sl_cell_store;

typedef struct sl_cell_store_options {
    const char *path;       ///< NULL means `scene_path` with ".cells" added.
    const char *scene_path; ///< May be NULL if `path` is not, and `bake_key` is zero.
    uint64_t bake_key;      ///< From `sl_bake_key`. Zero leaves the scene's bake unread.
    uint64_t region_key;    ///< From `sl_region_key`. Both keys are for the scene's base.
    uint64_t most_bytes;    ///< At this size the oldest cells make way. Zero means 4 GiB.
    bool hold_writes;       ///< Store nothing until `sl_cell_store_allow_writes`.
    /// Called at most once for each file, on any thread. NULL prints to standard error.
    void (*warn)(void *context, const char *message);
    void *context;
} sl_cell_store_options;

/// Fails only when out of memory: the file is not touched until a cell is asked for.
sl_status sl_cell_store_create(const sl_cell_store_options *options, sl_cell_store **store,
                               sl_error *error);
void sl_cell_store_destroy(sl_cell_store *store);

/// For once the scene has passed its check: the sets of a damaged copy must not be kept.
void sl_cell_store_allow_writes(sl_cell_store *store);

/// Loads a cell's set from the bake or the cache, or solves and stores it. Blocks. Threads may
/// share `store`; each needs its own `solver`. With a NULL `store` it only solves. `loaded`, which
/// may be NULL, says which it was. `scene` may be any revision: a set that was found on an earlier
/// one is used only if the edits since leave it good.
sl_status sl_cell_store_find(sl_cell_store *store, sl_any_solver *solver, const sl_scene *scene,
                             sl_cell cell, sl_pvs *out, bool *loaded, sl_error *error);

#endif
