#include "cells/cache.h"

#include "base/array.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/map.h"
#include "cells/cell_job.h"

static const sl_error OUT_OF_MEMORY = {SL_ERROR_MEMORY, "out of memory"};

struct sl_cached_cell {
    sl_cell_job work;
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
    sl_lookouts lookouts;
    sl_map cells[SL_GRADES];           ///< From cell ids to addresses.
    TAILQ_HEAD(, sl_cached_cell) idle; ///< The least recently used first.
    sl_cell_cache_counts counts;
};

static sl_cached_cell *cell_at_address(uint64_t address) {
    return (sl_cached_cell *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr)
}

static void submit(sl_cell_cache *cache, sl_cached_cell *entry, bool urgent) {
    sl_cell_job_clear(&entry->work);
    entry->work.scene = sl_scene_retain(cache->scene);
    entry->holds_on = sl_scene_get_info(cache->scene)->id;
    sl_pool_submit(cache->pool, &entry->work.job, urgent);
}

/// For a cell that no worker has. A cut sees most of the scene, so any edit is taken to affect it.
static bool still_holds(const sl_cell_cache *cache, sl_cached_cell *entry) {
    uint64_t latest = sl_scene_get_info(cache->scene)->id;
    bool holds =
        entry->holds_on == latest || entry->work.failed ||
        (entry->work.pvs && sl_pvs_holds_on(entry->work.pvs, entry->holds_on, cache->scene));
    entry->holds_on = holds ? latest : entry->holds_on;
    return holds;
}

static void free_cell(sl_cached_cell *entry) {
    sl_cell_job_clear(&entry->work);
    SL_RELEASE(&entry->waiters);
    free(entry);
}

static void drop(sl_cell_cache *cache, sl_cached_cell *entry) {
    if (!entry->is_outdated) {
        sl_map_remove(&cache->cells[entry->work.grade], entry->work.cell.id);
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
        if (sl_pool_cancel(cache->pool, &entry->work.job)) {
            cache->counts.cancelled++;
            cache->counts.pending--;
            drop(cache, entry);
        }
    } else if (entry->work.failed || entry->is_outdated) {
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
        sl_pool_offer(cache->pool, &entry->work.job, &waiter->account);
    }
}

/// Leaves the rest of a job to be paid for by those who still wait.
static void stop_paying(sl_cell_cache *cache, sl_cached_cell *entry, sl_cell_waiter *waiter) {
    if (waiter && entry->pending &&
        sl_pool_withdraw(cache->pool, &entry->work.job, &waiter->account)) {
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
    entry->work.grade = grade_to_solve(claim);
    if (!SL_RESERVE(&entry->waiters, 1) ||
        !sl_map_put(&cache->cells[entry->work.grade], cell.id, (uintptr_t)entry)) {
        free_cell(entry);
        return NULL;
    }
    entry->work.job = (sl_job){.run = sl_cell_job_run,
                               .turn = {.account = account_of(claim->waiter), .slow = claim->slow}};
    entry->work.lookouts = &cache->lookouts;
    entry->work.store = cache->options.store;
    entry->work.cell = cell;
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
        sl_map_remove(cells, entry->work.cell.id);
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
    return entry && !entry->pending && !entry->work.failed && !entry->is_outdated ? entry->work.pvs
                                                                                  : NULL;
}

void sl_cell_cache_set_urgent(sl_cell_cache *cache, sl_cell_claim *claim, bool urgent) {
    sl_cached_cell *entry = claim->cell;
    if (entry && claim->urgent != urgent) {
        entry->urgent_claims = urgent ? entry->urgent_claims + 1 : entry->urgent_claims - 1;
        if (entry->pending) {
            sl_pool_set_urgent(cache->pool, &entry->work.job, entry->urgent_claims > 0);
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
    if (entry->work.was_interrupted && entry->claims == 0) {
        cache->counts.interrupted++;
        cache->counts.pending--;
        drop(cache, entry);
        return;
    }
    // It made way for another job or has been claimed anew, or else an edit overtook it.
    if (entry->work.was_interrupted || !still_holds(cache, entry)) {
        cache->counts.interrupted += entry->work.was_interrupted;
        cache->counts.outdated += !entry->work.was_interrupted;
        submit(cache, entry, entry->urgent_claims > 0);
        entry->claims++;
        drop_claim(cache, entry); // Cancels it if nobody waits.
        return;
    }
    sl_scene_close(entry->work.scene);
    entry->work.scene = NULL;
    entry->pending = false;
    entry->work.job.turn.account = NULL;
    cache->counts.pending--;
    if (!entry->work.failed) {
        entry->bytes = sizeof *entry + sl_cell_job_bytes(&entry->work);
        cache->counts.bytes += entry->bytes;
        cache->counts.loaded += entry->work.loaded;
        cache->counts.solved += !entry->work.loaded;
        cache->counts.work_ms += entry->work.work_ms;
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
    return entry && !entry->pending && !entry->work.failed ? &entry->work.grades : NULL;
}

const sl_ranked_set *sl_claimed_set(const sl_cell_claim *claim) {
    const sl_grades *grades = sl_claimed_grades(claim);
    return grades ? &sl_grades_at(grades, claim->shown_grade)->ranked : NULL;
}

const sl_pvs *sl_claimed_pvs(const sl_cell_claim *claim) {
    return sl_claimed_grades(claim) ? claim->cell->work.pvs : NULL;
}

const sl_error *sl_claimed_failure(const sl_cell_claim *claim) {
    const sl_cached_cell *entry = claim->cell;
    if (!entry || entry->pending || !entry->work.failed) {
        return NULL;
    }
    return entry->work.failure ? entry->work.failure : &OUT_OF_MEMORY;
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
    sl_lookouts_begin(&made->lookouts);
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
    sl_lookouts_release(&cache->lookouts);
    sl_scene_close(cache->scene);
    free(cache);
}
