/// Plain HTTP: the viewer's files, /healthz and /metrics.
#ifndef SL_SERVER_ROUTES_H
#define SL_SERVER_ROUTES_H

#include "http/connection.h"

typedef struct sl_response {
    const char *status;
    const char *content_type;
    const char *more_headers; ///< Whole lines.
    const void *body;
    size_t size;
} sl_response;

/// What the socket does not take at once, libwebsockets keeps and sends later.
bool sl_send_response(struct lws *socket, sl_response answer, bool with_body);

/// Whether this request, which asks for a websocket, is for the place that has one.
bool sl_route_is_websocket(struct lws *socket);

/// Writes the whole response to a request. Returns false if the connection should close.
bool sl_route_respond(struct lws *socket, const sl_connections *all);

#endif
