// Regions of influence. The mazes check them against rays too.
#include "geometry/affine.h"
#include "rooms.h"
#include "support/box_cloud.h"
#include "support/files.h"

#include <criterion/criterion.h>

static const sl_frame *look_ahead(test_rooms *rooms) {
    return test_cull_rooms(rooms, test_camera_at(0, (sl_vec3){0, 0, 1}, (sl_vec3){1, 0, 0}));
}

static sl_handle add_lamp(test_rooms *rooms, uint64_t id, uint32_t zone, sl_vec3 at,
                          double radius_m) {
    sl_influence_options lamp = SL_INFLUENCE_OPTIONS_INIT;
    lamp.id = id;
    lamp.zone = zone;
    lamp.radius_m = radius_m;
    lamp.placement.origin = at;
    sl_handle handle = 0;
    TEST_OK(sl_world_add_influence(rooms->world, &lamp, &handle, &error));
    return handle;
}

/// Expects a frame with one region, that touches one object.
static void expect_only_touch(test_rooms *rooms, uint64_t region, uint64_t object) {
    cr_assert_eq(look_ahead(rooms)->influence_count, 1);
    const sl_frame_influence *found = sl_view_influence(rooms->view, 0);
    cr_expect(found->id == region && found->object_count == 1 && found->objects[0] == object);
}

Test(influence, is_reported_only_where_it_touches_something_that_shows) {
    test_rooms rooms = test_rooms_create(NULL);
    uint32_t thing = test_add_thing(&rooms, 0, (sl_vec3){3, 0, 1});
    test_add_block(&rooms, 0, (sl_box){{6, -20, -20}, {7, 20, 20}});
    test_add_thing(&rooms, 0, (sl_vec3){8, 0, 1});
    add_lamp(&rooms, 1, 0, (sl_vec3){8, 0, 1}, 1.5);     // On the back of the wall.
    add_lamp(&rooms, 2, 0, (sl_vec3){3.9, 0.9, 1.9}, 1); // Its box touches the thing, but not it.
    add_lamp(&rooms, 3, 9, (sl_vec3){3, 0, 1}, 1);       // In another zone.
    cr_expect_eq(look_ahead(&rooms)->influence_count, 0);
    sl_handle lamp = add_lamp(&rooms, 4, 0, (sl_vec3){-1, 0, 1}, 4);
    expect_only_touch(&rooms, 4, thing);

    sl_affine away = sl_affine_shift((sl_vec3){-2, 0, 1});
    TEST_OK(sl_world_move_influence(rooms.world, lamp, 0, &away, &error));
    cr_expect_eq(look_ahead(&rooms)->influence_count, 0);
    TEST_OK(sl_world_remove_influence(rooms.world, lamp, &error));
    cr_expect_eq(sl_world_move_influence(rooms.world, lamp, 0, &away, NULL), SL_ERROR_ARGUMENT);

    sl_influence_options beam = SL_INFLUENCE_OPTIONS_INIT;
    beam.id = 5;
    beam.box = (sl_box){{-0.1, -0.1, -2}, {0.1, 0.1, 2}};
    beam.placement = test_upright((sl_vec3){3.5, 0.5, 1}, -M_PI / 4);
    TEST_OK(sl_world_add_influence(rooms.world, &beam, &lamp, &error));
    cr_expect_eq(look_ahead(&rooms)->influence_count, 0);
    beam.placement = test_upright((sl_vec3){3.5, 0.5, 1}, M_PI / 4);
    TEST_OK(sl_world_move_influence(rooms.world, lamp, 0, &beam.placement, &error));
    expect_only_touch(&rooms, 5, thing);
    beam.radius_m = -1;
    cr_expect_eq(sl_world_add_influence(rooms.world, &beam, NULL, NULL), SL_ERROR_ARGUMENT);
    test_rooms_release(&rooms);
}

Test(influence, is_found_in_mirrors_and_spills_through_open_doors) {
    test_rooms rooms = test_rooms_create(NULL);
    uint32_t thing = test_add_thing(&rooms, 0, (sl_vec3){-2, 0, 1});
    add_lamp(&rooms, 1, 1, (sl_vec3){-4, 0, 1}, 3);
    uint32_t door =
        test_add_opening(&rooms, test_portal(SL_PORTAL_DOOR, 1, 0, (sl_vec3){-3, 0, 0}));
    cr_expect_eq(look_ahead(&rooms)->influence_count, 0);
    test_add_opening(&rooms, test_portal(SL_PORTAL_MIRROR, 0, 0, (sl_vec3){4, 0.5, 0}));
    test_add_opening(&rooms, test_portal(SL_PORTAL_MIRROR, 0, 0, (sl_vec3){4, -0.5, 0}));
    expect_only_touch(&rooms, 1, thing);
    test_set_closed(&rooms, door, true);
    cr_expect_eq(look_ahead(&rooms)->influence_count, 0);
    test_rooms_release(&rooms);
}

static void add_cloud(test_rooms *rooms, const test_cloud *cloud) {
    sl_object_options box = SL_OBJECT_OPTIONS_INIT;
    box.test_model = box.occluder_model = rooms->cube;
    for (box.id = 0; box.id < cloud->count; box.id++) {
        box.placement =
            sl_affine_compose(cloud->items[box.id], sl_affine_shift((sl_vec3){-0.5, -0.5, -0.5}));
        TEST_OK(sl_world_add(rooms->world, &box, NULL, &error));
    }
}

Test(influence, a_frame_tests_few_of_a_thousand_lamps_and_misses_none_that_lights_a_pixel) {
    enum {
        LAMP_COUNT = 1000
    };
    const double radius_m = 5;
    sl_random random = {1};
    test_cloud cloud = test_make_cloud(1, 30000);
    test_rooms rooms = test_rooms_create(NULL);
    add_cloud(&rooms, &cloud);
    sl_vec3 lamps[LAMP_COUNT];
    for (size_t i = 0; i < LAMP_COUNT; i++) {
        lamps[i] = cloud.items[i * cloud.count / LAMP_COUNT].origin;
        add_lamp(&rooms, i, 0, lamps[i], radius_m);
    }
    sl_camera camera = test_camera_at(0, test_cloud_eye(&cloud, &random), (sl_vec3){1, 0.2, 0.1});
    camera.width = 80;
    camera.height = 45;
    const sl_frame *frame = test_cull_rooms(&rooms, camera);
    cr_expect_lt(frame->counters->influences_tested, LAMP_COUNT / 20);

    test_items *items = test_items_create(&camera);
    test_items_draw_cloud(items, &cloud);
    const test_film film = test_film_of(&camera);
    size_t lit = 0;
    for (size_t pixel = 0; pixel < test_items_pixel_count(items); pixel++) {
        size_t row = pixel / camera.width;
        sl_vec3 ray = test_film_ray(&film, (sl_vec2){(double)(pixel % camera.width), (double)row});
        sl_vec3 at = sl_vec3_add(camera.eye, sl_vec3_scale(ray, test_items_depth_m(items, pixel)));
        for (size_t i = 0; i < LAMP_COUNT; i++) {
            if (sl_vec3_length(sl_vec3_sub(at, lamps[i])) < radius_m) {
                TEST_REQUIRE(test_reports_touch(rooms.view, i, test_items_pixels(items)[pixel]),
                             "lamp %zu lights pixel %zu", i, pixel);
                lit++;
            }
        }
    }
    cr_expect_gt(lit, 100);
    test_items_destroy(items);
    test_rooms_release(&rooms);
    SL_RELEASE(&cloud);
}
