#include "fixtures.h"
#include "import/input/url.h"
#include "imported.h"
#include "web_server.h"

#include <stdio.h>
#include <unistd.h>
#include <zlib.h>

TestSuite(url, .fini = stop_web_servers);

#define RED "newmtl m\nKd 1 0 0\n"

static imported fetch_with(const char *path, sl_import_options options) {
    const char *url = test_format("%s%s", web_servers[0].url, path);
    return import_paths(&url, 1, options);
}

static imported fetch(const char *path) {
    sl_import_options options = plain_options();
    options.retries = 1;
    return fetch_with(path, options);
}

Test(url, redirects_are_followed_and_materials_are_fetched_from_beside_the_file, .timeout = 60) {
    web_servers[1].routes[0] =
        (web_route){"/new/box", HTTP_FOUND("mtllib my look.mtl\nusemtl m\n" OBJ_BOX), false};
    web_servers[1].routes[1] = (web_route){"/new/my%20look.mtl", HTTP_FOUND(RED), false};
    web_servers[0].routes[0] = (web_route){
        "/box.obj", test_format(HTTP_MOVED("%s/new/box"), start_web_server(&web_servers[1])),
        false};
    start_web_server(&web_servers[0]);
    imported scene = fetch("/box.obj?key=a/b");
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    ASSERT_NEAR(scene.features[0].volume_m3, 24, 1e-9);
    cr_assert_eq(scene.features[0].first_color, 0xff0000ff);
    cr_assert_str_eq(scene.info.name, "box");
}

Test(url, an_address_may_have_spaces, .timeout = 60) {
    web_servers[0].routes[0] = (web_route){"/old%20town.obj", HTTP_FOUND(OBJ_BOX), false};
    start_web_server(&web_servers[0]);
    cr_assert_str_eq(fetch("/old town.obj").info.name, "old town");
}

Test(url, materials_never_come_from_another_server_or_folder, .timeout = 60) {
    web_servers[1].routes[0] = (web_route){"/red.mtl", HTTP_FOUND(RED), false};
    const char *other = start_web_server(&web_servers[1]);
    web_servers[0].routes[0] = (web_route){
        "/a/box",
        test_format(HTTP_FOUND("mtllib %s/red.mtl away.mtl ../up.mtl\nusemtl m\n" OBJ_BOX), other),
        false};
    web_servers[0].routes[1] =
        (web_route){"/a/away.mtl", test_format(HTTP_MOVED("%s/red.mtl"), other), false};
    web_servers[0].routes[2] = (web_route){"/up.mtl", HTTP_FOUND(RED), false};
    start_web_server(&web_servers[0]);
    imported scene = fetch("/a/box");
    ASSERT_CONTAINS(scene.warnings, "on another server; --allow-host");
    cr_assert_neq(scene.features[0].first_color, 0xff0000ff);
    cr_assert_eq(web_servers[1].request_count, 0);

    sl_import_options options = plain_options();
    options.allowed_hosts = test_format("example.org, %s", other + strlen("http://"));
    cr_assert_eq(fetch_with("/a/box", options).features[0].first_color, 0xff0000ff);
}

Test(url, a_failed_download_says_why_and_keeps_secrets, .timeout = 60) {
    const char *local = write_fixture("box.obj", OBJ_BOX);
    web_servers[0].routes[0] = (web_route){"/loop", HTTP_MOVED("/loop"), false};
    web_servers[0].routes[1] =
        (web_route){"/cut", "HTTP/1.0 200 OK\r\nContent-Length: 999\r\n\r\n" OBJ_BOX, false};
    web_servers[0].routes[2] =
        (web_route){"/disk", test_format(HTTP_MOVED("file://%s"), local), false};
    const char *url = start_web_server(&web_servers[0]);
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
    web_servers[0].routes[0] =
        (web_route){"/slow", "HTTP/1.0 200 OK\r\nContent-Length: 999\r\n\r\nv 0", true};
    const char *url = test_format("%s/slow", start_web_server(&web_servers[0]));
    sl_import_options options = plain_options();
    options.timeout_s = 0.2;
    options.retries = 0;
    ASSERT_CONTAINS(import_paths(&url, 1, options).message, "sent nothing for 0.2 s");
    options = plain_options();
    options.on_progress = cancel_once_data_arrives;
    cr_assert_eq(import_paths(&url, 1, options).status, SL_ERROR_CANCELLED);
}

