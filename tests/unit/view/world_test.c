// Worlds as a program uses them: through the frames that a view gives. The camera is at the origin,
// and looks along X.
#include "geometry/affine.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/shapes.h"
#include "view/world_scene.h"

#include <sightline/view.h>

#include <criterion/criterion.h>
#include <string.h>

static sl_world *world;
static sl_view *view;
static sl_model *cube;
static const sl_frame *frame;
static sl_error fault;

static void set_up(void) {
    world = sl_world_create();
    TEST_OK(sl_view_create(NULL, &view, &error));
    TEST_OK(sl_model_create_box((sl_box){{-1, -1, -1}, {1, 1, 1}}, &cube, &error));
}

static void tear_down(void) {
    sl_model_release(cube);
    sl_view_destroy(view);
    sl_world_destroy(world);
}

TestSuite(world, .init = set_up, .fini = tear_down);

static sl_object_options cube_at(uint64_t id, double x, double y) {
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    options.id = id;
    options.test_model = options.occluder_model = cube;
    options.placement.origin = (sl_vec3){x, y, 0};
    return options;
}

static sl_handle add(sl_object_options options, sl_handle parent) {
    sl_handle handle = 0;
    options.parent = parent;
    TEST_OK(sl_world_add(world, &options, &handle, &error));
    return handle;
}

static void put(sl_handle handle, double x, double y) {
    sl_affine placement = sl_affine_shift((sl_vec3){x, y, 0});
    TEST_OK(sl_world_move(world, handle, &placement, &error));
}

/// A bit for each id.
static uint64_t seen_in(sl_world *in, uint32_t zone) {
    sl_camera camera = SL_CAMERA_INIT;
    camera.zone = zone;
    camera.look.x = 1;
    camera.width = camera.height = 128;
    TEST_OK(sl_view_cull(view, in, &camera, &frame, &error));
    uint64_t ids = 0;
    for (size_t i = 0; i < frame->object_count; i++) {
        ids |= UINT64_C(1) << frame->objects[i];
    }
    return ids;
}

static uint64_t seen(void) {
    return seen_in(world, 0);
}

static bool says(sl_status status, const char *words) {
    return status == SL_ERROR_ARGUMENT && strstr(fault.message, words);
}

Test(world, frames_follow_adds_moves_and_removals) {
    cr_expect_eq(seen(), 0);
    sl_handle near = add(cube_at(0, 4, 0), 0);
    sl_handle far = add(cube_at(1, 20, 0), 0);
    cr_expect_eq(seen(), 0x1);
    put(far, 20, 10);
    cr_expect_eq(seen(), 0x3);
    put(far, 20, 0);
    TEST_OK(sl_world_remove(world, near, &error));
    cr_expect_eq(seen(), 0x2);
    TEST_OK(sl_world_remove(world, far, &error));
    cr_expect_eq(seen(), 0);
}

Test(world, refuses_a_handle_even_after_its_slot_is_used_again) {
    sl_handle stale = add(cube_at(0, 4, 0), 0);
    TEST_OK(sl_world_remove(world, stale, &error));
    add(cube_at(1, 4, 0), 0);
    sl_object_options child = cube_at(2, 9, 0);
    const sl_handle handles[] = {stale, 0, UINT64_MAX};
    for (size_t i = 0; i < SL_LENGTH(handles); i++) {
        cr_expect(says(sl_world_move(world, handles[i], &child.placement, &fault), "no object"));
        cr_expect(says(sl_world_set_zone(world, handles[i], 1, &fault), "no object"));
        cr_expect(says(sl_world_remove(world, handles[i], &fault), "no object"));
    }
    child.parent = stale;
    cr_expect(says(sl_world_add(world, &child, NULL, &fault), "the parent of object 2"));
    cr_expect_eq(seen(), 0x2);
}

Test(world, refuses_numbers_out_of_range_and_changes_nothing) {
    sl_object_options point = SL_OBJECT_OPTIONS_INIT;
    point.id = 1;
    point.placement.origin.x = -5;
    const sl_handle handles[] = {add(cube_at(0, 4, 0), 0), add(point, 0)};
    const double values[] = {NAN, INFINITY, -INFINITY};
    for (size_t i = 0; i < 12 * SL_LENGTH(values); i++) {
        sl_object_options options = cube_at(2, 4, 0);
        memcpy((char *)&options.placement + i % 12 * sizeof(double), &values[i / 12],
               sizeof(double));
        cr_expect(says(sl_world_add(world, &options, NULL, &fault), "object 2: its placement"));
        cr_expect(says(sl_world_move(world, handles[0], &options.placement, &fault), "object 0"));
        cr_expect(says(sl_world_move(world, handles[1], &options.placement, &fault), "object 1"));
    }
    sl_object_options remote = cube_at(2, 1e13, 0);
    cr_expect(says(sl_world_add(world, &remote, NULL, &fault), "from the origin"));
    point.bounds.min.y = 1;
    cr_expect(says(sl_world_add(world, &point, NULL, &fault), "no min above its max"));
    point.bounds.min.y = NAN;
    cr_expect(says(sl_world_add(world, &point, NULL, &fault), "must be finite"));
    cr_expect(says(sl_world_add(world, NULL, NULL, &fault), "needs options"));
    cr_expect_eq(seen(), 0x1);
}

Test(world, a_flattened_or_mirrored_cube_shows_and_hides) {
    sl_handle near = add(cube_at(0, 4, 0), 0);
    add(cube_at(1, 20, 0), 0);
    const sl_vec3 scales[] = {{0, 1, 1}, {-1, 1, 1}, {0, 0, 0}};
    for (size_t i = 0; i < SL_LENGTH(scales); i++) {
        sl_affine placement = sl_affine_scaled(sl_affine_shift((sl_vec3){4, 0, 0}), scales[i]);
        TEST_OK(sl_world_move(world, near, &placement, &error));
        cr_expect(scales[i].y == 0 ? seen() & 0x2 : seen() == 0x1, "scale %zu", i);
    }
}

