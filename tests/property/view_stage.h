/// A world that keeps its triangles, so that its frames can be held against an item buffer.
#ifndef SL_TESTS_VIEW_STAGE_H
#define SL_TESTS_VIEW_STAGE_H

#include "property/view_meshes.h"
#include "support/item_buffer.h"

/// Which models an object is given.
typedef enum test_role {
    TEST_SOLID,       ///< Its mesh is both.
    TEST_GLAZED,      ///< Only the first half of its triangles is opaque, and occludes.
    TEST_BOXED,       ///< It is tested by its bounds.
    TEST_SEE_THROUGH, ///< It has no occluder.
    TEST_ROLES
} test_role;

/// Its id is its index.
typedef struct test_prop {
    test_mesh mesh;
    size_t opaque_triangles;
    sl_affine placement;
    uint32_t parent;  ///< Or `TEST_NO_ITEM`.
    sl_handle handle; ///< Zero once it is removed.
} test_prop;

typedef struct test_stage {
    uint64_t seed;
    sl_random random;
    sl_world *world;
    sl_view *view;
    SL_ARRAY(test_prop) props;
    size_t frames; ///< That were checked, and the sums of the next three over them.
    size_t present;
    size_t visible;
    size_t reported;
} test_stage;

/// The seed also chooses the view's instruction set. `options` may be NULL.
test_stage test_open_stage(uint64_t seed, const sl_view_options *options);
void test_close_stage(test_stage *t);

/// Takes over the mesh, and returns the id.
uint32_t test_add_prop(test_stage *t, test_mesh mesh, sl_affine placement, test_role role,
                       uint32_t parent);
void test_move_prop(test_stage *t, uint32_t id, sl_affine placement);
void test_remove_prop(test_stage *t, uint32_t id);

/// The caller destroys it.
test_items *test_draw_props(const test_stage *t, const sl_camera *camera, sl_vec2 offset_px);

const sl_frame *test_cull(test_stage *t, const sl_camera *camera);

/// Culls a frame, and expects it to hold all that shows a hair to one side of the pixels' centres.
/// Each call takes another side. The occlusion map must nowhere be nearer than the truth.
void test_check_frame(test_stage *t, const sl_camera *camera);

/// Checks a frame with specks in it, each far smaller than a pixel and only just in view.
void test_check_specks(test_stage *t, const sl_camera *camera);

#endif
