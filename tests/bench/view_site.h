/// Worlds for the benchmark of from-point culling, and ways through them.
#ifndef SL_TESTS_VIEW_SITE_H
#define SL_TESTS_VIEW_SITE_H

#include "support/box_cloud.h"
#include "verify/tracer.h"

enum {
    TEST_FRAMES_A_SECOND = 60,
    /// Cameras come in runs of this many: one walk, or as many cuts.
    TEST_RUN_FRAMES = 120
};

typedef struct test_mover {
    uint32_t box;
    sl_handle handle;
    sl_affine step; ///< How it turns about its middle in one frame, and how far that goes.
} test_mover;

/// A scene, or else a cloud of boxes.
typedef struct test_site {
    const char *name;
    sl_world *world;
    sl_scene *scene;
    sl_tracer *tracer;
    test_cloud cloud;
    double radius_m;
    SL_ARRAY(test_mover) movers;
} test_site;

typedef SL_ARRAY(sl_camera) test_cameras;

/// Takes what `test_city_path` does, or "boxes-COUNT", or "moving-COUNT" for the same cloud with a
/// tenth of it in flight. Returns false if the data is absent.
bool test_site_open(test_site *site, const char *name);
void test_site_close(test_site *site);

/// Works out where the movers are in the next frame. The world is not told.
void test_site_advance(test_site *site);

/// Replaces `seen` by the objects that have a pixel in an item buffer.
void test_site_list_seen(const test_site *site, const sl_camera *camera, sl_u32s *seen);

/// Each frame is at a new place, and faces a new way.
test_cameras test_site_cuts(const test_site *site, size_t runs, uint64_t seed);

/// Each run is a walk from a new place, by someone who looks about and turns from what is ahead.
test_cameras test_site_walks(const test_site *site, size_t runs, uint64_t seed);

#endif
