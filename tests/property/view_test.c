// Holds from-point culling against an independent item buffer.
// Set SIGHTLINE_SEEDS to try more worlds than the usual few, and SIGHTLINE_FIRST_SEED for others.
#include "geometry/affine.h"
#include "property/view_stage.h"
#include "support/box_cloud.h"
#include "support/cities.h"
#include "support/files.h"
#include "support/instruction_sets.h"
#include "support/random_soup.h"
#include "support/seeds.h"
#include "verify/check.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    TILE_WIDTH = 16,
    TILE_HEIGHT = 32
};

TestSuite(view, .timeout = 3000);

static void try_seeds(uint64_t usual_count, const sl_view_options *options,
                      void (*attempt)(test_stage *t)) {
    uint64_t seed = test_first_seed();
    size_t culled = 0;
    for (uint64_t end = seed + test_seed_count(usual_count); seed < end;) {
        test_stage t = test_open_stage(seed++, options);
        attempt(&t);
        culled += t.present - t.reported;
        test_close_stage(&t);
    }
    cr_assert_gt(culled, 0, "nothing was culled, so nothing was tested");
}

static bool one_in(test_stage *t, uint32_t count) {
    return sl_random_below(&t->random, count) == 0;
}

static double between(test_stage *t, double low, double high) {
    return sl_random_between(&t->random, low, high);
}

/// A whole number from `-most` to `most`.
static double whole(test_stage *t, uint32_t most) {
    return (double)sl_random_below(&t->random, 2 * most + 1) - most;
}

static sl_vec3 near(test_stage *t, sl_vec3 middle, double reach_m) {
    sl_vec3 way = test_random_direction(&t->random);
    return sl_vec3_add(middle, sl_vec3_scale(way, reach_m * cbrt(between(t, 0, 1))));
}

/// Half of all worlds are 1,000 km from the origin.
static sl_vec3 draw_middle(test_stage *t) {
    return one_in(t, 2) ? (sl_vec3){0, 0, 0} : (sl_vec3){800000, -600000, 3000};
}

/// Turned and stretched, and at times mirrored, sheared, flattened or huge.
static sl_affine draw_placement(test_stage *t, sl_vec3 middle, double reach_m) {
    double size_m = reach_m * (one_in(t, 25) ? test_random_scale(&t->random, 3, 1e4) : 0.5);
    double sides[3];
    for (int i = 0; i < 3; i++) {
        sides[i] = size_m * test_random_scale(&t->random, 0.15, 1.5) * (one_in(t, 4) ? -1 : 1);
    }
    sides[2] *= one_in(t, 20) ? 0 : 1;
    sl_affine turn = one_in(t, 4) ? sl_affine_identity() : test_random_turn(&t->random);
    sl_affine placement = sl_affine_scaled(turn, sl_vec3_from(sides));
    if (one_in(t, 4)) {
        placement.x = sl_vec3_add(placement.x, sl_vec3_scale(placement.y, between(t, -2, 2)));
    }
    placement.origin = near(t, middle, reach_m);
    return placement;
}

static uint32_t add_any(test_stage *t, uint32_t kinds, sl_affine placement, uint32_t parent) {
    test_mesh mesh =
        test_make_mesh(one_in(t, 4) ? 0 : sl_random_below(&t->random, kinds), &t->random);
    test_spoil_mesh(&mesh, &t->random);
    test_role role = one_in(t, 2) ? TEST_SOLID : sl_random_below(&t->random, TEST_ROLES);
    return test_add_prop(t, mesh, placement, role, parent);
}

static void add_jumble(test_stage *t, sl_vec3 middle, double reach_m, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        add_any(t, TEST_MESH_KINDS, draw_placement(t, middle, reach_m), TEST_NO_ITEM);
    }
}

static void add_cloud(test_stage *t, const test_cloud *cloud) {
    for (size_t i = 0; i < cloud->count; i++) {
        test_add_prop(t, test_make_mesh(TEST_MESH_CUBE, &t->random), cloud->items[i], TEST_SOLID,
                      TEST_NO_ITEM);
    }
}

static sl_camera camera_at(sl_vec3 eye, sl_vec3 look, uint32_t width, uint32_t height) {
    sl_camera camera = SL_CAMERA_INIT;
    camera.eye = eye;
    camera.look = look;
    camera.width = width;
    camera.height = height;
    return camera;
}

