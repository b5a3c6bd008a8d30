/// Builds small scenes out of shapes whose visibility can be worked out by hand.
#ifndef SL_TESTS_SHAPES_H
#define SL_TESTS_SHAPES_H

#include "base/array.h"
#include "base/random.h"
#include "scene/builder.h"

/// The cross-section of a shape, in its X and Z. It runs along Y.
typedef enum test_profile {
    TEST_BOX,
    TEST_GABLE,    ///< The eaves are at half the height.
    TEST_ARCADE,   ///< A way through the middle third, to half the height.
    TEST_MUSHROOM, ///< The middle third stands on the ground, and the top half overhangs.
} test_profile;

enum {
    TEST_FLIPPED = 1 << 0,
    TEST_SOME_FLIPPED = 1 << 1,
    TEST_NO_FLOOR = 1 << 2,
    TEST_NO_ROOF = 1 << 3,
    TEST_NO_FRONT = 1 << 4,
    TEST_GLASS = 1 << 5,
    TEST_GLASS_ENDS = 1 << 6,
    TEST_T_JUNCTION = 1 << 7, ///< One face has a vertex in the middle of an edge.
    TEST_FLAP = 1 << 8,       ///< A single sheet sticks out from one wall.
};

typedef struct test_shape {
    const char *id; ///< NULL makes it another part of the shape before it.
    sl_box box;
    test_profile profile;
    unsigned faults;
    double turn; ///< In radians, about the box's lowest corner.
} test_shape;

/// A zeroed one is empty.
typedef struct test_draft {
    sl_builder *builder;
    sl_solver_kind solver;
    sl_kind kind;
    const char *id;
    SL_ARRAY(sl_vec3) vertices;
    sl_u32s indices;
    sl_u32s materials;
} test_draft;

void test_add_shape(test_draft *draft, test_shape shape);

/// For features that are made face by face.
void test_begin_feature(test_draft *draft, const char *id, sl_kind kind);
void test_add_quad(test_draft *draft, const sl_vec3 *corners);

/// Adds a grid of `steps` squares a side over `area`. A square with a NaN corner is left out.
void test_add_ground(test_draft *draft, sl_box area, int steps,
                     double (*height)(const void *context, double x, double y),
                     const void *context);
void test_add_level_ground(test_draft *draft, sl_box area);

/// Adds a building on a star-shaped footprint, whose corners run counter-clockwise about `middle`.
void test_add_star(test_draft *draft, sl_vec2 middle, const sl_vec2 *corners, size_t count,
                   double base_z, double top_z);

/// Does what an import does about the ground, and returns whether it made one.
bool test_settle_ground(test_draft *draft, bool may_make_ground);

/// Writes the scene to a new scratch file, and returns its path.
const char *test_write_scene(test_draft *draft, double smallest_gap_m);

/// The first object of the feature with this id.
uint32_t test_object_of(const sl_scene *scene, const char *id);

#endif
