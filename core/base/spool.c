#include "base/spool.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

static const size_t MOST_TAIL_BYTES = 4 << 20;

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

static bool write_all(FILE *file, const void *bytes, size_t size) {
    return size == 0 || fwrite(bytes, 1, size, file) == size;
}

sl_status sl_spool_append(sl_spool *spool, const void *bytes, size_t size, sl_error *error) {
    if (spool->tail.count + size <= MOST_TAIL_BYTES) {
        if (!sl_bytes_append(&spool->tail, bytes, size)) {
            return SL_FAIL_MEMORY(error);
        }
    } else {
        SL_TRY(spool->file ? SL_OK : sl_open_temporary(&spool->file, error));
        if (!write_all(spool->file, spool->tail.items, spool->tail.count) ||
            !write_all(spool->file, bytes, size) || fflush(spool->file) != 0) {
            return fail_to("write", error);
        }
        spool->tail.count = 0;
    }
    spool->size += size;
    return SL_OK;
}

sl_status sl_spool_read(const sl_spool *spool, uint64_t offset, size_t size, sl_bytes *out,
                        sl_error *error) {
    if (!SL_RESIZE(out, size)) {
        return SL_FAIL_MEMORY(error);
    }
    uint64_t tail_offset = spool->size - spool->tail.count;
    size_t done = 0;
    while (done < size && offset + done < tail_offset) {
        ssize_t got =
            pread(fileno(spool->file), out->items + done, size - done, (off_t)(offset + done));
        if (got <= 0) {
            return fail_to("read", error);
        }
        done += (size_t)got;
    }
    if (done < size) {
        memcpy(out->items + done, spool->tail.items + (offset + done - tail_offset), size - done);
    }
    return SL_OK;
}

void sl_spool_release(sl_spool *spool) {
    if (spool->file) {
        fclose(spool->file);
    }
    SL_RELEASE(&spool->tail);
    *spool = (sl_spool){0};
}
