// A client watches, over a real socket, while `sightline-client` edits the scene.
#include "streaming/served.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"

#include <criterion/criterion.h>
#include <signal.h>

static const sl_vec3 EYE = {8, 8, 1.7};

enum {
    POLL_MS = 10
};

static uint32_t wall;
static uint32_t hut;

static const char *write_street(void) {
    test_draft draft = {0};
    test_add_level_ground(&draft, (sl_box){{-200, -200, 0}, {200, 200, 0}});
    test_add_shape(&draft, (test_shape){"wall", .box = {{-150, 30, 0}, {150, 34, 40}}});
    test_add_shape(&draft, (test_shape){"hut", .box = {{4, 100, 0}, {8, 104, 3}}});
    const char *path = test_write_scene(&draft, 0);
    sl_scene *scene = test_open_scene(path);
    wall = test_object_of(scene, "wall");
    hut = test_object_of(scene, "hut");
    sl_scene_close(scene);
    return path;
}

static bool shows(const sl_client_view *view, uint32_t object) {
    return view->object_count > 0 &&
           bsearch(&object, view->objects, view->object_count, sizeof object, sl_compare_u32);
}

/// Every frame on the way has the wall or the hut, and never both.
static const sl_client_view *await_revision(sl_client *client, uint32_t revision) {
    for (int pauses = 0;; test_pause(&pauses, "a revision")) {
        TEST_OK(sl_client_poll(client, POLL_MS, &error));
        const sl_client_view *view = sl_client_get_view(client);
        cr_assert_neq(shows(view, wall), shows(view, hut));
        if (view->complete && view->revision == revision) {
            return view;
        }
    }
}

static void expect_success(test_result result) {
    cr_assert_eq(result.status, 0, "%s", result.err);
}

Test(revisions, reach_a_client_whole_and_outlast_a_killed_server, .timeout = 120) {
    const char *path = write_street();
    test_server server = TEST_SERVE(path, "--edit");
    sl_client *client = test_exact_client(server);
    cr_assert(shows(test_await_view(client, EYE), wall));

    expect_success(TEST_RUN(TEST_SIGHTLINE_CLIENT, "remove", server.url, "wall"));
    cr_expect(shows(await_revision(client, 1), hut));
    cr_expect_gt(test_metric(server, "cells_outdated_total"), 0);
    uint32_t added = sl_client_get_scene(client)->object_count;
    const char *sail = test_write_text("sail.obj", "v 0 0 0\nv 4 0 0\nv 0 4 0\nf 1 2 3\n");
    expect_success(TEST_RUN(TEST_SIGHTLINE_CLIENT, "add", server.url, sail, "--at", "40,0,0"));
    cr_expect(shows(await_revision(client, 2), added));

    uint64_t received = sl_client_get_stats(client)->objects_received;
    test_stop_server(server, SIGKILL);
    server = TEST_SERVE(path, "--edit", "--port", test_format("%u", server.port));
    expect_success(TEST_RUN(TEST_SIGHTLINE_CLIENT, "undo", server.url));
    const sl_client_view *view = await_revision(client, 3);
    cr_expect(shows(view, hut) && !shows(view, added));
    cr_expect_eq(sl_client_get_stats(client)->objects_received, received);
    sl_client_destroy(client);
    expect_success(test_stop_server(server, SIGTERM));
}
