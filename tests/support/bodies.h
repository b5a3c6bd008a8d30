/// Objects for a sorter, each with the triangles that its order can be checked against.
#ifndef SL_TESTS_BODIES_H
#define SL_TESTS_BODIES_H

#include "cli/points.h"

#include <sightline/layers.h>
#include <sightline/region.h>

typedef struct test_body {
    uint64_t id;
    sl_affine placement;
    sl_points corners; ///< Three to a triangle, before the placement.
    bool is_hull;      ///< The triangles are convex and wound alike, and enclose a solid.
    sl_shape *shape;
} test_body;

/// A zeroed one is empty.
typedef SL_ARRAY(test_body) test_bodies;

void test_push_triangle(sl_points *corners, sl_vec3 a, sl_vec3 b, sl_vec3 c);
void test_push_box(sl_points *corners, sl_box box);

/// A convex ball of radius 1, with its poles on Z and `2 * sides * rings` triangles.
void test_push_ball(sl_points *corners, int sides, int rings);

/// Takes `corners` over, and leaves it empty. The result lasts until `bodies` changes.
test_body *test_add_body(test_bodies *bodies, uint64_t id, sl_points *corners, bool is_hull);

/// Adds the set of the cell that holds `eye`. An id is the object's number.
void test_add_visible_bodies(test_bodies *bodies, const sl_scene *scene, sl_vec3 eye,
                             bool with_ground);

/// The last body takes its place.
void test_remove_body(test_bodies *bodies, size_t index);
void test_release_bodies(test_bodies *bodies);

/// These end the test if they fail.
sl_sorter *test_create_sorter(double contact_m);
const sl_order *test_sort_bodies(sl_sorter *sorter, const test_bodies *bodies, sl_vec3 eye);

#endif
