// Small layouts whose answers can be worked out by hand. Cameras look along X.
#include "geometry/affine.h"
#include "rooms.h"
#include "support/files.h"

#include <criterion/criterion.h>
#include <string.h>

static const sl_vec3 EYE = {0, 0, 1};
static const sl_vec3 AHEAD = {1, 0, 0};

static const sl_frame *look_ahead(test_rooms *rooms) {
    return test_cull_rooms(rooms, test_camera_at(0, EYE, AHEAD));
}

static uint32_t add_door(test_rooms *rooms, uint32_t zone, uint32_t next, double x, double y) {
    return test_add_opening(rooms, test_portal(SL_PORTAL_DOOR, zone, next, (sl_vec3){x, y, 0}));
}

static void expect_near(sl_vec3 got, sl_vec3 wanted) {
    cr_expect_lt(sl_vec3_length(sl_vec3_sub(got, wanted)), 1e-9, "%g, %g, %g", got.x, got.y, got.z);
}

Test(portal, a_door_shows_what_is_in_line_with_it_as_it_opens_moves_and_goes) {
    test_rooms rooms = test_rooms_create(NULL);
    uint32_t in_line = test_add_thing(&rooms, 1, (sl_vec3){8, 0, 1});
    uint32_t aside = test_add_thing(&rooms, 1, (sl_vec3){8, 4, 1});
    uint32_t too_near = test_add_thing(&rooms, 1, (sl_vec3){2, 0, 1});
    uint32_t home = test_add_thing(&rooms, 0, (sl_vec3){-3, 0, 1});
    cr_expect_eq(look_ahead(&rooms)->object_count, 0);

    uint32_t door = add_door(&rooms, 0, 1, 4, 0);
    const sl_frame *frame = look_ahead(&rooms);
    cr_expect(test_shows(frame, in_line) && !test_shows(frame, too_near));
    cr_expect_eq(frame->object_count, 1);
    frame = test_cull_rooms(&rooms, test_camera_at(1, (sl_vec3){6, 0, 1}, (sl_vec3){0, 0, 0}));
    cr_expect(test_shows(frame, home), "a door is seen through both ways, and all round");

    test_set_closed(&rooms, door, true);
    cr_expect_eq(look_ahead(&rooms)->object_count, 0);
    test_set_closed(&rooms, door, false);
    sl_handle handle = rooms.openings.items[door].handle;
    sl_affine moved = test_upright((sl_vec3){4, 2, 0}, 0);
    TEST_OK(sl_world_move_portal(rooms.world, handle, &moved, NULL, &error));
    frame = look_ahead(&rooms);
    cr_expect(test_shows(frame, aside) && frame->object_count == 1);

    TEST_OK(sl_world_remove_portal(rooms.world, handle, &error));
    cr_expect_eq(look_ahead(&rooms)->pass_count, 1);
    add_door(&rooms, 0, 1, 4, 0);
    cr_expect_eq(sl_world_set_portal_open(rooms.world, handle, false, NULL), SL_ERROR_ARGUMENT);
    cr_expect_eq(sl_world_remove_portal(rooms.world, rooms.blocks.items[0].handle, NULL),
                 SL_ERROR_ARGUMENT);
    test_rooms_release(&rooms);
}

Test(portal, a_notch_in_a_door_hides_and_so_does_what_stands_before_it) {
    test_rooms rooms = test_rooms_create(NULL);
    sl_portal_options door = test_portal(SL_PORTAL_DOOR, 0, 1, (sl_vec3){4, 0, 0});
    door.corners = TEST_NOTCHED_OUTLINE;
    door.corner_count = SL_LENGTH(TEST_NOTCHED_OUTLINE);
    test_add_opening(&rooms, door);
    uint32_t upper_left = test_add_thing(&rooms, 1, (sl_vec3){8, 0.4, 1.5});
    uint32_t upper_right = test_add_thing(&rooms, 1, (sl_vec3){8, -0.4, 1.5});
    uint32_t low = test_add_thing(&rooms, 1, (sl_vec3){8, 0.4, 0});
    const sl_frame *frame = look_ahead(&rooms);
    cr_expect(!test_shows(frame, upper_left) && test_shows(frame, upper_right));
    cr_expect(test_shows(frame, low));

    uint32_t screen = test_add_block(&rooms, 0, (sl_box){{2, -1, 0}, {2.1, 1, 1}});
    frame = look_ahead(&rooms);
    cr_expect(test_shows(frame, upper_right) && !test_shows(frame, low));
    test_move_block(&rooms, screen, (sl_box){{2, -1, 0}, {2.1, 1, 2}});
    cr_expect_eq(look_ahead(&rooms)->pass_count, 1);
    test_rooms_release(&rooms);
}

