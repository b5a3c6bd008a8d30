// Random buildings with doors, mirrors, warps and lamps, against the ray tracer.
// Set SIGHTLINE_SEEDS to try more than the usual few.
#include "base/random.h"
#include "geometry/affine.h"
#include "rooms.h"
#include "support/box_cloud.h"
#include "support/files.h"
#include "support/seeds.h"

#include <criterion/criterion.h>

enum {
    ROOMS_A_SIDE = 3,
    ROOM_COUNT = ROOMS_A_SIDE * ROOMS_A_SIDE,
    THINGS_A_ROOM = 6,
    LAMP_COUNT = 2 * ROOM_COUNT,
    MOST_DEPTH = 3,
    FRAMES_A_MAZE = 12,
    /// Looking for a sighting's pass is slow, so it is done for one in so many.
    SIGHTINGS_A_CHECK = 5
};

static const double ROOM_M = 4;
static const double HEIGHT_M = 3;
static const double WALL_M = 0.1;

typedef struct maze {
    test_rooms rooms;
    sl_random random;
    sl_vec3 corner; ///< Of the first room.
    sl_u32s doors;
    sl_u32s panes;     ///< The warps and mirrors that stand free.
    uint32_t wanderer; ///< A block that goes from doorway to doorway.
    sl_influence_options lamps[LAMP_COUNT];
} maze;

typedef struct tally {
    size_t reported;
    size_t seen;
    size_t seen_indirectly;
    size_t overflows;
} tally;

static double between(maze *m, double low, double high) {
    return sl_random_between(&m->random, low, high);
}

static bool one_in(maze *m, uint32_t count) {
    return sl_random_below(&m->random, count) == 0;
}

static sl_vec3 floor_middle(const maze *m, uint32_t room) {
    uint32_t row = room / ROOMS_A_SIDE;
    return sl_vec3_add(m->corner,
                       (sl_vec3){(room % ROOMS_A_SIDE + 0.5) * ROOM_M, (row + 0.5) * ROOM_M, 0});
}

static sl_vec3 spot_in(maze *m, uint32_t room, double reach_m, double low_m, double high_m) {
    double x = between(m, -reach_m, reach_m);
    double y = between(m, -reach_m, reach_m);
    return sl_vec3_add(floor_middle(m, room), (sl_vec3){x, y, between(m, low_m, high_m)});
}

static void add_wall(maze *m, uint32_t room, const sl_affine *frame, sl_box own) {
    uint32_t block = test_add_block(&m->rooms, room, sl_affine_box(frame, own));
    m->rooms.blocks.items[block].is_wall = true;
}

/// A face of a wall from `from_z` to `to_z` before `frame`, round a door at `x`.
static void add_wall_round_door(maze *m, uint32_t room, const sl_affine *frame, double from_z,
                                double to_z, double x, bool is_notched) {
    add_wall(m, room, frame, (sl_box){{-ROOM_M / 2, 0, from_z}, {x - 0.5, HEIGHT_M, to_z}});
    add_wall(m, room, frame, (sl_box){{x + 0.5, 0, from_z}, {ROOM_M / 2, HEIGHT_M, to_z}});
    add_wall(m, room, frame, (sl_box){{x - 0.5, 2, from_z}, {x + 0.5, HEIGHT_M, to_z}});
    if (is_notched) {
        add_wall(m, room, frame, (sl_box){{x - 0.5, 1, from_z}, {x, 2, to_z}});
    }
}

static sl_portal_options random_outline(maze *m, sl_portal_kind kind, uint32_t room,
                                        uint32_t next) {
    sl_portal_options options = test_portal(kind, room, next, m->corner);
    if (one_in(m, 3)) {
        options.corners = TEST_NOTCHED_OUTLINE;
        options.corner_count = SL_LENGTH(TEST_NOTCHED_OUTLINE);
    }
    return options;
}

static sl_affine side_of(const maze *m, uint32_t room, int quarter) {
    sl_affine frame = test_upright((sl_vec3){0, 0, 0}, quarter * M_PI / 2);
    frame.origin = sl_vec3_sub(floor_middle(m, room), sl_vec3_scale(frame.z, ROOM_M / 2));
    return frame;
}

