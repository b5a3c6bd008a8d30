/// Carries calls to the HTTP API over connections.
#ifndef SL_SERVER_EXCHANGE_H
#define SL_SERVER_EXCHANGE_H

#include "api/api.h"

#include <libwebsockets.h>

/// Takes one of libwebsockets' events, if it is of a request to the API. Then `result` is what the
/// callback should return.
bool sl_exchange_take_event(sl_api *api, struct lws *socket, enum lws_callback_reasons reason,
                            void *data, size_t size, int *result);

#endif
