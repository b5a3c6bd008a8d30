#include "bench/view_site.h"

#include "geometry/affine.h"
#include "support/cities.h"
#include "support/files.h"
#include "verify/check.h"

#include <string.h>

enum {
    CLOUD_SEED = 1,
    MOVING_ONE_IN = 10
};

static const double SLOWEST_BOX_M_S = 0.5;
static const double FASTEST_BOX_M_S = 3;
static const double FASTEST_SPIN_RAD_S = 1;
static const double WALK_M_S = 1.4;
static const double TURN_RAD_S = M_PI / 2;
/// The head swings this far to each side, and a third as far up and down.
static const double GLANCE_RAD = M_PI / 6;
static const double GLANCE_PERIOD_S = 4;
static const double ARM_M = 0.5;
static const double HIGHEST_STEP_M = 0.4;

static test_mover draw_mover(uint32_t box, sl_handle handle, sl_random *random) {
    sl_vec3 half_turn = test_random_direction(random);
    half_turn = sl_vec3_scale(half_turn, sl_random_between(random, 0, FASTEST_SPIN_RAD_S) / 2);
    sl_vec3 way = test_random_direction(random);
    double step_m =
        sl_random_between(random, SLOWEST_BOX_M_S, FASTEST_BOX_M_S) / TEST_FRAMES_A_SECOND;
    const double turn[] = {half_turn.x, half_turn.y, half_turn.z, TEST_FRAMES_A_SECOND};
    const double shift[] = {way.x * step_m, way.y * step_m, way.z * step_m};
    return (test_mover){box, handle, sl_affine_from_parts(shift, turn, (double[]){1, 1, 1})};
}

static void open_cloud(test_site *site, size_t count, bool moves) {
    site->cloud = test_make_cloud(CLOUD_SEED, count);
    sl_model *cube = NULL;
    TEST_OK(sl_model_create(TEST_CUBE_VERTICES, SL_LENGTH(TEST_CUBE_VERTICES), TEST_CUBE_INDICES,
                            TEST_CUBE_TRIANGLES, &cube, &error));
    sl_random random = {CLOUD_SEED};
    for (uint32_t i = 0; i < count; i++) {
        sl_object_options options = SL_OBJECT_OPTIONS_INIT;
        options.id = i;
        options.test_model = options.occluder_model = cube;
        options.placement = site->cloud.items[i];
        sl_handle handle = 0;
        TEST_OK(sl_world_add(site->world, &options, &handle, &error));
        site->radius_m = sl_vec3_length(options.placement.origin);
        if (moves && i % MOVING_ONE_IN == 0) {
            TEST_REQUIRE(SL_PUSH(&site->movers, draw_mover(i, handle, &random)), "out of memory");
        }
    }
    sl_model_release(cube);
}

static size_t count_after(const char *name, const char *prefix) {
    return strncmp(name, prefix, strlen(prefix)) == 0 ? strtoul(name + strlen(prefix), NULL, 10)
                                                      : 0;
}

bool test_site_open(test_site *site, const char *name) {
    *site = (test_site){.name = name, .world = sl_world_create()};
    TEST_REQUIRE(site->world, "out of memory");
    size_t still = count_after(name, "boxes-");
    size_t moving = count_after(name, "moving-");
    if (still + moving > 0) {
        open_cloud(site, still + moving, moving > 0);
        return true;
    }
    const char *path = test_city_path(name);
    if (!path) {
        sl_world_destroy(site->world);
        return false;
    }
    site->scene = test_open_scene(path);
    TEST_OK(sl_tracer_create(site->scene, true, &site->tracer, &error));
    TEST_OK(sl_world_add_scene(site->world, site->scene, &error));
    return true;
}

void test_site_close(test_site *site) {
    sl_world_destroy(site->world);
    sl_tracer_destroy(site->tracer);
    sl_scene_close(site->scene);
    SL_RELEASE(&site->cloud);
    SL_RELEASE(&site->movers);
}

/// Boxes fly straight and bounce off the edge of the cloud, which keeps its density.
void test_site_advance(test_site *site) {
    for (size_t i = 0; i < site->movers.count; i++) {
        sl_affine *step = &site->movers.items[i].step;
        sl_affine *box = &site->cloud.items[site->movers.items[i].box];
        sl_vec3 place = box->origin;
        double square = sl_vec3_dot(place, place);
        double outward = sl_vec3_dot(place, step->origin);
        if (outward > 0 && square > site->radius_m * site->radius_m) {
            step->origin = sl_vec3_sub(step->origin, sl_vec3_scale(place, 2 * outward / square));
        }
        *box = sl_affine_compose(*step, *box);
        box->origin = sl_vec3_add(place, step->origin);
    }
}

