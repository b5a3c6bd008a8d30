#include "support/process.h"

#include "support/files.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    EXIT_NOT_STARTED = 127,
    EXIT_SIGNAL_BASE = 128
};

test_process test_start(const char *const *arguments) {
    static int started;
    started++;
    test_process process = {.out_path = test_write_text(test_format("%d.out", started), ""),
                            .err_path = test_write_text(test_format("%d.err", started), "")};
    process.id = fork();
    TEST_REQUIRE(process.id >= 0, "cannot start %s", arguments[0]);
    if (process.id == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
        dup2(open(process.out_path, O_WRONLY | O_CLOEXEC), STDOUT_FILENO);
        dup2(open(process.err_path, O_WRONLY | O_CLOEXEC), STDERR_FILENO);
        execv(arguments[0], (char *const *)arguments);
        _exit(EXIT_NOT_STARTED);
    }
    return process;
}

static double seconds(struct timeval time) {
    return (double)time.tv_sec + (double)time.tv_usec * 1e-6;
}

test_result test_wait(test_process process) {
    int status = 0;
    struct rusage usage;
    TEST_REQUIRE(wait4(process.id, &status, 0, &usage) == process.id, "cannot wait for a process");
    return (test_result){
        .status = WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_SIGNAL_BASE + WTERMSIG(status),
        .out = test_read_file(process.out_path, NULL),
        .err = test_read_file(process.err_path, NULL),
        .peak_memory_kb = usage.ru_maxrss,
        .cpu_s = seconds(usage.ru_utime) + seconds(usage.ru_stime),
    };
}