Test(world, children_show_only_with_their_parent_and_outlive_it) {
    sl_handle parent = add(cube_at(0, -20, 0), 0);
    sl_handle first = add(cube_at(1, 20, -8), parent);
    sl_handle middle = add(cube_at(2, 20, -4), parent);
    add(cube_at(3, 20, 4), parent);
    add(cube_at(4, 20, 8), middle);
    cr_expect_eq(seen(), 0);
    put(parent, 20, 0);
    cr_expect_eq(seen(), 0x1f);
    put(parent, -20, 0);
    TEST_OK(sl_world_remove(world, middle, &error));
    cr_expect_eq(seen(), 0x10);
    put(first, 20, -40);
    TEST_OK(sl_world_remove(world, parent, &error));
    cr_expect_eq(seen(), 0x18);
    put(first, 20, -8);
    cr_expect_eq(seen(), 0x1a);
}

Test(world, a_family_changes_zone_together) {
    sl_handle parent = add(cube_at(0, 20, 0), 0);
    add(cube_at(1, 20, -4), parent);
    sl_handle child = add(cube_at(2, 20, 4), parent);
    add(cube_at(3, 20, 8), child);
    add(cube_at(4, 20, -8), 0);
    cr_expect(says(sl_world_set_zone(world, child, 7, &fault), "its parent's zone"));
    TEST_OK(sl_world_set_zone(world, parent, UINT32_MAX, &error));
    cr_expect(seen() == 0x10 && seen_in(world, UINT32_MAX) == 0xf);
    sl_object_options stranger = cube_at(5, 9, 0);
    stranger.parent = child;
    cr_expect(says(sl_world_add(world, &stranger, NULL, &fault), "must be in the same"));
    TEST_OK(sl_world_remove(world, parent, &error));
    cr_expect(seen() == 0x10 && seen_in(world, UINT32_MAX) == 0xe);
}

Test(world, an_object_that_stops_out_of_sight_is_in_time_left_alone) {
    // The edge of the picture is at 11.5 m to the side, and the cube heads for it.
    sl_handle handle = add(cube_at(0, 20, 15), 0);
    put(handle, 20, 14.8);
    cr_expect(seen() == 0 && frame->counters->objects_tested == 1);
    for (int i = 0; i < 100; i++) {
        seen();
    }
    cr_expect_eq(frame->counters->objects_tested, 0);
}

/// A wall with these faults, a box behind it, a box behind the eye, and a box off to the side.
static sl_scene *open_yard(unsigned faults) {
    test_draft draft = {0};
    const test_shape shapes[] = {{"wall", {{5, -2, -2}, {6, 2, 2}}, TEST_BOX, faults, 0},
                                 {"hidden", {{20, -1, -1}, {22, 1, 1}}, TEST_BOX, 0, 0},
                                 {"behind", {{-22, -1, -1}, {-20, 1, 1}}, TEST_BOX, 0, 0},
                                 {"beside", {{20, 9, -1}, {22, 11, 1}}, TEST_BOX, 0, 0}};
    for (size_t i = 0; i < SL_LENGTH(shapes); i++) {
        test_add_shape(&draft, shapes[i]);
    }
    return test_open_scene(test_write_scene(&draft, 0));
}

static uint64_t bit(const sl_scene *scene, const char *id) {
    return UINT64_C(1) << test_object_of(scene, id);
}

Test(world, a_scene_occludes_with_its_opaque_triangles_and_loads_what_is_looked_at) {
    const unsigned faults[] = {0, TEST_GLASS_ENDS, TEST_GLASS};
    for (size_t i = 0; i < SL_LENGTH(faults); i++) {
        sl_scene *scene = open_yard(faults[i]);
        sl_world_clear(world);
        TEST_OK(sl_world_add_scene(world, scene, &error));
        uint64_t through_glass = faults[i] == TEST_GLASS ? bit(scene, "hidden") : 0;
        cr_expect_eq(seen(), bit(scene, "wall") | bit(scene, "beside") | through_glass);
        const sl_body *wall = sl_world_body(world, test_object_of(scene, "wall"));
        cr_expect_eq(wall->occluder_model == wall->test_model, faults[i] == 0);
        cr_expect_eq(wall->occluder_model == NULL, faults[i] == TEST_GLASS);
        cr_expect_null(sl_world_body(world, test_object_of(scene, "behind"))->test_model);
        sl_scene_close(scene);
    }
}

Test(world, an_excerpt_holds_just_its_list_and_keeps_its_models) {
    sl_scene *scene = open_yard(0);
    sl_excerpt *excerpt = sl_excerpt_create(scene);
    const uint32_t objects[] = {test_object_of(scene, "hidden"), test_object_of(scene, "wall")};
    sl_world *part = NULL;
    TEST_OK(sl_excerpt_fill(excerpt, objects, 2, &part, &error));
    cr_expect_eq(seen_in(part, 0), bit(scene, "wall"));
    const sl_model *wall = sl_world_body(part, 1)->test_model;
    TEST_OK(sl_excerpt_fill(excerpt, objects, 1, &part, &error));
    cr_expect_eq(seen_in(part, 0), bit(scene, "hidden"));
    TEST_OK(sl_excerpt_fill(excerpt, objects + 1, 1, &part, &error));
    cr_expect_eq(seen_in(part, 0), bit(scene, "wall"));
    cr_expect_eq(sl_world_body(part, 0)->test_model, wall);
    sl_excerpt_destroy(excerpt);
    sl_scene_close(scene);
}
