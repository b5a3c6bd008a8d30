#include "http/listener.h"

#include "base/error.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/// With more than this unsent, a socket is not writable: what waits here can still be reordered.
enum {
    MOST_UNSENT_BYTES = 16 << 10
};

static void set_option(int socket, int level, int name, int value) {
    setsockopt(socket, level, name, &value, sizeof value);
}

/// A name such as "localhost" may have both kinds of address, and every client can reach IPv4.
static const struct addrinfo *choose_address(const struct addrinfo *addresses) {
    for (const struct addrinfo *each = addresses; each; each = each->ai_next) {
        if (each->ai_family == AF_INET) {
            return each;
        }
    }
    return addresses;
}

/// Returns 0 or an `errno`.
static int open_socket(const struct addrinfo *address, sl_listener *listener) {
    int made = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (made < 0) {
        return errno;
    }
    set_option(made, SOL_SOCKET, SO_REUSEADDR, 1);
    struct sockaddr_in6 bound = {0}; // The port is in the same place for both families.
    socklen_t size = sizeof bound;
    if (bind(made, address->ai_addr, address->ai_addrlen) != 0 || listen(made, SOMAXCONN) != 0 ||
        getsockname(made, (struct sockaddr *)&bound, &size) != 0) {
        int failure = errno;
        close(made);
        return failure;
    }
    *listener = (sl_listener){made, ntohs(bound.sin6_port)};
    return 0;
}

sl_status sl_listen(const char *host, uint16_t port, sl_listener *listener, sl_error *error) {
    char service[sizeof "65535"];
    snprintf(service, sizeof service, "%u", port);
    struct addrinfo *addresses = NULL;
    const struct addrinfo hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    int failure = getaddrinfo(host, service, &hints, &addresses);
    if (failure) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "cannot listen on \"%s\": %s; give --host an address of this machine", host,
                       gai_strerror(failure));
    }
    failure = open_socket(choose_address(addresses), listener);
    freeaddrinfo(addresses);
    if (failure) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot listen on %s port %u: %s; %s", host, port,
                       strerror(failure),
                       failure == EADDRINUSE || failure == EACCES
                           ? "choose another --port, or --port 0 for any free one"
                           : "give --host an address of this machine");
    }
    return SL_OK;
}

int sl_accept(int listening_socket) {
    int accepted = accept4(listening_socket, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (accepted >= 0) {
        set_option(accepted, IPPROTO_TCP, TCP_NODELAY, 1);
        set_option(accepted, IPPROTO_TCP, TCP_NOTSENT_LOWAT, MOST_UNSENT_BYTES);
    }
    return accepted;
}
