#include "base/clock.h"
#include "geometry/vector.h"
#include "streaming/scenes.h"
#include "streaming/served.h"
#include "streaming/streets.h"
#include "support/files.h"
#include "support/item_buffer.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <signal.h>
#include <string.h>

static const char *scene_path;
static sl_scene *scene;
static sl_vec3 start;
static test_server server;

static void set_up(void) {
    scene_path = test_town_path(1);
    scene = test_open_scene(scene_path);
    start = sl_scene_get_info(scene)->start_eye;
    server = TEST_SERVE(scene_path);
}

static void tear_down(void) {
    test_result result = test_stop_server(server, SIGTERM);
    TEST_REQUIRE(result.status == 0, "the server did not stop cleanly: %s", result.err);
    sl_scene_close(scene);
}

TestSuite(client, .init = set_up, .fini = tear_down);

/// A frame all round has each object that has a pixel in a picture of the whole scene, and few
/// more.
static void expect_frame_at(sl_client *client, sl_vec3 eye) {
    sl_camera camera = SL_CAMERA_INIT;
    camera.eye = eye;
    camera.height = 96;
    const sl_frame *frame = NULL;
    TEST_OK(sl_client_cull(client, NULL, &camera, &frame, &error));
    test_items *items = test_items_create(&camera);
    test_items_draw_scene(items, scene);
    sl_u32s seen = {0};
    test_items_list(items, &seen);
    cr_expect(seen.count > 0 && test_count_missed(&seen, frame, NULL) == 0);
    cr_expect_leq(frame->object_count, 2 * seen.count + 4);
    for (size_t i = 0; i < frame->object_count; i++) {
        cr_assert(sl_client_find_object(client, (uint32_t)frame->objects[i]));
    }
    SL_RELEASE(&seen);
    test_items_destroy(items);
}

static void expect_view_at(sl_client *client, sl_vec3 eye) {
    const sl_client_view *view = test_await_view(client, eye);
    sl_pvs *expected = test_solve_at(scene, eye);
    cr_assert(view->complete && test_set_is(expected, view->objects, view->object_count));
    sl_pvs_destroy(expected);
    for (size_t i = 0; i < view->object_count; i++) {
        const sl_client_object *object = sl_client_find_object(client, view->objects[i]);
        size_t size = 0;
        const uint8_t *bytes = sl_scene_object_geometry(scene, object->id, &size);
        cr_assert(object->geometry_size == size && memcmp(object->geometry, bytes, size) == 0);
        cr_assert_eq(object->feature, sl_scene_object_feature(scene, object->id));
        cr_assert_eq(object->kind, sl_scene_object_kind(scene, object->id));
    }
    cr_expect_eq(sl_client_material_color(client, 1), sl_scene_material_color(scene, 1));
    expect_frame_at(client, eye);
}

/// Sums over the lines of a trace.
typedef struct tally {
    int incomplete;
    size_t objects;
    size_t drawn;
} tally;

/// Checks one line of a trace, and returns its eye. `pvs` is the set of `cell`, kept between calls.
static sl_vec3 check_frame(const char *line, sl_cell *cell, sl_pvs **pvs, tally *sum) {
    json_t *frame = json_loads(line, 0, NULL);
    json_t *objects = NULL;
    double time_s = 0;
    int complete = 0;
    sl_vec3 eye = {0, 0, 0};
    cr_assert_eq(json_unpack(frame, "{s:F, s:[FFF!], s:b, s:o, s:[!]}", "t", &time_s, "eye", &eye.x,
                             &eye.y, &eye.z, "complete", &complete, "objects", &objects, "peers"),
                 0);
    cr_expect_float_eq(time_s, sl_clock_ms(CLOCK_REALTIME) / 1e3, 600);
    uint64_t last_id = cell->id;
    cr_assert_eq(sl_cell_at(scene, NULL, eye, cell, NULL), SL_OK);
    if (!*pvs || cell->id != last_id) {
        sl_pvs_destroy(*pvs);
        *pvs = test_solve_at(scene, eye);
    }
    sl_u32s ids = {0};
    for (size_t i = 0; i < json_array_size(objects); i++) {
        cr_assert(SL_PUSH(&ids, (uint32_t)json_integer_value(json_array_get(objects, i))));
    }
    cr_assert(!complete || test_set_is(*pvs, ids.items, ids.count));
    const json_t *drawn = json_object_get(frame, "drawn");
    for (size_t i = 0; i < json_array_size(drawn); i++) {
        uint32_t id = (uint32_t)json_integer_value(json_array_get(drawn, i));
        cr_assert(ids.items && bsearch(&id, ids.items, ids.count, sizeof id, sl_compare_u32));
    }
    sum->incomplete += !complete;
    sum->objects += ids.count;
    sum->drawn += json_array_size(drawn);
    SL_RELEASE(&ids);
    json_decref(frame);
    return eye;
}