void test_site_list_seen(const test_site *site, const sl_camera *camera, sl_u32s *seen) {
    test_items *items = test_items_create(camera);
    if (site->scene) {
        test_items_draw_scene(items, site->scene);
    } else {
        test_items_draw_cloud(items, &site->cloud);
    }
    test_items_list(items, seen);
    test_items_destroy(items);
}

static sl_points draw_eyes(const test_site *site, size_t count, sl_random *random) {
    sl_points eyes = {0};
    if (site->scene) {
        TEST_REQUIRE(sl_draw_usual_eyes(site->tracer, count, random, &eyes) && eyes.count > 0,
                     "%s has nowhere to stand", site->name);
    }
    // A scene may give fewer than were asked for.
    for (size_t again = 0; eyes.count < count; again++) {
        sl_vec3 eye = site->scene ? eyes.items[again] : test_cloud_eye(&site->cloud, random);
        TEST_REQUIRE(SL_PUSH(&eyes, eye), "out of memory");
    }
    return eyes;
}

static void add_camera(test_cameras *cameras, sl_vec3 eye, double heading, double pitch) {
    sl_camera camera = SL_CAMERA_INIT;
    camera.eye = eye;
    camera.look = (sl_vec3){cos(heading) * cos(pitch), sin(heading) * cos(pitch), sin(pitch)};
    TEST_REQUIRE(SL_PUSH(cameras, camera), "out of memory");
}

test_cameras test_site_cuts(const test_site *site, size_t runs, uint64_t seed) {
    sl_random random = {seed};
    sl_points eyes = draw_eyes(site, runs * TEST_RUN_FRAMES, &random);
    test_cameras cameras = {0};
    for (size_t i = 0; i < eyes.count; i++) {
        double heading = sl_random_between(&random, 0, 2 * M_PI);
        add_camera(&cameras, eyes.items[i], heading,
                   sl_random_between(&random, -GLANCE_RAD / 3, GLANCE_RAD / 3));
    }
    SL_RELEASE(&eyes);
    return cameras;
}

/// Takes one frame's step, and follows the floor. Returns false if the way is barred.
static bool step_ahead(const test_site *site, sl_vec3 *eye, double heading) {
    const sl_vec3 way = {cos(heading), sin(heading), 0};
    sl_vec3 next = sl_vec3_add(*eye, sl_vec3_scale(way, WALK_M_S / TEST_FRAMES_A_SECOND));
    if (site->scene ? sl_trace(site->tracer, (sl_ray){*eye, way}, 0).distance_m < ARM_M
                    : !test_cloud_has_room(&site->cloud, next)) {
        return false;
    }
    if (site->scene) {
        const sl_vec3 down = {0, 0, -1};
        double rise_m = sl_trace(site->tracer, (sl_ray){*eye, down}, 0).distance_m -
                        sl_trace(site->tracer, (sl_ray){next, down}, 0).distance_m;
        next.z += fabs(rise_m) < HIGHEST_STEP_M ? rise_m : 0;
    }
    *eye = next;
    return true;
}

test_cameras test_site_walks(const test_site *site, size_t runs, uint64_t seed) {
    sl_random random = {seed};
    sl_points eyes = draw_eyes(site, runs, &random);
    test_cameras cameras = {0};
    for (size_t i = 0; i < eyes.count; i++) {
        double heading = sl_random_between(&random, 0, 2 * M_PI);
        double phase = sl_random_between(&random, 0, 2 * M_PI);
        for (int frame = 0; frame < TEST_RUN_FRAMES; frame++) {
            if (!step_ahead(site, &eyes.items[i], heading)) {
                heading += TURN_RAD_S / TEST_FRAMES_A_SECOND;
            }
            phase += 2 * M_PI / GLANCE_PERIOD_S / TEST_FRAMES_A_SECOND;
            add_camera(&cameras, eyes.items[i], heading + GLANCE_RAD * sin(phase),
                       GLANCE_RAD / 3 * cos(phase));
        }
    }
    SL_RELEASE(&eyes);
    return cameras;
}
