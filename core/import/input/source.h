/// The bytes of an input, wherever it is and whether or not it is gzipped. A URL or a pipe is first
/// copied to a temporary file, so every source can be read more than once.
#ifndef SL_IMPORT_INPUT_SOURCE_H
#define SL_IMPORT_INPUT_SOURCE_H

#include "import/report.h"

typedef struct sl_source {
    sl_report *report;
    struct gzFile_s *file;
    uint64_t stored_size;
    char *location;        ///< The path, or the URL after redirects.
    bool guessed_encoding; ///< Set by a text reader that met bytes that are not UTF-8.
} sl_source;

/// Close the source whether or not an open succeeds.
sl_status sl_source_open(sl_source *source, const char *location, sl_report *report,
                         sl_error *error);

/// Opens a file that `owner` names, as its author's system would find it, but never outside the
/// folder of `owner` or on another server.
sl_status sl_source_open_companion(sl_source *source, const sl_source *owner, const char *name,
                                   sl_error *error);

void sl_source_close(sl_source *source);

sl_status sl_source_rewind(sl_source *source, sl_error *error);

/// Reads `wanted` bytes, or fewer at the end, and reports progress.
sl_status sl_source_read(sl_source *source, uint8_t *bytes, unsigned wanted, size_t *got,
                         sl_error *error);

/// Fails if writing `output` would replace `input`.
sl_status sl_check_distinct_output(const char *input, const char *output, sl_error *error);

#endif
