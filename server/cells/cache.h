/// Cells in memory, over the store and the pool. One thread makes every call, and none blocks.
///
/// A cell is claimed by those who use it or wait for it. Claims on one cell share one job, which is
/// urgent while any claim is, and is cancelled or interrupted once all are released. A cell that
/// nobody claims stays until its memory is needed, the least recently used going first.
#ifndef SL_SERVER_CACHE_H
#define SL_SERVER_CACHE_H

#include "cells/grades.h"
#include "cells/pool.h"
#include "cells/store.h"

typedef struct sl_cell_cache sl_cell_cache;
typedef struct sl_cached_cell sl_cached_cell;

/// Told, from `sl_cell_cache_collect`, when a cell that it claimed is ready or has failed.
typedef struct sl_cell_waiter {
    void (*notify)(struct sl_cell_waiter *waiter, double waited_ms);
    sl_account account; ///< Pays for the jobs that it waits for. Zero it first.
} sl_cell_waiter;

/// A zeroed one claims nothing. It may be moved, but not copied.
typedef struct sl_cell_claim {
    sl_cached_cell *cell;
    sl_cell_waiter *waiter;
    bool urgent;
    bool slow; ///< As for a job.
    /// The finest that is wanted. A slow cell is solved at this grade, and any other in full.
    uint8_t grade;
    uint8_t shown_grade; ///< That of `sl_claimed_set`. Change it at will, to no finer than `grade`.
} sl_cell_claim;

typedef struct sl_cell_cache_options {
    const sl_scene *scene;
    sl_cell_store *store; ///< May be NULL.
    sl_pool_options pool; ///< Answer its `on_finished` with `sl_cell_cache_collect`.
    size_t most_bytes;    ///< Only claimed cells can take it past this.
} sl_cell_cache_options;

typedef struct sl_cell_cache_counts {
    uint64_t hits; ///< Claims on a cell that was ready or under way.
    uint64_t loaded;
    uint64_t solved;
    uint64_t cancelled;   ///< Jobs dropped before they began.
    uint64_t interrupted; ///< Jobs that were stopped early.
    uint64_t outdated;    ///< Cells in memory or under way that an edit was found to affect.
    uint64_t pending;
    uint64_t bytes;
    double work_ms; ///< The workers' time on loaded and solved cells.
} sl_cell_cache_counts;

sl_status sl_cell_cache_create(const sl_cell_cache_options *options, sl_cell_cache **cache,
                               sl_error *error);
/// Release all claims first.
void sl_cell_cache_destroy(sl_cell_cache *cache);

/// Fills in `claim->cell`. The caller sets the rest; a claim on a ready cell needs no waiter.
/// Returns false when out of memory.
bool sl_cell_cache_claim(sl_cell_cache *cache, sl_cell cell, sl_cell_claim *claim);
/// Gives a zeroed `claim` the ready set that `other` has, even if that is outdated.
void sl_cell_cache_share(const sl_cell_claim *other, sl_cell_claim *claim);
void sl_cell_cache_set_urgent(sl_cell_cache *cache, sl_cell_claim *claim, bool urgent);
void sl_cell_cache_release(sl_cell_cache *cache, sl_cell_claim *claim);

/// A cell's set if it is ready in memory, or else NULL. It lasts until the cache's next call.
const sl_pvs *sl_cell_cache_peek(sl_cell_cache *cache, uint64_t cell_id);

/// Takes in finished jobs and tells their waiters. With `wait`, blocks until no job is left.
void sl_cell_cache_collect(sl_cell_cache *cache, bool wait);

/// Turns to a later revision of the scene, and holds a reference to it. From here on, a new claim
/// gets only a set that holds on that revision, and so does one that is still waiting.
void sl_cell_cache_revise(sl_cell_cache *cache, const sl_scene *revision);

const sl_cell_cache_counts *sl_cell_cache_get_counts(const sl_cell_cache *cache);

/// Both are NULL until the cell is ready.
const sl_grades *sl_claimed_grades(const sl_cell_claim *claim);
const sl_ranked_set *sl_claimed_set(const sl_cell_claim *claim);
/// NULL also for a cell that was solved straight to a cut.
const sl_pvs *sl_claimed_pvs(const sl_cell_claim *claim);
/// NULL unless the cell has failed. It is tried afresh once nobody claims it.
const sl_error *sl_claimed_failure(const sl_cell_claim *claim);
/// Whether an edit has affected the claim's set since it was ready. The set can still be read.
/// Release the claim and make another for the new one.
bool sl_claim_is_outdated(const sl_cell_claim *claim);
/// The memory that the claim keeps in use.
size_t sl_claimed_bytes(const sl_cell_claim *claim);

#endif