static sl_camera draw_camera(test_stage *t, sl_vec3 middle, double reach_m) {
    static const uint32_t SIZES[][2] = {{1, 1},    {2, 3},    {15, 31},  {16, 32},
                                        {17, 33},  {97, 65},  {128, 64}, {161, 90},
                                        {50, 140}, {8192, 2}, {1, 8192}, {1100, 9}};
    const uint32_t *size = SIZES[sl_random_below(&t->random, SL_LENGTH(SIZES))];
    sl_vec3 eye = near(t, middle, reach_m * (one_in(t, 6) ? 30 : 1.5));
    sl_camera camera = camera_at(eye, sl_vec3_sub(near(t, middle, reach_m), eye), size[0], size[1]);
    camera.up = one_in(t, 2) ? camera.up : test_random_direction(&t->random);
    // The longer side spans anything from a telescope's field to nearly half a turn.
    double span = one_in(t, 2) ? between(t, 0.4, 1.5) : test_random_scale(&t->random, 1e-3, 100);
    camera.vertical_fov_degrees = atan(span * size[1] / sl_max(size[0], size[1])) * 360 / M_PI;
    camera.near_m = reach_m * test_random_scale(&t->random, 1e-5, 0.5);
    // Far from the origin, a double must still resolve a small part of the nearest pixel.
    double focal_px = test_film_of(&camera).focal_px;
    camera.near_m = sl_max(camera.near_m, sl_vec3_length(middle) * focal_px * 1e-12);
    camera.far_m = one_in(t, 4) ? camera.near_m + reach_m * between(t, 0.1, 2) : 0;
    return camera;
}

static void look_at_a_jumble(test_stage *t) {
    sl_vec3 middle = draw_middle(t);
    double reach_m = test_random_scale(&t->random, 0.1, 1000);
    add_jumble(t, middle, reach_m, 1 + sl_random_below(&t->random, 50));
    for (int i = 0; i < 4; i++) {
        sl_camera camera = draw_camera(t, middle, reach_m);
        test_check_specks(t, &camera);
    }
    sl_camera all_round = camera_at(near(t, middle, reach_m), (sl_vec3){0, 0, 0}, 7, 37);
    test_check_frame(t, &all_round);
}

Test(view, nothing_is_missed_in_a_jumble_through_any_camera) {
    try_seeds(30, NULL, look_at_a_jumble);
}

static void look_from_surfaces(test_stage *t) {
    sl_vec3 middle = draw_middle(t);
    add_jumble(t, middle, 10, 8);
    for (uint32_t id = 0; id < 8; id++) {
        const test_prop *prop = &t->props.items[id];
        sl_vec3 corners[3];
        for (int i = 0; i < 3; i++) {
            sl_vec3 vertex = prop->mesh.vertices.items[prop->mesh.indices.items[i]];
            corners[i] = sl_affine_point(&prop->placement, vertex);
        }
        sl_camera camera = draw_camera(t, middle, 10);
        const sl_vec3 eyes[] = {corners[0], sl_vec3_lerp(corners[0], corners[1], 0.5),
                                sl_triangle_middle(corners), prop->placement.origin};
        double off_m = one_in(t, 2) ? 0 : camera.near_m * test_random_scale(&t->random, 1e-3, 3);
        camera.eye = near(t, eyes[id % SL_LENGTH(eyes)], off_m);
        sl_vec3 along = sl_vec3_sub(corners[1], corners[0]);
        camera.look = one_in(t, 3) && sl_vec3_length(along) > 0 ? along : camera.look;
        test_check_specks(t, &camera);
    }
}

Test(view, nothing_is_missed_from_on_a_surface_or_inside_a_solid) {
    try_seeds(16, NULL, look_from_surfaces);
}