static void add_solid_side(maze *m, uint32_t room, int quarter) {
    sl_affine frame = side_of(m, room, quarter);
    add_wall(m, room, &frame, (sl_box){{-ROOM_M / 2, 0, 0}, {ROOM_M / 2, HEIGHT_M, WALL_M}});
    if (one_in(m, 3)) {
        sl_portal_options mirror = random_outline(m, SL_PORTAL_MIRROR, room, room);
        frame.origin = sl_affine_point(&frame, (sl_vec3){0, 0.3, WALL_M});
        mirror.placement = sl_affine_scaled(frame, (sl_vec3){between(m, 1, 3.5), 1.2, 1});
        mirror.is_opaque = one_in(m, 2);
        test_add_opening(&m->rooms, mirror);
    }
}

/// Between two rooms goes a wall, a wall with a door, or nothing but a portal.
static void add_partition(maze *m, uint32_t room, uint32_t next, int quarter) {
    if (one_in(m, 6)) {
        add_solid_side(m, room, quarter);
        add_solid_side(m, next, quarter + 2);
        return;
    }
    sl_affine frame = side_of(m, room, quarter);
    sl_portal_options door = test_portal(SL_PORTAL_DOOR, room, next, frame.origin);
    door.placement = sl_affine_scaled(frame, (sl_vec3){ROOM_M, HEIGHT_M / 2, 1});
    if (!one_in(m, 3)) {
        double x = between(m, -1.2, 1.2);
        door = random_outline(m, SL_PORTAL_DOOR, room, next);
        door.placement = sl_affine_compose(frame, sl_affine_shift((sl_vec3){x, 0, 0}));
        add_wall_round_door(m, room, &frame, 0, WALL_M, x, door.corner_count > 4);
        add_wall_round_door(m, next, &frame, -WALL_M, 0, x, door.corner_count > 4);
    }
    cr_assert(SL_PUSH(&m->doors, test_add_opening(&m->rooms, door)));
}

static sl_affine random_stand(maze *m, uint32_t room, double scale) {
    sl_vec3 foot = spot_in(m, room, 1, 0.1, 0.3);
    return sl_affine_scaled(test_upright(foot, between(m, 0, 2 * M_PI)),
                            (sl_vec3){one_in(m, 4) ? -scale : scale, scale, scale});
}

static void furnish(maze *m, uint32_t room) {
    sl_affine floor = sl_affine_shift(floor_middle(m, room));
    const double half = ROOM_M / 2;
    add_wall(m, room, &floor, (sl_box){{-half, -half, -WALL_M}, {half, half, 0}});
    add_wall(m, room, &floor, (sl_box){{-half, -half, HEIGHT_M}, {half, half, HEIGHT_M + WALL_M}});
    for (int i = 0; i < THINGS_A_ROOM; i++) {
        sl_vec3 at = spot_in(m, room, 1.6, 0.3, 2.7);
        test_add_block(&m->rooms, room, sl_box_grow((sl_box){at, at}, between(m, 0.03, 0.25)));
    }
    if (one_in(m, 2)) {
        sl_portal_kind kind = one_in(m, 2) ? SL_PORTAL_WARP : SL_PORTAL_MIRROR;
        sl_portal_options pane =
            random_outline(m, kind, room, sl_random_below(&m->random, ROOM_COUNT));
        pane.placement = random_stand(m, room, 1);
        pane.exit = random_stand(m, pane.next_zone, between(m, 0.6, 1.3));
        pane.is_opaque = one_in(m, 2);
        cr_assert(SL_PUSH(&m->panes, test_add_opening(&m->rooms, pane)));
    }
}

