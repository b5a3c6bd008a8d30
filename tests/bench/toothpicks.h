/// Snyder and Lengyel's tumbling toothpicks: thin ellipsoids that bounce in a cube and pass through
/// each other, while the eye goes round it. More of them are smaller, which keeps their density.
#ifndef SL_TESTS_TOOTHPICKS_H
#define SL_TESTS_TOOTHPICKS_H

#include "support/bodies.h"

typedef struct test_toothpicks {
    test_bodies model; ///< One ball, which each placement stretches.
    SL_ARRAY(sl_placed_shape) objects;
    SL_ARRAY(sl_affine) steps; ///< How each turns about its middle in one frame, and how it moves.
    sl_vec3 eye;
    double orbit_rad;
    double speed;
    double end_travel; ///< The mean way that an end has gone, in sides of the cube.
} test_toothpicks;

/// `speed` is 1 for the paper's.
test_toothpicks test_make_toothpicks(size_t count, bool are_hulls, double speed, uint64_t seed);
void test_advance_toothpicks(test_toothpicks *toothpicks);
void test_release_toothpicks(test_toothpicks *toothpicks);

#endif
