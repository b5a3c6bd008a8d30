#include "import/input/partial.h"

#include "import/input/files.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

enum {
    VERSION_PATH_SIZE = PATH_MAX + 16
};

static void version_path(const sl_partial *partial, char path[VERSION_PATH_SIZE]) {
    snprintf(path, VERSION_PATH_SIZE, "%s.version", partial->path);
}

static void make_folders_for(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

static bool read_version(sl_partial *partial) {
    char path[VERSION_PATH_SIZE];
    version_path(partial, path);
    FILE *file = fopen(path, "rbe");
    sl_file_version *version = &partial->version;
    bool found = file && fread(version, sizeof *version, 1, file) == 1 && version->validator[0] &&
                 memchr(version->validator, 0, sizeof version->validator) &&
                 !strpbrk(version->validator, "\r\n");
    if (file) {
        fclose(file);
    }
    return found;
}

/// The name is a hash, since a URL may hold a password.
static bool open_named(sl_partial *partial, const char *folder, const char *url) {
    XXH128_hash_t hash = XXH3_128bits(url, strlen(url));
    snprintf(partial->path, sizeof partial->path, "%s/%016" PRIx64 "%016" PRIx64 ".part", folder,
             hash.high64, hash.low64);
    make_folders_for(partial->path);
    int descriptor = open(partial->path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW,
                          S_IRUSR | S_IWUSR);
    struct stat facts;
    bool ours = descriptor >= 0 && flock(descriptor, LOCK_EX | LOCK_NB) == 0 &&
                fstat(descriptor, &facts) == 0 && facts.st_nlink > 0;
    partial->file = ours ? fdopen(descriptor, "a+b") : NULL;
    if (partial->file) {
        partial->size = read_version(partial) ? (uint64_t)facts.st_size : 0;
    } else if (descriptor >= 0) {
        close(descriptor);
    }
    return partial->file != NULL;
}

sl_status sl_partial_open(sl_partial *partial, const char *folder, const char *url,
                          sl_error *error) {
    *partial = (sl_partial){0};
    if (folder && folder[0] && open_named(partial, folder, url)) {
        return SL_OK;
    }
    partial->path[0] = 0;
    return sl_open_temporary(&partial->file, error);
}

sl_status sl_partial_restart(sl_partial *partial, const sl_file_version *version, sl_error *error) {
    partial->version = *version;
    partial->size = 0;
    if (fseek(partial->file, 0, SEEK_SET) != 0 || ftruncate(fileno(partial->file), 0) != 0) {
        return sl_fail_system("write a temporary copy", error);
    }
    // Without this record the next import only starts again, so failing to write it is no fault.
    char path[VERSION_PATH_SIZE];
    version_path(partial, path);
    FILE *file =
        partial->path[0] && (unlink(path) == 0 || errno == ENOENT) ? fopen(path, "wbxe") : NULL;
    if (file) {
        fwrite(version, sizeof *version, 1, file);
        fclose(file);
    }
    return SL_OK;
}

bool sl_partial_finish(sl_partial *partial, bool unfinished) {
    bool stays =
        partial->path[0] && unfinished && partial->size > 0 && partial->version.validator[0];
    if (partial->path[0] && !stays) {
        char path[VERSION_PATH_SIZE];
        version_path(partial, path);
        unlink(path);
        unlink(partial->path);
    }
    return stays;
}
