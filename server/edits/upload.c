/// The reader writes the scene file to its standard output, and warnings to its standard error. If
/// it fails, the last line there says why.
#include "edits/upload.h"

#include "base/clock.h"
#include "base/error.h"
#include "base/memory_file.h"
#include "cli/command.h"
#include "import/assimp/isolate.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    CPU_LIMIT_S = 30,
    /// A reader on a busy machine gets little of a processor.
    WALL_LIMIT_S = 120,
    MEMORY_LIMIT_MIB = 2048,
    MOST_SCENE_MIB = 128,
    /// Placing a model takes time in the server itself, now and at every start.
    MOST_TRIANGLES = 1000000,
    MOST_WARNINGS = 20,
    /// Those and an error fit in a pipe, so the reader never waits for them to be read.
    MOST_MESSAGE_BYTES = (MOST_WARNINGS + 1) * sizeof(sl_error),
    POLL_MS = 50,
    PIECE_BYTES = 1 << 16,
    /// Sanitizers exit with 1.
    EXIT_REFUSED = 3,
};

static const char INPUT_NAME[] = "/dev/stdin";

typedef struct reading {
    int warning_count;
    uint64_t triangle_count;
} reading;

static void print_message(const char *message) {
    size_t skipped = strncmp(message, INPUT_NAME, strlen(INPUT_NAME)) ? 0 : strlen(INPUT_NAME);
    skipped += strspn(message + skipped, ":/ ");
    fprintf(stderr, "%.*s\n", (int)sizeof(sl_error) - 1, message + skipped);
}

static void on_warning(void *context, const char *message) {
    reading *self = context;
    if (self->warning_count++ < MOST_WARNINGS) {
        print_message(message);
    }
}

static void on_summary(void *context, const sl_import_summary *summary) {
    reading *self = context;
    self->triangle_count = summary->triangle_count;
}

int sl_upload_reader_main(int argc, char **argv) {
    if (argc != 4) {
        return SL_EXIT_USAGE;
    }
    sl_limit_this_process(CPU_LIMIT_S, (size_t)MEMORY_LIMIT_MIB << 20);
    reading self = {0};
    double scale = strtod(argv[3], NULL);
    sl_import_options options = SL_IMPORT_OPTIONS_INIT;
    options.up = (sl_up_axis)strtol(argv[2], NULL, 10);
    options.scale = scale > 0 ? scale : options.scale;
    options.ignore_units = scale > 0;
    options.make_ground = false;
    options.solver = SL_SOLVER_CITY; // Only the geometry is used, and this prepares the least.
    options.context = &self;
    options.on_warning = on_warning;
    options.on_summary = on_summary;
    sl_error error;
    sl_status status = sl_import((const char *[]){INPUT_NAME}, 1, "/dev/stdout", &options, &error);
    if (status == SL_OK && self.triangle_count > MOST_TRIANGLES) {
        status = SL_FAIL(&error, SL_ERROR_LIMIT, "it has over %d triangles; simplify or split it",
                         MOST_TRIANGLES);
    }
    if (status != SL_OK) {
        print_message(error.message);
    }
    return status == SL_OK ? SL_EXIT_OK : EXIT_REFUSED;
}

typedef struct reader {
    pid_t id;
    int input;
    int output[2];
    int messages[2];
} reader;

static void close_once(int *descriptor) {
    if (*descriptor >= 0) {
        close(*descriptor);
    }
    *descriptor = -1;
}