Test(portal, a_zone_behind_two_doors_has_two_passes_and_its_objects_are_listed_once) {
    test_rooms rooms = test_rooms_create(NULL);
    add_door(&rooms, 0, 7, 4, -1);
    add_door(&rooms, 0, 7, 4, 1);
    uint32_t wide = test_add_block(&rooms, 7, (sl_box){{9, -5, 0}, {10, 5, 2}});
    test_add_thing(&rooms, 7, (sl_vec3){8, 0, 1});
    const sl_frame *frame = look_ahead(&rooms);
    cr_assert_eq(frame->pass_count, 3);
    cr_expect(frame->object_count == 1 && frame->objects[0] == wide);
    for (size_t i = 1; i < 3; i++) {
        const sl_frame_pass *pass = sl_view_pass(rooms.view, i);
        cr_expect(pass->zone == 7 && pass->parent == 0 && pass->object_count == 1);
        // The focal length is 90 / tan 30 = 155.9 pixels, and the middle is 159.5, 89.5.
        const sl_pixel_rectangle wanted[] = {{179, 51, 218, 129}, {102, 51, 141, 129}};
        cr_expect_arr_eq(&pass->rectangle, &wanted[pass->portal], sizeof wanted[0]);
    }
    cr_expect_null(sl_view_pass(rooms.view, 3));
    test_rooms_release(&rooms);
}

Test(portal, what_reaches_a_door_is_seen_from_both_zones_with_its_children) {
    test_rooms rooms = test_rooms_create(NULL);
    uint32_t plank = test_add_block(&rooms, 2, (sl_box){{-3, 0.1, 0.5}, {9, 0.2, 0.6}});
    sl_object_options child = SL_OBJECT_OPTIONS_INIT;
    child.id = 99;
    child.zone = 2;
    child.parent = rooms.blocks.items[plank].handle;
    child.bounds = (sl_box){{-2, 0.1, 0.6}, {-1.9, 0.2, 0.7}};
    TEST_OK(sl_world_add(rooms.world, &child, NULL, &error));
    add_door(&rooms, 0, 1, 4, 0);
    const sl_camera away = test_camera_at(0, EYE, (sl_vec3){-1, 0, 0});
    cr_expect_eq(test_cull_rooms(&rooms, away)->object_count, 0);

    uint32_t second = add_door(&rooms, 1, 2, 8, 0);
    const sl_frame *frame = test_cull_rooms(&rooms, away);
    cr_expect(frame->pass_count == 1 && test_shows(frame, plank) && test_shows(frame, 99));
    TEST_OK(sl_world_remove_portal(rooms.world, rooms.openings.items[second].handle, &error));
    cr_expect_eq(test_cull_rooms(&rooms, away)->object_count, 0);

    uint32_t leaf = test_add_block(&rooms, 1, (sl_box){{4, -0.5, 0}, {4.05, 0.5, 2}});
    test_set_closed(&rooms, 0, true);
    cr_expect(test_shows(look_ahead(&rooms), leaf));
    TEST_OK(sl_world_remove(rooms.world, rooms.blocks.items[leaf].handle, &error));
    cr_expect_eq(look_ahead(&rooms)->object_count, 0);
    test_rooms_release(&rooms);
}

Test(portal, an_eye_that_walks_through_a_door_never_loses_either_side) {
    test_rooms rooms = test_rooms_create(NULL);
    add_door(&rooms, 0, 1, 0, 0);
    test_add_thing(&rooms, 0, (sl_vec3){-0.3, 3, 1});
    test_add_thing(&rooms, 1, (sl_vec3){0.3, 3, 1});
    for (int step = -20; step <= 20; step++) {
        sl_vec3 eye = {step * abs(step) * 1e-4, 0, 1};
        for (uint32_t zone = 0; zone < 2; zone++) {
            sl_camera camera = test_camera_at(zone, eye, (sl_vec3){0, 1, 0});
            cr_expect_eq(test_cull_rooms(&rooms, camera)->object_count, 2, "at %g", eye.x);
        }
    }
    test_rooms_release(&rooms);
}

