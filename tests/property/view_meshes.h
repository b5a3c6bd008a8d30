/// Seeded meshes that are meant to catch an occlusion map out.
#ifndef SL_TESTS_VIEW_MESHES_H
#define SL_TESTS_VIEW_MESHES_H

#include "base/array.h"
#include "base/random.h"
#include "cli/points.h"

typedef struct test_mesh {
    sl_points vertices;
    sl_u32s indices;
} test_mesh;

typedef enum test_mesh_kind {
    TEST_MESH_CUBE,
    TEST_MESH_SHEET,   ///< A flat grid in X and Y, whose corners are multiples of an eighth.
    TEST_MESH_LATTICE, ///< Triangles among 27 points: coplanar, crossing, and many to an edge.
    TEST_MESH_HILLS,   ///< The grid again, with heights of a nanometre to a metre.
    TEST_MESH_FOLDS,   ///< A flat grid that doubles back over itself.
    TEST_MESH_FAN,     ///< Flat or conical, and once, twice or part of the way round.
    TEST_MESH_BALL,    ///< Closed, and convex or dented.
    TEST_MESH_RING,    ///< Closed, with a hole through it.
    TEST_MESH_SOUP,
    TEST_MESH_SLIVERS,
    TEST_MESH_KINDS,
    /// The kinds before this have no corners but multiples of an eighth.
    TEST_MESH_SQUARE_KINDS = TEST_MESH_HILLS
} test_mesh_kind;

/// About a metre across, round the origin.
test_mesh test_make_mesh(test_mesh_kind kind, sl_random *random);

/// May flip, drop, repeat or unweld some of the triangles. At least one is left.
void test_spoil_mesh(test_mesh *mesh, sl_random *random);

void test_add_triangle(test_mesh *mesh, sl_vec3 a, sl_vec3 b, sl_vec3 c);

/// Each power of ten between the two is as likely as another.
double test_random_scale(sl_random *random, double low, double high);

#endif
