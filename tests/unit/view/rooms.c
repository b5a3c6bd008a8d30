#include "rooms.h"

#include "geometry/affine.h"
#include "support/files.h"
#include "support/item_buffer.h"

/// What docs/portals.md says is not seen through a warp or a mirror.
static const double BLIND_SLAB_M = 1e-3;
static const double ROUNDING_M = 1e-8;

static const sl_vec3 OUTLINE[] = {{-0.5, 0, 0}, {0.5, 0, 0}, {0.5, 2, 0}, {-0.5, 2, 0}};
const sl_vec3 TEST_NOTCHED_OUTLINE[6] = {{-0.5, 1, 0}, {-0.5, 0, 0}, {0.5, 0, 0},
                                         {0.5, 2, 0},  {0, 2, 0},    {0, 1, 0}};

test_rooms test_rooms_create(const sl_view_options *options) {
    test_rooms rooms = {.world = sl_world_create()};
    TEST_REQUIRE(rooms.world, "out of memory");
    TEST_OK(sl_view_create(options, &rooms.view, &error));
    TEST_OK(sl_model_create_box((sl_box){{0, 0, 0}, {1, 1, 1}}, &rooms.cube, &error));
    return rooms;
}

void test_rooms_release(test_rooms *rooms) {
    sl_view_destroy(rooms->view);
    sl_world_destroy(rooms->world);
    sl_model_release(rooms->cube);
    SL_RELEASE(&rooms->blocks);
    SL_RELEASE(&rooms->openings);
}

static sl_affine placement_of(sl_box box) {
    return sl_affine_scaled(sl_affine_shift(box.min), sl_box_size(box));
}

uint32_t test_add_block(test_rooms *rooms, uint32_t zone, sl_box box) {
    sl_object_options options = SL_OBJECT_OPTIONS_INIT;
    options.zone = zone;
    options.id = rooms->blocks.count;
    options.test_model = options.occluder_model = rooms->cube;
    options.placement = placement_of(box);
    test_block block = {.box = box, .zone = zone};
    TEST_OK(sl_world_add(rooms->world, &options, &block.handle, &error));
    TEST_REQUIRE(SL_PUSH(&rooms->blocks, block), "out of memory");
    return (uint32_t)options.id;
}

uint32_t test_add_thing(test_rooms *rooms, uint32_t zone, sl_vec3 middle) {
    return test_add_block(rooms, zone, sl_box_grow((sl_box){middle, middle}, 0.1));
}

void test_move_block(test_rooms *rooms, uint32_t block, sl_box box) {
    sl_affine placement = placement_of(box);
    rooms->blocks.items[block].box = box;
    TEST_OK(sl_world_move(rooms->world, rooms->blocks.items[block].handle, &placement, &error));
}

sl_affine test_upright(sl_vec3 foot, double turn) {
    return (sl_affine){{sin(turn), -cos(turn), 0}, {0, 0, 1}, {-cos(turn), -sin(turn), 0}, foot};
}

sl_portal_options test_portal(sl_portal_kind kind, uint32_t zone, uint32_t next_zone,
                              sl_vec3 foot) {
    sl_portal_options options = SL_PORTAL_OPTIONS_INIT;
    options.kind = kind;
    options.zone = zone;
    options.next_zone = next_zone;
    options.corners = OUTLINE;
    options.corner_count = SL_LENGTH(OUTLINE);
    options.placement = test_upright(foot, 0);
    return options;
}

uint32_t test_add_opening(test_rooms *rooms, sl_portal_options options) {
    options.id = rooms->openings.count;
    test_opening opening = {.options = options};
    TEST_OK(sl_world_add_portal(rooms->world, &options, &opening.handle, &error));
    TEST_REQUIRE(SL_PUSH(&rooms->openings, opening), "out of memory");
    return (uint32_t)options.id;
}

void test_set_closed(test_rooms *rooms, uint32_t opening, bool is_closed) {
    rooms->openings.items[opening].is_closed = is_closed;
    TEST_OK(sl_world_set_portal_open(rooms->world, rooms->openings.items[opening].handle,
                                     !is_closed, &error));
}

sl_camera test_camera_at(uint32_t zone, sl_vec3 eye, sl_vec3 look) {
    sl_camera camera = SL_CAMERA_INIT;
    camera.zone = zone;
    camera.eye = eye;
    camera.look = look;
    camera.width = 320;
    camera.height = 180;
    return camera;
}

const sl_frame *test_cull_rooms(test_rooms *rooms, sl_camera camera) {
    const sl_frame *frame = NULL;
    TEST_OK(sl_view_cull(rooms->view, rooms->world, &camera, &frame, &error));
    return frame;
}

bool test_lists(const uint64_t *ids, size_t count, uint64_t id) {
    while (count > 0 && ids[count - 1] != id) {
        count--;
    }
    return count > 0;
}

bool test_reports_touch(const sl_view *view, uint64_t region, uint64_t object) {
    size_t i = 0;
    while (sl_view_influence(view, i) && sl_view_influence(view, i)->id != region) {
        i++;
    }
    const sl_frame_influence *found = sl_view_influence(view, i);
    return found && test_lists(found->objects, found->object_count, object);
}

/// Its points are origin + t step, from `start` on. Through any portal, t stays the depth.
typedef struct ray {
    sl_vec3 origin;
    sl_vec3 step;
    double start;
    double blind_until; ///< Nothing nearer is shown, but a wall there stops it.
    test_sighting sighting;
} ray;

