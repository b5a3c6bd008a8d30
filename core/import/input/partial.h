/// The part of a file that has been downloaded, which may outlast the process.
#ifndef SL_IMPORT_INPUT_PARTIAL_H
#define SL_IMPORT_INPUT_PARTIAL_H

#include <sightline/base.h>

#include <limits.h>
#include <stdio.h>

/// Tells one version of a file on a server from another.
typedef struct sl_file_version {
    char validator[256]; ///< A strong ETag or a date, for If-Range. Empty if there is none.
    uint64_t size;       ///< 0 if it is unknown.
    uint64_t gzipped;    ///< 1 if the server compresses it.
} sl_file_version;

typedef struct sl_partial {
    FILE *file;
    uint64_t size;
    sl_file_version version;
    char path[PATH_MAX]; ///< Empty if the file has no name. Its version is in a file beside it.
} sl_partial;

/// Takes up what an earlier download of `url` left in `folder`. Where that is NULL, cannot be
/// written or is in use, a temporary file serves.
sl_status sl_partial_open(sl_partial *partial, const char *folder, const char *url,
                          sl_error *error);

/// Empties the file, to hold `version` from its start.
sl_status sl_partial_restart(sl_partial *partial, const sl_file_version *version, sl_error *error);

/// Removes the file's name, unless it is `unfinished` and can be resumed. Returns whether it stays.
/// The caller closes `partial->file`.
bool sl_partial_finish(sl_partial *partial, bool unfinished);

#endif
