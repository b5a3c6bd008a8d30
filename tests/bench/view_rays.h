/// An item buffer traced with Embree, as quickly as it can be: what culling is measured against.
#ifndef SL_TESTS_VIEW_RAYS_H
#define SL_TESTS_VIEW_RAYS_H

#include <sightline/scene.h>
#include <sightline/view.h>

typedef enum test_ray_method {
    TEST_SINGLE_RAYS,
    TEST_PACKETS, ///< Of 4 by 4 pixels.
    TEST_STREAMS, ///< Of 16 such packets.
    TEST_RAY_METHODS
} test_ray_method;

typedef struct test_rays test_rays;

/// Builds Embree's best hierarchy over all the triangles, which it takes as opaque.
test_rays *test_rays_create(const sl_scene *scene);
void test_rays_destroy(test_rays *rays);

/// Traces a ray for each pixel, and returns how many objects they met. The picture's sides must be
/// multiples of 16.
size_t test_rays_count_seen(test_rays *rays, const sl_camera *camera, test_ray_method method);

#endif
