#include "cells/cache.h"

#include "base/array.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/map.h"

#include <pthread.h>
#include <string.h>

/// The `sl_pvs`, the map's slots and the allocator's headers.
enum {
    CELL_OVERHEAD_BYTES = 256
};

static const sl_error OUT_OF_MEMORY = {SL_ERROR_MEMORY, "out of memory"};

/// Those that no worker is using. The one used last is taken first, as it has the latest models.
typedef struct lookouts {
    pthread_mutex_t lock;
    SL_ARRAY(sl_lookout *) idle;
} lookouts;

struct sl_cached_cell {
    sl_job job;
    lookouts *lookouts;
    sl_cell_store *store;
    sl_scene *scene; ///< The job's own reference, while it is pending.
    sl_cell cell;
    uint8_t grade; ///< That it is solved at.

    // The worker's until the job is taken back.
    sl_pvs *pvs; ///< At full detail. Otherwise it has the next.
    sl_u32s cut;
    sl_grades grades;
    bool failed;
    bool was_interrupted;
    sl_error *failure; ///< NULL if there was no memory even for this.
    bool loaded;
    double work_ms;

    bool pending;
    bool is_outdated;  ///< It has left the map, and goes with its last claim.
    uint64_t holds_on; ///< The id of the latest revision on which its set is known to be good.
    double requested_ms;
    size_t bytes;
    size_t claims;
    size_t urgent_claims;
    SL_ARRAY(sl_cell_waiter *) waiters;
    TAILQ_ENTRY(sl_cached_cell) link; ///< In `idle`, when ready and unclaimed.
};

struct sl_cell_cache {
    sl_cell_cache_options options;
    sl_scene *scene; ///< The latest revision.
    sl_pool *pool;
    lookouts lookouts;
    sl_map cells[SL_GRADES];           ///< From cell ids to addresses.
    TAILQ_HEAD(, sl_cached_cell) idle; ///< The least recently used first.
    sl_cell_cache_counts counts;
};

static sl_cached_cell *cell_at_address(uint64_t address) {
    return (sl_cached_cell *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr)
}

/// Returns NULL when out of memory.
static sl_lookout *take_lookout(lookouts *all, const sl_scene *scene) {
    pthread_mutex_lock(&all->lock);
    sl_lookout *lookout = all->idle.count > 0 ? all->idle.items[--all->idle.count] : NULL;
    pthread_mutex_unlock(&all->lock);
    if (lookout) {
        sl_lookout_follow(lookout, scene);
    }
    return lookout ? lookout : sl_lookout_create(scene);
}

static void put_back_lookout(lookouts *all, sl_lookout *lookout) {
    pthread_mutex_lock(&all->lock);
    if (!SL_PUSH(&all->idle, lookout)) {
        sl_lookout_destroy(lookout);
    }
    pthread_mutex_unlock(&all->lock);
}

static sl_status find_ids(sl_cached_cell *entry, sl_any_solver *solver, sl_grades_source *found,
                          sl_error *error) {
    if (entry->grade != SL_FULL_GRADE) {
        SL_TRY(sl_any_solver_find_cut(solver, entry->scene, entry->cell.bounds,
                                      sl_grade_angle(entry->grade), &entry->cut, error));
        found->ids = entry->cut.items;
        found->count = entry->cut.count;
        return SL_OK;
    }
    entry->pvs = sl_pvs_create();
    if (!entry->pvs) {
        return SL_FAIL_MEMORY(error);
    }
    SL_TRY(sl_cell_store_find(entry->store, solver, entry->scene, entry->cell, entry->pvs,
                              &entry->loaded, error));
    found->ids = sl_pvs_objects(entry->pvs, &found->count);
    return SL_OK;
}

static sl_status find_set(sl_cached_cell *entry, sl_any_solver *solver, sl_error *error) {
    sl_grades_source found = {
        .scene = entry->scene, .solver = solver, .cell = entry->cell.bounds, .grade = entry->grade};
    SL_TRY(find_ids(entry, solver, &found, error));
    SL_TRY(sl_any_solver_go_on(solver, error));
    found.lookout = take_lookout(entry->lookouts, entry->scene);
    if (!found.lookout) {
        return SL_FAIL_MEMORY(error);
    }
    sl_status status = sl_grades_build(&entry->grades, &found, error);
    put_back_lookout(entry->lookouts, found.lookout);
    return status;
}

static void run_job(sl_job *job, sl_any_solver *solver) {
    sl_cached_cell *entry = (sl_cached_cell *)job;
    double start_ms = sl_clock_ms(CLOCK_MONOTONIC);
    sl_error error;
    entry->failed = find_set(entry, solver, &error) != SL_OK;
    entry->was_interrupted = entry->failed && error.status == SL_ERROR_CANCELLED;
    entry->failure = entry->failed ? malloc(sizeof error) : NULL;
    if (entry->failure) {
        *entry->failure = error;
    }
    entry->work_ms = sl_clock_ms(CLOCK_MONOTONIC) - start_ms;
}

