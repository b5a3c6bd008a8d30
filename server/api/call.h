/// One request to the HTTP API and its answer, with no socket.
#ifndef SL_SERVER_API_CALL_H
#define SL_SERVER_API_CALL_H

#include "cells/cache.h"
#include "edits/history.h"

#include <jansson.h>
#include <stdatomic.h>

/// Why a request was refused. Each has an HTTP status, and a code that programs may rely on.
typedef enum sl_fault {
    SL_FAULT_NONE,
    SL_FAULT_BAD_REQUEST,
    SL_FAULT_EDITING_OFF,
    SL_FAULT_FOREIGN_ORIGIN,
    SL_FAULT_NO_ROUTE,
    SL_FAULT_NOT_FOUND,
    SL_FAULT_WRONG_METHOD,
    SL_FAULT_STALE_REVISION,
    SL_FAULT_KEY_REUSED,
    SL_FAULT_NOTHING_TO_UNDO,
    SL_FAULT_NO_GEOREFERENCE,
    SL_FAULT_LENGTH_REQUIRED,
    SL_FAULT_TOO_LARGE,
    SL_FAULT_WRONG_CONTENT_TYPE,
    SL_FAULT_BAD_MODEL,
    SL_FAULT_INTERNAL,
    SL_FAULT_BUSY,
    SL_FAULT_NOT_STORED,
} sl_fault;

/// What all calls share. It does not change while any is under way.
typedef struct sl_api_settings {
    sl_region_options region;
    sl_history *history; ///< NULL if the original scene is served.
    bool may_edit;
    /// The names, with commas, by which edits may address the server besides its IP addresses and
    /// "localhost". May be NULL.
    const char *edit_hosts;
    /// The origins, with commas, whose pages may read answers, or "*" for all. May be NULL.
    const char *allowed_origins;
    atomic_bool is_stopping;
} sl_api_settings;

typedef struct sl_api_call {
    sl_job job;
    sl_api_settings *settings;
    const struct sl_api_route *route;
    json_t *parameters; ///< Strings by name, from the path and the query.
    sl_bytes body;
    json_t *document; ///< The body, once a worker has parsed it.

    /// The revision that the answer speaks of. After an edit, the one that it made.
    sl_scene *scene;
    sl_cell cell; ///< With the next two, for a route that needs a set.
    sl_cell_claim claim;
    sl_cell_waiter waiter;
    const sl_ranked_set *set;

    sl_fault fault;
    sl_error error;
    char *answer; ///< JSON. NULL after a fault.
    size_t answer_size;

    struct sl_api *api;
    void (*on_answered)(void *owner);
    void *owner; ///< NULL once nobody waits for the answer.
    bool is_under_way;
    LIST_ENTRY(sl_api_call) link;
} sl_api_call;

/// Prints the members of the answer that follow "revision", each with a comma before it.
typedef sl_status sl_api_handler(sl_api_call *call, FILE *out, sl_error *error);

/// Notes which fault a failure is, where its status alone would not say, and yields that status.
static inline sl_status sl_blame(sl_api_call *call, sl_fault fault, sl_status status) {
    call->fault = status == SL_OK ? SL_FAULT_NONE : fault;
    return status;
}

/// Refuses the call, and yields a failing status.
#define SL_REFUSE(call, fault, ...)                                                                \
    sl_blame((call), (fault), SL_FAIL(&(call)->error, SL_ERROR_ARGUMENT, __VA_ARGS__))

/// Notes that the call has failed with `status`, unless that is `SL_OK` or has been noted.
void sl_api_call_settle(sl_api_call *call, sl_status status);

/// Runs the route's handler, and leaves an answer or a fault. For a worker.
void sl_api_call_run(sl_api_call *call);

/// Such as "404 Not Found".
const char *sl_fault_status(sl_fault fault);

/// Appends the JSON that describes the call's fault.
bool sl_api_call_describe_fault(const sl_api_call *call, sl_bytes *out);

#endif