/// Whole numbers everywhere, and a focal length of 32 pixels: edges run through pixel centres,
/// objects meet in seams, and faces lie in each other and in the near and far planes.
static void look_along_a_grid(test_stage *t) {
    static const sl_vec3 LOOKS[] = {{1, 0, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}, {1, 1, 0}};
    sl_vec3 middle = draw_middle(t);
    for (int i = 0; i < 60; i++) {
        const sl_affine turns[] = {
            sl_affine_identity(), sl_affine_y_up(), {{0, 1, 0}, {0, 0, 1}, {-1, 0, 0}, {0, 0, 0}}};
        double side_m = one_in(t, 4) ? 4 : 2;
        sl_affine placement = sl_affine_scaled(turns[i % 3], (sl_vec3){side_m, 2, side_m});
        double place[] = {0, 0, 0};
        for (int axis = 0; axis < 3; axis++) {
            place[axis] = whole(t, 4);
        }
        placement.origin = sl_vec3_add(middle, sl_vec3_from(place));
        add_any(t, TEST_MESH_SQUARE_KINDS, placement, TEST_NO_ITEM);
    }
    for (size_t i = 0; i < SL_LENGTH(LOOKS); i++) {
        sl_vec3 eye = sl_vec3_sub(middle, sl_vec3_scale(LOOKS[i], 4 + whole(t, 4)));
        sl_camera camera = camera_at(eye, LOOKS[i], 65, 65);
        camera.vertical_fov_degrees = atan(32.5 / 32) * 360 / M_PI;
        camera.near_m = one_in(t, 3) ? 1 : 0.0625;
        camera.far_m = one_in(t, 3) ? 8 : 0;
        for (int side = 0; side < 3; side++) {
            test_check_frame(t, &camera);
        }
        test_check_specks(t, &camera);
    }
}

Test(view, both_sides_of_a_tie_are_reported) {
    try_seeds(6, NULL, look_along_a_grid);
}

/// A cube with no floor, as many buildings are.
static test_mesh make_house(test_stage *t) {
    test_mesh cube = test_make_mesh(TEST_MESH_CUBE, &t->random);
    const sl_vec3 *vertices = cube.vertices.items;
    test_mesh house = {0};
    for (size_t i = 0; i < cube.indices.count; i += 3) {
        const uint32_t *at = cube.indices.items + i;
        if (vertices[at[0]].z > 0 || vertices[at[1]].z > 0 || vertices[at[2]].z > 0) {
            test_add_triangle(&house, vertices[at[0]], vertices[at[1]], vertices[at[2]]);
        }
    }
    SL_RELEASE(&cube.vertices);
    SL_RELEASE(&cube.indices);
    return house;
}

/// Each house is pressed onto the ground along a slant, which leaves rounding for a determinant.
static void look_at_shadows(test_stage *t) {
    for (int i = 0; i < 40; i++) {
        sl_affine placement = sl_affine_shift((sl_vec3){whole(t, 10), whole(t, 10), 0});
        placement.z = (sl_vec3){between(t, -0.3, 0.3), between(t, -0.3, 0.3), 0};
        test_add_prop(t, make_house(t), placement, TEST_SOLID, TEST_NO_ITEM);
    }
    for (int i = 0; i < 4; i++) {
        sl_vec3 eye = near(t, (sl_vec3){0, 0, 0}, 15);
        sl_camera camera = camera_at(eye, sl_vec3_scale(eye, -1), 96, 54);
        test_check_frame(t, &camera);
    }
}

Test(view, nothing_is_missed_of_solids_that_are_pressed_flat) {
    try_seeds(4, NULL, look_at_shadows);
}

/// Out to the limit of a world, where areas in pixels times depths pass the range of a float.
static void look_at_planets(test_stage *t) {
    const sl_vec3 middle = {0, 0, 0};
    double reach_m = test_random_scale(&t->random, 1e8, 5e10);
    for (int i = 0; i < 20; i++) {
        double size_m = reach_m * between(t, 0.05, 0.5);
        sl_affine placement =
            sl_affine_scaled(test_random_turn(&t->random), (sl_vec3){size_m, size_m, size_m});
        placement.origin = near(t, middle, reach_m);
        add_any(t, TEST_MESH_KINDS, placement, TEST_NO_ITEM);
    }
    for (int i = 0; i < 4; i++) {
        sl_camera camera = draw_camera(t, middle, reach_m / 2);
        test_check_frame(t, &camera);
        camera = camera_at(camera.eye, camera.look, 32, 18);
        camera.vertical_fov_degrees = test_random_scale(&t->random, 1.1e-5, 1e-3);
        test_check_frame(t, &camera);
    }
}

Test(view, nothing_is_missed_at_the_scale_of_planets) {
    try_seeds(12, NULL, look_at_planets);
}