Test(portal, no_limit_loses_a_long_row_of_rooms_or_loops_round_a_ring) {
    const uint32_t count = 400;
    sl_view_options options = SL_VIEW_OPTIONS_INIT;
    options.most_depth = 1;
    options.most_passes = 20;
    test_rooms rooms = test_rooms_create(&options);
    for (uint32_t room = 0; room < count; room++) {
        add_door(&rooms, room, (room + 1) % count, 0.2 * room + 1, 0);
        sl_vec3 at = {0.2 * room + 0.9, 0, 1};
        sl_object_options ghost = SL_OBJECT_OPTIONS_INIT;
        ghost.id = ghost.zone = room;
        ghost.bounds = (sl_box){{at.x, -0.4, 0.5}, {at.x, 0.4, 1.5}};
        TEST_OK(sl_world_add(rooms.world, &ghost, NULL, &error));
    }
    const sl_frame *frame = look_ahead(&rooms);
    cr_expect_eq(frame->object_count, count);
    cr_expect_eq(frame->limits_met, 0);
    cr_expect_leq(frame->pass_count, 1 + options.most_passes + count);
    cr_expect(!sl_view_pass(rooms.view, 20)->has_no_stencil);
    cr_expect(sl_view_pass(rooms.view, 21)->has_no_stencil);
    test_rooms_release(&rooms);
}

Test(portal, a_mirror_on_a_wall_shows_what_is_behind_the_eye) {
    test_rooms rooms = test_rooms_create(NULL);
    uint32_t wall = test_add_block(&rooms, 0, (sl_box){{4, -9, -9}, {5, 9, 9}});
    uint32_t behind_eye = test_add_thing(&rooms, 0, (sl_vec3){-2, 0, 1});
    test_add_thing(&rooms, 0, (sl_vec3){-2, 3, 1});
    test_add_thing(&rooms, 0, (sl_vec3){6, 0, 1});
    test_add_opening(&rooms, test_portal(SL_PORTAL_MIRROR, 0, 0, (sl_vec3){4, 0, 0}));
    const sl_frame *frame = look_ahead(&rooms);
    cr_assert(frame->object_count == 2 && frame->pass_count == 2);
    cr_expect(frame->objects[0] == wall && frame->objects[1] == behind_eye);
    const sl_frame_pass *pass = sl_view_pass(rooms.view, 1);
    cr_expect(pass->is_mirrored && !sl_view_pass(rooms.view, 0)->is_mirrored);
    expect_near(sl_affine_point(&pass->to_camera_zone, (sl_vec3){-2, 3, 1}), (sl_vec3){10, 3, 1});
    expect_near(pass->clip_normal, (sl_vec3){-1, 0, 0});
    cr_expect_float_eq(pass->clip_limit, -3.999, 1e-9);
    test_rooms_release(&rooms);
}

Test(portal, a_mirror_that_is_grazed_still_leads_through_the_door_at_its_end) {
    test_rooms rooms = test_rooms_create(NULL);
    sl_portal_options mirror = test_portal(SL_PORTAL_MIRROR, 0, 0, EYE);
    mirror.placement = test_upright((sl_vec3){0.5, 0, 0}, -M_PI / 2);
    test_add_opening(&rooms, mirror);
    add_door(&rooms, 0, 1, 1, 0.5);
    // Sightlines are under a millimetre from the mirror at the door, and 10 cm from it here.
    uint32_t far = test_add_block(&rooms, 1, (sl_box){{500, 0.09, 0.9}, {501, 0.11, 1.1}});
    sl_camera camera = test_camera_at(0, (sl_vec3){0, 1e-4, 1}, AHEAD);
    camera.vertical_fov_degrees = 0.1;
    cr_expect(test_shows(test_cull_rooms(&rooms, camera), far));
    bool is_reflected = false;
    for (size_t i = 0; sl_view_pass(rooms.view, i); i++) {
        const sl_frame_pass *pass = sl_view_pass(rooms.view, i);
        is_reflected |= pass->is_mirrored && test_lists(pass->objects, pass->object_count, far);
    }
    cr_expect(is_reflected);
    test_rooms_release(&rooms);
}

