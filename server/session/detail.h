/// Which of a cell's sets a client is sent: that of the grade that it asked for, a coarser one that
/// fits its budget, or a rough one to look at first.
#ifndef SL_SERVER_DETAIL_H
#define SL_SERVER_DETAIL_H

#include "session/holding.h"

/// The grade to send for a ready claim. `last_grade` is that of the eye's last cell: a finer one is
/// taken only with room to spare, so that detail does not flip from cell to cell.
unsigned sl_grade_within_budget(const sl_cell_claim *claim, const sl_holding *holding,
                                unsigned last_grade);

/// A budget under which the claim's own grade would be sent.
double sl_budget_for_claim(const sl_cell_claim *claim);

/// A grade that comes at once, or `grade` itself if the client lacks little of that.
unsigned sl_rough_grade(const sl_cell_claim *claim, const sl_holding *holding, unsigned grade);

#endif
