/// The routes of the HTTP API. openapi.json describes each, and a test holds the two together.
#ifndef SL_SERVER_API_ROUTES_H
#define SL_SERVER_API_ROUTES_H

#include "api/call.h"

#define SL_API_PREFIX "/api/"

typedef enum sl_body_kind {
    SL_BODY_NONE,
    SL_BODY_JSON,
    SL_BODY_MODEL,
} sl_body_kind;

typedef struct sl_api_route {
    const char *method;
    const char *path;       ///< Its last part may be a parameter, as in "/features/{feature}".
    const char *parameters; ///< Those that the query may have, with commas.
    sl_api_handler *handle;
    sl_body_kind body;
    bool edits;     ///< It runs on the one worker that edits.
    bool needs_set; ///< Of the cell at the parameter "at".
    bool is_bare;   ///< Its handler prints the whole answer.
} sl_api_route;

/// The last has no method.
extern const sl_api_route sl_api_routes[];

/// What a request's head says. A header that is absent is NULL.
typedef struct sl_request_head {
    const char *method;
    const char *path;
    const char *host;
    const char *origin;
    const char *content_type;
    uint64_t body_bytes;
} sl_request_head;

/// Finds the call's route, and fails unless the request may take it.
sl_status sl_api_admit(sl_api_call *call, const sl_request_head *head);

/// Takes one decoded NAME=VALUE of the query.
sl_status sl_api_add_parameter(sl_api_call *call, const char *text, size_t size);

/// The value of an Allow header for a path that has routes.
const char *sl_api_allowed_methods(const char *path);

#endif
