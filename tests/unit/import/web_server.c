#include "web_server.h"

#include "base/array.h"
#include "support/files.h"

#include <fcntl.h>
#include <limits.h>
#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/sendfile.h>
#include <unistd.h>

web_server web_servers[2];

static void send_file(web_server *self, int client, int file) {
    size_t size = (size_t)lseek(file, 0, SEEK_END);
    const char *etag = self->etag;
    const char *range = strstr(self->last_request, "\nRange: bytes=");
    const char *condition = strstr(self->last_request, "\nIf-Range: ");
    bool partial =
        range && !self->ignores_ranges && (!condition || (etag && strstr(condition, etag)));
    size_t first = partial ? strtoul(strchr(range, '=') + 1, NULL, 10) : 0;
    dprintf(client, "HTTP/1.0 %s\r\nContent-Length: %zu\r\n%s", partial ? "206 Part" : "200 OK",
            size - first, self->headers ? self->headers : "");
    if (partial) {
        dprintf(client, "Content-Range: bytes %zu-%zu/%zu\r\n", first, size - 1, size);
    }
    if (etag) {
        dprintf(client, "ETag: %s\r\n", etag);
    }
    dprintf(client, "\r\n");
    size_t count =
        self->cut_after && self->cut_after < size - first ? self->cut_after : size - first;
    self->body_bytes += count;
    sendfile(client, file, &(off_t){(off_t)first}, count);
}

static void answer(web_server *self, int client) {
    char request[sizeof self->last_request] = "";
    for (size_t used = 0; !strstr(request, "\r\n\r\n");) {
        ssize_t got = read(client, request + used, sizeof request - 1 - used);
        if (got <= 0) {
            return;
        }
        used += (size_t)got;
    }
    memcpy(self->last_request, request, sizeof request);
    int number = self->request_count++;
    char *path = request + strlen("GET ");
    path[strcspn(path, " ?")] = 0;
    web_route found = {.response = "HTTP/1.0 404 Not Found\r\n\r\nv 0 0 0"};
    for (const web_route *at = self->routes; at < self->routes + SL_LENGTH(self->routes); at++) {
        found = at->path && strcmp(at->path, path) == 0 ? *at : found;
    }
    if (number >= self->first_busy && number - self->first_busy < self->busy_count) {
        found = (web_route){path, "HTTP/1.0 503 Busy\r\n\r\nv 0 0 0", false};
    }
    char on_disk[2 * PATH_MAX];
    snprintf(on_disk, sizeof on_disk, "%s%s", self->folder ? self->folder : "", path);
    int file = self->folder && !found.path ? open(on_disk, O_RDONLY | O_CLOEXEC) : -1;
    if (file >= 0) {
        send_file(self, client, file);
        close(file);
        return;
    }
    send(client, found.response, strlen(found.response), 0);
    if (found.stalls) {
        recv(client, request, 1, 0);
    }
}

static void *serve(void *context) {
    web_server *self = context;
    for (int client = 0; (client = accept(self->socket, NULL, NULL)) >= 0; close(client)) {
        answer(self, client);
    }
    return NULL;
}

const char *start_web_server(web_server *server) {
    setenv("no_proxy", "127.0.0.1", 1);
    signal(SIGPIPE, SIG_IGN);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    server->socket = socket(AF_INET, SOCK_STREAM, 0);
    TEST_REQUIRE(bind(server->socket, (struct sockaddr *)&address, size) == 0 &&
                     listen(server->socket, 4) == 0 &&
                     getsockname(server->socket, (struct sockaddr *)&address, &size) == 0 &&
                     pthread_create(&server->thread, NULL, serve, server) == 0,
                 "cannot start a web server");
    server->url = test_format("http://127.0.0.1:%d", ntohs(address.sin_port));
    return server->url;
}

void stop_web_servers(void) {
    for (web_server *at = web_servers; at < web_servers + SL_LENGTH(web_servers); at++) {
        if (at->url) {
            shutdown(at->socket, SHUT_RDWR);
            pthread_join(at->thread, NULL);
            close(at->socket);
        }
    }
}
