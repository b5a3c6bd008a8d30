/// Bytes kept in a nameless file in $TMPDIR, because there may be more of them than of memory.
/// The first few megabytes need no file. Threads may read together while none appends.
#ifndef SL_BASE_SPOOL_H
#define SL_BASE_SPOOL_H

#include "base/array.h"

#include <sightline/base.h>
#include <stdio.h>

/// A zeroed one is empty.
typedef struct sl_spool {
    FILE *file;
    uint64_t size;
    sl_bytes tail; ///< The last bytes, which are not in the file yet.
} sl_spool;

/// Makes a file with no name in $TMPDIR, open for reading and writing.
sl_status sl_open_temporary(FILE **file, sl_error *error);

sl_status sl_spool_append(sl_spool *spool, const void *bytes, size_t size, sl_error *error);

/// Replaces `out` by bytes that were appended earlier.
sl_status sl_spool_read(const sl_spool *spool, uint64_t offset, size_t size, sl_bytes *out,
                        sl_error *error);

void sl_spool_release(sl_spool *spool);

#endif
