/// Takes calls to the HTTP API to workers and back. The event loop makes every call, and none
/// blocks but the last. Queries share a few workers, and edits have one to themselves.
#ifndef SL_SERVER_API_API_H
#define SL_SERVER_API_API_H

#include "api/call.h"
#include "session/schedule.h"

typedef struct sl_api sl_api;

typedef struct sl_api_options {
    const sl_stream *stream; ///< For the current revision and the cell cache.
    sl_history *history;     ///< With the next three, as in `sl_api_settings`.
    bool may_edit;
    const char *edit_hosts;
    const char *allowed_origins;
    size_t threads;
    /// Called on a worker. Answer it with `sl_api_collect`.
    void (*on_finished)(void *context);
    /// Must make `revision` that of the stream. It comes before the edit's answer.
    void (*publish)(void *context, const sl_scene *revision);
    void *context;
} sl_api_options;

sl_status sl_api_create(const sl_api_options *options, sl_api **api, sl_error *error);

/// Returns NULL when out of memory.
sl_api_call *sl_api_begin(sl_api *api, void (*on_answered)(void *owner), void *owner);

/// Adds to the body. Fails if all bodies together take too much memory.
sl_status sl_api_receive(sl_api_call *call, const void *bytes, size_t size);

/// Starts a call that has been admitted and has its body. `on_answered` may come at once.
void sl_api_submit(sl_api_call *call);

/// Gives a call back, at any stage. One that is under way still runs to its end.
void sl_api_end(sl_api_call *call);

/// Takes in finished calls, and tells their owners.
void sl_api_collect(sl_api *api);

/// Waits for the calls that workers have begun. End all calls first.
void sl_api_destroy(sl_api *api);

#endif