static void clear_job(sl_cached_cell *entry) {
    sl_grades_release(&entry->grades);
    SL_RELEASE(&entry->cut);
    sl_pvs_destroy(entry->pvs);
    free(entry->failure);
    sl_scene_close(entry->scene);
    entry->pvs = NULL;
    entry->failure = NULL;
    entry->scene = NULL;
}

static void submit(sl_cell_cache *cache, sl_cached_cell *entry, bool urgent) {
    clear_job(entry);
    entry->scene = sl_scene_retain(cache->scene);
    entry->holds_on = sl_scene_get_info(cache->scene)->id;
    sl_pool_submit(cache->pool, &entry->job, urgent);
}

/// For a cell that no worker has. A cut sees most of the scene, so any edit is taken to affect it.
static bool still_holds(const sl_cell_cache *cache, sl_cached_cell *entry) {
    uint64_t latest = sl_scene_get_info(cache->scene)->id;
    bool holds = entry->holds_on == latest || entry->failed ||
                 (entry->pvs && sl_pvs_holds_on(entry->pvs, entry->holds_on, cache->scene));
    entry->holds_on = holds ? latest : entry->holds_on;
    return holds;
}

static void free_cell(sl_cached_cell *entry) {
    clear_job(entry);
    SL_RELEASE(&entry->waiters);
    free(entry);
}

static void drop(sl_cell_cache *cache, sl_cached_cell *entry) {
    if (!entry->is_outdated) {
        sl_map_remove(&cache->cells[entry->grade], entry->cell.id);
    }
    cache->counts.bytes -= entry->bytes;
    free_cell(entry);
}

static void trim(sl_cell_cache *cache) {
    sl_cached_cell *oldest = TAILQ_FIRST(&cache->idle);
    while (oldest && cache->counts.bytes > cache->options.most_bytes) {
        sl_cached_cell *next = TAILQ_NEXT(oldest, link);
        TAILQ_REMOVE(&cache->idle, oldest, link);
        drop(cache, oldest);
        oldest = next;
    }
}

static void drop_claim(sl_cell_cache *cache, sl_cached_cell *entry) {
    if (--entry->claims > 0) {
        return;
    }
    if (entry->pending) {
        if (sl_pool_cancel(cache->pool, &entry->job)) {
            cache->counts.cancelled++;
            cache->counts.pending--;
            drop(cache, entry);
        }
    } else if (entry->failed || entry->is_outdated) {
        drop(cache, entry);
    } else {
        TAILQ_INSERT_TAIL(&cache->idle, entry, link);
    }
}

static sl_account *account_of(sl_cell_waiter *waiter) {
    return waiter ? &waiter->account : NULL;
}

static void offer_to_pay(sl_cell_cache *cache, sl_cached_cell *entry, sl_cell_waiter *waiter) {
    if (waiter && entry->pending) {
        sl_pool_offer(cache->pool, &entry->job, &waiter->account);
    }
}

/// Leaves the rest of a job to be paid for by those who still wait.
static void stop_paying(sl_cell_cache *cache, sl_cached_cell *entry, sl_cell_waiter *waiter) {
    if (waiter && entry->pending && sl_pool_withdraw(cache->pool, &entry->job, &waiter->account)) {
        for (size_t i = 0; i < entry->waiters.count; i++) {
            offer_to_pay(cache, entry, entry->waiters.items[i]);
        }
    }
}

static uint8_t grade_to_solve(const sl_cell_claim *claim) {
    return claim->slow ? claim->grade : SL_FULL_GRADE;
}

static sl_cached_cell *add_cell(sl_cell_cache *cache, sl_cell cell, const sl_cell_claim *claim) {
    sl_cached_cell *entry = calloc(1, sizeof *entry);
    if (!entry) {
        return NULL;
    }
    entry->grade = grade_to_solve(claim);
    if (!SL_RESERVE(&entry->waiters, 1) ||
        !sl_map_put(&cache->cells[entry->grade], cell.id, (uintptr_t)entry)) {
        free_cell(entry);
        return NULL;
    }
    entry->job = (sl_job){.run = run_job,
                          .turn = {.account = account_of(claim->waiter), .slow = claim->slow}};
    entry->lookouts = &cache->lookouts;
    entry->store = cache->options.store;
    entry->cell = cell;
    entry->pending = true;
    entry->requested_ms = sl_clock_ms(CLOCK_MONOTONIC);
    cache->counts.pending++;
    submit(cache, entry, claim->urgent);
    return entry;
}

