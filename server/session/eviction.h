/// What a client is told to forget, and in what order, when it needs room.
#ifndef SL_SERVER_EVICTION_H
#define SL_SERVER_EVICTION_H

#include "session/schedule.h"

/// Appends a Forget for a cell of the agenda. Returns false when out of memory.
bool sl_schedule_forget_cell(sl_schedule *schedule, size_t index, sl_bytes *out);

/// Makes the claim's set the last to be evicted. `claim` is NULL to keep nothing back.
void sl_note_drawn(sl_schedule *schedule, const sl_cell_claim *claim);

/// Evicts what no cell uses, and failing that forgets the cell least needed, but never one that is
/// needed sooner than the cell at `index`. Only then does it open holes in the client's picture,
/// and only for the eye's own cell, which therefore always finds room.
sl_step sl_make_room(sl_schedule *schedule, size_t index, uint64_t bytes, sl_bytes *out,
                     sl_error *error);

#endif