static void build(maze *m) {
    for (uint32_t room = 0; room < ROOM_COUNT; room++) {
        const uint32_t places[] = {room % ROOMS_A_SIDE, room / ROOMS_A_SIDE};
        for (int axis = 0; axis < 2; axis++) {
            if (places[axis] == 0) {
                add_solid_side(m, room, axis + 2);
            }
            if (places[axis] == ROOMS_A_SIDE - 1) {
                add_solid_side(m, room, axis);
            } else {
                add_partition(m, room, room + (axis ? ROOMS_A_SIDE : 1), axis);
            }
        }
        furnish(m, room);
    }
    m->wanderer = test_add_thing(&m->rooms, 0, floor_middle(m, 0));
    for (uint32_t i = 0; i < LAMP_COUNT; i++) {
        sl_influence_options *lamp = &m->lamps[i];
        *lamp = (sl_influence_options)SL_INFLUENCE_OPTIONS_INIT;
        lamp->id = i;
        lamp->zone = i % ROOM_COUNT;
        lamp->radius_m = between(m, 0.3, 2);
        lamp->placement.origin = spot_in(m, lamp->zone, 1.8, 0, HEIGHT_M);
        TEST_OK(sl_world_add_influence(m->rooms.world, lamp, NULL, &error));
    }
}

static uint32_t pick(maze *m, const sl_u32s *list) {
    return list->items[sl_random_below(&m->random, (uint32_t)list->count)];
}

static void stir(maze *m) {
    test_set_closed(&m->rooms, pick(m, &m->doors), one_in(m, 3));
    const sl_portal_options *door = &m->rooms.openings.items[pick(m, &m->doors)].options;
    sl_box plank = {{0.1, 0.2, -between(m, 0.05, 1.5)}, {0.2, 0.3, between(m, 0.05, 1.5)}};
    test_move_block(&m->rooms, m->wanderer, sl_affine_box(&door->placement, plank));
    test_block *wanderer = &m->rooms.blocks.items[m->wanderer];
    wanderer->zone = one_in(m, 2) ? door->zone : door->next_zone;
    TEST_OK(sl_world_set_zone(m->rooms.world, wanderer->handle, wanderer->zone, &error));
    if (m->panes.count > 0) {
        test_opening *pane = &m->rooms.openings.items[pick(m, &m->panes)];
        pane->options.placement = random_stand(m, pane->options.zone, 1);
        TEST_OK(sl_world_move_portal(m->rooms.world, pane->handle, &pane->options.placement, NULL,
                                     &error));
    }
}

/// Every other eye is in a portal, or all but.
static sl_camera random_camera(maze *m) {
    static const double HEIGHTS_M[] = {0.08, 0.03, 0.002, 1e-4, 1e-9, 0, -1e-9, -0.02};
    uint32_t room = sl_random_below(&m->random, ROOM_COUNT);
    sl_vec3 eye = spot_in(m, room, 1.7, 0.5, 2.5);
    const test_opening *at =
        &m->rooms.openings.items[sl_random_below(&m->random, (uint32_t)m->rooms.openings.count)];
    if (one_in(m, 2) && !at->is_closed) {
        uint32_t choices = at->options.kind == SL_PORTAL_DOOR ? SL_LENGTH(HEIGHTS_M) : 4;
        double height_m = HEIGHTS_M[sl_random_below(&m->random, choices)];
        eye = sl_affine_point(&at->options.placement,
                              (sl_vec3){between(m, -0.35, 0.35), 0.7, height_m});
        room = at->options.zone;
    }
    sl_vec3 look = test_random_direction(&m->random);
    sl_camera camera = test_camera_at(room, eye, (sl_vec3){look.x, look.y, look.z / 3});
    camera.width = 56;
    camera.height = 36;
    camera.vertical_fov_degrees = between(m, 30, 100);
    return camera;
}

static bool pass_shows(const sl_frame_pass *pass, const test_sighting *sighting) {
    sl_vec3 image = sl_affine_point(&pass->to_image, sighting->point);
    sl_vec2 pixel = sighting->pixel;
    const sl_pixel_rectangle *r = &pass->rectangle;
    return fabs(image.x / image.z - pixel.x) + fabs(image.y / image.z - pixel.y) < 1e-3 &&
           pixel.x >= r->left && pixel.x < r->right && pixel.y >= r->top && pixel.y < r->bottom &&
           pass->is_mirrored == sighting->is_mirrored &&
           test_lists(pass->objects, pass->object_count, sighting->block);
}

