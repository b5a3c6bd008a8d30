#include "base/memory_file.h"

#include "base/error.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

sl_status sl_open_memory_file(const sl_bytes *bytes, int *descriptor, sl_error *error) {
    int made = memfd_create("sightline", MFD_CLOEXEC);
    bool ok = made >= 0;
    for (size_t done = 0; ok && done < bytes->count;) {
        ssize_t count = pwrite(made, bytes->items + done, bytes->count - done, (off_t)done);
        ok = count > 0;
        done += ok ? (size_t)count : 0;
    }
    if (ok) {
        *descriptor = made;
        return SL_OK;
    }
    sl_error_set(error, SL_ERROR_IO, "cannot make a file in memory: %s", strerror(errno));
    if (made >= 0) {
        close(made);
    }
    return SL_ERROR_IO;
}
