/// Tells a client a cell's set, as its difference from one that the client has.
#ifndef SL_SERVER_DIFFERENCES_H
#define SL_SERVER_DIFFERENCES_H

#include "session/schedule.h"

/// Appends the next Cell for a ready cell of the agenda, and takes it as sent. The first gives the
/// cell its number. Returns false when out of memory.
bool sl_write_set_part(sl_schedule *schedule, sl_planned_cell *planned, sl_bytes *out);

#endif