Test(url, a_key_in_the_address_is_passed_on_to_the_files_beside_it, .timeout = 60) {
    write_fixture("box", "mtllib red.mtl\nusemtl m\n" OBJ_BOX);
    write_fixture("red.mtl", RED);
    web_servers[0].folder = test_path("");
    start_web_server(&web_servers[0]);
    cr_assert_eq(fetch("/box?key=7").features[0].first_color, 0xff0000ff);
    ASSERT_CONTAINS(web_servers[0].last_request, "GET /red.mtl?key=7 ");
}

Test(url, a_link_with_a_query_of_its_own_gains_the_parameters_that_it_lacks) {
    const char *base = "http://127.0.0.1/a/tileset.json?key=a+b=&v=1";
    const char *cases[][2] = {{"b.glb?v=2", "http://127.0.0.1/a/b.glb?v=2&key=a+b="},
                              {"b.glb?keys", "http://127.0.0.1/a/b.glb?keys&key=a+b=&v=1"},
                              {"//127.0.0.1:81/b.glb?v=2", "http://127.0.0.1:81/b.glb?v=2"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char *url = sl_url_resolve(base, cases[i][0]);
        cr_assert_str_eq(url, cases[i][1]);
        free(url);
    }
}

static web_server *serve_box(const char *etag, size_t cut_after) {
    write_fixture("box", "o first\n" OBJ_BOX);
    web_server *server = &web_servers[0];
    server->folder = test_path("");
    server->etag = etag;
    server->cut_after = cut_after;
    start_web_server(server);
    return server;
}

static void assert_box(imported scene, const char *id) {
    cr_assert_eq(scene.status, SL_OK, "%s", scene.message);
    cr_assert_str_eq(scene.features[0].id, id);
    ASSERT_NEAR(scene.features[0].volume_m3, 24, 1e-9);
}

Test(url, a_download_that_keeps_breaking_resumes_and_fetches_no_byte_twice, .timeout = 60) {
    web_server *server = serve_box("\"1\"", 10);
    assert_box(fetch("/box"), "first");
    cr_assert_eq(server->body_bytes, strlen("o first\n" OBJ_BOX));
    server->etag = NULL;
    assert_box(fetch("/box"), "first");
    server->ignores_ranges = true;
    ASSERT_CONTAINS(fetch("/box").message, "cut short");
}

Test(url, a_busy_server_is_asked_again_but_not_for_ever, .timeout = 60) {
    web_server *server = serve_box(NULL, 0);
    server->busy_count = 3;
    ASSERT_CONTAINS(fetch("/box").message, "status 503; try again later");
    cr_assert_eq(server->request_count, 2);
    assert_box(fetch("/box"), "first");
    ASSERT_CONTAINS(fetch("/absent").message, "status 404");
    cr_assert_eq(server->request_count, 5);
}

Test(url, the_next_import_carries_on_unless_the_file_has_changed, .timeout = 60) {
    web_server *server = serve_box("\"1\"", 100);
    sl_import_options options = plain_options();
    options.retries = 0;
    options.download_folder = test_path("cache/downloads");
    ASSERT_CONTAINS(fetch_with("/box", options).warnings, "the next import carries on");
    assert_box(fetch_with("/box", options), "first");
    cr_assert_eq(server->body_bytes, strlen("o first\n" OBJ_BOX));

    cr_assert_neq(fetch_with("/box", options).status, SL_OK);
    write_fixture("box", "o other\n" OBJ_BOX);
    server->etag = "\"2\"";
    server->cut_after = 0;
    assert_box(fetch_with("/box", options), "other");
    cr_assert_eq(rmdir(options.download_folder), 0, "something was left behind");
}

static void gzip_in_place(const char *path) {
    size_t size = 0;
    const char *bytes = test_read_file(path, &size);
    gzFile file = gzopen(path, "wb");
    cr_assert(gzwrite(file, bytes, (unsigned)size) > 0 && gzclose(file) == Z_OK);
}

Test(url, what_the_server_compresses_resumes_even_if_it_was_gzipped_already, .timeout = 60) {
    web_server *server = serve_box("\"1\"", 20);
    server->headers = "Content-Encoding: gzip\r\n";
    for (int layers = 1; layers <= 2; layers++) {
        gzip_in_place(test_path("box"));
        assert_box(fetch("/box"), "first");
    }
}
