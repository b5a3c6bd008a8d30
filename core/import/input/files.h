/// Small things about files on disk.
#ifndef SL_IMPORT_INPUT_FILES_H
#define SL_IMPORT_INPUT_FILES_H

#include "base/error.h"
#include "base/spool.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/// Reports `errno`. `action` completes "cannot".
static inline sl_status sl_fail_system(const char *action, sl_error *error) {
    return SL_FAIL(error, SL_ERROR_IO, "cannot %s: %s", action, strerror(errno));
}

sl_status sl_write_temporary(FILE *file, const void *bytes, size_t size, sl_error *error);

/// Fails if writing `output` would replace `input`.
sl_status sl_check_distinct_output(const char *input, const char *output, sl_error *error);

/// The last part of a path.
static inline const char *sl_file_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

#endif