Test(portal, only_an_opaque_mirror_hides_and_none_reflects_from_behind) {
    for (uint32_t is_opaque = 0; is_opaque < 2; is_opaque++) {
        test_rooms rooms = test_rooms_create(NULL);
        uint32_t reflected = test_add_thing(&rooms, 0, (sl_vec3){-2, 0, 1});
        uint32_t beyond = test_add_thing(&rooms, 0, (sl_vec3){6, 0, 1});
        sl_portal_options mirror = test_portal(SL_PORTAL_MIRROR, 0, 0, (sl_vec3){4, 0, 0});
        mirror.is_opaque = is_opaque;
        test_add_opening(&rooms, mirror);
        const sl_frame *frame = look_ahead(&rooms);
        cr_expect(test_shows(frame, reflected) && test_shows(frame, beyond) == !is_opaque);
        cr_expect_eq(sl_view_pass(rooms.view, 0)->object_count, !is_opaque);
        sl_camera from_behind = test_camera_at(0, (sl_vec3){5, 0, 1}, (sl_vec3){-1, 0, 0});
        cr_expect_eq(test_cull_rooms(&rooms, from_behind)->pass_count, 1);
        TEST_OK(sl_world_remove_portal(rooms.world, rooms.openings.items[0].handle, &error));
        frame = look_ahead(&rooms);
        cr_expect(frame->object_count == 1 && test_shows(frame, beyond));
        test_rooms_release(&rooms);
    }
}

Test(portal, a_warp_turns_and_scales_and_its_exit_can_move) {
    test_rooms rooms = test_rooms_create(NULL);
    sl_portal_options warp = test_portal(SL_PORTAL_WARP, 0, 5, (sl_vec3){4, 0, 0});
    warp.exit = sl_affine_scaled(test_upright((sl_vec3){100, 0, 0}, M_PI / 2), (sl_vec3){2, 2, 2});
    test_add_opening(&rooms, warp);
    test_add_block(&rooms, 5,
                   (sl_box){{90, -1, -9}, {110, 0, 9}}); // The wall that it comes out of.
    uint32_t north = test_add_thing(&rooms, 5, (sl_vec3){100, 6, 2});
    uint32_t east = test_add_thing(&rooms, 5, (sl_vec3){106, 5, 2});
    const sl_frame *frame = look_ahead(&rooms);
    cr_assert(frame->object_count == 1 && test_shows(frame, north));
    const sl_affine *to_camera = &sl_view_pass(rooms.view, 1)->to_camera_zone;
    expect_near(sl_affine_point(to_camera, (sl_vec3){100, 6, 2}), (sl_vec3){7, 0, 1});

    sl_affine exit = test_upright((sl_vec3){103, 5, 1}, 0);
    TEST_OK(sl_world_move_portal(rooms.world, rooms.openings.items[0].handle, NULL, &exit, &error));
    frame = look_ahead(&rooms);
    cr_expect(frame->object_count == 1 && test_shows(frame, east));
    test_rooms_release(&rooms);
}

Test(portal, each_limit_ends_facing_mirrors_and_says_so) {
    const struct {
        uint32_t depth, passes, repeats, limit;
        size_t pass_count;
    } cases[] = {{0, 0, 0, SL_LIMIT_DEPTH, 9},
                 {3, 0, 0, SL_LIMIT_DEPTH, 4},
                 {0, 5, 0, SL_LIMIT_PASSES, 6},
                 {0, 0, 2, SL_LIMIT_REPEATS, 5}};
    for (size_t i = 0; i < SL_LENGTH(cases); i++) {
        sl_view_options options = SL_VIEW_OPTIONS_INIT;
        options.most_depth = cases[i].depth;
        options.most_passes = cases[i].passes;
        test_rooms rooms = test_rooms_create(&options);
        sl_portal_options mirror = test_portal(SL_PORTAL_MIRROR, 0, 0, (sl_vec3){1, 0, 0});
        mirror.most_repeats = cases[i].repeats;
        test_add_opening(&rooms, mirror);
        cr_expect_eq(look_ahead(&rooms)->limits_met, 0);
        mirror.placement = test_upright((sl_vec3){-1, 0, 0}, M_PI);
        test_add_opening(&rooms, mirror);
        const sl_frame *frame = look_ahead(&rooms);
        cr_expect_eq(frame->limits_met, cases[i].limit);
        cr_expect_eq(frame->pass_count, cases[i].pass_count);
        cr_expect(!sl_view_pass(rooms.view, 2)->is_mirrored);
        test_rooms_release(&rooms);
    }
}