typedef struct tracer {
    const test_rooms *rooms;
    uint32_t most_depth;
    test_sightings *sightings;
} tracer;

static sl_vec3 point_on(const ray *r, double t) {
    return sl_vec3_add(r->origin, sl_vec3_scale(r->step, t));
}

/// Where a ray first meets a block's surface: infinite if it does not, like the next.
static double meet_block(const ray *r, sl_vec3 slowness, const test_block *block) {
    sl_vec3 a = sl_vec3_sub(block->box.min, r->origin);
    sl_vec3 b = sl_vec3_sub(block->box.max, r->origin);
    a = (sl_vec3){a.x * slowness.x, a.y * slowness.y, a.z * slowness.z};
    b = (sl_vec3){b.x * slowness.x, b.y * slowness.y, b.z * slowness.z};
    double in = sl_max(sl_min(a.x, b.x), sl_max(sl_min(a.y, b.y), sl_min(a.z, b.z)));
    double out = sl_min(sl_max(a.x, b.x), sl_min(sl_max(a.y, b.y), sl_max(a.z, b.z)));
    double start = block->is_wall ? r->start : r->blind_until;
    return in > out || out <= start ? INFINITY : in > start ? in : out;
}

/// `own` is in the outline's coordinates.
static double meet_outline(const ray *own, const sl_portal_options *options) {
    double t = -own->origin.z / own->step.z;
    if (!(t > own->start)) {
        return INFINITY;
    }
    sl_vec3 at = point_on(own, t);
    bool is_inside = false;
    for (size_t i = 0; i < options->corner_count; i++) {
        sl_vec3 a = options->corners[i];
        sl_vec3 b = options->corners[(i + 1) % options->corner_count];
        is_inside ^=
            (a.y > at.y) != (b.y > at.y) && at.x < a.x + (b.x - a.x) * (at.y - a.y) / (b.y - a.y);
    }
    return is_inside ? t : INFINITY;
}

static ray mapped(ray r, const sl_affine *map) {
    r.origin = sl_affine_point(map, r.origin);
    r.step = sl_affine_direction(map, r.step);
    r.sighting.is_mirrored ^= sl_affine_mirrors(map);
    return r;
}

static ray in_outline(const ray *r, const sl_portal_options *options) {
    sl_affine to_own = sl_affine_inverse(&options->placement);
    return mapped(*r, &to_own);
}

/// Placements here keep an outline's Z square to it.
static ray leave(const ray *own, const sl_portal_options *options, double t) {
    sl_affine map = options->kind == SL_PORTAL_WARP
                        ? options->exit
                        : sl_affine_scaled(options->placement, (sl_vec3){1, 1, -1});
    ray next = mapped(*own, &map);
    double climb = fabs(sl_vec3_dot(next.step, sl_vec3_unit(map.z)));
    next.start = t + ROUNDING_M / climb;
    next.blind_until = sl_max(next.blind_until, t + BLIND_SLAB_M / climb);
    next.sighting.depth++;
    return next;
}

static void trace(const tracer *tr, ray r) {
    const test_rooms *rooms = tr->rooms;
    const sl_vec3 slowness = {1 / r.step.x, 1 / r.step.y, 1 / r.step.z};
    double end = INFINITY;
    for (uint32_t i = 0; i < rooms->blocks.count; i++) {
        double t = meet_block(&r, slowness, &rooms->blocks.items[i]);
        r.sighting.block = t < end ? i : r.sighting.block;
        end = sl_min(t, end);
    }
    const double tie = 1 + 1e-9; // A portal wins against the wall that it lies in.
    bool meets_block = isfinite(end);
    for (size_t i = 0; i < rooms->openings.count; i++) {
        const test_opening *opening = &rooms->openings.items[i];
        if (opening->options.kind == SL_PORTAL_DOOR ? opening->is_closed
                                                    : opening->options.is_opaque) {
            ray own = in_outline(&r, &opening->options);
            double t = meet_outline(&own, &opening->options);
            meets_block = meets_block && t > end * tie;
            end = sl_min(t, end);
        }
    }
    if (meets_block && end > r.blind_until) {
        r.sighting.point = point_on(&r, end);
        TEST_REQUIRE(SL_PUSH(tr->sightings, r.sighting), "out of memory");
    }
    for (size_t i = 0; i < rooms->openings.count && r.sighting.depth < tr->most_depth; i++) {
        const test_opening *opening = &rooms->openings.items[i];
        if (opening->options.kind != SL_PORTAL_DOOR && !opening->is_closed) {
            ray own = in_outline(&r, &opening->options);
            double t = meet_outline(&own, &opening->options);
            if (own.step.z < 0 && isfinite(t) && t <= end * tie) {
                trace(tr, leave(&own, &opening->options, t));
            }
        }
    }
}

void test_trace_rooms(const test_rooms *rooms, const sl_camera *camera, uint32_t most_depth,
                      test_sightings *sightings) {
    const tracer tr = {rooms, most_depth, sightings};
    const test_film film = test_film_of(camera);
    sightings->count = 0;
    for (uint32_t y = 0; y < camera->height; y++) {
        for (uint32_t x = 0; x < camera->width; x++) {
            sl_vec2 pixel = {x, y};
            trace(
                &tr,
                (ray){
                    camera->eye, test_film_ray(&film, pixel), 0, camera->near_m, {.pixel = pixel}});
        }
    }
}
