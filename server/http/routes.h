/// Plain HTTP: the viewer's files, /healthz and /metrics.
#ifndef SL_SERVER_ROUTES_H
#define SL_SERVER_ROUTES_H

#include "http/connection.h"

/// Whether this request, which asks for a websocket, is for the place that has one.
bool sl_route_is_websocket(struct lws *socket);

/// Writes the whole response to a request. Returns false if the connection should close.
bool sl_route_respond(struct lws *socket, const sl_connections *all);

#endif
