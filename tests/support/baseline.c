#include "support/baseline.h"

#include "base/clock.h"
#include "support/files.h"
#include "verify/check.h"

#include <math.h>

enum {
    RAYS = 1000000,
    EYE_TRIES = 16384
};

double test_run_baseline(const sl_tracer *tracer, sl_box cell, sl_random *random, sl_u32s *found) {
    sl_points eyes = {0};
    bool *is_found = calloc(sl_scene_get_info(sl_tracer_scene(tracer))->object_count, sizeof(bool));
    TEST_REQUIRE(is_found && sl_draw_eyes(tracer, SL_EYES_OF_SCENE, cell, EYE_TRIES, random, &eyes),
                 "out of memory");
    found->count = 0;
    double start_ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID);
    for (int i = 0; eyes.count > 0 && i < RAYS; i++) {
        sl_hit hit = sl_trace(tracer, sl_draw_ray(eyes.items, eyes.count, random), 0);
        if (isfinite(hit.distance_m) && !is_found[hit.object]) {
            is_found[hit.object] = true;
            TEST_REQUIRE(SL_PUSH(found, hit.object), "out of memory");
        }
    }
    double ms = sl_clock_ms(CLOCK_THREAD_CPUTIME_ID) - start_ms;
    free(is_found);
    SL_RELEASE(&eyes);
    return ms;
}