/// One sheet of ground, far larger than all that stands on it, which the near plane cuts.
static void look_across_a_plain(test_stage *t) {
    const sl_vec3 middle = {0, 0, 2};
    double side_m = test_random_scale(&t->random, 1e3, 1e8);
    test_add_prop(t, test_make_mesh(TEST_MESH_SHEET, &t->random),
                  sl_affine_scaled(sl_affine_shift(near(t, (sl_vec3){0, 0, 0}, 1)),
                                   (sl_vec3){side_m, side_m, 1}),
                  TEST_SOLID, TEST_NO_ITEM);
    add_jumble(t, middle, 10, 10);
    for (int i = 0; i < 4; i++) {
        sl_camera camera = draw_camera(t, middle, 10);
        test_check_specks(t, &camera);
    }
}

Test(view, nothing_is_missed_on_a_vast_plain) {
    try_seeds(8, NULL, look_across_a_plain);
}

static void change_something(test_stage *t, sl_vec3 middle, double reach_m) {
    uint32_t id = sl_random_below(&t->random, (uint32_t)t->props.count);
    sl_affine placement = t->props.items[id].placement;
    if (!t->props.items[id].handle) {
        return;
    }
    if (one_in(t, 8)) {
        add_any(t, TEST_MESH_KINDS, draw_placement(t, middle, reach_m),
                one_in(t, 2) ? id : TEST_NO_ITEM);
    } else if (one_in(t, 8)) {
        test_remove_prop(t, id);
    } else if (one_in(t, 8)) {
        test_move_prop(t, id, draw_placement(t, middle, reach_m));
    } else {
        placement.origin = near(t, placement.origin, reach_m / 30);
        test_move_prop(t, id, placement);
    }
}

/// Some objects drift all the time, others come, go and jump, and the camera mostly glides.
static void play(test_stage *t, int frame_count, void (*look)(test_stage *, const sl_camera *)) {
    const double reach_m = 10;
    sl_vec3 middle = draw_middle(t);
    add_jumble(t, middle, reach_m, 60);
    sl_vec3 wind = near(t, (sl_vec3){0, 0, 0}, reach_m / 50);
    sl_camera camera = camera_at(near(t, middle, reach_m), (sl_vec3){1, 0, 0}, 96, 54);
    for (int frame = 0; frame < frame_count; frame++) {
        for (uint32_t id = 0; id < t->props.count; id += 7) {
            if (t->props.items[id].handle) {
                sl_affine placement = t->props.items[id].placement;
                test_move_prop(t, id, sl_affine_compose(sl_affine_shift(wind), placement));
            }
        }
        for (int i = 0; i < 6; i++) {
            change_something(t, middle, reach_m);
        }
        camera.eye = near(t, camera.eye, reach_m / 100);
        camera.look = near(t, sl_vec3_unit(camera.look), 0.03);
        camera = one_in(t, 30) ? draw_camera(t, middle, reach_m) : camera;
        look(t, &camera);
    }
}

static void play_and_check(test_stage *t) {
    play(t, 100, test_check_frame);
}

Test(view, nothing_is_missed_while_objects_and_their_parents_come_move_and_go) {
    try_seeds(3, NULL, play_and_check);
}

/// Folds a frame into `visible`, in place of a count.
static void digest_frame(test_stage *t, const sl_camera *camera) {
    const sl_frame *frame = test_cull(t, camera);
    for (size_t i = 0; i < frame->object_count; i++) {
        t->visible = sl_mix(t->visible + frame->objects[i] + 1);
    }
    t->visible = sl_mix(t->visible + frame->counters->polygons_drawn);
    t->present += t->props.count;
    t->reported += frame->object_count;
}

static void play_with_each_set(test_stage *t) {
    play(t, 60, digest_frame);
    for (size_t i = 0; i < TEST_INSTRUCTION_SET_COUNT; i++) {
        test_stage twin = test_open_stage(t->seed, NULL);
        sl_view_destroy(twin.view);
        twin.view = test_create_view(TEST_INSTRUCTION_SETS[i], NULL);
        play(&twin, 60, digest_frame);
        cr_expect_eq(twin.visible, t->visible, "seed %d: %s differs from %s", (int)t->seed,
                     sl_view_instruction_set(twin.view), sl_view_instruction_set(t->view));
        test_close_stage(&twin);
    }
}

Test(view, every_instruction_set_gives_the_same_frames) {
    try_seeds(3, NULL, play_with_each_set);
}

