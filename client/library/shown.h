/// What a client draws while a set arrives, so that no place is empty or drawn twice.
/// docs/detail.md gives the rule, and calls this the picture.
#ifndef SL_CLIENT_SHOWN_H
#define SL_CLIENT_SHOWN_H

#include "base/array.h"

#include <sightline/client.h>

typedef struct sl_holdings {
    /// NULL if the object or stand-in is not held.
    const sl_client_object *(*find)(const void *context, uint32_t id);
    const void *context;
} sl_holdings;

/// Moves `shown` as near to the whole set `set` as what is held allows. Both ascend. Returns false,
/// changing nothing, when out of memory.
bool sl_shown_approach(sl_u32s *shown, const sl_u32s *set, sl_holdings holdings);

/// Takes out what is no longer held.
void sl_shown_sift(sl_u32s *shown, sl_holdings holdings);

#endif
