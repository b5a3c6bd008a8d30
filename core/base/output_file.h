/// Writes a file so that its name holds either the old contents or all of the new, never a part.
#ifndef SL_BASE_OUTPUT_FILE_H
#define SL_BASE_OUTPUT_FILE_H

#include <sightline/base.h>

#include <limits.h>
#include <stdio.h>

typedef struct sl_output_file {
    FILE *stream; ///< Write here. Errors are picked up by the commit.
    const char *path;
    char target[PATH_MAX];    ///< `path` with links followed.
    char temporary[PATH_MAX]; ///< Empty while the new contents have no name.
    bool direct;              ///< `path` is a device or a pipe, which cannot be replaced.
} sl_output_file;

/// `path` must last until the commit or the discard.
sl_status sl_output_file_open(sl_output_file *file, const char *path, sl_error *error);

/// Flushes to disk, gives the file its name and closes it. A failure discards it.
sl_status sl_output_file_commit(sl_output_file *file, sl_error *error);

/// Leaves no trace. Safe after a commit, after a failed open, and on a zeroed struct.
void sl_output_file_discard(sl_output_file *file);

#endif
