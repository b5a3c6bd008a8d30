/// A small HTTP server on loopback that can misbehave. Give a suite `.fini = stop_web_servers`.
#ifndef SL_TESTS_WEB_SERVER_H
#define SL_TESTS_WEB_SERVER_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct web_route {
    const char *path;
    const char *response; ///< Sent as it is.
    bool stalls;          ///< The connection then stays open until the client closes it.
} web_route;

/// Set what it serves, and then start it.
typedef struct web_server {
    web_route routes[4];
    const char *folder; ///< Its files answer the paths that have no route.

    // How files are served. These may change between requests.
    const char *_Atomic etag;    ///< Or NULL.
    const char *_Atomic headers; ///< More lines, or NULL.
    atomic_size_t cut_after;     ///< Bytes of a body after which the connection is closed, or 0.
    atomic_bool ignores_ranges;
    atomic_int busy_count; ///< So many requests get status 503,
    atomic_int first_busy; ///< after this many that do not.

    atomic_int request_count;
    atomic_size_t body_bytes;
    char last_request[4096];

    const char *url;
    int socket;
    pthread_t thread;
} web_server;

extern web_server web_servers[2];

#define HTTP_FOUND(body) "HTTP/1.0 200 OK\r\n\r\n" body
#define HTTP_MOVED(to) "HTTP/1.0 302 Found\r\nLocation: " to "\r\n\r\nf moved"

/// Returns its address, with no final slash.
const char *start_web_server(web_server *server);
void stop_web_servers(void);

#endif
