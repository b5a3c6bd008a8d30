#include "import/input/source.h"

#include "base/error.h"
#include "import/input/download.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum {
    BUFFER_SIZE = 64 * 1024
};

static sl_status fail_system(const char *action, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_IO, "cannot %s: %s", action, strerror(errno));
}

static sl_status copy_stream(FILE *from, FILE *to, sl_report *report, sl_error *error) {
    char buffer[BUFFER_SIZE];
    uint64_t copied = 0;
    for (size_t got = 0; (got = fread(buffer, 1, sizeof buffer, from)) > 0; copied += got) {
        if (fwrite(buffer, 1, got, to) != got) {
            return fail_system("write a temporary copy", error);
        }
        SL_TRY(sl_report_progress(report, copied, 0, error));
    }
    return ferror(from) ? fail_system("read it", error) : SL_OK;
}

/// Makes a file with no name in $TMPDIR.
static sl_status open_temporary(FILE **file, sl_error *error) {
    const char *folder = getenv("TMPDIR");
    folder = folder && folder[0] ? folder : P_tmpdir;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/sightline-XXXXXX", folder);
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor < 0) {
        return SL_FAIL(error, SL_ERROR_IO, "cannot make a temporary copy in %s: %s; set TMPDIR",
                       folder, strerror(errno));
    }
    unlink(path);
    *file = fdopen(descriptor, "w+b");
    if (!*file) {
        close(descriptor);
        return SL_FAIL_MEMORY(error);
    }
    return SL_OK;
}

/// Reads from `file`, which the caller still closes. zlib passes on what is not gzip unchanged.
static sl_status attach(sl_source *source, FILE *file, sl_error *error) {
    struct stat facts;
    if (fflush(file) != 0 || fseek(file, 0, SEEK_SET) != 0 || fstat(fileno(file), &facts) != 0) {
        return fail_system("read it", error);
    }
    source->stored_size = (uint64_t)facts.st_size;
    int descriptor = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0) {
        return fail_system("open it", error);
    }
    source->file = gzdopen(descriptor, "rb");
    if (!source->file) {
        close(descriptor);
        return SL_FAIL_MEMORY(error);
    }
    gzbuffer(source->file, BUFFER_SIZE);
    return SL_OK;
}

static sl_status open_url(sl_source *source, const char *url, bool same_server, sl_error *error) {
    FILE *copy = NULL;
    SL_TRY(open_temporary(&copy, error));
    sl_status status =
        sl_download(url, same_server, copy, source->report, &source->location, error);
    if (status == SL_OK) {
        status = attach(source, copy, error);
    }
    fclose(copy);
    return status;
}

static sl_status attach_copy(sl_source *source, FILE *pipe, sl_error *error) {
    FILE *copy = NULL;
    SL_TRY(open_temporary(&copy, error));
    sl_status status = copy_stream(pipe, copy, source->report, error);
    if (status == SL_OK) {
        status = attach(source, copy, error);
    }
    fclose(copy);
    return status;
}

static sl_status open_path(sl_source *source, const char *path, sl_error *error) {
    source->location = strdup(path);
    if (!source->location) {
        return SL_FAIL_MEMORY(error);
    }
    FILE *file = fopen(path, "rbe");
    if (!file) {
        return strstr(path, "://")
                   ? SL_FAIL(error, SL_ERROR_UNSUPPORTED, "only http and https URLs can be read")
                   : fail_system("open it", error);
    }
    struct stat facts;
    sl_status status = SL_OK;
    if (fstat(fileno(file), &facts) != 0) {
        status = fail_system("read it", error);
    } else if (S_ISDIR(facts.st_mode)) {
        status = SL_FAIL(error, SL_ERROR_UNSUPPORTED, "this is a folder; name the files in it");
    } else {
        status = (S_ISREG(facts.st_mode) ? attach : attach_copy)(source, file, error);
    }
    fclose(file);
    return status;
}

sl_status sl_source_open(sl_source *source, const char *location, sl_report *report,
                         sl_error *error) {
    *source = (sl_source){.report = report};
    report->progress.stage = SL_IMPORT_DOWNLOADING;
    return sl_is_url(location) ? open_url(source, location, false, error)
                               : open_path(source, location, error);
}

