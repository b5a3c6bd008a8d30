// Streaming on Tokyo-3, or on the city or scene named, with cold caches: the bytes up to the first
// complete view, and incomplete frames on street routes through a slow link. Takes about 3 minutes.
#include "streaming/served.h"
#include "streaming/slow_link.h"
#include "streaming/streets.h"
#include "support/cities.h"
#include "support/files.h"

#include <signal.h>
#include <stdio.h>

enum {
    FIRST_VIEWS = 200,
    ROUTES = 8,
    ROUTE_M = 1000,
    SPEED_M_PER_S = 14,
    BITS_PER_S = 2000000,
};

static test_process start_walk(const char *url, const char *route_path) {
    return TEST_START(TEST_SIGHTLINE_CLIENT, "walk", url, "--path", route_path, "--speed",
                      test_format("%d", SPEED_M_PER_S), "--full-detail", "--json");
}

static const char *finish_walk(test_process walk) {
    test_result result = test_wait(walk);
    TEST_REQUIRE(result.status == 0, "a walk failed: %s", result.err);
    return result.out;
}

static void measure_first_views(const char *scene_path, const test_streets *streets) {
    test_server server = TEST_SERVE(scene_path, "--no-cache", "--cache-memory", "0");
    sl_random random = {1};
    uint32_t bytes[FIRST_VIEWS];
    for (int i = 0; i < FIRST_VIEWS; i++) {
        sl_vec3 eye = test_street_point(streets, &random);
        const char *path = test_write_route("point", &(sl_points){&eye, 1, 1});
        const char *summary = finish_walk(start_walk(server.url, path));
        bytes[i] = (uint32_t)test_json_number(summary, "first_view_bytes");
    }
    test_stop_server(server, SIGTERM);
    qsort(bytes, FIRST_VIEWS, sizeof *bytes, sl_compare_u32);
    printf("Bytes to the first complete view, %d street points: median %u, 95%% %u, most %u\n",
           FIRST_VIEWS, bytes[FIRST_VIEWS / 2], bytes[FIRST_VIEWS * 95 / 100],
           bytes[FIRST_VIEWS - 1]);
}

/// The walks run side by side against one server, each through a link of its own.
static void measure_routes(const char *scene_path, const test_streets *streets, int one_way_ms) {
    const char *paths[ROUTES];
    sl_random random = {(uint64_t)one_way_ms};
    for (int i = 0; i < ROUTES; i++) {
        sl_points route = test_street_route(streets, ROUTE_M, &random);
        paths[i] = test_write_route(test_format("route-%d", i), &route);
        SL_RELEASE(&route);
    }
    test_server server = TEST_SERVE(scene_path, "--no-cache");
    test_slow_link links[ROUTES];
    test_process walks[ROUTES];
    for (int i = 0; i < ROUTES; i++) {
        test_slow_link_start(&links[i], server.port, one_way_ms, BITS_PER_S);
        walks[i] = start_walk(links[i].url, paths[i]);
    }
    printf("\n%d m at %d m/s, %g Mbit/s, %d ms each way\n", ROUTE_M, SPEED_M_PER_S,
           BITS_PER_S / 1e6, one_way_ms);
    printf("route  frames  incomplete     bytes  first view ms\n");
    for (int i = 0; i < ROUTES; i++) {
        const char *summary = finish_walk(walks[i]);
        test_slow_link_stop(&links[i]);
        printf("%5d  %6.0f  %10.0f  %8.0f  %13.0f\n", i + 1, test_json_number(summary, "frames"),
               test_json_number(summary, "incomplete_frames"), test_json_number(summary, "bytes"),
               test_json_number(summary, "first_view_ms"));
    }
    test_stop_server(server, SIGTERM);
}

int main(int argc, char **argv) {
    const char *scene_path = test_city_path(argc > 1 ? argv[1] : "tokyo-3");
    if (!scene_path) {
        printf("Skipped: the city is not under $SIGHTLINE_DATA\n");
        return 0;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    sl_scene *scene = test_open_scene(scene_path);
    test_streets *streets = test_streets_map(scene);
    measure_first_views(scene_path, streets);
    measure_routes(scene_path, streets, 50);
    measure_routes(scene_path, streets, 100);
    test_streets_destroy(streets);
    sl_scene_close(scene);
    return 0;
}
