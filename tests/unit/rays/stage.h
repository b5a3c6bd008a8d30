/// Small scenes of flat sheets, with no ground, and a tracer for them.
#ifndef SL_TESTS_STAGE_H
#define SL_TESTS_STAGE_H

#include "scene/builder.h"
#include "verify/tracer.h"

/// A zeroed one is empty.
typedef struct test_stage {
    sl_builder *builder;
    bool glass; ///< Whether what is added next is transparent.

    // Set by `test_stage_open`.
    sl_scene *scene;
    sl_tracer *tracer;
} test_stage;

/// Adds a four-sided feature. Its corners run counter-clockwise about its front.
void test_stage_sheet(test_stage *stage, const char *id, const sl_vec3 *corners);

/// Adds the faces of a box as one feature. They face out, or in if `is_room`.
void test_stage_box(test_stage *stage, const char *id, sl_box box, bool is_room);

/// Writes the scene, with cubic cells and the usual smallest gap, and opens it.
void test_stage_open(test_stage *stage);
void test_stage_close(test_stage *stage);

#endif
