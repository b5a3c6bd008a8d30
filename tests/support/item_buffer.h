/// What a camera shows at the centre of each pixel, found by drawing every triangle in double
/// precision. It shares no code with core/view, which it is there to check.
#ifndef SL_TESTS_ITEM_BUFFER_H
#define SL_TESTS_ITEM_BUFFER_H

#include "base/array.h"

#include <sightline/scene.h>
#include <sightline/view.h>

#define TEST_NO_ITEM UINT32_MAX

/// Where a camera that has a `look` sends its rays. The centre of the top left pixel is at 0, 0.
typedef struct test_film {
    sl_vec3 right; ///< Of unit length, like the next two.
    sl_vec3 down;
    sl_vec3 look;
    double focal_px;
    sl_vec2 middle_px;
} test_film;

test_film test_film_of(const sl_camera *camera);

/// The step that takes a ray through `pixel` one metre deeper.
sl_vec3 test_film_ray(const test_film *film, sl_vec2 pixel);

typedef struct test_items test_items;

/// An empty picture. If the camera looks all round, its six faces lie one below the other.
test_items *test_items_create(const sl_camera *camera);

/// The same, sampled `offset_px` from the centres. A renderer may give a centre that lies on an
/// edge to either side, and a tiny offset decides which.
test_items *test_items_create_offset(const sl_camera *camera, sl_vec2 offset_px);
void test_items_destroy(test_items *items);

/// Draws both sides. What is not opaque is seen, and seen through.
void test_items_draw_triangle(test_items *items, uint32_t item, const sl_vec3 *corners,
                              bool is_opaque);
void test_items_draw_mesh(test_items *items, uint32_t item, const sl_vec3 *vertices,
                          const uint32_t *indices, size_t triangle_count,
                          const sl_affine *placement, bool is_opaque);

/// The item is the object's number.
void test_items_draw_object(test_items *items, const sl_scene *scene, uint32_t object);
void test_items_draw_scene(test_items *items, const sl_scene *scene);

size_t test_items_pixel_count(const test_items *items);

/// The nearest opaque item in each pixel, row by row from the top, or `TEST_NO_ITEM`.
const uint32_t *test_items_pixels(const test_items *items);

/// The depth of that item, or infinity.
double test_items_depth_m(const test_items *items, size_t pixel);

/// Replaces `seen` by the items that have a pixel, in rising order. Surfaces at the same depth are
/// all seen, as a renderer may show any of them.
void test_items_list(const test_items *items, sl_u32s *seen);

/// How many of `seen` a frame lacks. `first`, which may be NULL, takes one of them.
size_t test_count_missed(const sl_u32s *seen, const sl_frame *frame, uint32_t *first);

#endif
