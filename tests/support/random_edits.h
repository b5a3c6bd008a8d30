/// Seeded edits, made near given places so that they matter to those who stand there.
#ifndef SL_TESTS_RANDOM_EDITS_H
#define SL_TESTS_RANDOM_EDITS_H

#include "base/random.h"
#include "cli/points.h"

#include <sightline/edit.h>

enum {
    TEST_MODEL_COUNT = 5
};

typedef struct test_editor {
    sl_random random;
    const sl_points *eyes; ///< Edits fall round these.
    double radius_m;
    double size_m; ///< About that of what is added.
    sl_scene *models[TEST_MODEL_COUNT];
    double last_ms; ///< The processor time of the last edit.
} test_editor;

/// Opens a model of one closed box.
sl_scene *test_box_model(sl_box box);

test_editor test_editor_begin(uint64_t seed, const sl_points *eyes, double radius_m, double size_m);
void test_editor_end(test_editor *editor);

/// Gives the next revision. It removes, moves, undoes, or adds something that may be glass, open,
/// mirrored, sunken, afloat, in the way of something else or far outside the scene.
sl_scene *test_edit_at_random(test_editor *editor, const sl_scene *scene);

#endif
