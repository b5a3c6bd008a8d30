/// The bytes of an input, wherever it is and whether or not it is gzipped. A URL, a pipe or a
/// member of a zip is first copied to a temporary file, so every source can be read more than once.
#ifndef SL_IMPORT_INPUT_SOURCE_H
#define SL_IMPORT_INPUT_SOURCE_H

#include "import/report.h"

#include <stdio.h>

typedef struct sl_home sl_home;

/// Close a source whether or not opening it succeeded.
typedef struct sl_source {
    sl_report *report;
    sl_home *home;  ///< Where it and the files that it names may lie.
    char *location; ///< Its path on disk or in a zip, or its URL after redirects.
    uint64_t stored_size;
    bool is_absent;        ///< Opening failed because there is no such file.
    bool guessed_encoding; ///< Set by a text reader that met bytes that are not UTF-8.

    bool has_descriptor;
    int descriptor;
    struct gzFile_s *gzip; ///< Reads `descriptor` if that is gzipped.
    const uint8_t *memory; ///< If there is no descriptor.
    sl_bytes owned_memory;
    uint64_t position; ///< In the unpacked bytes.
} sl_source;

/// Opens a file that `owner` names, as its author's system would find it: with either slash, in any
/// letter case, or else beside `owner`. It never leaves the home of `owner`.
sl_status sl_source_open_companion(sl_source *source, const sl_source *owner, const char *name,
                                   sl_error *error);

/// The same for a URI reference, which may be percent-encoded, have a query, or be a `data:` URI.
sl_status sl_source_open_uri(sl_source *source, const sl_source *owner, const char *uri,
                             sl_error *error);

/// A source over bytes that outlast it. It names no other files, and needs no closing.
sl_source sl_source_in_memory(const void *bytes, size_t size);

/// Starts to read `file`, which the caller still closes.
sl_status sl_source_attach(sl_source *source, FILE *file, sl_error *error);

void sl_source_close(sl_source *source);

sl_status sl_source_rewind(sl_source *source, sl_error *error);

/// Reads `wanted` bytes, or fewer at the end, and reports progress.
sl_status sl_source_read(sl_source *source, uint8_t *bytes, unsigned wanted, size_t *got,
                         sl_error *error);

/// Replaces `bytes` with all of the source, up to 4 GB. A NUL follows, which is not counted.
sl_status sl_source_read_all(sl_source *source, sl_bytes *bytes, sl_error *error);

/// Gives a descriptor of a file that holds the source's bytes, unpacked, for a reader that must
/// seek. The caller closes it, and rewinds the source before reading that again.
sl_status sl_source_open_unpacked(sl_source *source, int *descriptor, sl_error *error);

/// Fails if `packed` bytes have grown to more than real data does.
sl_status sl_check_expansion(uint64_t packed, uint64_t unpacked, sl_error *error);

#endif