Test(client, each_frame_of_a_walk_holds_its_cells_set, .timeout = 120) {
    test_streets *streets = test_streets_map(scene);
    sl_points route = test_street_route(streets, 40, &(sl_random){1});
    const char *trace = test_path("trace.jsonl");
    test_result result = TEST_RUN(TEST_SIGHTLINE_CLIENT, "walk", server.url, "--full-detail",
                                  "--path", test_write_route("route", &route), "--speed", "20",
                                  "--linger", "0.49", "--full-detail", "--trace", trace, "--json");
    cr_assert_eq(result.status, 0, "%s", result.err);
    sl_cell cell = {0};
    sl_pvs *pvs = NULL;
    sl_vec3 eye = {0, 0, 0};
    int frames = 0;
    tally sum = {0};
    for (char *line = strtok(test_read_file(trace, NULL), "\n"); line; line = strtok(NULL, "\n")) {
        eye = check_frame(line, &cell, &pvs, &sum);
        cr_assert(frames++ > 0 || (sum.incomplete == 0 && eye.x == route.items[0].x));
    }
    cr_expect_eq(eye.x, route.items[route.count - 1].x);
    cr_expect(frames == 76 || frames == 77, "2.5 s is not %d frames", frames);
    cr_expect_eq(test_json_number(result.out, "frames"), frames);
    cr_expect_eq(test_json_number(result.out, "incomplete_frames"), sum.incomplete);
    cr_expect(sum.drawn > 0 && sum.drawn < sum.objects / 2);
    cr_expect_eq(test_json_number(result.out, "objects_drawn"), sum.drawn);
    cr_expect_eq(test_json_number(result.out, "objects_culled"), sum.objects - sum.drawn);
    cr_expect_gt(test_json_number(result.out, "objects_tested"), sum.drawn);
    cr_expect_gt(test_json_number(result.out, "first_view_ms"), 0);
    cr_expect_gt(test_json_number(result.out, "first_view_bytes"), 0);
    cr_expect_gt(test_json_number(result.out, "bytes"),
                 test_json_number(result.out, "first_view_bytes"));
    sl_pvs_destroy(pvs);
    SL_RELEASE(&route);
    test_streets_destroy(streets);
}

Test(client, a_walk_counts_the_frames_that_it_outruns, .timeout = 120) {
    const char *path = test_write_text("path", "0,0,30\n0,100000,30\n");
    test_result result = TEST_RUN(TEST_SIGHTLINE_CLIENT, "walk", server.url, "--path", path,
                                  "--speed", "1000000", "--json");
    cr_expect_eq(test_json_number(result.out, "frames"), 4);
    cr_expect_eq(test_json_number(result.out, "incomplete_frames"), 3);
}

Test(client, a_walk_says_what_is_wrong, .timeout = 120) {
    const char *path = test_write_text("path", "0,0,30\n");
    const char *far = test_write_text("far", "0,0,30\n1e9,0,0\n");
    const char *const cases[][5] = {
        {server.url, far, "--speed", "1", "point 2"},
        {server.url, path, "--budget", "10", "raise --budget"},
        {server.url, path, "--trace", "/dev/full", "cannot write the trace"},
        {test_format("%s/x", server.url), path, "--speed", "1", "cannot connect"},
        {"127.0.0.1", path, "--speed", "1", "ws://HOST:PORT/ws"},
        {test_format("%s\r\nX: y", server.url), path, "--speed", "1", "ws://HOST:PORT/ws"},
    };
    for (size_t i = 0; i < SL_LENGTH(cases); i++) {
        test_result result = TEST_RUN(TEST_SIGHTLINE_CLIENT, "walk", cases[i][0], "--path",
                                      cases[i][1], cases[i][2], cases[i][3]);
        cr_expect(result.status == 1 && strstr(result.err, cases[i][4]), "%s", result.err);
    }
    cr_expect_eq(TEST_RUN(TEST_SIGHTLINE_CLIENT, "walk", server.url).status, 2);
}

Test(client, the_example_counts_the_first_view, .timeout = 120) {
    sl_pvs *pvs = test_solve_at(scene, start);
    size_t count = 0;
    const uint32_t *ids = sl_pvs_objects(pvs, &count);
    size_t triangles = 0;
    for (size_t i = 0; i < count; i++) {
        triangles += sl_scene_object_triangle_count(scene, ids[i]);
    }
    cr_expect_str_eq(TEST_RUN(SL_BINARY_DIR "/example-first-view", server.url).out,
                     test_format("%zu of %u objects, %zu triangles\n", count,
                                 sl_scene_get_info(scene)->object_count, triangles));
    sl_pvs_destroy(pvs);
}

