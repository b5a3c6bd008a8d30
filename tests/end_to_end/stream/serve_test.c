#include "geometry/vector.h"
#include "http/viewer_files.h"
#include "streaming/scenes.h"
#include "streaming/served.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void expect_clean_stop(test_server server, int signal_number) {
    test_result result = test_stop_server(server, signal_number);
    cr_expect_eq(result.status, 0);
    cr_expect_str_empty(result.err);
}

/// How many lines of one of the kernel's socket tables hold `text`.
static int count_sockets(const char *table, const char *text) {
    FILE *file = fopen(table, "r");
    int count = 0;
    char line[512];
    while (file && fgets(line, sizeof line, file)) {
        count += strstr(line, text) != NULL;
    }
    if (file) {
        fclose(file);
    }
    return count;
}

Test(serve, listens_on_loopback_alone_by_default, .timeout = 120) {
    test_server server = TEST_SERVE(test_tiles_path(10, 1));
    const char *listening = test_format(":%04X 00000000:0000 0A", server.port);
    cr_expect_eq(count_sockets("/proc/net/tcp", test_format("0100007F%s", listening)), 1);
    cr_expect_eq(count_sockets("/proc/net/tcp", listening), 1);
    cr_expect_eq(count_sockets("/proc/net/tcp6", test_format(":%04X %032d:", server.port, 0)), 0);
    expect_clean_stop(server, SIGINT);
}

Test(serve, tells_the_operator_and_the_client_if_the_sets_are_approximate, .timeout = 120) {
    for (int sampled = 0; sampled < 2; sampled++) {
        test_server server = TEST_SERVE(test_tiles_path(10, 1), "--solver",
                                        sampled ? "sampled" : "city", "--effort", "0.05");
        sl_client *client = test_exact_client(server);
        cr_expect_gt(test_await_view(client, (sl_vec3){1, 1, 1.7})->object_count, 0);
        cr_expect_eq(sl_client_get_scene(client)->approximate, sampled);
        sl_client_destroy(client);
        test_result result = test_stop_server(server, SIGTERM);
        cr_expect_eq(result.status, 0);
        cr_expect_eq(strstr(result.err, "approximate") != NULL, sampled);
    }
}

Test(serve, answers_http, .timeout = 120) {
    test_server server = TEST_SERVE(test_tiles_path(10, 1));
    const char *const cases[][3] = {
        {"GET /healthz", "200", "\r\n\r\nok\n"},
        {"GET /metrics", "200", "# TYPE sightline_sessions gauge\nsightline_sessions 0\n"},
        {"GET /?at=1,2,3", "200", "Content-Type: text/html"},
        {"HEAD /", "200", "Content-Security-Policy: default-src 'none';"},
        {"GET /nothing", "404", "X-Content-Type-Options: nosniff"},
        {"GET /../tiles.sight", "404", "Not found"},
        {"GET /ws", "426", "websocket"},
        {"POST /healthz", "405", "Allow: GET, HEAD"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const char *response = test_http(server, cases[i][0], "", NULL);
        cr_expect(strstr(response, test_format("HTTP/1.1 %s ", cases[i][1])) == response &&
                      strstr(response, cases[i][2]),
                  "%s gave %s", cases[i][0], response);
    }
    cr_expect_str_eq(strstr(test_http(server, "HEAD /", "", NULL), "\r\n\r\n"), "\r\n\r\n");
    const char *cookies = test_format("Cookie: other=%016000d\r\n", 0);
    cr_expect(strstr(test_http(server, "GET /", cookies, NULL), "HTTP/1.1 200 "));
    expect_clean_stop(server, SIGTERM);
}

static void expect_body(test_server server, const char *path, const char *headers,
                        const uint8_t *bytes, size_t size) {
    size_t total = 0;
    const char *response = test_http(server, test_format("GET %s", path), headers, &total);
    const char *body = strstr(response, "\r\n\r\n") + 4;
    cr_assert_eq(total - (size_t)(body - response), size, "%s is the wrong size", path);
    cr_expect_eq(memcmp(body, bytes, size), 0);
}

Test(serve, sends_each_viewer_file_whole_and_compressed_only_if_accepted, .timeout = 120) {
    test_server server = TEST_SERVE(test_tiles_path(10, 1));
    for (const sl_viewer_file *file = sl_viewer_files; file->path; file++) {
        expect_body(server, file->path, "", file->bytes, file->size);
        expect_body(server, file->path, "Accept-Encoding: gzip;q=0\r\n", file->bytes, file->size);
        if (file->gzip_bytes) {
            expect_body(server, file->path, "Accept-Encoding: br, gzip\r\n", file->gzip_bytes,
                        file->gzip_size);
        }
    }
    expect_clean_stop(server, SIGTERM);
}

Test(serve, says_why_it_cannot_start, .timeout = 120) {
    const char *scene = test_tiles_path(10, 1);
    uint16_t port = 0;
    int taken = test_listen(&port);
    test_result busy = TEST_RUN(TEST_SIGHTLINE, "serve", scene, "--port", test_format("%u", port));
    cr_expect(busy.status == 1 && strstr(busy.err, "in use") && strstr(busy.err, "--port"));
    cr_expect_str_empty(busy.out);
    close(taken);
    test_result absent = TEST_RUN(TEST_SIGHTLINE, "serve", test_path("no.sight"), "--port", "0");
    cr_expect(absent.status == 1 && strstr(absent.err, "no.sight"));
    cr_expect_eq(TEST_RUN(TEST_SIGHTLINE, "serve", scene, "--port", "65536").status, 2);
}

Test(serve, stops_when_the_scene_fails_its_check, .timeout = 120) {
    size_t size = 0;
    char *bytes = test_read_file(test_tiles_path(400, 1), &size);
    bytes[size / 2] ^= 1;
    const char *path = test_write_file("damaged.sight", bytes, size);
    test_result result = TEST_RUN(TEST_SIGHTLINE, "serve", path, "--port", "0");
    cr_expect(result.status == 1 && strstr(result.err, path), "%s", result.err);
}

static void visit(test_server server, double x) {
    sl_client *client = test_exact_client(server);
    cr_expect_eq(test_await_view(client, (sl_vec3){x, 1, -100})->object_count, 400);
    sl_client_destroy(client);
}

Test(serve, shares_solved_cells_through_the_file_beside_the_scene, .timeout = 120) {
    const char *scene = test_tiles_path(400, 1);
    test_server uncached = TEST_SERVE(scene, "--no-cache");
    visit(uncached, 0);
    expect_clean_stop(uncached, SIGTERM);
    cr_expect_neq(access(test_format("%s.cells", scene), F_OK), 0);

    test_server first = TEST_SERVE(scene);
    test_server second = TEST_SERVE(scene);
    // Nothing is stored until the first has checked its scene, which there is no way to see.
    for (int pauses = 0; test_metric(second, "cells_loaded_total") == 0;) {
        visit(first, pauses * 100);
        visit(second, pauses * 100);
        test_pause(&pauses, "a shared cell");
    }
    expect_clean_stop(first, SIGTERM);
    expect_clean_stop(second, SIGTERM);
}

Test(serve, streams_in_spite_of_a_damaged_cache, .timeout = 120) {
    const char *cache = test_write_text("bad.cells", "This is not a SQLite file at all.");
    test_server server = TEST_SERVE(test_tiles_path(400, 1), "--cache", cache);
    visit(server, 0);
    test_result result = test_stop_server(server, SIGTERM);
    cr_expect(result.status == 0 && strstr(result.err, "warning") && strstr(result.err, cache));
}
