// The client library and its commands, high over a city on a real server.
#include "streaming/scenes.h"
#include "streaming/served.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <math.h>
#include <signal.h>
#include <string.h>

static const sl_vec3 EYE = {0, 0, 3000};
/// So far that the whole city is a few dozen pixels wide.
static const sl_vec3 FAR_EYE = {0, 0, 40000};

static const char *scene_path;
static test_server server;
static sl_client *client;

static void set_up(void) {
    scene_path = test_town_path(1);
    server = TEST_SERVE(scene_path);
    TEST_OK(sl_client_create(server.url, NULL, &client, &error));
}

static void tear_down(void) {
    sl_client_destroy(client);
    test_stop_server(server, SIGTERM);
}

TestSuite(streamed_stand_ins, .init = set_up, .fini = tear_down, .timeout = 120);

/// Fails if the view has an object twice, as itself or as a member. Returns how many it has.
static size_t count_covered(const sl_client_view *view) {
    bool *is_covered = calloc(sl_client_get_scene(client)->object_count, sizeof *is_covered);
    size_t count = 0;
    for (size_t i = 0; i < view->object_count; i++) {
        const sl_client_object *thing = sl_client_find_object(client, view->objects[i]);
        uint32_t first = thing->member_count ? thing->first_member : thing->id;
        uint32_t end = first + (thing->member_count ? thing->member_count : 1);
        for (uint32_t id = first; id < end; id++, count++) {
            cr_assert_not(is_covered[id], "object %u is drawn twice", id);
            is_covered[id] = true;
        }
    }
    free(is_covered);
    return count;
}

static const sl_client_view *next_view(void) {
    TEST_OK(sl_client_poll(client, 10, &error));
    return sl_client_get_view(client);
}

Test(streamed_stand_ins, give_way_to_full_detail_with_no_holes_and_outlive_a_restart) {
    const sl_client_view *view = test_await_view(client, FAR_EYE);
    cr_assert(view->complete && view->stand_in_count > 0);
    cr_expect(view->error_angle > 0 && view->error_angle <= 2.001 / 935);
    const sl_client_stats *stats = sl_client_get_stats(client);
    uint64_t received = stats->stand_ins_received;
    uint16_t port = server.port;
    test_stop_server(server, SIGKILL);
    server = TEST_SERVE(scene_path, "--port", test_format("%u", port));
    while (!(next_view()->complete && stats->reconnects > 0)) {
    }
    cr_expect_eq(stats->objects_received, stats->objects_held, "something came twice");
    cr_expect_geq(stats->stand_ins_received, received);

    cr_expect_eq(sl_client_set_detail(client, false, NAN, 0, NULL), SL_ERROR_ARGUMENT);
    TEST_OK(sl_client_set_detail(client, true, 0, 0, &error));
    size_t fewest = SIZE_MAX;
    do {
        view = next_view();
        size_t covered = count_covered(view);
        fewest = covered < fewest ? covered : fewest;
    } while (!view->complete || view->stand_in_count > 0);
    cr_expect_eq(fewest, view->object_count);
    cr_expect_eq(view->error_angle, 0);
}

Test(streamed_stand_ins, the_commands_trade_detail_for_bytes) {
    const char *path = test_write_text("path.txt", test_format("%f,%f,%f\n", EYE.x, EYE.y, EYE.z));
    const char *trace = test_path("trace.jsonl");
#define WALK(...)                                                                                  \
    TEST_RUN(TEST_SIGHTLINE_CLIENT, "walk", server.url, "--path", path, "--alone", "--json",       \
             __VA_ARGS__)                                                                          \
        .out
    const char *full = WALK("--full-detail");
    double full_bytes = test_json_number(full, "first_view_bytes");
    cr_expect_eq(test_json_number(full, "stand_ins_received"), 0);
    const char *rough = WALK("--error-pixels", "16", "--trace", trace);
    cr_expect_lt(test_json_number(rough, "first_view_bytes"), full_bytes / 2);
    cr_expect_leq(test_json_number(rough, "first_picture_bytes"),
                  test_json_number(rough, "first_view_bytes"));
    cr_expect_gt(test_json_number(rough, "first_picture_ms"), 0);
    const char *line = test_read_file(trace, NULL);
    const char *listed = strstr(line, "\"stand_ins\":[107");
    cr_expect(listed && strstr(line, "107374") > listed, "stand-ins belong in their own list");

    const char *budget = test_format("%.0f", full_bytes / 8);
#define RENDER(...)                                                                                \
    TEST_RUN(TEST_SIGHTLINE_CLIENT, "render", server.url, "--at", "0,0,3000", "--look", "0,1,-9",  \
             "--samples", "1", "--json", "-o", test_path("city.png"), "--budget", budget,          \
             __VA_ARGS__)
    const char *coarsened = RENDER("--error-pixels", "0.1").out;
    cr_expect(strstr(coarsened, "\"coarsened\":true") &&
              test_json_number(coarsened, "error_pixels") > 0.1);
    cr_expect(strstr(RENDER("--full-detail").err, "raise --budget"));
}
