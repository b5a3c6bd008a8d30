/// Worlds of boxes and portals, built with the public calls, and a ray tracer to judge them by.
///
/// The tracer knows nothing of zones or open doors: all boxes share one space, where walls have
/// real holes. It shares no code with core/view.
#ifndef SL_TESTS_ROOMS_H
#define SL_TESTS_ROOMS_H

#include "base/array.h"

#include <sightline/influence.h>
#include <sightline/portal.h>
#include <sightline/view.h>

typedef struct test_block {
    sl_box box;
    uint32_t zone;
    sl_handle handle;
    bool is_wall; ///< It stops a ray even where a near or clip plane cuts it.
} test_block;

typedef struct test_opening {
    sl_portal_options options; ///< Its corners must last.
    sl_handle handle;
    bool is_closed;
} test_opening;

/// A block's id is its index, and so is an opening's.
typedef struct test_rooms {
    sl_world *world;
    sl_view *view;
    sl_model *cube;
    SL_ARRAY(test_block) blocks;
    SL_ARRAY(test_opening) openings;
} test_rooms;

/// `options` may be NULL.
test_rooms test_rooms_create(const sl_view_options *options);
void test_rooms_release(test_rooms *rooms);

uint32_t test_add_block(test_rooms *rooms, uint32_t zone, sl_box box);
/// A small block.
uint32_t test_add_thing(test_rooms *rooms, uint32_t zone, sl_vec3 middle);
void test_move_block(test_rooms *rooms, uint32_t block, sl_box box);

/// Stands an outline upright, with its origin at `foot`. It faces -X, turned left by `turn`.
sl_affine test_upright(sl_vec3 foot, double turn);

/// A portal a metre wide and two high, with its origin in the middle of its sill, facing -X.
sl_portal_options test_portal(sl_portal_kind kind, uint32_t zone, uint32_t next_zone, sl_vec3 foot);
/// Its origin and bounds are the same, but the half to the left of the top half is missing.
extern const sl_vec3 TEST_NOTCHED_OUTLINE[6];

uint32_t test_add_opening(test_rooms *rooms, sl_portal_options options);
void test_set_closed(test_rooms *rooms, uint32_t opening, bool is_closed);

sl_camera test_camera_at(uint32_t zone, sl_vec3 eye, sl_vec3 look);
const sl_frame *test_cull_rooms(test_rooms *rooms, sl_camera camera);
bool test_lists(const uint64_t *ids, size_t count, uint64_t id);

bool test_reports_touch(const sl_view *view, uint64_t region, uint64_t object);

static inline bool test_shows(const sl_frame *frame, uint64_t id) {
    return test_lists(frame->objects, frame->object_count, id);
}

typedef struct test_sighting {
    sl_vec2 pixel;
    uint32_t block;
    sl_vec3 point;
    uint32_t depth; ///< The warps and mirrors on the way.
    bool is_mirrored;
} test_sighting;

typedef SL_ARRAY(test_sighting) test_sightings;

/// Sets `sightings` to all that the pixels show, through at most `most_depth` warps and mirrors.
void test_trace_rooms(const test_rooms *rooms, const sl_camera *camera, uint32_t most_depth,
                      test_sightings *sightings);

#endif
