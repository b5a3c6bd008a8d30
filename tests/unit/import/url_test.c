#include "base/array.h"
#include "fixtures.h"
#include "imported.h"

#include <netinet/in.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

typedef struct route {
    const char *path;
    const char *response; ///< Sent as it is.
    bool stalls;          ///< The connection then stays open until the client closes it.
} route;

typedef struct server {
    int socket;
    pthread_t thread;
    const char *url;
    route routes[4];
    atomic_int request_count;
} server;

static server servers[2];

static void answer(server *self, int client) {
    char request[4096] = "";
    for (size_t used = 0; !strstr(request, "\r\n\r\n");) {
        ssize_t got = read(client, request + used, sizeof request - 1 - used);
        if (got <= 0) {
            return;
        }
        used += (size_t)got;
    }
    self->request_count++;
    char *path = request + strlen("GET ");
    path[strcspn(path, " ?")] = 0;
    route found = {.response = "HTTP/1.0 404 Not Found\r\n\r\nv 0 0 0"};
    for (const route *at = self->routes; at < self->routes + SL_LENGTH(self->routes); at++) {
        found = at->path && strcmp(at->path, path) == 0 ? *at : found;
    }
    send(client, found.response, strlen(found.response), MSG_NOSIGNAL);
    if (found.stalls) {
        recv(client, request, 1, 0);
    }
}

static void *serve(void *context) {
    server *self = context;
    for (int client = 0; (client = accept(self->socket, NULL, NULL)) >= 0; close(client)) {
        answer(self, client);
    }
    return NULL;
}

/// Starts a server on loopback, once its routes are set, and returns its address.
static const char *start(server *self) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    self->socket = socket(AF_INET, SOCK_STREAM, 0);
    cr_assert(bind(self->socket, (struct sockaddr *)&address, size) == 0 &&
              listen(self->socket, 4) == 0 &&
              getsockname(self->socket, (struct sockaddr *)&address, &size) == 0 &&
              pthread_create(&self->thread, NULL, serve, self) == 0);
    self->url = test_format("http://127.0.0.1:%d", ntohs(address.sin_port));
    return self->url;
}

static void avoid_proxies(void) {
    setenv("no_proxy", "127.0.0.1", 1);
}

static void stop_servers(void) {
    for (server *at = servers; at < servers + SL_LENGTH(servers); at++) {
        if (at->url) {
            shutdown(at->socket, SHUT_RDWR);
            pthread_join(at->thread, NULL);
            close(at->socket);
        }
    }
}

TestSuite(url, .init = avoid_proxies, .fini = stop_servers);

#define FOUND(body) "HTTP/1.0 200 OK\r\n\r\n" body
#define MOVED(to) "HTTP/1.0 302 Found\r\nLocation: " to "\r\n\r\nf moved"
#define RED "newmtl m\nKd 1 0 0\n"

static imported fetch(const char *path) {
    return import_path(test_format("%s%s", servers[0].url, path));
}

Test(url, redirects_are_followed_and_materials_are_fetched_from_beside_the_file, .timeout = 60) {
    servers[1].routes[0] =
        (route){"/new/box", FOUND("mtllib my look.mtl\nusemtl m\n" OBJ_BOX), false};
    servers[1].routes[1] = (route){"/new/my%20look.mtl", FOUND(RED), false};
    servers[0].routes[0] =
        (route){"/box.obj", test_format(MOVED("%s/new/box"), start(&servers[1])), false};
    start(&servers[0]);
    imported scene = fetch("/box.obj?key=a/b");
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    ASSERT_NEAR(scene.features[0].volume_m3, 24, 1e-9);
    cr_assert_eq(scene.features[0].first_color, 0xff0000ff);
    cr_assert_str_eq(scene.info.name, "box");
}

Test(url, an_address_may_have_spaces, .timeout = 60) {
    servers[0].routes[0] = (route){"/old%20town.obj", FOUND(OBJ_BOX), false};
    start(&servers[0]);
    cr_assert_str_eq(fetch("/old town.obj").info.name, "old town");
}

Test(url, materials_never_come_from_another_server_or_folder, .timeout = 60) {
    servers[1].routes[0] = (route){"/red.mtl", FOUND(RED), false};
    const char *other = start(&servers[1]);
    servers[0].routes[0] = (route){
        "/a/box",
        test_format(FOUND("mtllib %s/red.mtl away.mtl ../up.mtl\nusemtl m\n" OBJ_BOX), other),
        false};
    servers[0].routes[1] = (route){"/a/away.mtl", test_format(MOVED("%s/red.mtl"), other), false};
    servers[0].routes[2] = (route){"/up.mtl", FOUND(RED), false};
    start(&servers[0]);
    imported scene = fetch("/a/box");
    ASSERT_CONTAINS(scene.warnings, "on another server; --allow-host");
    cr_assert_neq(scene.features[0].first_color, 0xff0000ff);
    cr_assert_eq(servers[1].request_count, 0);
}

Test(url, a_failed_download_says_why_and_keeps_secrets, .timeout = 60) {
    const char *local = write_fixture("box.obj", OBJ_BOX);
    servers[0].routes[0] = (route){"/loop", MOVED("/loop"), false};
    servers[0].routes[1] =
        (route){"/cut", "HTTP/1.0 200 OK\r\nContent-Length: 999\r\n\r\n" OBJ_BOX, false};
    servers[0].routes[2] = (route){"/disk", test_format(MOVED("file://%s"), local), false};
    const char *url = start(&servers[0]);
    ASSERT_CONTAINS(fetch("/loop").message, "redirects without end");
    ASSERT_CONTAINS(fetch("/cut").message, "cut short");
    ASSERT_CONTAINS(fetch("/disk").message, "not http or https");
    ASSERT_CONTAINS(import_path(test_format("file://%s", local)).message, "only http and https");
    imported scene =
        import_path(test_format("http://me:secret@%s/gone?key=secret", url + strlen("http://")));
    ASSERT_CONTAINS(scene.message,
                    test_format("%s/gone: the server answered with HTTP status 404", url));
    cr_assert_null(strstr(scene.message, "secret"));
    cr_assert_neq(access(test_path("out.sight"), F_OK), 0);
}

static bool cancel_once_data_arrives(void *context, const sl_import_progress *progress) {
    (void)context;
    return !(progress->stage == SL_IMPORT_DOWNLOADING && progress->bytes_read > 0 &&
             progress->bytes_total == 999);
}

Test(url, a_stalled_download_times_out_or_can_be_cancelled, .timeout = 60) {
    servers[0].routes[0] =
        (route){"/slow", "HTTP/1.0 200 OK\r\nContent-Length: 999\r\n\r\nv 0", true};
    const char *url = test_format("%s/slow", start(&servers[0]));
    sl_import_options options = plain_options();
    options.timeout_s = 0.2;
    ASSERT_CONTAINS(import_paths(&url, 1, options).message, "sent nothing for 0.2 s");
    options = plain_options();
    options.on_progress = cancel_once_data_arrives;
    cr_assert_eq(import_paths(&url, 1, options).status, SL_ERROR_CANCELLED);
}
