/// Seeded worlds that are meant to catch a sorter out.
#ifndef SL_TESTS_LAYERS_STAGE_H
#define SL_TESTS_LAYERS_STAGE_H

#include "base/random.h"
#include "support/bodies.h"

typedef enum test_layout {
    TEST_SCATTERED, ///< At any angle, sheared, mirrored or flattened.
    TEST_STICKS,    ///< Long and thin, so that they overlap in rings.
    TEST_NESTED,    ///< Inside each other, and often round the eye.
    /// On whole metres, so that faces touch and the eye is in their planes, or on them.
    TEST_LATTICE,
    TEST_LAYOUT_COUNT
} test_layout;

typedef struct test_layers_stage {
    test_layout layout;
    sl_random random;
    sl_vec3 middle; ///< By seed, the origin or as far from it as a place on the Earth.
    sl_vec3 eye;
    test_bodies bodies;
} test_layers_stage;

/// The caller releases the bodies.
test_layers_stage test_set_layers_stage(test_layout layout, uint64_t seed);

/// Most often things move a little, or only the eye does. They also jump, come, go, take another's
/// id and change places in the list.
void test_change_layers_stage(test_layers_stage *stage);

#endif