Test(view, little_more_is_reported_than_shows_in_a_cloud_of_boxes) {
    test_stage t = test_open_stage(1, NULL);
    test_cloud cloud = test_make_cloud(1, 6000);
    add_cloud(&t, &cloud);
    for (int walk = 0; walk < 3; walk++) {
        sl_vec3 eye = test_cloud_eye(&cloud, &t.random);
        sl_camera camera = camera_at(eye, test_random_direction(&t.random), 480, 270);
        test_check_frame(&t, &camera);
        for (int frame = 0; frame < 20; frame++) {
            camera.look.x += 0.002;
            test_cull(&t, &camera);
        }
        test_check_frame(&t, &camera);
    }
    // The view's pyramid alone holds about four times as many as show.
    cr_expect_leq(t.reported, t.visible * 3 / 2, "%zu for %zu", t.reported, t.visible);
    SL_RELEASE(&cloud);
    test_close_stage(&t);
}

Test(view, a_child_in_plain_sight_is_left_out_while_its_parent_is_behind_a_wall) {
    test_stage t = test_open_stage(0, NULL);
    const sl_vec3 places[] = {{2, 0, 0}, {9, 0, 0}, {2, 1.2, 0}};
    for (uint32_t id = 0; id < SL_LENGTH(places); id++) {
        test_add_prop(&t, test_make_mesh(TEST_MESH_CUBE, &t.random), sl_affine_shift(places[id]),
                      TEST_SOLID, id == 2 ? 1 : TEST_NO_ITEM);
    }
    const sl_camera camera = camera_at((sl_vec3){0, 0, 0}, places[0], 160, 90);
    cr_expect_eq(test_cull(&t, &camera)->object_count, 1);
    test_move_prop(&t, 1, sl_affine_shift((sl_vec3){9, -6, 0}));
    cr_expect_eq(test_cull(&t, &camera)->object_count, 3);
    test_close_stage(&t);
}

/// The pixels that an object owns.
typedef struct footprint {
    sl_box extent_px;
    size_t most_in_a_tile;
} footprint;

static footprint find_footprint(const test_items *items, const sl_camera *camera, uint32_t id) {
    footprint found = {sl_box_empty(), 0};
    for (uint32_t top = 0; top < camera->height; top += TILE_HEIGHT) {
        for (uint32_t left = 0; left < camera->width; left += TILE_WIDTH) {
            size_t count = 0;
            for (uint32_t y = top; y < top + TILE_HEIGHT && y < camera->height; y++) {
                for (uint32_t x = left; x < left + TILE_WIDTH && x < camera->width; x++) {
                    if (test_items_pixels(items)[y * camera->width + x] == id) {
                        found.extent_px = sl_box_add_point(found.extent_px, (sl_vec3){x, y, 0});
                        count++;
                    }
                }
            }
            found.most_in_a_tile = count > found.most_in_a_tile ? count : found.most_in_a_tile;
        }
    }
    return found;
}

/// The worst of the objects that show in a cloud and are left out. Those count as culled.
static footprint find_worst_loss(test_stage *t) {
    test_cloud cloud = test_make_cloud(t->seed, 1500);
    add_cloud(t, &cloud);
    sl_vec3 eye = test_cloud_eye(&cloud, &t->random);
    sl_camera camera = camera_at(eye, test_random_direction(&t->random), 150, 100);
    camera.vertical_fov_degrees = between(t, 60, 120);
    const sl_frame *frame = test_cull(t, &camera);
    test_items *items = test_draw_props(t, &camera, (sl_vec2){0, 0});
    sl_u32s seen = {0};
    test_items_list(items, &seen);
    footprint worst = {0};
    for (size_t i = 0; i < seen.count; i++) {
        if (test_count_missed(&(sl_u32s){seen.items + i, 1, 1}, frame, NULL) > 0) {
            footprint lost = find_footprint(items, &camera, seen.items[i]);
            worst.extent_px = sl_box_add_point(worst.extent_px, sl_box_size(lost.extent_px));
            if (lost.most_in_a_tile > worst.most_in_a_tile) {
                worst.most_in_a_tile = lost.most_in_a_tile;
            }
            t->present++;
        }
    }
    SL_RELEASE(&seen);
    SL_RELEASE(&cloud);
    test_items_destroy(items);
    return worst;
}

static const sl_view_options SIZE_LIMIT = {sizeof SIZE_LIMIT, .smallest_object_px = 8};
static const sl_view_options OPACITY_LIMIT = {sizeof OPACITY_LIMIT, .opacity_threshold = 0.9};

