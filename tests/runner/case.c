// Criterion's macros call these functions. The library's own would report to its runner.
#include "case.h"

#include <criterion/abort.h>
#include <criterion/logging.h>

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef void (*step)(void);

static test_case current;
static test_outcome *outcome;

static struct criterion_test_extra_data suite_settings(test_case of) {
    return of.suite->data ? *of.suite->data : (struct criterion_test_extra_data){0};
}

double test_time_limit_s(test_case of) {
    return of.test->data->timeout > 0 ? of.test->data->timeout : suite_settings(of).timeout;
}

static void run_step(step optional) {
    if (optional) {
        optional();
    }
}

/// An assertion that fails while tearing down comes here a second time.
static _Noreturn void end_case(void) {
    static bool is_ending;
    if (!is_ending) {
        is_ending = true;
        run_step(current.test->data->fini);
        run_step(suite_settings(current).fini);
    }
    outcome->has_ended = true;
    exit(EXIT_SUCCESS);
}

static void limit_time(double limit_s) {
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
    const time_t whole_s = (time_t)limit_s;
    const struct itimerspec limit = {
        .it_value = {whole_s, (long)((limit_s - (double)whole_s) * 1e9)}};
    timer_t timer = NULL;
    if (timer_create(CLOCK_MONOTONIC, &event, &timer) != 0 ||
        timer_settime(timer, 0, &limit, NULL) != 0) {
        perror("cannot set the time limit");
        abort();
    }
}

void test_run_case(test_case chosen, test_outcome *shared) {
    current = chosen;
    outcome = shared;
    limit_time(test_time_limit_s(chosen));
    chosen.test->test();
    end_case();
}

void criterion_internal_test_setup(void) {
    run_step(suite_settings(current).init);
    run_step(current.test->data->init);
}

void criterion_internal_test_main(step fn) {
    fn();
}

void criterion_internal_test_teardown(void) {
    end_case();
}

void criterion_abort_test(void) {
    end_case();
}

void criterion_send_assert(struct criterion_assert_stats *stats) {
    if (!stats->passed) {
        outcome->has_failed = true;
        fprintf(stderr, "[----] %s:%u: %s: %s\n", stats->file, stats->line, current.test->name,
                stats->message ? stats->message : "failed");
    }
}

__attribute__((format(printf, 2, 0))) static void say(const char *tag, const char *format,
                                                      va_list arguments) {
    char text[BUFSIZ];
    vsnprintf(text, sizeof text, format, arguments);
    fprintf(stderr, "[%s] %s: %s\n", tag, current.test->data->identifier_, text);
}

__attribute__((format(printf, 1, 2))) void criterion_skip_test(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say("SKIP", format, arguments);
    va_end(arguments);
    outcome->is_skipped = true;
    end_case();
}

void cr_log(enum criterion_severity severity, const char *msg, ...) {
    va_list arguments;
    va_start(arguments, msg);
    say(severity == CR_LOG_INFO ? "----" : "WARN", msg, arguments);
    va_end(arguments);
}
