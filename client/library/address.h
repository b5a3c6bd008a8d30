/// Where a server's websocket is.
#ifndef SL_CLIENT_ADDRESS_H
#define SL_CLIENT_ADDRESS_H

#include <sightline/base.h>

enum {
    SL_MOST_HOST_BYTES = 256,
    SL_MOST_PATH_BYTES = 2048,
};

typedef struct sl_address {
    char authority[SL_MOST_HOST_BYTES]; ///< HOST:PORT, as written.
    char host[SL_MOST_HOST_BYTES];
    char path[SL_MOST_PATH_BYTES];
    int port;
} sl_address;

/// Takes `ws://HOST:PORT/ws`, and also the viewer's address, which is what the server prints.
sl_status sl_address_parse(const char *url, sl_address *address, sl_error *error);

#endif
