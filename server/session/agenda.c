#include "session/agenda.h"

#include <string.h>

enum {
    /// Keeps the workers fed, while one client cannot fill their queue.
    MOST_PENDING_CELLS = 4,
    /// A session claims no more cells for prefetch once its claims keep this much in memory.
    MOST_CLAIMED_BYTES = 16 << 20,
    /// Cells left behind save sending their sets again on turning back.
    MOST_KEPT_CELLS = 16,
    MOST_KEPT_BYTES = 1 << 20,
};

static void release_claims(sl_agenda *agenda, sl_planned_cell *planned) {
    sl_cell_cache_release(agenda->cache, &planned->progress.base);
    sl_cell_cache_release(agenda->cache, &planned->claim);
}

static void remove_cell(sl_agenda *agenda, size_t index) {
    sl_planned_cell *planned = &agenda->cells.items[index];
    release_claims(agenda, planned);
    memmove(planned, planned + 1, (--agenda->cells.count - index) * sizeof *planned);
}

/// Brings a cell to `place`, from later in the agenda or new, keeping the order of the rest.
static bool move_up(sl_agenda *agenda, size_t place, sl_reached_cell reached) {
    size_t from = place;
    while (from < agenda->cells.count && (agenda->cells.items[from].cell.id != reached.cell.id ||
                                          agenda->cells.items[from].is_outdated)) {
        from++;
    }
    sl_planned_cell fresh = {.cell = reached.cell,
                             .claim = {.waiter = agenda->waiter, .slow = !reached.is_usual}};
    if (from == agenda->cells.count && !SL_PUSH(&agenda->cells, fresh)) {
        return false;
    }
    sl_planned_cell *cells = agenda->cells.items;
    sl_planned_cell moved = cells[from];
    memmove(&cells[place + 1], &cells[place], (from - place) * sizeof moved);
    cells[place] = moved;
    cells[place].imminent = reached.imminent;
    sl_cell_cache_set_urgent(agenda->cache, &cells[place].claim, place == 0);
    return true;
}

bool sl_agenda_want(sl_agenda *agenda, const sl_reached_cell *reached, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!move_up(agenda, i, reached[i])) {
            return false;
        }
    }
    agenda->wanted_count = count;
    for (size_t i = agenda->cells.count; i-- > count;) {
        if (agenda->cells.items[i].progress.number == 0) {
            remove_cell(agenda, i);
        }
    }
    return true;
}

bool sl_agenda_claim(sl_agenda *agenda) {
    size_t pending = 0;
    size_t bytes = 0;
    for (size_t i = 0; i < agenda->wanted_count; i++) {
        sl_planned_cell *planned = &agenda->cells.items[i];
        sl_cell_claim *claim = &planned->claim;
        if (planned->progress.number == 0 && claim->grade != agenda->grade) {
            sl_cell_cache_release(agenda->cache, claim);
            claim->grade = claim->shown_grade = agenda->grade;
            claim->urgent = i == 0;
        }
        bool has_room = bytes < MOST_CLAIMED_BYTES;
        if (!has_room && planned->progress.number == 0) {
            sl_cell_cache_release(agenda->cache, claim);
        } else if (!claim->cell && pending < MOST_PENDING_CELLS &&
                   !sl_cell_cache_claim(agenda->cache, planned->cell, claim)) {
            return false;
        }
        pending += claim->cell && !sl_claimed_set(claim) && !sl_claimed_failure(claim);
        bytes += sl_claimed_bytes(claim);
    }
    return true;
}

bool sl_agenda_is_claimed(const sl_agenda *agenda) {
    size_t claimed = 0;
    while (claimed < agenda->wanted_count && agenda->cells.items[claimed].claim.cell) {
        claimed++;
    }
    return claimed == agenda->wanted_count;
}

bool sl_agenda_renew(sl_agenda *agenda, sl_u32s *outdated) {
    for (size_t i = 0; i < agenda->cells.count; i++) {
        sl_planned_cell old = agenda->cells.items[i];
        if (old.is_outdated || !sl_claim_is_outdated(&old.claim)) {
            continue;
        }
        bool is_known = old.progress.number != 0;
        bool is_wanted = i < agenda->wanted_count;
        old.is_outdated = true;
        if (is_known && is_wanted) {
            sl_cell_cache_set_urgent(agenda->cache, &old.claim, false);
        }
        if (is_known && !(SL_PUSH(outdated, old.progress.number) &&
                          (!is_wanted || SL_PUSH(&agenda->cells, old)))) {
            return false;
        }
        if (!is_known) {
            release_claims(agenda, &old);
        }
        const sl_planned_cell fresh = {
            .cell = old.cell,
            .claim = {.waiter = agenda->waiter, .urgent = i == 0, .slow = old.claim.slow},
            .imminent = old.imminent};
        agenda->cells.items[i] = is_wanted ? fresh : old;
    }
    return true;
}

/// Outdated cells do not count: they go as soon as they can be spared.
bool sl_agenda_has_surplus(const sl_agenda *agenda, size_t *last) {
    size_t count = 0;
    size_t bytes = 0;
    for (size_t i = agenda->wanted_count; i < agenda->cells.count; i++) {
        if (!agenda->cells.items[i].is_outdated) {
            *last = i;
            count++;
            bytes += sl_claimed_bytes(&agenda->cells.items[i].claim);
        }
    }
    return count > MOST_KEPT_CELLS || bytes > MOST_KEPT_BYTES;
}

void sl_agenda_forget(sl_agenda *agenda, size_t index) {
    sl_progress *progress = &agenda->cells.items[index].progress;
    if (index < agenda->wanted_count) {
        sl_cell_cache_release(agenda->cache, &progress->base);
        *progress = (sl_progress){0};
    } else {
        remove_cell(agenda, index);
    }
}

void sl_agenda_release(sl_agenda *agenda) {
    for (size_t i = 0; i < agenda->cells.count; i++) {
        release_claims(agenda, &agenda->cells.items[i]);
    }
    sl_cell_cache_release(agenda->cache, &agenda->drawn);
    SL_RELEASE(&agenda->cells);
    agenda->wanted_count = 0;
}
