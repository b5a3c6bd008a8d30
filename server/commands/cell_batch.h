/// What `pvs` and `verify` share: solving the cells of many points on worker threads, and reporting
/// them in order.
#ifndef SL_SERVER_CELL_BATCH_H
#define SL_SERVER_CELL_BATCH_H

#include "cli/command.h"
#include "cli/points.h"

#include <sightline/region.h>

typedef struct sl_solved_cell {
    size_t number; ///< Of its point.
    sl_vec3 eye;
    sl_cell cell;
    sl_pvs *pvs;
    double ms;
    bool loaded; ///< It came from the cell store.
    void *extra; ///< `extra_size` bytes, zeroed at first, for the command's own use.
} sl_solved_cell;

typedef struct sl_cell_batch {
    // Set by the flags.
    sl_vec3 at;
    const char *points_path;
    const char *cache_path;
    sl_region_options region;
    uint64_t threads;
    bool no_cache;
    bool original;
    bool portable;
    bool json;

    // Set by `sl_cell_batch_open`.
    const char *scene_path;
    sl_scene *scene;
    sl_points points;
    bool approximate; ///< The sets are sampled.
} sl_cell_batch;

typedef struct sl_cell_handlers {
    void *context;
    size_t extra_size;
    /// Runs on a worker, once the cell is solved. May be NULL.
    sl_status (*examine)(void *context, sl_solved_cell *solved, sl_error *error);
    /// Runs on the calling thread, in the order of the points, for each cell that was examined.
    void (*report)(void *context, sl_solved_cell *solved);
} sl_cell_handlers;

enum {
    SL_CELL_BATCH_FLAG_COUNT = 12
};

/// Sets up `batch`, and fills the first `SL_CELL_BATCH_FLAG_COUNT` flags.
void sl_cell_batch_flags(sl_cell_batch *batch, sl_flag *flags);

/// How many of --at and --points were given.
int sl_cell_batch_source_count(const sl_cell_batch *batch);

sl_status sl_cell_batch_open(sl_cell_batch *batch, const char *scene_path, sl_error *error);
sl_status sl_cell_batch_run(const sl_cell_batch *batch, const sl_cell_handlers *handlers,
                            sl_error *error);
void sl_cell_batch_close(sl_cell_batch *batch);

#endif
