/// The ways in which a search chooses its next rays.
#ifndef SL_SERVER_TACTICS_H
#define SL_SERVER_TACTICS_H

#include "sampled/search.h"

enum {
    SL_TACTIC_COUNT = 5
};

/// Each adds at least one to the search's rays.
extern void (*const SL_TACTICS[SL_TACTIC_COUNT])(sl_search *search);

#endif
