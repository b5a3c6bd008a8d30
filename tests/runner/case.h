/// Runs one test in the calling process, in place of Criterion's worker.
#ifndef SL_TESTS_CASE_H
#define SL_TESTS_CASE_H

#include <criterion/criterion.h>

typedef struct test_case {
    const struct criterion_suite *suite;
    const struct criterion_test *test;
} test_case;

/// In memory that the runner shares, so that it outlasts the test's process.
typedef struct test_outcome {
    bool has_ended; ///< Stays false if the code under test calls `exit`.
    bool has_failed;
    bool is_skipped;
} test_outcome;

/// The test's own or its suite's, or 0 for none. The process is killed when it is up.
double test_time_limit_s(test_case of);

/// Ends with `exit`, which is when LeakSanitizer looks.
_Noreturn void test_run_case(test_case chosen, test_outcome *shared);

#endif
