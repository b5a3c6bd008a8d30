/// The child is forked and runs no other program, so a library needs no helper installed beside it.
/// It sends its status and then each parcel as a count and the items.
#include "import/assimp/isolate.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PIPE_DESCRIPTOR = 3,
    PROGRESS_INTERVAL_MS = 100,
    /// A child that is blocked uses no processor time. One on a busy machine gets little.
    WALL_TO_CPU_RATIO = 20,
};

typedef struct outcome {
    int32_t status;
    sl_error error;
} outcome;

/// Sanitizers and mapped files take address space by the terabyte, so the limit counts from here.
static size_t address_space_in_use(void) {
    char pages[64] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    bool known = file && fgets(pages, sizeof pages, file);
    if (file) {
        fclose(file);
    }
    return known ? strtoull(pages, NULL, 10) * (size_t)sysconf(_SC_PAGESIZE) : 0;
}

static void lower_limit(int resource, rlim_t soft, rlim_t hard) {
    struct rlimit limit;
    getrlimit(resource, &limit);
    limit.rlim_cur = soft < limit.rlim_cur ? soft : limit.rlim_cur;
    limit.rlim_max = hard < limit.rlim_max ? hard : limit.rlim_max;
    setrlimit(resource, &limit);
}

void sl_limit_this_process(unsigned cpu_limit_s, size_t memory_limit) {
    size_t in_use = address_space_in_use();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    lower_limit(RLIMIT_CORE, 0, 0);
    lower_limit(RLIMIT_AS, in_use + memory_limit, in_use + memory_limit);
    lower_limit(RLIMIT_CPU, cpu_limit_s, cpu_limit_s + 1);
}

/// Leaves the child its end of the pipe, and none of the caller's files or signal handlers.
static void confine(const sl_isolated_work *work, int pipe_end) {
    sigset_t none;
    sigemptyset(&none);
    for (int number = 1; number < NSIG; number++) {
        signal(number, SIG_DFL);
    }
    sigprocmask(SIG_SETMASK, &none, NULL);
    sl_limit_this_process(work->cpu_limit_s, work->memory_limit);
    prctl(PR_SET_DUMPABLE, 0);
    dup2(pipe_end, PIPE_DESCRIPTOR);
    for (int standard = 0; standard < PIPE_DESCRIPTOR; standard++) {
        close(standard);
    }
    closefrom(PIPE_DESCRIPTOR + 1);
    lower_limit(RLIMIT_NOFILE, 0, 0);
    alarm(work->cpu_limit_s * WALL_TO_CPU_RATIO);
}

static void send_bytes(const void *bytes, size_t size) {
    for (size_t sent = 0; sent < size;) {
        ssize_t count = write(PIPE_DESCRIPTOR, (const char *)bytes + sent, size - sent);
        if (count < 0) {
            _exit(EXIT_FAILURE);
        }
        sent += (size_t)count;
    }
}

static void *items_of(const sl_parcel *parcel) {
    void *items = NULL;
    memcpy(&items, parcel->items, sizeof items);
    return items;
}

static _Noreturn void run_child(const sl_isolated_work *work, int pipe_end) {
    confine(work, pipe_end);
    outcome result = {0};
    result.status = (int32_t)work->run(work->context, &result.error);
    send_bytes(&result, sizeof result);
    for (size_t i = 0; result.status == SL_OK && i < work->parcel_count; i++) {
        const sl_parcel *parcel = &work->parcels[i];
        send_bytes(parcel->count, sizeof *parcel->count);
        send_bytes(items_of(parcel), *parcel->count * parcel->item_size);
    }
    _exit(EXIT_SUCCESS);
}

typedef struct receiver {
    int pipe_end;
    sl_report *report;
    bool child_ended; ///< Before it had sent everything.
} receiver;

static sl_status receive_bytes(receiver *self, void *bytes, size_t size, sl_error *error) {
    for (size_t got = 0; got < size;) {
        struct pollfd waiting = {.fd = self->pipe_end, .events = POLLIN};
        if (poll(&waiting, 1, PROGRESS_INTERVAL_MS) <= 0) {
            const sl_import_progress *now = &self->report->progress;
            SL_TRY(sl_report_progress(self->report, now->bytes_read, now->bytes_total, error));
            continue;
        }
        ssize_t count = read(self->pipe_end, (char *)bytes + got, size - got);
        if (count == 0 || (count < 0 && errno != EINTR)) {
            self->child_ended = true;
            return SL_FAIL(error, SL_ERROR_FORMAT, "it crashed");
        }
        got += count > 0 ? (size_t)count : 0;
    }
    return SL_OK;
}

static sl_status receive_all(receiver *self, const sl_isolated_work *work, sl_error *error) {
    outcome result = {0};
    SL_TRY(receive_bytes(self, &result, sizeof result, error));
    if (result.status != SL_OK) {
        return SL_FAIL(error, result.status == SL_ERROR_LIMIT ? SL_ERROR_LIMIT : SL_ERROR_FORMAT,
                       "%.*s", (int)sizeof result.error.message - 1, result.error.message);
    }
    size_t room = work->memory_limit;
    for (size_t i = 0; i < work->parcel_count; i++) {
        const sl_parcel *parcel = &work->parcels[i];
        size_t count = 0;
        SL_TRY(receive_bytes(self, &count, sizeof count, error));
        if (count > room / parcel->item_size ||
            (count > 0 &&
             !sl_array_grow(parcel->items, parcel->capacity, count, parcel->item_size))) {
            return SL_FAIL_MEMORY(error);
        }
        room -= count * parcel->item_size;
        SL_TRY(receive_bytes(self, items_of(parcel), count * parcel->item_size, error));
        *parcel->count = count;
    }
    return SL_OK;
}

sl_status sl_run_isolated(const sl_isolated_work *work, sl_report *report, sl_error *error) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot make a pipe: %s", strerror(errno));
    }
    pid_t child = fork();
    if (child == 0) {
        run_child(work, ends[1]);
    }
    receiver self = {.pipe_end = ends[0], .report = report};
    sl_status status =
        child > 0 ? SL_OK
                  : SL_FAIL(error, SL_ERROR_IO, "cannot start a process: %s", strerror(errno));
    close(ends[1]);
    if (status == SL_OK) {
        status = receive_all(&self, work, error);
    }
    close(ends[0]);
    // The caller's program may collect children itself, and then an ended one's id is not ours.
    int how = 0;
    if (child > 0 && waitpid(child, &how, WNOHANG) == 0) {
        if (status != SL_OK && !self.child_ended) {
            kill(child, SIGKILL);
        }
        while (waitpid(child, &how, 0) < 0 && errno == EINTR) {
        }
    }
    if (self.child_ended && WIFSIGNALED(how) &&
        (WTERMSIG(how) == SIGXCPU || WTERMSIG(how) == SIGALRM)) {
        return SL_FAIL(error, SL_ERROR_LIMIT, "it took over %u s", work->cpu_limit_s);
    }
    return status;
}
