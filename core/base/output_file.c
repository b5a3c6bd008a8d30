#include "base/output_file.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static sl_status fail(sl_output_file *file, sl_error *error) {
    const char *cause = strerror(errno);
    sl_output_file_discard(file);
    return SL_FAIL(error, SL_ERROR_IO, "%s: cannot write: %s", file->path, cause);
}

static bool choose_temporary_name(sl_output_file *file) {
    int length = snprintf(file->temporary, PATH_MAX, "%s.%d.tmp", file->target, (int)gettid());
    if (length < 0 || length >= PATH_MAX) {
        file->temporary[0] = '\0';
        errno = ENAMETOOLONG;
        return false;
    }
    // A process that died under the same id may have left one.
    unlink(file->temporary);
    return true;
}

static int open_folder(const sl_output_file *file, int flags) {
    char copy[PATH_MAX];
    memcpy(copy, file->target, sizeof copy);
    return open(dirname(copy), flags | O_CLOEXEC, 0666);
}

// A nameless file vanishes even if the process is killed. Not every file system has them.
static int open_temporary(sl_output_file *file) {
    int descriptor =
        access("/proc/self/fd", F_OK) == 0 ? open_folder(file, O_TMPFILE | O_WRONLY) : -1;
    if (descriptor < 0 && choose_temporary_name(file)) {
        descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    return descriptor;
}

sl_status sl_output_file_open(sl_output_file *file, const char *path, sl_error *error) {
    *file = (sl_output_file){.path = path};
    if (!realpath(path, file->target) && snprintf(file->target, PATH_MAX, "%s", path) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return fail(file, error);
    }
    struct stat existing;
    file->direct = stat(path, &existing) == 0 && !S_ISREG(existing.st_mode);
    int descriptor = file->direct ? open(path, O_WRONLY | O_CLOEXEC) : open_temporary(file);
    if (descriptor < 0) {
        return fail(file, error);
    }
    file->stream = fdopen(descriptor, "wb");
    if (!file->stream) {
        close(descriptor);
        return fail(file, error);
    }
    return SL_OK;
}

static bool take_name(sl_output_file *file) {
    if (!file->temporary[0]) {
        char handle[64];
        snprintf(handle, sizeof handle, "/proc/self/fd/%d", fileno(file->stream));
        if (!choose_temporary_name(file) ||
            linkat(AT_FDCWD, handle, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) != 0) {
            return false;
        }
    }
    if (rename(file->temporary, file->target) != 0) {
        return false;
    }
    file->temporary[0] = '\0';
    int folder = open_folder(file, O_RDONLY | O_DIRECTORY);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return true;
}

sl_status sl_output_file_commit(sl_output_file *file, sl_error *error) {
    if (fflush(file->stream) != 0 || ferror(file->stream)) {
        return fail(file, error);
    }
    if (!file->direct && (fsync(fileno(file->stream)) != 0 || !take_name(file))) {
        return fail(file, error);
    }
    sl_output_file_discard(file);
    return SL_OK;
}

void sl_output_file_discard(sl_output_file *file) {
    if (file->stream) {
        fclose(file->stream);
        file->stream = NULL;
    }
    if (file->temporary[0]) {
        unlink(file->temporary);
        file->temporary[0] = '\0';
    }
}
