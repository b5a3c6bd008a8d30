#include "import/assimp/isolate.h"
#include "imported.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static sl_u32s numbers;
static sl_error failure;

static bool cancel(void *context, const sl_import_progress *progress) {
    (void)context, (void)progress;
    return false;
}

static sl_status isolate(sl_status (*run)(void *, sl_error *), const void *context, bool cancels) {
    sl_import_options options = plain_options();
    options.on_progress = cancels ? cancel : NULL;
    sl_report report = {.options = &options};
    sl_isolated_work work = {run, (void *)context, &(sl_parcel)SL_PARCEL(&numbers), 1, 1, 64 << 20};
    sl_status status = sl_run_isolated(&work, &report, &failure);
    cr_assert(waitpid(-1, NULL, WNOHANG) < 0 && errno == ECHILD, "a child is left");
    return status;
}

static sl_status count_up(void *context, sl_error *error) {
    (void)context, (void)error;
    for (uint32_t i = 0; i < 100000 && SL_PUSH(&numbers, i); i++) {
    }
    return SL_OK;
}

Test(isolate, arrays_larger_than_a_pipe_come_back_even_if_the_caller_ignores_children) {
    signal(SIGCHLD, SIG_IGN);
    cr_assert_eq(isolate(count_up, NULL, false), SL_OK);
    cr_assert(numbers.count == 100000 && numbers.items[99999] == 99999);
    SL_RELEASE(&numbers);
}

static sl_status crash(void *context, sl_error *error) {
    (void)context, (void)error;
    raise(SIGSEGV);
    return SL_OK;
}

Test(isolate, a_crash_is_an_error) {
    cr_assert_eq(isolate(crash, NULL, false), SL_ERROR_FORMAT);
    ASSERT_CONTAINS(failure.message, "crashed");
}

static sl_status spin(void *context, sl_error *error) {
    (void)context, (void)error;
    for (volatile bool spinning = true; spinning;) {
    }
    return SL_OK;
}

Test(isolate, an_endless_loop_is_stopped_by_the_limit_or_by_the_caller) {
    cr_assert_eq(isolate(spin, NULL, true), SL_ERROR_CANCELLED);
    cr_assert_eq(isolate(spin, NULL, false), SL_ERROR_LIMIT);
    ASSERT_CONTAINS(failure.message, "over 1 s");
}

static sl_status overreach(void *path, sl_error *error) {
    (void)error;
    bool opened = open(path, O_RDONLY) >= 0;
    bool mapped = mmap(NULL, 1 << 28, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;
    return SL_PUSH(&numbers, opened) && SL_PUSH(&numbers, mapped) ? SL_OK : SL_ERROR_MEMORY;
}

Test(isolate, the_child_gets_no_file_and_no_memory_past_its_limit) {
    cr_assert_eq(isolate(overreach, test_write_text("beside", "text"), false), SL_OK);
    cr_assert(numbers.count == 2 && !numbers.items[0] && !numbers.items[1]);
    SL_RELEASE(&numbers);
}
