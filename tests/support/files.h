/// Scratch files and real data for tests and benchmarks.
#ifndef SL_TESTS_FILES_H
#define SL_TESTS_FILES_H

#include <sightline/base.h>

/// Ends the test or benchmark with a message if `condition` is false. For set-up, and for programs
/// that do not use Criterion.
#define TEST_REQUIRE(condition, ...) ((condition) ? (void)0 : test_abort(__VA_ARGS__))
_Noreturn void test_abort(const char *format, ...) __attribute__((format(printf, 1, 2)));

/// The same for a library call, which is given `&error`.
#define TEST_OK(call)                                                                              \
    do {                                                                                           \
        sl_error error;                                                                            \
        TEST_REQUIRE((call) == SL_OK, "%s", error.message);                                        \
    } while (0)

/// Formats a string that lasts until the process ends.
const char *test_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

/// A path in this process's scratch folder, which is removed when the process ends.
const char *test_path(const char *name);

/// Writes a scratch file, and returns its path.
const char *test_write_file(const char *name, const void *bytes, size_t size);
const char *test_write_text(const char *name, const char *text);

/// A file's bytes with a zero after them, lasting until the process ends. `size` may be NULL.
char *test_read_file(const char *path, size_t *size);

/// The path of a real data file under $SIGHTLINE_DATA, or NULL if it is absent.
const char *test_data_path(const char *name);

#endif