/// Cells that nobody claims are tested against edits only when they are next wanted.
static sl_cached_cell *find_cell(sl_cell_cache *cache, uint64_t id, unsigned grade) {
    const uint64_t *address = sl_map_find(&cache->cells[grade], id);
    sl_cached_cell *entry = address ? cell_at_address(*address) : NULL;
    if (!entry || entry->pending || entry->claims > 0 || still_holds(cache, entry)) {
        return entry;
    }
    cache->counts.outdated++;
    TAILQ_REMOVE(&cache->idle, entry, link);
    drop(cache, entry);
    return NULL;
}

static void outdate_claimed(sl_cell_cache *cache, sl_map *cells) {
    TAILQ_HEAD(, sl_cached_cell) outdated = TAILQ_HEAD_INITIALIZER(outdated);
    for (size_t i = 0; i < cells->capacity; i++) {
        sl_cached_cell *entry =
            cells->slots[i].used ? cell_at_address(cells->slots[i].value) : NULL;
        if (entry && entry->claims > 0 && !entry->pending && !still_holds(cache, entry)) {
            TAILQ_INSERT_TAIL(&outdated, entry, link);
        }
    }
    for (sl_cached_cell *entry = TAILQ_FIRST(&outdated); entry; entry = TAILQ_NEXT(entry, link)) {
        sl_map_remove(cells, entry->cell.id);
        entry->is_outdated = true;
        cache->counts.outdated++;
    }
}

void sl_cell_cache_revise(sl_cell_cache *cache, const sl_scene *revision) {
    sl_scene *before = cache->scene;
    cache->scene = sl_scene_retain(revision);
    sl_scene_close(before);
    for (unsigned grade = 0; grade < SL_GRADES; grade++) {
        outdate_claimed(cache, &cache->cells[grade]);
    }
}

void sl_cell_cache_share(const sl_cell_claim *other, sl_cell_claim *claim) {
    claim->cell = other->cell;
    claim->shown_grade = other->shown_grade;
    claim->cell->claims++;
}

bool sl_cell_cache_claim(sl_cell_cache *cache, sl_cell cell, sl_cell_claim *claim) {
    sl_cached_cell *known = find_cell(cache, cell.id, grade_to_solve(claim));
    cache->counts.hits += known != NULL;
    sl_cached_cell *entry = known ? known : add_cell(cache, cell, claim);
    if (!entry || (entry->pending && !SL_PUSH(&entry->waiters, claim->waiter))) {
        return false;
    }
    if (entry->claims++ == 0 && !entry->pending) {
        TAILQ_REMOVE(&cache->idle, entry, link);
    }
    offer_to_pay(cache, entry, claim->waiter);
    bool urgent = claim->urgent;
    claim->cell = entry;
    claim->urgent = false;
    sl_cell_cache_set_urgent(cache, claim, urgent);
    return true;
}

const sl_pvs *sl_cell_cache_peek(sl_cell_cache *cache, uint64_t cell_id) {
    const sl_cached_cell *entry = find_cell(cache, cell_id, SL_FULL_GRADE);
    return entry && !entry->pending && !entry->failed && !entry->is_outdated ? entry->pvs : NULL;
}

void sl_cell_cache_set_urgent(sl_cell_cache *cache, sl_cell_claim *claim, bool urgent) {
    sl_cached_cell *entry = claim->cell;
    if (entry && claim->urgent != urgent) {
        entry->urgent_claims = urgent ? entry->urgent_claims + 1 : entry->urgent_claims - 1;
        if (entry->pending) {
            sl_pool_set_urgent(cache->pool, &entry->job, entry->urgent_claims > 0);
        }
    }
    claim->urgent = urgent;
}

void sl_cell_cache_release(sl_cell_cache *cache, sl_cell_claim *claim) {
    sl_cached_cell *entry = claim->cell;
    if (!entry) {
        return;
    }
    sl_cell_cache_set_urgent(cache, claim, false);
    for (size_t i = 0; i < entry->waiters.count; i++) {
        if (entry->waiters.items[i] == claim->waiter) {
            entry->waiters.items[i] = entry->waiters.items[--entry->waiters.count];
            break;
        }
    }
    stop_paying(cache, entry, claim->waiter);
    claim->cell = NULL;
    drop_claim(cache, entry);
    trim(cache);
}

