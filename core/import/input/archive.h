/// A zip archive. Members are read one at a time, and none is ever written under its own name.
#ifndef SL_IMPORT_INPUT_ARCHIVE_H
#define SL_IMPORT_INPUT_ARCHIVE_H

#include "import/input/listing.h"
#include "import/input/source.h"

/// Close it whether or not opening it succeeded.
typedef struct sl_archive {
    struct zip *zip;
    sl_listing members; ///< Each path starts with '/'. That of a folder ends with one.
    uint64_t packed_size;
    uint64_t unpacked_size; ///< Of all members, as the archive states it.
} sl_archive;

bool sl_is_archive(const void *head, size_t size);

sl_status sl_archive_open(sl_archive *archive, sl_source *source, sl_error *error);
void sl_archive_close(sl_archive *archive);

sl_status sl_archive_extract(sl_archive *archive, size_t member, FILE *out, sl_report *report,
                             sl_error *error);

#endif
