/// Learns a server's streets over an ordinary connection, by looking until it holds the scene.
#ifndef SL_LOAD_SCOUT_H
#define SL_LOAD_SCOUT_H

#include "crowd/streets.h"

#include <sightline/client.h>

/// A zeroed one is empty.
typedef struct sl_scout {
    sl_client *client; ///< It owns the geometry.
    sl_streets *streets;
    uint64_t objects_unseen; ///< Walkers would pass through these.
} sl_scout;

/// Release the scout whether or not this works.
sl_status sl_scout_explore(sl_scout *scout, const char *url, sl_error *error);
void sl_scout_release(sl_scout *scout);

#endif
