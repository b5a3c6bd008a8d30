/// The ray baseline that solvers are measured against: a million blind Embree rays from a cell.
#ifndef SL_TESTS_BASELINE_H
#define SL_TESTS_BASELINE_H

#include "base/random.h"
#include "verify/tracer.h"

/// Replaces `found` by the objects that the rays meet first, and returns the thread's time in
/// milliseconds. Only drawing and tracing the rays is timed, not finding the eyes.
double test_run_baseline(const sl_tracer *tracer, sl_box cell, sl_random *random, sl_u32s *found);

#endif