static void lose_small_objects(test_stage *t) {
    double side_px = sl_box_longest_side(find_worst_loss(t).extent_px);
    cr_expect_leq(side_px, SIZE_LIMIT.smallest_object_px, "seed %d: %g", (int)t->seed, side_px);
}

Test(view, an_object_that_is_left_out_for_its_size_fits_in_the_square) {
    try_seeds(4, &SIZE_LIMIT, lose_small_objects);
}

static void lose_glimpses(test_stage *t) {
    size_t pixels = find_worst_loss(t).most_in_a_tile;
    cr_expect_leq((double)pixels, (1 - OPACITY_LIMIT.opacity_threshold) * TILE_WIDTH * TILE_HEIGHT,
                  "seed %d: %zu pixels", (int)t->seed, pixels);
}

Test(view, an_object_behind_nearly_closed_tiles_shows_in_no_more_than_the_rest) {
    try_seeds(4, &OPACITY_LIMIT, lose_glimpses);
}

static void look_round_a_scene(const char *path) {
    if (!path) {
        cr_skip_test("no data");
    }
    test_stage t = test_open_stage(0, NULL);
    sl_scene *scene = test_open_scene(path);
    TEST_OK(sl_world_add_scene(t.world, scene, &error));
    sl_tracer *tracer = NULL;
    TEST_OK(sl_tracer_create(scene, true, &tracer, &error));
    sl_points eyes = {0};
    cr_assert(sl_draw_usual_eyes(tracer, test_seed_count(6), &t.random, &eyes));
    sl_u32s seen = {0};
    for (size_t i = 0; i < eyes.count; i++) {
        sl_camera camera = camera_at(eyes.items[i], test_random_direction(&t.random), 320, 180);
        camera.look.z /= 4;
        camera.eye.z += i % 3 == 2 ? between(&t, -5, 40) : 0;
        test_items *items = test_items_create(&camera);
        test_items_draw_scene(items, scene);
        test_items_list(items, &seen);
        test_items_destroy(items);
        uint32_t first = 0;
        size_t missed = test_count_missed(&seen, test_cull(&t, &camera), &first);
        cr_expect_eq(missed, 0, "view %zu misses %zu, such as %u", i, missed, first);
        t.visible += seen.count;
    }
    cr_expect_gt(t.visible, 0);
    SL_RELEASE(&seen);
    SL_RELEASE(&eyes);
    sl_tracer_destroy(tracer);
    test_close_stage(&t);
    sl_scene_close(scene);
}

Test(view, nothing_is_missed_in_a_scene_with_glass_and_slits) {
    look_round_a_scene(test_write_random_soup(1, 200));
}

Test(view, nothing_is_missed_in_kanda) {
    look_round_a_scene(test_city_path("kanda"));
}

Test(view, nothing_is_missed_in_pandora) {
    look_round_a_scene(test_city_path("pandora"));
}

Test(view, a_room_hides_what_is_outside_from_its_very_middle) {
    test_stage t = test_open_stage(0, NULL);
    const sl_vec3 places[] = {{0, 0, 0}, {9, 0, 0}};
    for (size_t i = 0; i < SL_LENGTH(places); i++) {
        test_add_prop(&t, test_make_mesh(TEST_MESH_CUBE, &t.random), sl_affine_shift(places[i]),
                      TEST_SOLID, TEST_NO_ITEM);
    }
    const sl_camera camera = camera_at(places[0], places[1], 160, 90);
    cr_expect_eq(test_cull(&t, &camera)->object_count, 1);
    test_close_stage(&t);
}

Test(view, a_field_too_narrow_or_wide_to_cull_safely_is_refused) {
    test_stage t = test_open_stage(0, NULL);
    sl_camera camera = camera_at((sl_vec3){0, 0, 0}, (sl_vec3){1, 0, 0}, 1280, 720);
    camera.vertical_fov_degrees = 1e-20;
    const sl_frame *frame = NULL;
    sl_error error;
    cr_assert_eq(sl_view_cull(t.view, t.world, &camera, &frame, &error), SL_ERROR_ARGUMENT);
    cr_expect(strstr(error.message, "too narrow"), "%s", error.message);
    camera.vertical_fov_degrees = 179.99999;
    cr_expect_eq(sl_view_cull(t.view, t.world, &camera, &frame, NULL), SL_ERROR_ARGUMENT);
    test_close_stage(&t);
}