static sl_status start(reader *child, const sl_upload *upload, sl_error *error) {
    SL_TRY(sl_open_memory_file(upload->bytes, &child->input, error));
    if (pipe2(child->output, O_CLOEXEC) != 0 ||
        pipe2(child->messages, O_CLOEXEC | O_NONBLOCK) != 0) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot make a pipe: %s", strerror(errno));
    }
    char up[16];
    char scale[32];
    snprintf(up, sizeof up, "%d", (int)upload->up);
    snprintf(scale, sizeof scale, "%a", upload->scale);
    char *arguments[] = {"sightline", SL_UPLOAD_READER_WORD, up, scale, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    int failure =
        posix_spawn_file_actions_adddup2(&actions, child->input, STDIN_FILENO) ||
                posix_spawn_file_actions_adddup2(&actions, child->output[1], STDOUT_FILENO) ||
                posix_spawn_file_actions_adddup2(&actions, child->messages[1], STDERR_FILENO) ||
                posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1)
            ? ENOMEM
            : posix_spawn(&child->id, "/proc/self/exe", &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    close_once(&child->output[1]);
    close_once(&child->messages[1]);
    return failure ? SL_FAIL(error, SL_ERROR_IO, "cannot start a process: %s", strerror(failure))
                   : SL_OK;
}

static sl_status receive(const reader *child, const sl_upload *upload, sl_bytes *file,
                         sl_error *error) {
    double deadline_ms = sl_clock_ms(CLOCK_MONOTONIC) + WALL_LIMIT_S * 1e3;
    while (!*upload->give_up) {
        if (sl_clock_ms(CLOCK_MONOTONIC) > deadline_ms) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "reading it took over %d s", WALL_LIMIT_S);
        }
        if (file->count > (size_t)MOST_SCENE_MIB << 20) {
            return SL_FAIL(error, SL_ERROR_FORMAT, "its geometry and textures come to over %d MiB",
                           MOST_SCENE_MIB);
        }
        if (!SL_RESERVE(file, file->count + PIECE_BYTES)) {
            return SL_FAIL_MEMORY(error);
        }
        if (poll(&(struct pollfd){.fd = child->output[0], .events = POLLIN}, 1, POLL_MS) > 0) {
            ssize_t count = read(child->output[0], file->items + file->count, PIECE_BYTES);
            if (count == 0) {
                return SL_OK;
            }
            file->count += count > 0 ? (size_t)count : 0;
        }
    }
    return SL_FAIL(error, SL_ERROR_CANCELLED, "the server is stopping");
}

/// `how` is from `waitpid`.
static sl_status conclude(const reader *child, int how, sl_bytes *warnings, sl_error *error) {
    char text[MOST_MESSAGE_BYTES + 1];
    ssize_t got = read(child->messages[0], text, MOST_MESSAGE_BYTES);
    size_t size = got > 0 ? (size_t)got : 0;
    if (WIFEXITED(how) && WEXITSTATUS(how) == SL_EXIT_OK) {
        return sl_bytes_append(warnings, text, size) ? SL_OK : SL_FAIL_MEMORY(error);
    }
    if (WIFEXITED(how) && WEXITSTATUS(how) == EXIT_REFUSED && size > 0) {
        text[size - 1] = '\0';
        const char *last_break = strrchr(text, '\n');
        return SL_FAIL(error, SL_ERROR_FORMAT, "%s", last_break ? last_break + 1 : text);
    }
    if (WIFSIGNALED(how) && WTERMSIG(how) == SIGXCPU) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "reading it took over %d s", CPU_LIMIT_S);
    }
    return SL_FAIL(error, SL_ERROR_FORMAT, "its reader crashed, or needed over %d MiB",
                   MEMORY_LIMIT_MIB);
}

sl_status sl_read_upload(const sl_upload *upload, sl_bytes *scene_file, sl_bytes *warnings,
                         sl_error *error) {
    reader child = {.input = -1, .output = {-1, -1}, .messages = {-1, -1}};
    sl_status status = start(&child, upload, error);
    if (status == SL_OK) {
        status = receive(&child, upload, scene_file, error);
        if (status != SL_OK) {
            kill(child.id, SIGKILL);
        }
        int how = 0;
        while (waitpid(child.id, &how, 0) < 0 && errno == EINTR) {
        }
        status = status == SL_OK ? conclude(&child, how, warnings, error) : status;
    }
    close_once(&child.input);
    for (int end = 0; end < 2; end++) {
        close_once(&child.output[end]);
        close_once(&child.messages[end]);
    }
    return status;
}
