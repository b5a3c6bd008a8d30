/// The test scene of Aila's thesis on Umbra: randomly turned and scaled boxes.
///
/// There is one box to 64 cubic metres, with sides of 0.5 to 3.5 m, so a ray goes 11 m on average.
/// They fill a ball about the origin: 30,000 reach 77 m. A cloud is the core of any larger one with
/// the same seed, so the two can be compared view for view.
#ifndef SL_TESTS_BOX_CLOUD_H
#define SL_TESTS_BOX_CLOUD_H

#include "base/random.h"
#include "support/item_buffer.h"

enum {
    TEST_CUBE_TRIANGLES = 12
};

/// A metre a side, about the origin, and counter-clockwise from outside.
extern const sl_vec3 TEST_CUBE_VERTICES[8];
extern const uint32_t TEST_CUBE_INDICES[3 * TEST_CUBE_TRIANGLES];

/// Placements of that cube. A box's item or id is its index. The caller releases it.
typedef SL_ARRAY(sl_affine) test_cloud;

test_cloud test_make_cloud(uint64_t seed, size_t count);

/// Whether `eye` is outside every box, by half a metre.
bool test_cloud_has_room(const test_cloud *cloud, sl_vec3 eye);

/// A point that has room, within 8 m of the middle along each axis.
sl_vec3 test_cloud_eye(const test_cloud *cloud, sl_random *random);

void test_items_draw_cloud(test_items *items, const test_cloud *cloud);

/// Any direction, or any turn about the origin, with equal chance.
sl_vec3 test_random_direction(sl_random *random);
sl_affine test_random_turn(sl_random *random);

#endif
