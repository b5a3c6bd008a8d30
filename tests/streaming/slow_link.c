#include "streaming/slow_link.h"

#include "base/clock.h"
#include "geometry/vector.h"
#include "streaming/served.h"
#include "support/files.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

enum {
    PACKET_BYTES = 1448,
    LONGEST_WAIT_MS = 1000
};

/// Returns false when either end has closed.
static bool carry(test_delay_line *line, const struct pollfd *from, int to) {
    double now_ms = sl_clock_ms(CLOCK_MONOTONIC);
    if (from->revents) {
        uint8_t bytes[PACKET_BYTES];
        ssize_t size = recv(from->fd, bytes, sizeof bytes, 0);
        if (size <= 0) {
            return false;
        }
        test_line_put(line, bytes, (size_t)size, now_ms);
    }
    bool open = true;
    for (sl_bytes packet; open && test_line_take(line, now_ms, &packet); SL_RELEASE(&packet)) {
        open = send(to, packet.items, packet.count, MSG_NOSIGNAL) == (ssize_t)packet.count;
    }
    return open;
}

static void *run(void *argument) {
    test_slow_link *link = argument;
    int client = accept4(link->listener, NULL, NULL, SOCK_CLOEXEC);
    if (client < 0) {
        return NULL;
    }
    const int on = 1;
    setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    struct pollfd ends[] = {{client, POLLIN, 0}, {test_connect(link->server_port), POLLIN, 0}};
    do {
        double due_ms =
            sl_min(test_line_due_ms(&link->lines[0]), test_line_due_ms(&link->lines[1]));
        double wait_ms = sl_clamp(due_ms - sl_clock_ms(CLOCK_MONOTONIC), 0, LONGEST_WAIT_MS);
        poll(ends, SL_LENGTH(ends), (int)ceil(wait_ms));
    } while (carry(&link->lines[0], &ends[0], ends[1].fd) &&
             carry(&link->lines[1], &ends[1], ends[0].fd));
    close(ends[0].fd);
    close(ends[1].fd);
    return NULL;
}

void test_slow_link_start(test_slow_link *link, uint16_t server_port, double one_way_ms,
                          double bits_per_s) {
    const test_delay_line line = {.delay_ms = one_way_ms, .bits_per_s = bits_per_s};
    uint16_t port = 0;
    *link = (test_slow_link){
        .server_port = server_port, .listener = test_listen(&port), .lines = {line, line}};
    link->url = test_format("ws://127.0.0.1:%u/ws", port);
    TEST_REQUIRE(pthread_create(&link->thread, NULL, run, link) == 0, "cannot start a thread");
}

void test_slow_link_stop(test_slow_link *link) {
    shutdown(link->listener, SHUT_RDWR);
    pthread_join(link->thread, NULL);
    close(link->listener);
    test_line_release(&link->lines[0]);
    test_line_release(&link->lines[1]);
}
