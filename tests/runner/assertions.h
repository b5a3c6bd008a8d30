/// Included before every file of a Criterion suite. Criterion expands each assertion to the whole
/// of its reporting, with a branch for `--full-stats` that doubles the paths that the linter must
/// follow. Here a failure is one call, with the same message.
#ifndef SL_TESTS_ASSERTIONS_H
#define SL_TESTS_ASSERTIONS_H

// Like the macro that it replaces, this relies on empty variable arguments.
#pragma GCC system_header

#include <criterion/criterion.h>

/// Frees `default_message`. `format` starts with one spare character, so that it is never empty.
__attribute__((format(printf, 4, 5))) void test_report_failure(const char *file, unsigned line,
                                                               char *default_message,
                                                               const char *format, ...);

#define TEST_REPORT_FAILURE(...)                                                                   \
    test_report_failure(__FILE__, __LINE__, CR_TRANSLATE_DEF_MSG_(__VA_ARGS__),                    \
                        "x" CR_VA_TAIL(CR_VA_TAIL(__VA_ARGS__)))

#undef cr_assert_impl
#define cr_assert_impl(Fail, Condition, ...)                                                       \
    do {                                                                                           \
        if (!(Condition)) {                                                                        \
            TEST_REPORT_FAILURE(CR_VA_TAIL(__VA_ARGS__));                                          \
            Fail();                                                                                \
        }                                                                                          \
    } while (0)

#endif
