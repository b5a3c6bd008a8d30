// Runs a Criterion program's tests, each in a fork of this process. Criterion's own runner executes
// the program anew for each, and loading its 70 libraries takes longer than most tests do.
// It takes Criterion's --filter, --jobs, --list and --verbose, and passes over the tests that match
// $SIGHTLINE_LEAVE_OUT.
#include "base/clock.h"
#include "case.h"

#include <criterion/options.h>

#include <fnmatch.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MOST_JOBS = 64
};

typedef struct job {
    pid_t process; ///< 0 when free.
    test_case running;
    double start_s;
} job;

typedef struct runner {
    job jobs[MOST_JOBS];
    test_outcome *outcomes; ///< One for each job.
    size_t busy;
    size_t passed;
    size_t failed;
    size_t skipped;
} runner;

static void require(bool condition, const char *call) {
    if (!condition) {
        perror(call);
        exit(EXIT_FAILURE);
    }
}

static double now_s(void) {
    return sl_clock_ms(CLOCK_MONOTONIC) / 1e3;
}

static void start(runner *self, test_case next) {
    size_t slot = 0;
    while (self->jobs[slot].process != 0) {
        slot++;
    }
    self->outcomes[slot] = (test_outcome){0};
    const double start_s = now_s();
    const pid_t process = fork();
    require(process >= 0, "fork");
    if (process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        test_run_case(next, &self->outcomes[slot]);
    }
    self->jobs[slot] = (job){process, next, start_s};
    self->busy++;
}

/// NULL if the test passed or was skipped.
static const char *fault_of(const job *done, test_outcome outcome, int status) {
    if (WIFSIGNALED(status)) {
        const double limit_s = test_time_limit_s(done->running);
        const bool is_late = limit_s > 0 && now_s() - done->start_s >= limit_s;
        return is_late ? "out of time" : strsignal(WTERMSIG(status));
    }
    if (outcome.has_failed) {
        return "an assertion failed";
    }
    if (!outcome.has_ended) {
        return "it exited before its end";
    }
    return WEXITSTATUS(status) == 0 ? NULL : "it failed on exit, as after a leak";
}

static double seconds(struct timeval time) {
    return (double)time.tv_sec + (double)time.tv_usec * 1e-6;
}

static void finish_one(runner *self) {
    int status = 0;
    struct rusage usage;
    const pid_t process = wait4(-1, &status, 0, &usage);
    require(process > 0, "wait4");
    for (size_t slot = 0; slot < MOST_JOBS; slot++) {
        job *done = &self->jobs[slot];
        if (done->process != process) {
            continue;
        }
        const char *name = done->running.test->data->identifier_;
        const char *fault = fault_of(done, self->outcomes[slot], status);
        if (fault) {
            self->failed++;
            fprintf(stderr, "[FAIL] %s: %s\n", name, fault);
        } else if (self->outcomes[slot].is_skipped) {
            self->skipped++;
        } else {
            self->passed++;
            if (criterion_options.logging_threshold == CRITERION_INFO) {
                fprintf(stderr, "[PASS] %s: %.2f s, %.2f s of CPU\n", name, now_s() - done->start_s,
                        seconds(usage.ru_utime) + seconds(usage.ru_stime));
            }
        }
        done->process = 0;
        self->busy--;
    }
}

static void run_suite(runner *self, const struct criterion_suite_set *suite, size_t jobs) {
    const char *filter = criterion_options.pattern ? criterion_options.pattern : "*";
    const char *left_out = getenv("SIGHTLINE_LEAVE_OUT");
    const struct criterion_test *test = NULL;
    FOREACH_SET(test, suite->tests) {
        const char *name = test->data->identifier_;
        if (fnmatch(filter, name, FNM_EXTMATCH) == 0 &&
            !(left_out && fnmatch(left_out, name, FNM_EXTMATCH) == 0)) {
            start(self, (test_case){&suite->suite, test});
        }
        while (self->busy >= jobs) {
            finish_one(self);
        }
    }
}

static bool run_all(const struct criterion_test_set *tests) {
    runner self = {.outcomes = mmap(NULL, MOST_JOBS * sizeof(test_outcome), PROT_READ | PROT_WRITE,
                                    MAP_SHARED | MAP_ANONYMOUS, -1, 0)};
    require(self.outcomes != MAP_FAILED, "mmap");
    const size_t jobs =
        criterion_options.jobs ? criterion_options.jobs : (size_t)sysconf(_SC_NPROCESSORS_ONLN);
    const struct criterion_suite_set *suite = NULL;
    FOREACH_SET(suite, tests->suites) {
        if (suite->tests) {
            run_suite(&self, suite, jobs < MOST_JOBS ? jobs : MOST_JOBS);
        }
    }
    while (self.busy > 0) {
        finish_one(&self);
    }
    fprintf(stderr, "[====] %zu passed, %zu failed, %zu skipped\n", self.passed, self.failed,
            self.skipped);
    return self.failed == 0 && self.passed + self.skipped > 0;
}

int main(int argc, char **argv) {
    struct criterion_test_set *tests = criterion_initialize();
    const bool ok = !criterion_handle_args(argc, argv, true) || run_all(tests);
    criterion_finalize(tests);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
