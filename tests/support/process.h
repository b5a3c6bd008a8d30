/// Runs the project's programs as a user would.
#ifndef SL_TESTS_PROCESS_H
#define SL_TESTS_PROCESS_H

#include <sys/types.h>

#define TEST_SIGHTLINE (SL_BINARY_DIR "/sightline")
#define TEST_SIGHTLINE_CLIENT (SL_BINARY_DIR "/sightline-client")

typedef struct test_process {
    pid_t id;
    const char *out_path; ///< Scratch files that take standard output and standard error.
    const char *err_path;
} test_process;

typedef struct test_result {
    int status; ///< The exit status, or 128 plus the signal that ended it.
    const char *out;
    const char *err;
    long peak_memory_kb;
    double cpu_s;
} test_result;

/// `arguments` starts with the program's path and ends with NULL. The process dies with the test.
test_process test_start(const char *const *arguments);
test_result test_wait(test_process process);

#define TEST_START(...) test_start((const char *const[]){__VA_ARGS__, NULL})
#define TEST_RUN(...) test_wait(TEST_START(__VA_ARGS__))

#endif
