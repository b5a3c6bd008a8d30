#include "streaming/served.h"

#include "base/array.h"
#include "base/clock.h"
#include "http/listener.h"
#include "support/files.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum {
    PATIENCE_S = 60,
    PAUSE_MS = 5,
    POLL_MS = 100,
};

void test_pause(int *pauses, const char *awaited) {
    TEST_REQUIRE(++*pauses < PATIENCE_S * 1000 / PAUSE_MS, "gave up waiting for %s", awaited);
    usleep(PAUSE_MS * 1000);
}

test_server test_await_server(test_process process) {
    static const char GREETING[] = "listening on http://127.0.0.1:";
    const char *out = "";
    for (int pauses = 0; !strchr(out, '\n'); out = test_read_file(process.out_path, NULL)) {
        test_pause(&pauses, "the server");
    }
    TEST_REQUIRE(strncmp(out, GREETING, strlen(GREETING)) == 0, "the server said: %s", out);
    uint16_t port = (uint16_t)strtol(out + strlen(GREETING), NULL, 10);
    return (test_server){process, port, test_format("ws://127.0.0.1:%u/ws", port)};
}

test_result test_stop_server(test_server server, int signal_number) {
    kill(server.process.id, signal_number);
    return test_wait(server.process);
}

int test_connect(uint16_t port) {
    const struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    const struct timeval patience = {.tv_sec = PATIENCE_S};
    const int on = 1;
    int made = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    TEST_REQUIRE(connect(made, (const struct sockaddr *)&address, sizeof address) == 0,
                 "cannot connect to port %u", port);
    setsockopt(made, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(made, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    setsockopt(made, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    return made;
}

int test_listen(uint16_t *port) {
    sl_listener listener;
    sl_error error;
    TEST_REQUIRE(sl_listen("127.0.0.1", 0, &listener, &error) == SL_OK, "%s", error.message);
    fcntl(listener.socket, F_SETFL, 0);
    *port = listener.port;
    return listener.socket;
}

const char *test_http(test_server server, const char *method_and_path, const char *headers,
                      size_t *size) {
    const char *request = test_format(
        "%s HTTP/1.1\r\nHost: 127.0.0.1\r\n%sConnection: close\r\n\r\n", method_and_path, headers);
    int connection = test_connect(server.port);
    TEST_REQUIRE(send(connection, request, strlen(request), MSG_NOSIGNAL) > 0, "cannot send");
    sl_bytes response = {0};
    char piece[4096];
    for (ssize_t got = 0; (got = recv(connection, piece, sizeof piece, 0)) > 0;) {
        TEST_REQUIRE(sl_bytes_append(&response, piece, (size_t)got), "out of memory");
    }
    close(connection);
    TEST_REQUIRE(response.count > 0, "no response to %s", method_and_path);
    const char *path = test_write_file("response", response.items, response.count);
    SL_RELEASE(&response);
    return test_read_file(path, size);
}

static double number_after(const char *text, const char *label) {
    const char *found = strstr(text, label);
    TEST_REQUIRE(found, "there is no %s in: %s", label, text);
    return strtod(found + strlen(label), NULL);
}

double test_metric_in(const char *page, const char *name) {
    return number_after(page, test_format("\nsightline_%s ", name));
}

double test_metric(test_server server, const char *name) {
    return test_metric_in(test_http(server, "GET /metrics", "", NULL), name);
}

double test_json_number(const char *json, const char *key) {
    return number_after(json, test_format("\"%s\":", key));
}

sl_client *test_exact_client(test_server server) {
    sl_client_options options = SL_CLIENT_OPTIONS_INIT;
    options.full_detail = true;
    sl_client *client = NULL;
    TEST_OK(sl_client_create(server.url, &options, &client, &error));
    return client;
}

const sl_client_view *test_await_view(sl_client *client, sl_vec3 eye) {
    const sl_vec3 zero = {0, 0, 0};
    sl_error error;
    TEST_REQUIRE(sl_client_set_eye(client, eye, zero, zero, &error) == SL_OK, "%s", error.message);
    double deadline_ms = sl_clock_ms(CLOCK_MONOTONIC) + PATIENCE_S * 1e3;
    const sl_client_view *view = sl_client_get_view(client);
    for (; !view->complete && view->needed_bytes == 0; view = sl_client_get_view(client)) {
        TEST_REQUIRE(sl_client_poll(client, POLL_MS, &error) == SL_OK, "%s", error.message);
        TEST_REQUIRE(sl_clock_ms(CLOCK_MONOTONIC) < deadline_ms, "gave up waiting for a view");
    }
    return view;
}

const sl_order *test_await_order(sl_client *client) {
    double deadline_ms = sl_clock_ms(CLOCK_MONOTONIC) + PATIENCE_S * 1e3;
    while (!sl_client_get_order_state(client)->current) {
        sl_error error;
        TEST_REQUIRE(sl_client_poll(client, POLL_MS, &error) == SL_OK, "%s", error.message);
        TEST_REQUIRE(sl_clock_ms(CLOCK_MONOTONIC) < deadline_ms, "gave up waiting for an order");
    }
    return sl_client_get_order(client);
}
