/// A proxy on loopback that carries one connection over a simulated link, on a thread of its own.
#ifndef SL_TESTS_STREAMING_SLOW_LINK_H
#define SL_TESTS_STREAMING_SLOW_LINK_H

#include "streaming/delay_line.h"

#include <pthread.h>

typedef struct test_slow_link {
    const char *url; ///< Of the websocket, through the link.
    uint16_t server_port;
    int listener;
    test_delay_line lines[2]; ///< From the client, and from the server.
    pthread_t thread;
} test_slow_link;

void test_slow_link_start(test_slow_link *link, uint16_t server_port, double one_way_ms,
                          double bits_per_s);

/// Call this once the client has gone.
void test_slow_link_stop(test_slow_link *link);

#endif