Test(portal, a_pass_has_depths_inside_its_portal_and_none_outside) {
    test_rooms rooms = test_rooms_create(NULL);
    add_door(&rooms, 0, 1, 4, 0);
    test_add_block(&rooms, 1, (sl_box){{8, 0, -9}, {9, 9, 9}});
    const size_t count = (size_t)320 * 180;
    float *depths = calloc(count, sizeof *depths);
    TEST_REQUIRE(depths, "out of memory");
    cr_expect_eq(sl_view_read_depths(rooms.view, 0, depths, count, NULL), SL_ERROR_ARGUMENT);
    look_ahead(&rooms);
    cr_expect_eq(sl_view_read_depths(rooms.view, 1, depths, count - 1, NULL), SL_ERROR_ARGUMENT);
    TEST_OK(sl_view_read_depths(rooms.view, 1, depths, count, &error));
    const float *row = depths + count / 2;
    cr_expect(row[100] == 0 && row[150] >= 8 && row[150] < 8.1 && isinf(row[170]));
    free(depths);
    test_rooms_release(&rooms);
}

static void expect_refusal(sl_world *world, sl_portal_options options, const char *words) {
    sl_error error = {0};
    options.id = 12;
    cr_expect_eq(sl_world_add_portal(world, &options, NULL, &error), SL_ERROR_ARGUMENT);
    cr_expect(strstr(error.message, "portal 12: ") && strstr(error.message, words), "%s",
              error.message);
}

Test(portal, takes_untidy_outlines_and_refuses_senseless_ones) {
    test_rooms rooms = test_rooms_create(NULL);
    const sl_portal_options sound = test_portal(SL_PORTAL_DOOR, 0, 1, (sl_vec3){4, 0, 0});
    const struct {
        sl_vec3 corners[4];
        const char *words;
    } outlines[] = {{{{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {3, 0, 0}}, "no area"},
                    {{{0, 0, 0}, {1, 0, 0}, {1, 1, 0.5}, {0, 1, 0}}, "out of its plane"},
                    {{{0, 0, 0}, {3, 0, 0}, {0, 1, 0}, {1, 1, 0}}, "crosses itself"},
                    {{{0, 0, 0}, {1, 0, 0}, {1, NAN, 0}, {0, 1, 0}}, "corner 2 is not finite"}};
    sl_portal_options options = sound;
    for (size_t i = 0; i < SL_LENGTH(outlines); i++) {
        options.corners = outlines[i].corners;
        expect_refusal(rooms.world, options, outlines[i].words);
    }
    options.corners = NULL;
    expect_refusal(rooms.world, options, "0 corners");
    expect_refusal(rooms.world, test_portal(SL_PORTAL_DOOR, 3, 3, EYE), "another zone");
    options = test_portal(SL_PORTAL_WARP, 0, 1, EYE);
    options.exit.z = options.exit.x;
    expect_refusal(rooms.world, options, "exit must be finite, and not flatten");

    // Repeated corners, corners along an edge, and a slit that leads to a hole.
    const sl_vec3 frame[] = {{-1, 0, 0},     {0, 0, 0},     {1, 0, 0},     {1, 0, 0},
                             {1, 2, 0},      {-1, 2, 0},    {-1, 0, 0},    {-0.5, 0.5, 0},
                             {-0.5, 1.5, 0}, {0.5, 1.5, 0}, {0.5, 0.5, 0}, {-0.5, 0.5, 0},
                             {-1, 0, 0}};
    options = sound;
    options.corners = frame;
    options.corner_count = SL_LENGTH(frame);
    test_add_opening(&rooms, options);
    const sl_vec3 round_hole[] = {{8, 1.5, 1}, {8, -1.5, 1}, {8, 0, 2.5}, {8, 0, -0.5}};
    for (size_t i = 0; i < SL_LENGTH(round_hole); i++) {
        test_add_thing(&rooms, 1, round_hole[i]);
    }
    uint32_t behind_hole = test_add_thing(&rooms, 1, (sl_vec3){8, 0, 1});
    sl_affine flat = {{0, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}};
    cr_expect_eq(
        sl_world_move_portal(rooms.world, rooms.openings.items[0].handle, &flat, NULL, NULL),
        SL_ERROR_ARGUMENT);
    const sl_frame *seen = look_ahead(&rooms);
    cr_expect(seen->object_count == 4 && !test_shows(seen, behind_hole));
    test_rooms_release(&rooms);
}
