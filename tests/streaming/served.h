/// A real `sightline serve` on loopback, and plain ways to talk to it.
#ifndef SL_TESTS_STREAMING_SERVED_H
#define SL_TESTS_STREAMING_SERVED_H

#include "support/process.h"

#include <sightline/client.h>

typedef struct test_server {
    test_process process;
    uint16_t port;
    const char *url; ///< Of the websocket.
} test_server;

/// Waits for a server that has been started to say where it listens.
test_server test_await_server(test_process process);

/// The arguments start with the scene's path. A later --port overrides the free one.
#define TEST_SERVE(...)                                                                            \
    test_await_server(TEST_START(TEST_SIGHTLINE, "serve", "--port", "0", __VA_ARGS__))

test_result test_stop_server(test_server server, int signal_number);

/// A connection to a port of 127.0.0.1, on which reads and writes time out.
int test_connect(uint16_t port);
/// A blocking socket that listens on a free port of 127.0.0.1.
int test_listen(uint16_t *port);

/// Sends an HTTP request, and returns the whole response with a zero after it. `size` may be NULL.
const char *test_http(test_server server, const char *method_and_path, const char *headers,
                      size_t *size);
double test_metric(test_server server, const char *name);
/// The same from a response in hand, for figures that must be of one moment.
double test_metric_in(const char *page, const char *name);

/// A number in a line of JSON.
double test_json_number(const char *json, const char *key);

/// A client that asks for full detail, so that its views are the solver's sets.
sl_client *test_exact_client(test_server server);

/// Moves the eye, at rest, and polls until the view is complete or over the budget.
const sl_client_view *test_await_view(sl_client *client, sl_vec3 eye);

/// Polls until the order is for the eye and the entities as they are.
const sl_order *test_await_order(sl_client *client);

/// Sleeps a moment. Ends the test if it has by now waited far longer than anything should take.
void test_pause(int *pauses, const char *awaited);

#endif
