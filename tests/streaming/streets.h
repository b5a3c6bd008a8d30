/// Finds places to stand and routes to walk, from a scene's triangles alone.
#ifndef SL_TESTS_STREAMING_STREETS_H
#define SL_TESTS_STREAMING_STREETS_H

#include "base/random.h"
#include "cli/points.h"

#include <sightline/scene.h>

typedef struct test_streets test_streets;

/// The scene must have ground.
test_streets *test_streets_map(const sl_scene *scene);
void test_streets_destroy(test_streets *streets);

/// An eye over open ground, with a building near by.
sl_vec3 test_street_point(const test_streets *streets, sl_random *random);

/// A route of at least `length_m` on the ground plan: straight runs, with sharp turns between.
/// The caller releases it.
sl_points test_street_route(const test_streets *streets, double length_m, sl_random *random);

/// Writes a points file, and returns its path.
const char *test_write_route(const char *name, const sl_points *route);

#endif
