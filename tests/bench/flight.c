// Views from the air over Kanda and Tokyo-12, or the cities or scenes named, at the default error:
// what the first one costs, how it differs from full detail at 1080p, and what flying on costs.
#include "geometry/vector.h"
#include "streaming/served.h"
#include "streaming/simulation.h"
#include "streaming/streets.h"
#include "support/cities.h"
#include "support/depths.h"
#include "support/files.h"

#include <signal.h>
#include <stdio.h>

static const double HEIGHTS_M[] = {30, 120, 500, 2000, 10000};
/// Straight down, down at 45 degrees, and towards the horizon.
static const sl_vec3 LOOKS[] = {{0, 0, -1}, {0.8, 0.6, -1}, {-0.6, 0.8, -0.3}};
static const double FLIGHT_S = 20;
static const double FLIGHT_BITS_PER_S = 50e6;
static const double ONE_WAY_MS = 25;

enum {
    ERROR_PX = 2
};

static sl_vec3 eye_at(const sl_scene *scene, double height_m) {
    sl_vec3 middle = sl_box_center(sl_scene_get_info(scene)->bounds);
    return (sl_vec3){middle.x, middle.y, sl_scene_get_info(scene)->start_eye.z + height_m};
}

static void measure_opening(const char *scene_path, const sl_scene *scene) {
    printf("height m  first picture KB  first view KB  first view ms\n");
    test_server server = TEST_SERVE(scene_path, "--no-cache");
    for (size_t i = 0; i < SL_LENGTH(HEIGHTS_M); i++) {
        sl_vec3 eye = eye_at(scene, HEIGHTS_M[i]);
        test_result walk = TEST_RUN(TEST_SIGHTLINE_CLIENT, "walk", server.url, "--json", "--path",
                                    test_write_route("point", &(sl_points){&eye, 1, 1}));
        TEST_REQUIRE(walk.status == 0, "a walk failed: %s", walk.err);
        printf("%8.0f  %16.0f  %13.0f  %13.0f\n", HEIGHTS_M[i],
               test_json_number(walk.out, "first_picture_bytes") / 1e3,
               test_json_number(walk.out, "first_view_bytes") / 1e3,
               test_json_number(walk.out, "first_view_ms"));
    }
    test_stop_server(server, SIGTERM);
}

static void measure_pictures(const char *scene_path) {
    printf("\nPer cent of pixels, the worst of three looks\n"
           "height m  triangles  stand-ins  unmatched  out of range  changed  holes\n");
    test_simulation sim;
    test_simulation_begin(&sim, scene_path);
    for (size_t i = 0; i < SL_LENGTH(HEIGHTS_M); i++) {
        sl_camera camera = SL_CAMERA_INIT;
        camera.width = 1920;
        camera.height = 1080;
        camera.eye = eye_at(sim.scene, HEIGHTS_M[i]);
        const sl_client_view *view = test_simulation_stand(&sim, camera.eye);
        test_depth_faults worst = {0};
        for (size_t k = 0; k < SL_LENGTH(LOOKS); k++) {
            camera.look = LOOKS[k];
            test_depth_faults f = test_compare_depths(sim.scene, &camera, view->objects,
                                                      view->object_count, ERROR_PX);
            worst = (test_depth_faults){
                sl_max(worst.unmatched, f.unmatched), sl_max(worst.out_of_range, f.out_of_range),
                sl_max(worst.changed, f.changed), sl_max(worst.holes, f.holes),
                sl_max(worst.stand_ins, f.stand_ins)};
        }
        double triangles = 0;
        for (size_t k = 0; k < view->object_count; k++) {
            triangles += sl_scene_object_triangle_count(sim.scene, view->objects[k]);
        }
        printf("%8.0f  %9.0f  %9.1f  %9.3f  %12.3f  %7.2f  %5.3f\n", HEIGHTS_M[i], triangles,
               100 * worst.stand_ins, 100 * worst.unmatched, 100 * worst.out_of_range,
               100 * worst.changed, 100 * worst.holes);
    }
    test_simulation_end(&sim);
}

/// In simulated time, so the workers' time is given beside it.
static void measure_flights(const char *scene_path) {
    printf("\n%g s of level flight at half the height a second, %g Mbit/s, %g ms each way\n"
           "height m  cells/s  worker ms/s  KB/s  incomplete frames\n",
           FLIGHT_S, FLIGHT_BITS_PER_S / 1e6, ONE_WAY_MS);
    for (size_t i = 0; i < SL_LENGTH(HEIGHTS_M); i++) {
        test_simulation sim;
        test_simulation_begin(&sim, scene_path);
        sim.up.delay_ms = sim.down.delay_ms = ONE_WAY_MS;
        sim.up.bits_per_s = sim.down.bits_per_s = FLIGHT_BITS_PER_S;
        const double speed = HEIGHTS_M[i] / 2;
        const sl_vec3 half = {0.4 * speed * FLIGHT_S, 0.3 * speed * FLIGHT_S, 0};
        const sl_vec3 middle = eye_at(sim.scene, HEIGHTS_M[i]);
        sl_vec3 ends[] = {sl_vec3_sub(middle, half), sl_vec3_add(middle, half)};
        test_simulation_stand(&sim, ends[0]);
        const sl_cell_cache_counts before = *sl_cell_cache_get_counts(sim.stream.cache);
        const uint64_t bytes_before = sim.replica.stats.bytes_received;
        size_t incomplete = test_simulation_walk(&sim, &(sl_points){ends, 2, 2}, speed);
        const sl_cell_cache_counts *after = sl_cell_cache_get_counts(sim.stream.cache);
        printf("%8.0f  %7.1f  %11.0f  %4.0f  %17zu\n", HEIGHTS_M[i],
               (double)(after->solved - before.solved) / FLIGHT_S,
               (after->work_ms - before.work_ms) / FLIGHT_S,
               (double)(sim.replica.stats.bytes_received - bytes_before) / 1e3 / FLIGHT_S,
               incomplete);
        test_simulation_end(&sim);
    }
}

static void measure(const char *name) {
    const char *scene_path = test_city_path(name);
    if (!scene_path) {
        printf("Skipped: %s is not under $SIGHTLINE_DATA\n", name);
        return;
    }
    sl_scene *scene = test_open_scene(scene_path);
    const sl_scene_info *info = sl_scene_get_info(scene);
    printf("\n== %s: %.1f MB of objects, %.1f MB of stand-ins\n", name,
           (double)info->geometry_bytes / 1e6, (double)info->stand_in_bytes / 1e6);
    measure_opening(scene_path, scene);
    sl_scene_close(scene);
    measure_pictures(scene_path);
    measure_flights(scene_path);
}

int main(int argc, char **argv) {
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (argc == 1) {
        measure("kanda");
        measure("tokyo-12");
    }
    for (int i = 1; i < argc; i++) {
        measure(argv[i]);
    }
    return 0;
}
