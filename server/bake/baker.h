/// Bakes cells into a file, on worker threads. The result does not depend on how many there are,
/// nor on how often the bake was killed and begun again.
#ifndef SL_SERVER_BAKE_BAKER_H
#define SL_SERVER_BAKE_BAKER_H

#include "region/cell.h"

typedef struct sl_bake_progress {
    size_t cells;
    size_t kept;   ///< Cells that the file had already.
    size_t baked;  ///< Cells that this run has finished.
    double worked; ///< This run's work so far, in cells. It moves with every directed set.
    double spared; ///< The work that earlier runs did, likewise.
} sl_bake_progress;

typedef struct sl_bake_options {
    const sl_scene *scene;
    const sl_region_options *region; ///< May be NULL.
    const char *path;
    size_t threads;
    bool cell_by_cell; ///< Solve each cell by itself, as on demand.
    /// Called often, on the calling thread. May be NULL.
    void (*on_progress)(void *context, const sl_bake_progress *progress);
    void *context;
} sl_bake_options;

/// Bakes those of `cells` that the file lacks. They must not overlap, and are reordered.
sl_status sl_bake(const sl_bake_options *options, sl_cell *cells, size_t count,
                  sl_bake_progress *progress, sl_error *error);

#endif