static bool some_pass_shows(const sl_view *view, const test_sighting *sighting) {
    size_t i = 0;
    while (sl_view_pass(view, i) && !pass_shows(sl_view_pass(view, i), sighting)) {
        i++;
    }
    return sl_view_pass(view, i) != NULL;
}

static void check_sighting(const maze *m, const test_sighting *s, const char *place) {
    TEST_REQUIRE(some_pass_shows(m->rooms.view, s), "%s: no pass shows block %u at pixel %g, %g",
                 place, s->block, s->pixel.x, s->pixel.y);
    for (uint32_t i = m->rooms.blocks.items[s->block].zone; i < LAMP_COUNT; i += ROOM_COUNT) {
        double distance_m = sl_vec3_length(sl_vec3_sub(s->point, m->lamps[i].placement.origin));
        TEST_REQUIRE(distance_m > m->lamps[i].radius_m ||
                         test_reports_touch(m->rooms.view, i, s->block),
                     "%s: lamp %u lights block %u", place, i, s->block);
    }
}

static void check_frame(maze *m, const char *place, tally *sum) {
    const sl_camera camera = random_camera(m);
    const sl_frame *frame = test_cull_rooms(&m->rooms, camera);
    test_sightings sightings = {0};
    test_trace_rooms(&m->rooms, &camera, frame->limits_met & SL_LIMIT_PASSES ? 0 : MOST_DEPTH,
                     &sightings);
    bool *is_seen = calloc(m->rooms.blocks.count, sizeof *is_seen);
    TEST_REQUIRE(is_seen, "out of memory");
    for (size_t i = 0; i < sightings.count; i++) {
        const test_sighting *s = &sightings.items[i];
        if (!is_seen[s->block] || i % SIGHTINGS_A_CHECK == 0) {
            TEST_REQUIRE(test_shows(frame, s->block), "%s: block %u is missed, at pixel %g, %g",
                         place, s->block, s->pixel.x, s->pixel.y);
            check_sighting(m, s, place);
        }
        sum->seen += !is_seen[s->block];
        sum->seen_indirectly += !is_seen[s->block] && s->depth > 0;
        is_seen[s->block] = true;
    }
    sum->reported += frame->object_count;
    free(is_seen);
    SL_RELEASE(&sightings);
}

static tally walk_mazes(uint32_t first_seed, uint32_t count, uint32_t most_passes) {
    count = (uint32_t)test_seed_count(count);
    sl_view_options options = SL_VIEW_OPTIONS_INIT;
    options.most_depth = MOST_DEPTH;
    options.most_passes = most_passes;
    tally sum = {0};
    for (uint32_t seed = first_seed; seed < first_seed + count; seed++) {
        maze m = {.rooms = test_rooms_create(&options), .random = {seed}};
        m.corner = seed % 2 ? (sl_vec3){5000.3, -7000.1, 40} : (sl_vec3){0, 0, 0};
        build(&m);
        for (int frame = 0; frame < FRAMES_A_MAZE; frame++) {
            stir(&m);
            check_frame(&m, test_format("seed %u, frame %d", seed, frame), &sum);
            sum.overflows += sl_view_pass(m.rooms.view, most_passes + 1) != NULL;
        }
        SL_RELEASE(&m.doors);
        SL_RELEASE(&m.panes);
        test_rooms_release(&m.rooms);
    }
    return sum;
}

Test(maze, reports_all_that_rays_find_and_little_else, .timeout = 600) {
    tally sum = walk_mazes(1, 8, 1000);
    cr_log_info("%zu reported, %zu seen, %zu of them indirectly", sum.reported, sum.seen,
                sum.seen_indirectly);
    cr_expect_gt(sum.seen_indirectly, sum.seen / 10);
    cr_expect_lt((double)sum.reported, 1.6 * (double)sum.seen);
}

Test(maze, loses_nothing_behind_doors_when_the_passes_run_out, .timeout = 600) {
    cr_expect_gt(walk_mazes(100000, 3, 1).overflows, 5);
}
