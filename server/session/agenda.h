/// The cells that matter to one client, in order of need, and how far each has been sent.
#ifndef SL_SERVER_AGENDA_H
#define SL_SERVER_AGENDA_H

#include "base/array.h"
#include "cells/cache.h"
#include "session/reach.h"

/// What the client has been told of one cell. Zeroed, it has been told nothing.
typedef struct sl_progress {
    uint32_t number;    ///< The client's name for the cell.
    sl_cell_claim base; ///< While the set goes out in parts: the set that it differs from.
    uint32_t next_id;   ///< The set has been sent up to this id.
    bool set_sent;
    size_t next_rank; ///< The client holds the objects that rank before this.
    bool told_over_budget;
    bool cannot_complete; ///< It was told that not even the coarsest set fits.
    bool complete;
    bool is_void; ///< The budget or the detail has changed so that the cell must start again.
    uint8_t final_grade; ///< Until the claim shows this, it shows a rough set.
} sl_progress;

typedef struct sl_planned_cell {
    sl_cell cell;
    sl_cell_claim claim;
    bool imminent;
    bool is_outdated; ///< The client has been told so. It is among those left behind, for good.
    sl_progress progress;
    uint32_t occluders_sent_for; ///< The number that it had then.
} sl_planned_cell;

typedef struct sl_agenda {
    sl_cell_cache *cache;
    sl_cell_waiter *waiter;
    /// The eye's own cell, then the others that it can reach. After those come the cells that it
    /// has left behind and that the client still knows, the most recent first.
    SL_ARRAY(sl_planned_cell) cells;
    size_t wanted_count;
    uint8_t grade; ///< The one that the client asked for.
    /// The last set of the eye's own cell to have all been sent. The client draws it wherever the
    /// next has yet to come, so it is evicted last.
    sl_cell_claim drawn;
} sl_agenda;

/// Makes `reached` the wanted cells, and cancels work on those no longer wanted.
/// Returns false when out of memory.
bool sl_agenda_want(sl_agenda *agenda, const sl_reached_cell *reached, size_t count);

/// Asks the cache for the next few wanted cells. Returns false when out of memory.
bool sl_agenda_claim(sl_agenda *agenda);

/// Whether every wanted cell has a claim. Then their order decides only which is sent first.
bool sl_agenda_is_claimed(const sl_agenda *agenda);

/// Leaves behind the cells that edits have affected, and starts the wanted ones afresh. Lists the
/// numbers of those that the client knows. Returns false when out of memory.
bool sl_agenda_renew(sl_agenda *agenda, sl_u32s *outdated);

/// Whether too many cells, or too large ones, have been left behind. Then `last` should go.
bool sl_agenda_has_surplus(const sl_agenda *agenda, size_t *last);

/// Notes that the client was told to forget a cell. A wanted one stays, to be sent again.
void sl_agenda_forget(sl_agenda *agenda, size_t index);

void sl_agenda_release(sl_agenda *agenda);

#endif
