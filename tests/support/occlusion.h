/// Which body covers which, by brute force. It shares no code with core/layers, which it is there
/// to check. B occludes A if a ray from the eye meets B, and A further on. Every hit counts.
#ifndef SL_TESTS_OCCLUSION_H
#define SL_TESTS_OCCLUSION_H

#include "base/random.h"
#include "support/bodies.h"

/// A body with the eye at the origin.
typedef struct test_outline {
    sl_points corners;
    sl_vec3 middle; ///< Of a ball that holds it.
    double radius_m;
    bool touches_eye;
    bool holds_eye; ///< It is solid, and every ray meets it at once.
} test_outline;

typedef SL_ARRAY(test_outline) test_outlines;

test_outlines test_outlines_from(const test_bodies *bodies, sl_vec3 eye);
void test_release_outlines(test_outlines *outlines);

/// Beyond doubt: by more than `contact_m`, and well inside the edges of two triangles.
bool test_surely_occludes(const test_outline *front, const test_outline *back, double contact_m);

/// Counts what only touches, what is edge-on or has no area, and what misses by a hair.
bool test_maybe_occludes(const test_outline *front, const test_outline *back);

/// The first and the last that a ray meets of a body.
typedef struct test_span {
    double near_m;
    double far_m;
} test_span;

/// `direction` is of unit length. Returns false on a miss, or if the ray only grazes.
bool test_find_span(const test_outline *outline, sl_vec3 direction, test_span *span);

/// Towards a point of some triangle, most often near its edge, where a slight overlap would be.
sl_vec3 test_aim_at(const test_outline *outline, sl_random *random);

#endif
