#include "base/spool.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

sl_status sl_open_temporary(FILE **file, sl_error *error) {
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

static sl_status fail_to(const char *action, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_IO, "cannot %s a temporary file: %s; set TMPDIR", action,
                   strerror(errno));
}

sl_status sl_spool_append(sl_spool *spool, const void *bytes, size_t size, sl_error *error) {
    if (!spool->file) {
        SL_TRY(sl_open_temporary(&spool->file, error));
    }
    if (fwrite(bytes, 1, size, spool->file) != size || fflush(spool->file) != 0) {
        return fail_to("write", error);
    }
    spool->size += size;
    return SL_OK;
}

sl_status sl_spool_read(const sl_spool *spool, uint64_t offset, size_t size, sl_bytes *out,
                        sl_error *error) {
    if (!SL_RESIZE(out, size)) {
        return SL_FAIL_MEMORY(error);
    }
    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(fileno(spool->file), out->items + done, size - done, (off_t)(offset + done));
        if (got <= 0) {
            return fail_to("read", error);
        }
        done += (size_t)got;
    }
    return SL_OK;
}

void sl_spool_release(sl_spool *spool) {
    if (spool->file) {
        fclose(spool->file);
    }
    *spool = (sl_spool){0};
}