/// Rewrites `name` as plain parts joined by '/'. A name that is absolute or climbs is a path on its
/// author's machine, and such a file usually travels beside its owner: only the last part is kept.
static void make_relative(const char *name, char relative[PATH_MAX]) {
    bool foreign = name[0] == '/' || name[0] == '\\' || strchr(name, ':');
    size_t used = 0;
    relative[0] = 0;
    while (*(name += strspn(name, "/\\"))) {
        size_t length = strcspn(name, "/\\");
        bool dots = length <= 2 && strspn(name, ".") == length;
        foreign = foreign || (dots && length == 2);
        used = foreign ? 0 : used;
        if (!dots && used + length + 2 <= PATH_MAX) {
            used += (size_t)snprintf(relative + used, PATH_MAX - used, "%s%.*s", used ? "/" : "",
                                     (int)length, name);
        }
        name += length;
    }
}

/// Appends "/part" to the folder in `path`, in the case that the disk has, as Windows ignores case.
static void descend(char path[PATH_MAX], const char *part) {
    DIR *folder = opendir(path);
    size_t used = strlen(path);
    snprintf(path + used, PATH_MAX - used, "/%s", part);
    bool found = access(path, F_OK) == 0;
    for (const struct dirent *entry = NULL; folder && !found && (entry = readdir(folder));) {
        found = strcasecmp(entry->d_name, part) == 0;
        if (found) {
            snprintf(path + used, PATH_MAX - used, "/%s", entry->d_name);
        }
    }
    if (folder) {
        closedir(folder);
    }
}

static sl_status open_beside(sl_source *source, const char *owner, char *relative,
                             sl_error *error) {
    char path[PATH_MAX];
    char folder[PATH_MAX];
    char real[PATH_MAX];
    const char *slash = strrchr(owner, '/');
    snprintf(path, sizeof path, "%.*s.", slash ? (int)(slash - owner + 1) : 0, owner);
    if (!realpath(path, folder)) {
        return fail_system("open it", error);
    }
    for (char *part = NULL; (part = strsep(&relative, "/"));) {
        descend(path, part);
    }
    struct stat facts;
    if (!realpath(path, real) || stat(real, &facts) != 0) {
        return fail_system("open it", error);
    }
    size_t length = strlen(folder);
    bool inside = strncmp(real, folder, length) == 0 && (real[length] == '/' || length == 1);
    if (!inside || !S_ISREG(facts.st_mode)) {
        return SL_FAIL(error, SL_ERROR_IO, "it is not a file inside the input's folder");
    }
    return open_path(source, real, error);
}

sl_status sl_source_open_companion(sl_source *source, const sl_source *owner, const char *name,
                                   sl_error *error) {
    *source = (sl_source){.report = owner->report};
    char relative[PATH_MAX];
    make_relative(name, relative);
    if (!sl_is_url(owner->location)) {
        return open_beside(source, owner->location, relative, error);
    }
    char *url = sl_url_beside(owner->location, relative);
    sl_status status = url ? open_url(source, url, true, error) : SL_FAIL_MEMORY(error);
    free(url);
    return status;
}

void sl_source_close(sl_source *source) {
    if (source->file) {
        gzclose_r(source->file);
    }
    free(source->location);
    *source = (sl_source){0};
}

sl_status sl_source_rewind(sl_source *source, sl_error *error) {
    return gzrewind(source->file) == 0 ? SL_OK : fail_system("read it", error);
}

sl_status sl_source_read(sl_source *source, uint8_t *bytes, unsigned wanted, size_t *got,
                         sl_error *error) {
    int count = gzread(source->file, bytes, wanted);
    int fault = Z_OK;
    gzerror(source->file, &fault);
    if (fault == Z_ERRNO) {
        return fail_system("read it", error);
    }
    if (fault == Z_MEM_ERROR) {
        return SL_FAIL_MEMORY(error);
    }
    uint64_t offset = (uint64_t)gzoffset(source->file);
    if (fault != Z_OK || count < 0) {
        return SL_FAIL(error, SL_ERROR_FORMAT, "byte %llu: the gzip data %s; get the file again",
                       (unsigned long long)offset,
                       fault == Z_BUF_ERROR ? "ends too soon" : "is damaged");
    }
    *got = (size_t)count;
    return sl_report_progress(source->report, offset, source->stored_size, error);
}

sl_status sl_check_distinct_output(const char *input, const char *output, sl_error *error) {
    struct stat from;
    struct stat to;
    if (stat(input, &from) == 0 && stat(output, &to) == 0 && from.st_dev == to.st_dev &&
        from.st_ino == to.st_ino) {
        return SL_FAIL(error, SL_ERROR_ARGUMENT,
                       "%s: the output would replace the input %s; choose another name", output,
                       input);
    }
    return SL_OK;
}
