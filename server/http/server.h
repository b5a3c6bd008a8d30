/// The running server: one event loop that moves bytes, and workers that do all else.
#ifndef SL_SERVER_SERVER_H
#define SL_SERVER_SERVER_H

#include "presence/venue.h"

typedef struct sl_server sl_server;

typedef struct sl_server_options {
    const sl_scene *scene; ///< Not yet checked: the server does that while it runs.
    sl_region_options region;
    struct sl_cell_store *store; ///< May be NULL. Its writes are allowed once the scene passes.
    size_t threads;
    size_t cache_bytes;
    struct sl_history *history; ///< The edits that led to `scene`. May be NULL.
    bool may_edit;              ///< If so, `history` is open to write.
    const char *edit_hosts;     ///< With the next, as in `sl_api_settings`.
    const char *allowed_origins;
    int listener; ///< A listening socket that does not block. The caller closes it.
    const sl_presence_options *presence; ///< NULL for no rooms. What it points to must last.
    /// Called on the event loop before each tick, to move the server's own entities. May be NULL.
    void (*before_tick)(void *context, sl_venue *venue, const sl_scene *scene, double now_ms);
    void *tick_context;
} sl_server_options;

/// From here on, SIGINT and SIGTERM ask the server to stop.
sl_status sl_server_create(const sl_server_options *options, sl_server **server, sl_error *error);

/// Serves until a signal comes, or until the scene fails its check.
sl_status sl_server_run(sl_server *server, sl_error *error);

void sl_server_destroy(sl_server *server);

#endif