static void finish(sl_cell_cache *cache, sl_cached_cell *entry) {
    if (entry->was_interrupted && entry->claims == 0) {
        cache->counts.interrupted++;
        cache->counts.pending--;
        drop(cache, entry);
        return;
    }
    // It made way for another job or has been claimed anew, or else an edit overtook it.
    if (entry->was_interrupted || !still_holds(cache, entry)) {
        cache->counts.interrupted += entry->was_interrupted;
        cache->counts.outdated += !entry->was_interrupted;
        submit(cache, entry, entry->urgent_claims > 0);
        entry->claims++;
        drop_claim(cache, entry); // Cancels it if nobody waits.
        return;
    }
    sl_scene_close(entry->scene);
    entry->scene = NULL;
    entry->pending = false;
    entry->job.turn.account = NULL;
    cache->counts.pending--;
    if (!entry->failed) {
        size_t occluder_count = 0;
        if (entry->pvs) {
            sl_pvs_occluders(entry->pvs, &occluder_count);
        }
        entry->bytes = sizeof *entry + CELL_OVERHEAD_BYTES + occluder_count * sizeof(sl_occluder) +
                       sl_grades_bytes(&entry->grades);
        cache->counts.bytes += entry->bytes;
        cache->counts.loaded += entry->loaded;
        cache->counts.solved += !entry->loaded;
        cache->counts.work_ms += entry->work_ms;
    }
    double waited_ms = sl_clock_ms(CLOCK_MONOTONIC) - entry->requested_ms;
    entry->claims++; // A waiter may release its own claim when told.
    while (entry->waiters.count > 0) {
        sl_cell_waiter *waiter = entry->waiters.items[--entry->waiters.count];
        if (waiter) {
            waiter->notify(waiter, waited_ms);
        }
    }
    SL_RELEASE(&entry->waiters);
    drop_claim(cache, entry);
    trim(cache);
}

void sl_cell_cache_collect(sl_cell_cache *cache, bool wait) {
    for (sl_job *job = sl_pool_take_finished(cache->pool, wait); job;
         job = sl_pool_take_finished(cache->pool, wait)) {
        finish(cache, (sl_cached_cell *)job);
    }
}

const sl_cell_cache_counts *sl_cell_cache_get_counts(const sl_cell_cache *cache) {
    return &cache->counts;
}

const sl_grades *sl_claimed_grades(const sl_cell_claim *claim) {
    const sl_cached_cell *entry = claim->cell;
    return entry && !entry->pending && !entry->failed ? &entry->grades : NULL;
}

const sl_ranked_set *sl_claimed_set(const sl_cell_claim *claim) {
    const sl_grades *grades = sl_claimed_grades(claim);
    return grades ? &sl_grades_at(grades, claim->shown_grade)->ranked : NULL;
}

const sl_pvs *sl_claimed_pvs(const sl_cell_claim *claim) {
    return sl_claimed_grades(claim) ? claim->cell->pvs : NULL;
}

const sl_error *sl_claimed_failure(const sl_cell_claim *claim) {
    const sl_cached_cell *entry = claim->cell;
    if (!entry || entry->pending || !entry->failed) {
        return NULL;
    }
    return entry->failure ? entry->failure : &OUT_OF_MEMORY;
}

bool sl_claim_is_outdated(const sl_cell_claim *claim) {
    return claim->cell && claim->cell->is_outdated;
}

size_t sl_claimed_bytes(const sl_cell_claim *claim) {
    return claim->cell ? claim->cell->bytes : 0;
}

sl_status sl_cell_cache_create(const sl_cell_cache_options *options, sl_cell_cache **cache,
                               sl_error *error) {
    sl_cell_cache *made = calloc(1, sizeof *made);
    if (!made) {
        return SL_FAIL_MEMORY(error);
    }
    made->options = *options;
    TAILQ_INIT(&made->idle);
    sl_status status = sl_pool_create(&options->pool, &made->pool, error);
    if (status != SL_OK) {
        free(made);
        return status;
    }
    pthread_mutex_init(&made->lookouts.lock, NULL);
    made->scene = sl_scene_retain(options->scene);
    *cache = made;
    return SL_OK;
}

void sl_cell_cache_destroy(sl_cell_cache *cache) {
    if (!cache) {
        return;
    }
    sl_pool_destroy(cache->pool);
    for (sl_map *cells = cache->cells; cells < cache->cells + SL_GRADES; cells++) {
        for (size_t i = 0; i < cells->capacity; i++) {
            if (cells->slots[i].used) {
                free_cell(cell_at_address(cells->slots[i].value));
            }
        }
        sl_map_release(cells);
    }
    for (size_t i = 0; i < cache->lookouts.idle.count; i++) {
        sl_lookout_destroy(cache->lookouts.idle.items[i]);
    }
    SL_RELEASE(&cache->lookouts.idle);
    pthread_mutex_destroy(&cache->lookouts.lock);
    sl_scene_close(cache->scene);
    free(cache);
}