static uint64_t additions;
static uint64_t removals;

static void count_addition(void *context, const sl_client_object *object) {
    (void)context;
    additions += object->geometry_size;
}

static void count_removal(void *context, const sl_client_object *object) {
    (void)context;
    removals += object->geometry_size;
}

static sl_client *make_client(void) {
    sl_client_options options = SL_CLIENT_OPTIONS_INIT;
    options.full_detail = true;
    options.on_object_added = count_addition;
    options.on_object_removed = count_removal;
    sl_client *client = NULL;
    cr_assert_eq(sl_client_create(server.url, &options, &client, NULL), SL_OK);
    return client;
}

static bool frame_has(sl_client *client, const sl_camera *camera, uint64_t id) {
    const sl_frame *frame = NULL;
    TEST_OK(sl_client_cull(client, NULL, camera, &frame, &error));
    bool has = false;
    for (size_t i = 0; i < frame->object_count; i++) {
        has |= frame->objects[i] == id;
    }
    return has;
}

Test(client, an_entity_is_reported_only_while_it_is_above_the_street, .timeout = 120) {
    sl_client *client = make_client();
    test_await_view(client, start);
    sl_camera camera = SL_CAMERA_INIT;
    camera.eye = start;
    camera.look = (sl_vec3){0, 0, -1};
    sl_object_options crate = SL_OBJECT_OPTIONS_INIT;
    crate.id = SL_CLIENT_FIRST_ENTITY + 7;
    crate.bounds = (sl_box){{-0.2, -0.2, -0.2}, {0.2, 0.2, 0.2}};
    crate.placement.origin = sl_vec3_add(start, (sl_vec3){0, 0, -5});
    sl_handle handle = 0;
    TEST_OK(sl_client_add_entity(client, &crate, &handle, &error));
    cr_expect_not(frame_has(client, &camera, crate.id));
    crate.placement.origin.z = start.z - 1;
    TEST_OK(sl_client_move_entity(client, handle, &crate.placement, &error));
    cr_expect(frame_has(client, &camera, crate.id));
    TEST_OK(sl_client_remove_entity(client, handle, &error));
    cr_expect_not(frame_has(client, &camera, crate.id));
    cr_expect_eq(sl_client_remove_entity(client, handle, NULL), SL_ERROR_ARGUMENT);
    sl_client_destroy(client);
}

static void restart_server(sl_client *client, int signal_number) {
    const sl_client_stats *stats = sl_client_get_stats(client);
    uint32_t reconnects = stats->reconnects;
    test_stop_server(server, signal_number);
    server = TEST_SERVE(scene_path, "--port", test_format("%u", server.port));
    for (int pauses = 0; stats->reconnects == reconnects; test_pause(&pauses, "a reconnect")) {
        cr_assert_eq(sl_client_poll(client, 0, NULL), SL_OK);
    }
}

Test(client, resumes_after_the_server_is_killed_with_nothing_sent_twice, .timeout = 120) {
    sl_client *client = make_client();
    expect_view_at(client, start);
    restart_server(client, SIGKILL);
    expect_view_at(client, start);
    expect_view_at(client, (sl_vec3){100, 100, 2000});
    restart_server(client, SIGTERM);
    expect_view_at(client, start);
    cr_expect(strstr(sl_client_get_stats(client)->last_disconnect, "stopping"));
    cr_expect(removals == 0 && additions == sl_client_get_stats(client)->bytes_held);
    cr_expect_lt(test_metric(server, "sent_bytes_total"), (double)additions / 10);
    sl_client_destroy(client);
}

Test(client, starts_afresh_when_the_server_comes_back_with_another_scene, .timeout = 120) {
    sl_client *client = make_client();
    expect_view_at(client, start);
    sl_scene_close(scene);
    scene_path = test_town_path(2);
    scene = test_open_scene(scene_path);
    restart_server(client, SIGKILL);
    expect_view_at(client, start);
    cr_expect_str_eq(sl_client_get_scene(client)->name, sl_scene_get_info(scene)->name);
    cr_expect(removals > 0 && additions - removals == sl_client_get_stats(client)->bytes_held);
    sl_client_destroy(client);
}

Test(client, gives_up_objects_when_its_budget_is_cut, .timeout = 120) {
    sl_client *client = make_client();
    expect_view_at(client, (sl_vec3){100, 100, 2000});
    sl_pvs *pvs = test_solve_at(scene, start);
    uint64_t budget = test_geometry_bytes(scene, pvs);
    sl_client_set_budget(client, (uint32_t)budget);
    expect_view_at(client, start);
    cr_expect(removals > 0 && additions - removals == budget);
    sl_pvs_destroy(pvs);
    sl_client_destroy(client);
}
